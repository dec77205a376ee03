"""`method="local-search"`."""

from .._control import Control
from .._problem import Outcome, Problem
from ._searcher import Searcher


def local_search(problem: Problem, control: Control) -> Outcome:
    searcher = Searcher(problem, control.seed)
    searcher.search(control, None if control.time_limit < float("inf") else 2000)
    return Outcome(
        searcher.edges, searcher.ascent.bound, stats={"trace": searcher.trace, "kicks": searcher.kicks}
    )
