"""The cheapest tree that joins at least k of n vertices with no degree above d."""

from ._check import check_tree
from ._control import Control
from ._errors import InputError, InvalidTreeError, SolverError
from ._instance import Instance
from ._problem import Outcome, Problem
from ._result import Result
from ._solve import solve
from ._version import __version__
from .readers._load import load

__all__ = [
    "Control",
    "InputError",
    "Instance",
    "InvalidTreeError",
    "Outcome",
    "Problem",
    "Result",
    "SolverError",
    "__version__",
    "check_tree",
    "load",
    "solve",
]
