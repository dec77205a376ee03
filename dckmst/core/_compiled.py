"""`@kernel`: compile a function with numba, cache it, and keep the time that takes off every clock."""

import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ._code_cache import CodeCache
from ._control import compiling

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        compiled._cache = CodeCache(compiled)
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """For a tiny helper of hot loops: numba pastes it into each kernel that calls it."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


class _Stopwatch(event.Listener):
    """numba holds its lock, which nests, both to compile and to load from the cache."""

    def __init__(self) -> None:
        self._starts: dict[int, list[float]] = {}

    def on_start(self, _: event.Event) -> None:
        self._starts.setdefault(threading.get_ident(), []).append(time.perf_counter())

    def on_end(self, _: event.Event) -> None:
        starts = self._starts[threading.get_ident()]
        start = starts.pop()
        if not starts:
            compiling.seconds += time.perf_counter() - start


class _Notice(event.Listener):
    given = False

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("dckmst."):
            self.given = True
            print("dckmst: compiling for first use; this does not count against the limit.", file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _Stopwatch())
event.register("numba:compile", _Notice())
