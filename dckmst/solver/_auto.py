"""The method `auto`: local search and, where it can help, the proof, taking turns."""

from .._methods import METHODS
from ..core._control import Control
from ..core._problem import Outcome, Problem
from .exact._method import prove
from .search._method import local_search
from .search._searcher import Searcher

_PROOF_SECONDS_PER_LINK = 8e-6
"""Roughly when the relaxation starts to beat the local search's bound: after 4 s on 1,000 points."""
_SHORTEST_TURN = 0.2


def auto(problem: Problem, control: Control) -> Outcome:
    """The larger the graph and the longer a proof takes, the more time goes to the local search."""
    needed = _PROOF_SECONDS_PER_LINK * problem._costs.edge_count
    if METHODS["branch-and-cut"].refusal(problem) or needed > max(control.time_limit, 1):
        return local_search(problem, control)
    searcher = Searcher(problem, control.seed)
    if needed > 1:
        searcher.search(control.share(needed / 3))
    opening = control.elapsed() + min(control.time_limit / 10, 6)
    share, searched = min(max(problem.n / 4000, 0.2), 0.5), 0.0

    def take_turn() -> None:
        nonlocal searched
        owed = share * (control.elapsed() - opening) - searched
        if owed > min(_SHORTEST_TURN, control.time_limit / 10):
            turn = control.share(owed)
            searcher.search(turn)
            searched += turn.elapsed()

    return prove(problem, control, searcher, take_turn)
