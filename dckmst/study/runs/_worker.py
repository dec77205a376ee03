"""The process that solves: it reads pickled runs from its input, and writes pickled messages to its output.

A message is ("clock", running), ("bound", bound), ("interrupted", True) or ("record", record). The watchdog
at the other end counts time only while the clock runs, which it does not while code is loaded or compiled.
"""

import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from numba.core import event

from ..._methods import METHODS, find_method
from ..._solve import solve
from ...core import _compiled  # noqa: F401  Its stopwatch must start before `_Compiling` waits for its turn.
from ...core._control import Control
from ...core._errors import InputError, SolverError
from ...core._problem import Outcome, Problem
from ._record import Record, Run


class _Line:
    """The pipe to the parent. Whatever solvers print goes to standard error instead."""

    def __init__(self) -> None:
        self.requests = os.fdopen(os.dup(0), "rb")
        self._replies = os.fdopen(os.dup(1), "wb")
        self._lock = threading.Lock()
        self.solving = False
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)

    def send(self, kind: str, value: Any) -> None:
        with self._lock:
            self._replies.write(pickle.dumps((kind, value)))
            self._replies.flush()


class _Compiling(event.Listener):
    """Stops the clock, and lets one worker compile at a time: the next finds the kernel in numba's cache."""

    def __init__(self, line: _Line, lock: str) -> None:
        self._line = line
        self._turn = FileLock(lock) if lock else None
        self._depth = 0

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._line.send("clock", False)
        if self._turn:
            self._turn.acquire()

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._turn:
            self._turn.release()
        if self._depth == 0:
            self._line.send("clock", self._line.solving)


def watched(problem: Problem, control: Control, *, run: Any = None, line: Any = None) -> Outcome:
    """A method that calls the run's own, and passes on each new bound in case it has to be ended."""
    sent = None

    def listen(seconds: float, cost: float | None, bound: float | None) -> None:
        nonlocal sent
        if bound is not None and bound != sent and run.k > 1:
            sent = bound
            line.send("bound", float(bound))

    control._listener = listen
    return find_method(run.method).function(problem, control, **run.given)


def _rehearse(run: Run) -> None:
    """Solve a small case first, so that what a method imports on first use is loaded off the clock.

    Models need none: they run in a process of their own.
    """
    small = "uniform-12-0" if run.family == "uniform" else "euclid-12-0"
    with suppress(InputError):
        solve(small, 6, run.d, method=run.method, time_limit=0.05, progress=False, **run.given)


def _solve(run: Run, line: _Line, rehearsed: set[str]) -> Record:
    if (revision := find_method(run.method).revision) != run.revision:
        raise SolverError(f"The worker has revision {revision} of the method, not {run.revision}.")
    if run.method in METHODS and run.method not in rehearsed and "solver" not in run.parameters:
        rehearsed.add(run.method)
        _rehearse(run)
    line.solving = True
    line.send("clock", True)
    result = solve(
        run.instance, run.k, run.d, method=f"{__package__}._worker:watched", time_limit=run.time_limit,
        seed=run.seed, progress=False, run=run, line=line,
    )  # fmt: skip
    if result.interrupted:
        line.send("interrupted", True)
    index = run.instance.index
    edges = None if result.cost is None else [(index(u), index(v)) for u, v in result.edges]
    return run.record(
        result.status, result.seconds, result.note, result.cost, result.bound, edges, result.stats
    )


def _cause(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "It ran out of memory."
    text = " ".join(str(error).split())[:500]
    return text if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: {text}"


def serve(compile_lock: str) -> None:
    line = _Line()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it as ignored.
    event.register("numba:compiler_lock", _Compiling(line, compile_lock))
    with suppress(OSError):  # When memory runs out, Linux is to end this process, not a notebook's kernel.
        Path("/proc/self/oom_score_adj").write_text("1000")
    rehearsed: set[str] = set()
    while line.requests.peek(1):
        run = pickle.load(line.requests)
        start = time.perf_counter()
        try:
            record = _solve(run, line, rehearsed)
        except Exception as error:
            record = run.record("failed", time.perf_counter() - start, _cause(error))
        line.solving = False
        line.send("record", record)


if __name__ == "__main__":
    serve(sys.argv[1])
