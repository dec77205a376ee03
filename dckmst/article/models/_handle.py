"""The parent's hold on a solver's process, and the one idle process that is kept for the next job."""

import atexit
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

from ...core._errors import SolverError
from ._job import Request

_COMMAND = (sys.executable, "-P", "-m", f"{__package__}._child")
_IDLE_SECONDS = 30.0

News = dict[str, Any]

_living: set["Child"] = set()
_idle: deque["Child"] = deque()
"""At most one. Appending and popping are atomic, so there is no lock that a fork could leave held."""


def _launch(solver: str) -> tuple[list[str], dict[str, str]]:
    """The command and the environment that a new child would get."""
    return [*_COMMAND, solver, str(_IDLE_SECONDS)], {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(str(folder) for folder in sys.path if folder),
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }


class Child:
    def __init__(self, solver: str):
        command, environment = self.launch = _launch(solver)
        pipe = subprocess.PIPE
        try:  # In a process group of its own, so that Ctrl-C reaches only us.
            self._process = subprocess.Popen(
                command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, process_group=0
            )
        except OSError as error:
            raise SolverError(f"The solver {solver} could not be started: {error}.") from error
        self._pipes = cast(list[IO[bytes]], [self._process.stdin, self._process.stdout, self._process.stderr])
        _living.add(self)
        self.news: queue.SimpleQueue[News | None] = queue.SimpleQueue()
        """None follows the last item."""
        self._requests: queue.SimpleQueue[Request | None] = queue.SimpleQueue()
        self._complaints: deque[bytes] = deque(maxlen=20)
        tasks = self._write, self._read, self._complaints.extend
        self._threads = [_attend(pipe, task) for pipe, task in zip(self._pipes, tasks, strict=True)]

    def ask(self, request: Request) -> None:
        self._requests.put(request)

    def _write(self, pipe: IO[bytes]) -> None:
        while request := self._requests.get():
            pickle.dump(request, pipe)
            pipe.flush()
            del request  # A job can be large.

    def _read(self, pipe: IO[bytes]) -> None:
        for line in pipe:
            with suppress(ValueError):  # A line cut short, or printed while Python started.
                if line.startswith(b"{"):
                    self.news.put(json.loads(line))
        self.news.put(None)
        self._requests.put(None)
        self._process.wait()  # One that leaves by itself must not stay as a zombie.

    def keep(self) -> None:
        """Make this the idle child."""
        self._complaints.clear()
        _idle.append(self)
        with suppress(IndexError):
            while len(_idle) > 1:
                _idle.popleft().end()

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join()
        self._let_go()

    def _let_go(self) -> None:
        for pipe in self._pipes:
            pipe.close()
        if self._process.returncode is None:  # After a fork, it is not ours to wait for.
            self._process.returncode = 0
        _living.discard(self)

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=5)
        self.end()
        code = self._process.returncode
        said = b"".join(self._complaints).decode(errors="replace").strip()
        if "bad_alloc" in said or "MemoryError" in said:
            return "it ran out of memory"
        if code == -9:
            return "it was killed, which is what the system does when memory runs out"
        how = f"it crashed ({signal.strsignal(-code)})" if code < 0 else f"it exited with code {code}"
        return f"{how}, saying {said.splitlines()[-1].strip()[:300]!r}" if said else how


def _attend(pipe: IO[bytes], task: Callable[[IO[bytes]], None]) -> threading.Thread:
    """The buffer is the thread's own: it has a lock, so a forked process could not close it."""

    def work() -> None:
        with suppress(OSError), open(pipe.fileno(), pipe.mode, closefd=False) as buffered:
            task(buffered)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def take_idle(solver: str) -> Child | None:
    """The idle child, if it was started just as a new one would be. It may have left since."""
    try:
        child = _idle.pop()
    except IndexError:
        return None
    if child.launch == _launch(solver):
        return child
    child.end()
    return None


@atexit.register
def end_idle() -> None:
    with suppress(IndexError):
        _idle.pop().end()


def _disown() -> None:
    """A fork must not talk to its parent's children, nor keep them alive by holding their pipes."""
    _idle.clear()
    for child in list(_living):
        child._let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
