"""What the process that runs a model is asked to do."""

from dataclasses import dataclass
from typing import Literal, get_args

Family = Literal["mtz", "flow", "sec"]
MODELS = tuple(family + rows for family in get_args(Family) for rows in ("", "-handshake"))
Arc = tuple[int, int]
Link = tuple[int, int, float]

SOLVERS = ("highs", "cbc", "gurobi")


@dataclass(frozen=True)
class Variant:
    """Which model, and who solves it."""

    family: Family
    handshake: bool = False
    solver: str = "highs"
    lifted: bool = True
    """The lifted MTZ row, rather than the plain one."""
    relaxed: bool = False
    """The LP relaxation, rather than the integer model."""
    start: bool = False
    """Give the solver a greedy tree."""
    core: int = 0
    """The links of the first core; 0 for the whole graph at once."""


@dataclass(frozen=True)
class Job:
    variant: Variant
    n: int
    k: int
    d: int
    links: list[Link]
    """Each link once, with its scaled cost."""
    seed: int
    deadline: float
    """On the clock `time.monotonic`, which all processes of a machine share."""


Request = Job | Literal["greet", "stop"]
"""A greeting is answered with `ready`, and a job follows it. A child that was asked to stop is not reused."""
