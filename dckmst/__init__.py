"""The cheapest tree that joins at least k of n vertices with no degree above d."""

from ._check import check_tree
from ._control import Control
from ._errors import InputError, InvalidTreeError, SolverError
from ._explorer import explore
from ._instance import Instance
from ._problem import Outcome, Problem
from ._result import Result
from ._solve import solve
from ._sweep import Sweep, sweep
from ._version import __version__
from .output._json import load_result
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
    "Sweep",
    "__version__",
    "check_tree",
    "explore",
    "load",
    "load_result",
    "solve",
    "sweep",
]
