"""The method `branch-and-cut`."""

from .._control import Control
from .._problem import Outcome, Problem
from ..search._searcher import Searcher
from ._relaxation import P
from ._tree import Search


def branch_and_cut(problem: Problem, control: Control) -> Outcome:
    """A short local search, then the proof."""
    searcher = Searcher(problem, control.seed)
    searcher.search(control.share(control.remaining() / 3), int(P("KICKS", 1.0) * problem.k))
    return Search(problem, control, searcher).run()
