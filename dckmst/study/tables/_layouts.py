"""Which cases and methods each of the fourteen tables holds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ..._errors import InputError
from .._cells import Row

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

    @property
    def caption(self) -> str:
        return f"{self.subject}, on {self.cases}."


def _is_path(run: Row) -> bool:
    return run["d"] == 2


def _medium_uniform(run: Row) -> bool:
    return run["size"] == "medium" and run["family"] == "uniform"


def _medium_other(run: Row) -> bool:
    return run["size"] == "medium" and run["family"] != "uniform"


def _sized(size: str, paths: bool) -> Callable[[Row], bool]:
    return lambda run: run["size"] == size and _is_path(run) == paths


def _model_pair(kind: Kind, model: str, subject: str) -> list[Layout]:
    methods = (model, f"{model}-handshake")
    return [
        Layout(kind, "models", methods, subject, "the medium uniform instances", _medium_uniform),
        Layout(kind, "models", methods, subject, "the medium TSPLIB and other instances", _medium_other),
    ]


def _heuristic_pair(experiment: str, methods: tuple[str, ...], subject: str, paths: bool) -> list[Layout]:
    return [
        Layout("heuristic", experiment, methods, subject, f"the {size} instances", _sized(size, paths))
        for size in ("medium", "large")
    ]


_LAYOUTS = [
    *_model_pair("compact", "mtz", "The two MTZ models"),
    *_model_pair("compact", "flow", "The two flow models"),
    *_model_pair("iterated", "sec", "Algorithm 1 with the two subtour models"),
    Layout(
        "compact", "models", ("mtz",), "Trees by the MTZ model", "the large instances", _sized("large", False)
    ),
    Layout(
        "compact", "models", ("mtz",), "Paths by the MTZ model", "the large instances", _sized("large", True)
    ),
    *_heuristic_pair("vns", ("vns", "vns-ql"), "Trees by VNS, without and with Q-learning", paths=False),
    *_heuristic_pair("ants", ("aco", "ant-q"), "Paths by the ant system and Ant-Q", paths=True),
    *_heuristic_pair("q-learning", ("q-learning",), "Paths by Q-learning", paths=True),
]


def layout(number: int) -> Layout:
    if number not in range(1, len(_LAYOUTS) + 1):
        raise InputError(f"There is no table {number!r}: they are numbered 1 to {len(_LAYOUTS)}.")
    return _LAYOUTS[int(number) - 1]
