"""Vertex labels in JSON. Text and numbers are themselves; other types are `{"type": value}`."""

import datetime
import math
from collections.abc import Callable, Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import numpy as np


def encode(label: Hashable) -> Any:
    """A label of a type that is not listed here is kept as its text."""
    if isinstance(label, np.generic):
        label = label.item()
    if label is None or isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label)):
        return label
    for tag, (kind, write, _) in _TYPES.items():
        if isinstance(label, kind):
            return {tag: write(label)}
    return str(label)


def decode(value: Any) -> Hashable:
    if not isinstance(value, dict):
        return value
    [(tag, content)] = value.items()
    return _TYPES[tag][2](content)


_TYPES: dict[str, tuple[type, Callable[[Any], Any], Callable[[Any], Hashable]]] = {
    "tuple": (tuple, lambda parts: list(map(encode, parts)), lambda parts: tuple(map(decode, parts))),
    "frozenset": (
        frozenset,
        lambda parts: sorted(map(encode, parts), key=repr),
        lambda parts: frozenset(map(decode, parts)),
    ),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "float": (float, str, float),
    "complex": (complex, str, complex),
    "decimal": (Decimal, str, Decimal),
    "fraction": (Fraction, str, Fraction),
    "uuid": (UUID, str, UUID),
    # A datetime is also a date, so it comes first.
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.isoformat, datetime.time.fromisoformat),
}
