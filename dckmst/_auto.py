"""The method `auto`: local search and, where it can help, the proof, taking turns."""

from ._control import Control
from ._methods import METHODS
from ._problem import Outcome, Problem
from .exact._method import prove
from .search._method import local_search
from .search._searcher import Searcher

_SHORTEST_TURN = 0.2


def auto(problem: Problem, control: Control) -> Outcome:
    """The longer a proof takes and the larger the graph, the less likely it is to end in time.

    So the local search gets none of the first tenth of the time, and up to a half of the rest.
    """
    if METHODS["branch-and-cut"].refusal(problem):
        return local_search(problem, control)
    searcher = Searcher(problem, control.seed)
    head_start, share = min(control.time_limit / 10, 6), min(max(problem.n / 4000, 0.2), 0.5)
    searched = 0.0

    def take_turn() -> None:
        nonlocal searched
        owed = share * (control.elapsed() - head_start) - searched
        if owed > min(_SHORTEST_TURN, head_start):
            turn = control.share(owed)
            searcher.search(turn)
            searched += turn.elapsed()

    return prove(problem, control, searcher, take_turn)
