"""Solving on a Dask cluster. Each thread of a Dask worker drives one worker process of ours.

A run travels with its instance and comes back as a record, so workers need no shared disk and no internet.
"""

import pickle
import secrets
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from typing import Any

from ..._methods import METHODS
from ..._version import __version__
from ...core._errors import InputError, SolverError
from ._pool import Allowance, Workers
from ._record import FORMAT, Record, Run

_RECOUNT_SECONDS = 5.0
_IDLE_SECONDS = 30.0
_SHUTDOWN_SECONDS = 2.0


def fingerprint() -> tuple[str, int, dict[str, int]]:
    """What a worker must have in common with the study."""
    return __version__, FORMAT, {name: method.revision for name, method in METHODS.items()}


def _envoy() -> Callable[..., Any]:
    """What Dask runs. It is nested, so it travels by value and runs even where dckmst is absent."""
    ours = fingerprint()

    def envoy(call: bytes | None = None) -> Any:
        """Make the pickled call and return its result; or return, as text, why this worker is refused."""
        try:
            import dckmst

            if dckmst.__version__ != ours[0]:
                return f"has dckmst {dckmst.__version__}, and this is {ours[0]}"
            from dckmst.study.runs import _cluster
        except ImportError as error:
            return f"cannot import dckmst ({error})"
        if _cluster.fingerprint() != ours:
            return f"has another revision of dckmst {ours[0]}"
        if call is None:
            return None
        function, *arguments = pickle.loads(call)
        return function(*arguments)

    return envoy


class Cluster:
    """Sends runs to a scheduler, which gives those of a lost worker to another."""

    def __init__(self, address: str, allowance: Allowance) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install dckmst[dask].") from None
        try:
            self._client = Client(address, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"Cannot use the scheduler {address}: {str(error).rstrip('.')}.") from None
        self._allowance = allowance
        self._token = secrets.token_hex(8)
        self._envoy = _envoy()
        self._order = count()
        self._tasks: dict[Future[Record], Any] = {}
        self._threads: int | None = None
        self._recount_at = 0.0
        try:
            for worker, answer in self._client.run(self._envoy, on_error="ignore").items():
                _raise_refusal(f"The worker {worker}", answer)
        except BaseException:
            self._client.close()
            raise

    def room(self) -> int:
        """More than the cluster has threads: none waits for us, and an adaptive cluster sees the demand."""
        if time.monotonic() >= self._recount_at:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise _lost(error) from error
            if threads == 0 and self._threads != 0:
                print("The cluster has no workers: waiting for one.", file=sys.stderr)
            self._threads, self._recount_at = threads, time.monotonic() + _RECOUNT_SECONDS
        return 2 * (self._threads or 0) + 4

    def submit(self, run: Run) -> Future[Record]:
        number = next(self._order)
        call = pickle.dumps((_solve, self._token, self._allowance, run))
        future: Future[Record] = Future()
        try:
            task = self._client.submit(
                self._envoy, call, key=f"dckmst-{self._token}-{number}", priority=-number
            )
        except Exception as error:
            raise _lost(error) from error
        self._tasks[future] = task
        task.add_done_callback(lambda _: self._settle(future, run))
        return future

    def _settle(self, future: Future[Record], run: Run) -> None:
        from distributed import KilledWorker

        try:
            answer = self._tasks.pop(future).result()
            _raise_refusal("A worker that joined later", answer)
            future.set_result(answer)
        except KilledWorker:
            future.set_result(run.record("failed", 0.0, "Every worker that took it was lost."))
        except InputError as error:
            future.set_exception(error)
        except BaseException as error:
            future.set_exception(_lost(error))

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            self._client.cancel(list(self._tasks.values()))
            self._client.run(self._envoy, pickle.dumps((_dismiss, self._token)), on_error="ignore")
        self._client.close()


def _raise_refusal(worker: str, answer: object) -> None:
    if isinstance(answer, str):
        raise InputError(f"{worker} {answer}: install the same version on every worker.")


def _lost(error: BaseException) -> SolverError:
    cause = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
    return SolverError(f"The cluster failed ({cause}); the runs stored so far are safe.")


# What follows runs on the Dask workers.

_crews: dict[str, Workers] = {}
"""The worker processes of each study that has used this Dask worker."""


def _solve(token: str, allowance: Allowance, run: Run) -> Record:
    crew = _crews.setdefault(token, Workers(allowance))
    record = crew.solve(run)
    timer = threading.Timer(_IDLE_SECONDS, crew.rest, [_IDLE_SECONDS])  # The study may have been killed.
    timer.daemon = True
    timer.start()
    if record["status"] == "failed":  # If this whole machine is going down, let the run count as lost.
        time.sleep(_SHUTDOWN_SECONDS)
    return record


def _dismiss(token: str) -> None:
    _crews.setdefault(token, Workers(Allowance(0, None))).close()
