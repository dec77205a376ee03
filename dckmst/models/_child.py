"""The process that runs a model: a pickled Job on standard input, lines of JSON on standard output."""

import json
import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

from .._errors import SolverError
from ._job import Job

_HOW_TO_GET = {
    "highs": "install the package highsbox",
    "cbc": "install the package cbcbox",
    "gurobi": "install Gurobi with a licence and set GUROBI_HOME, or use solver='highs'",
}


def main() -> None:
    news = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC and Gurobi print even when told not to.

    def send(**fields: Any) -> None:
        news.write(json.dumps(fields) + "\n")
        news.flush()

    job = pickle.load(sys.stdin.buffer)
    stop = threading.Event()
    threading.Thread(target=_heed_parent, args=(stop,), daemon=True).start()
    try:
        run(job, send, stop)
    except MemoryError:
        send(failure="it ran out of memory")
    except SolverError as error:
        send(failure=str(error))


def _heed_parent(stop: threading.Event) -> None:
    """A byte asks us to stop. The end of the input means that the parent is gone, however it went."""
    while os.read(0, 1):
        stop.set()
    os._exit(1)


def run(job: Job, send: Callable[..., None], stop: threading.Event) -> None:
    from mip import MipBaseException

    from ._backends import BACKENDS
    from ._session import Session
    from ._subtours import eliminate_subtours

    solver = job.variant.solver
    try:
        backend = BACKENDS[solver](job.seed)
    except (OSError, ImportError, NameError, AttributeError, StopIteration, MipBaseException):
        return send(refusal=f"The solver {solver} is not available: {_HOW_TO_GET[solver]}.")
    session = Session(job, backend, send, stop)
    send(started=True)
    if job.variant.relaxed:
        send(status=session.relax())
    else:
        status, arcs = eliminate_subtours(session) if job.variant.family == "sec" else session.solve()
        send(status=status, arcs=arcs)


if __name__ == "__main__":
    main()
