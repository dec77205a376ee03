"""The algorithms' default parameters, which `benchmarks/calibration.py` writes, and checks of the user's."""

import json
import math
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from ...core._errors import InputError
from ...core._problem import whole_number

CALIBRATION = Path(__file__).with_name("calibration.json")
DEFAULTS: dict[str, dict[str, Any]] = {
    method: entry["parameters"] for method, entry in json.loads(CALIBRATION.read_text()).items()
}


def number(name: str, value: Any, most: float = math.inf, *, zero: bool = True) -> float:
    """`value` as a float, if it is finite and lies between 0 and `most`."""
    real = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not (real and 0 <= value <= most and (zero or value > 0)):
        limits = ("of at least 0" if zero else "above 0") + (
            f" and at most {most:g}" if most < math.inf else ""
        )
        raise InputError(f"{name} must be a number {limits}, not {value!r}.")
    return float(value)


def count(name: str, value: Any, least: int, most: int) -> int:
    if whole_number(name, value, least) > most:
        raise InputError(f"{name} must be at most {most:,}, not {value!r}.")
    return int(value)


def choice(name: str, value: Any, choices: Sequence[str]) -> int:
    """The position of `value` among `choices`."""
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")
    return choices.index(value)
