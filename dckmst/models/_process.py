"""Running a model in a child process, which can be ended at any moment and may crash without harm."""

import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

from .._control import Control
from .._errors import InputError, SolverError
from ._job import Job

_COMMAND = (sys.executable, "-P", "-m", f"{__package__}._child")
_POLL_SECONDS = 0.05
_GRACE_SECONDS = {"highs": 1.0, "cbc": 3.0, "gurobi": 3.0}
"""How long after its deadline a solver may take to stop by itself; longer if its tree would be lost."""

News = dict[str, Any]


def run_child(job: Job, control: Control, receive: Callable[[News], None]) -> None:
    """Pass on the child's news until it gives a status, overruns its deadline, or the user interrupts."""
    child = _Child(job)
    deadline = job.deadline
    try:
        while time.monotonic() < deadline + _GRACE_SECONDS[job.variant.solver]:
            if control.interrupted and deadline > time.monotonic():
                if job.variant.solver != "cbc":  # Only CBC has more to tell if asked.
                    break
                child.ask_to_stop()
                deadline = time.monotonic()
            try:
                news = child.news.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                news = {}
            if news is None or "failure" in news:
                cause = news["failure"] if news else child.cause_of_death()
                raise SolverError(f"The solver {job.variant.solver} failed: {cause}.")
            if "refusal" in news:
                raise InputError(news["refusal"])
            receive(news)
            if "status" in news:
                return
    finally:
        child.end()
    for news in iter(child.news.get, None):  # What it said just before it was ended.
        receive(news)


class _Child:
    def __init__(self, job: Job):
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(str(folder) for folder in sys.path if folder),
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        pipe = subprocess.PIPE
        try:  # In a process group of its own, so that Ctrl-C reaches only us.
            self._process = subprocess.Popen(
                _COMMAND, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, process_group=0
            )
        except OSError as error:
            raise SolverError(f"The solver {job.variant.solver} could not be started: {error}.") from error
        self.news: queue.SimpleQueue[News | None] = queue.SimpleQueue()
        """None follows the last item."""
        self._complaints: deque[bytes] = deque(maxlen=20)
        self._threads = [
            threading.Thread(target=self._write, args=(self._process.stdin, job), daemon=True),
            threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True),
            threading.Thread(target=self._complaints.extend, args=(self._process.stderr,), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    @staticmethod
    def _write(pipe: IO[bytes], job: Job) -> None:
        with suppress(OSError):
            pickle.dump(job, pipe)
            pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        for line in pipe:
            with suppress(ValueError):  # A line cut short, or printed while Python started.
                if line.startswith(b"{"):
                    self.news.put(json.loads(line))
        self.news.put(None)

    def ask_to_stop(self) -> None:
        if not self._threads[0].is_alive():  # It has the job.
            with suppress(OSError):
                os.write(cast(IO[bytes], self._process.stdin).fileno(), b"!")

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join()
        with suppress(OSError):
            self._process.__exit__(None, None, None)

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
