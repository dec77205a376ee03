"""From what is typed on the command line to Python values."""

import ast
import re
import unicodedata
from argparse import ArgumentTypeError
from collections.abc import Hashable
from typing import Any

from ..core._errors import InputError, did_you_mean
from ..core._instance import Instance

_WORDS = {"true": True, "false": False, "none": None}
_RANGE = re.compile(r"(\d+)(?:(?::|-|\.\.)(\d+)(?::(\d+))?)?")
_MOST_VALUES = 100_000


def degree(text: str) -> int | None:
    if text.lower() == "none":
        return None
    try:
        return int(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a whole number or none") from None


def size(text: str) -> int | str:
    try:
        return "required" if text.strip().lower() == "required" else int(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a whole number or required") from None


def sizes(text: str) -> list[int | str]:
    return [
        k for part in text.split(",") for k in ([size(part)] if part.strip().isalpha() else _ranges(part))
    ]


def _ranges(text: str) -> list[int]:
    """`5,8,10:30:10` is 5, 8, 10, 20 and 30."""
    values: list[int] = []
    for part in text.split(","):
        match = _RANGE.fullmatch(part.strip())
        if not match:
            raise ArgumentTypeError(f"{part!r} is not a whole number, FIRST:LAST or FIRST:LAST:STEP")
        first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
        if step == 0 or not 0 <= (last - first) // step < _MOST_VALUES:
            raise ArgumentTypeError(f"the range {part!r} must hold between 1 and {_MOST_VALUES:,} values")
        values += range(first, last + 1, step)
    return values


def degrees(text: str) -> list[int | None]:
    return [
        d for part in text.split(",") for d in ([None] if part.strip().lower() == "none" else _ranges(part))
    ]


def setting(text: str) -> tuple[str, Any]:
    """NAME=VALUE, where the value is a number, true, false, none or a list if it can be, and else text."""
    name, equals, value = map(str.strip, text.partition("="))
    if not (name and equals and value):
        raise ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    name = name.replace("-", "_")
    if value.lower() in _WORDS:
        return name, _WORDS[value.lower()]
    for read in (int, float, ast.literal_eval):
        try:
            return name, read(value)
        except (ValueError, SyntaxError, TypeError):
            continue
    return name, value


def labels_as_typed(instance: Instance, names: list[str]) -> list[Hashable]:
    """The vertices that print as `names`: "7" finds TSPLIB's number 7, and "007" only the name 007."""
    if not names:
        return []
    exact = {str(label): label for label in instance.labels}
    # An accent can be typed as one character or as two.
    known = {unicodedata.normalize("NFC", name): label for name, label in exact.items()} | exact
    spellings = [name if name in known else unicodedata.normalize("NFC", name) for name in names]
    for name in spellings:
        if name not in known and name not in instance._aliases:
            choices = [*list(exact)[:20_000], *list(instance._aliases)[:20_000]]
            raise InputError(f"{instance.name} has no vertex {name!r}{did_you_mean(name, choices)}.")
    return [known[name] if name in known else instance.labels[instance.index(name)] for name in spellings]
