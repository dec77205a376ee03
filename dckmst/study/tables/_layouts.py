"""Which cases and methods each of the fourteen tables holds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ...core._errors import InputError
from ..report._table_cells import Row

Kind = Literal["compact", "iterated", "heuristic"]


@dataclass(frozen=True)
class Layout:
    kind: Kind
    experiment: str
    methods: tuple[str, ...]
    subject: str
    cases: str
    holds: Callable[[Row], bool]
    """Whether a run's case is one of the table's."""
    paths: bool = False
    """Whether a user's own methods appear here with d = 2, or with the other bounds."""

    @property
    def caption(self) -> str:
        return f"{self.subject}, on {self.cases}."


def _medium_uniform(run: Row) -> bool:
    return run["size"] == "medium" and run["family"] == "uniform"


def _medium_other(run: Row) -> bool:
    return run["size"] == "medium" and run["family"] != "uniform"


def _sized(size: str) -> Callable[[Row], bool]:
    return lambda run: run["size"] == size


def _large_mtz(subject: str, paths: bool) -> Layout:
    def holds(run: Row) -> bool:
        return run["size"] == "large" and (run["d"] == 2) == paths

    return Layout("compact", "aided", ("mtz",), subject, "the large instances", holds)


def _model_pair(kind: Kind, model: str, subject: str) -> list[Layout]:
    methods = (model, f"{model}-handshake")
    return [
        Layout(kind, "aided", methods, subject, "the medium uniform instances", _medium_uniform),
        Layout(kind, "aided", methods, subject, "the medium TSPLIB and other instances", _medium_other),
    ]


def _heuristic_pair(experiment: str, methods: tuple[str, ...], subject: str, paths: bool) -> list[Layout]:
    return [
        Layout("heuristic", experiment, methods, subject, f"the {size} instances", _sized(size), paths)
        for size in ("medium", "large")
    ]


_LAYOUTS = [
    *_model_pair("compact", "mtz", "The two MTZ models"),
    *_model_pair("compact", "flow", "The two flow models"),
    *_model_pair("iterated", "sec", "Algorithm 1 with the two subtour models"),
    _large_mtz("Trees by the MTZ model", paths=False),
    _large_mtz("Paths by the MTZ model", paths=True),
    *_heuristic_pair("vns", ("vns", "vns-ql"), "Trees by VNS, without and with Q-learning", paths=False),
    *_heuristic_pair("ants", ("aco", "ant-q"), "Paths by the ant system and Ant-Q", paths=True),
    *_heuristic_pair("q-learning", ("q-learning",), "Paths by Q-learning", paths=True),
]


def layout(number: int) -> Layout:
    if number not in range(1, len(_LAYOUTS) + 1):
        raise InputError(f"There is no table {number!r}: they are numbered 1 to {len(_LAYOUTS)}.")
    return _LAYOUTS[int(number) - 1]
