"""What `solve` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

from ._instance import Instance

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """(cost - bound) over the larger of their magnitudes, which is the cost unless some are negative."""
    if cost is None or bound is None:
        return None
    return 0.0 if bound >= cost else (cost - bound) / max(abs(cost), abs(bound))


@dataclass(frozen=True)
class Result:
    """A checked tree, or the reason why there is none."""

    status: Status
    cost: float | None
    bound: float | None
    edges: list[tuple[Hashable, Hashable]]
    vertices: list[Hashable]
    seconds: float
    method: str
    k: int
    d: int | None
    """The degree bound if one number was given, else None."""
    instance: Instance = field(compare=False)
    note: str = ""
    """Why there is no tree, or why the search stopped short."""
    interrupted: bool = False
    stats: dict[str, Any] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """How far the cost may be above the optimum, as a fraction."""
        return relative_gap(self.cost, self.bound)
