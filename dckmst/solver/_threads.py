"""Threads that share their solve's clock, and never outlive it."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from typing import Any, TypeVar

from ..core._control import Control
from ..runtime._compiled import may_run_plain

_Answer = TypeVar("_Answer")


def usable_threads(control: Control) -> int:
    """Kernels that run as plain Python hold the interpreter's lock, so a second thread would only wait."""
    return 1 if may_run_plain() else control.threads


class Crew:
    """Runs tasks in up to `threads` threads while it is `at_work`. With one, a task is done on the spot."""

    def __init__(self) -> None:
        self._pool: ThreadPoolExecutor | None = None
        self._threads = 1
        self._running: set[Future[Any]] = set()

    @contextmanager
    def at_work(self, control: Control, threads: int) -> Iterator[Control]:
        """Gives a control for the tasks, which expires with the block. The block then waits for them."""
        shared = control.share()
        if threads == 1:
            yield shared
            return
        self._pool, self._threads = ThreadPoolExecutor(threads, "dckmst"), threads
        try:
            yield shared
        finally:
            shared._end()
            self._pool.shutdown()
            self._pool, self._threads = None, 1
        self.wait()

    @property
    def parallel(self) -> bool:
        return self._pool is not None

    def start(self, work: Callable[..., _Answer], *arguments: Any) -> Future[_Answer]:
        if self._pool is None:
            future: Future[_Answer] = Future()
            future.set_result(work(*arguments))
        else:
            self._running.add(future := self._pool.submit(copy_context().run, work, *arguments))
        return future

    def wait(self, for_any: bool = False) -> None:
        """Until no task waits in line, or else until any ends. What a task has raised is raised here.

        With a task in line, no thread is idle while the caller takes in an answer.
        """
        full = for_any or len(self._running) > self._threads
        ended, self._running = wait(self._running, None if full else 0, FIRST_COMPLETED)
        for future in ended:
            future.result()
