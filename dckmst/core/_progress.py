"""One line, redrawn in place, with the cost, bound and gap of a long solve."""

import sys

from ._result import relative_gap

_QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.5


def watched() -> bool:
    """Whether a person is likely to be looking: standard error is a terminal or a notebook."""
    return sys.stderr is not None and (
        sys.stderr.isatty() or type(sys.stderr).__module__ == "ipykernel.iostream"
    )


class ProgressLine:
    def __init__(self) -> None:
        self._due = _QUIET_SECONDS
        self._width = 0

    def __call__(self, seconds: float, cost: float | None, bound: float | None) -> None:
        if seconds < self._due:
            return
        self._due = seconds + _REDRAW_SECONDS
        figures = [("cost", cost, ".8g"), ("bound", bound, ".8g"), ("gap", relative_gap(cost, bound), ".2%")]
        shown = (f"{name} {'-' if value is None else format(value, form)}" for name, value, form in figures)
        line = "   ".join([f"{seconds:.0f} s", *shown])
        print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(line)

    def erase(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
