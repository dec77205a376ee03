"""A child process that uses one thread and never outlives its parent."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress

import psutil

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
_POSIX = os.name == "posix"


class Child:
    """`python -m module`, with pipes for its input and output.

    It shares a process group with a guard, which waits on a pipe from the parent. However the parent ends,
    the pipe closes and the guard kills the group, even a solver that is stuck in compiled code. Ctrl-C at
    the terminal does not reach the group: the parent decides what it means.
    """

    def __init__(self, module: str, *arguments: str, **environment: str) -> None:
        environment |= {f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS}
        environment["DCKMST_COMPILE"] = "always"
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self._guard = None
        if _POSIX:
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", "read _; kill -9 0"], stdin=subprocess.PIPE, process_group=0
            )
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | environment,
            process_group=self._guard.pid if self._guard else None,
        )

    def interrupt(self) -> None:
        if _POSIX:
            self.process.send_signal(signal.SIGINT)

    def memory(self) -> int:
        """Bytes in use, with those of its own children."""
        total = 0
        for member in self._family():
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total

    def forget_output(self) -> None:
        self._log.seek(0)
        self._log.truncate()

    def last_words(self) -> str:
        """Wait for its end, and return its output."""
        with self.process.stdout as output:  # type: ignore[union-attr]
            said = output.read().decode(errors="replace")
        self.process.wait()
        return said

    def epitaph(self) -> str:
        """How it ended, with the last line that it printed."""
        code = self.process.wait()
        cause = f"exit code {code}"
        if code < 0:
            cause = f"signal {-code} ({signal.strsignal(-code)})"
            cause += ", as when memory runs out" if -code == signal.SIGKILL else ""
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 300, 0))
        last = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"The process ended with {cause}", *last]).rstrip(".") + "."

    def kill(self) -> None:
        """End it and all that it started. Any thread may call this."""
        for member in self._family():
            with suppress(psutil.Error):
                member.kill()

    def close(self) -> None:
        self.kill()
        for process in filter(None, [self._guard, self.process]):
            with suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]
            process.wait()
        self._log.close()

    def _family(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            if self.process.poll() is None:
                head = psutil.Process(self.process.pid)
                return [head, *head.children(recursive=True)]
        return []
