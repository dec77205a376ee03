"""The errors that users see."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message is one sentence that names the cause."""


class SolverError(RuntimeError):
    """A solver crashed or ran out of memory."""


class InvalidTreeError(SolverError):
    """A set of edges is not a tree that meets the problem's conditions."""


def did_you_mean(word: object, choices: Iterable[object]) -> str:
    """A clause, to end a sentence with, that lists the near matches of `word`; empty if there are none."""
    spelt = {str(choice).lower(): str(choice) for choice in choices}
    near = difflib.get_close_matches(str(word).lower(), spelt, n=3)
    return f" (did you mean {' or '.join(repr(spelt[match]) for match in near)}?)" if near else ""
