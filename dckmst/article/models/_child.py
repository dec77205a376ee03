"""The process that runs models: pickled requests on standard input, lines of JSON on standard output."""

import gc
import json
import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import cast

import psutil
from mip import MipBaseException

from ...core._errors import InputError, SolverError
from ._backends import BACKENDS, Backend
from ._job import Job, Request
from ._session import Session
from ._subtours import eliminate_subtours

_HOW_TO_GET = {
    "highs": "install the package highsbox",
    "cbc": "install the package cbcbox",
    "gurobi": "install Gurobi with a licence and set GUROBI_HOME, or use solver='highs'",
}
_SPARE_BYTES = 64 << 20
"""An allocator may hold on to what a model has freed. With more than this, leaving gives it back."""


def main(solver: str, idle_seconds: float) -> None:
    news = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC and Gurobi print even when told not to.

    def send(**fields: object) -> None:
        news.write(json.dumps(fields) + "\n")
        news.flush()

    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    stop = threading.Event()
    threading.Thread(target=_heed_parent, args=(requests, stop), daemon=True).start()
    try:
        _backend(solver, 0)  # Loads the solver's library.
        gc.collect()
        gc.freeze()
        most = psutil.Process().memory_info().rss + _SPARE_BYTES
        with suppress(queue.Empty):
            while psutil.Process().memory_info().rss <= most:
                requests.get(timeout=idle_seconds)  # A greeting comes before each job.
                send(ready=True)
                _run(cast(Job, requests.get()), send, stop)
                gc.collect()  # Now, because freeing an old HiGHS model during a solve would crash it.
    except MemoryError:
        send(failure="it ran out of memory")
    except SolverError as error:
        send(failure=str(error))
    except InputError as error:
        send(refusal=str(error))


def _heed_parent(requests: queue.SimpleQueue[Request], stop: threading.Event) -> None:
    """The end of the input means that the parent is gone, however it went."""
    try:
        with open(0, "rb") as pipe:
            while pipe.peek(1):
                request = pickle.load(pipe)
                if request == "stop":
                    stop.set()
                else:
                    requests.put(request)
                del request  # A job can be large.
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


def _backend(solver: str, seed: int) -> Backend:
    try:
        return BACKENDS[solver](seed)
    except (OSError, ImportError, NameError, AttributeError, StopIteration, MipBaseException) as error:
        raise InputError(f"The solver {solver} is not available: {_HOW_TO_GET[solver]}.") from error


def _run(job: Job, send: Callable[..., None], stop: threading.Event) -> None:
    session = Session(job, _backend(job.variant.solver, job.seed), send, stop)
    send(started=True)
    if job.variant.relaxed:
        send(status=session.relax())
    else:
        status, arcs = eliminate_subtours(session) if job.variant.family == "sec" else session.solve()
        send(status=status, arcs=arcs)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
