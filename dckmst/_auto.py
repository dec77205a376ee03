"""The method `auto`."""

from ._control import Control
from ._problem import Outcome, Problem
from .exact._method import branch_and_cut


def auto(problem: Problem, control: Control) -> Outcome:
    return branch_and_cut(problem, control)
