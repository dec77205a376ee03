"""The process that runs a model: a pickled Job on standard input, lines of JSON on standard output."""

import json
import os
import pickle
import sys
import threading
import time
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
    threading.Thread(target=_die_with_parent, daemon=True).start()
    try:
        _run(job, send)
    except MemoryError:
        send(failure="it ran out of memory")
    except SolverError as error:
        send(failure=str(error))


def _die_with_parent() -> None:
    """The parent holds our standard input open for as long as it lives, however it ends."""
    os.read(0, 1)
    os._exit(1)


def _run(job: Job, send: Callable[..., None]) -> None:
    from mip import MipBaseException

    from ._backends import BACKENDS
    from ._session import Session
    from ._subtours import eliminate_subtours

    solver = job.variant.solver
    try:
        backend = BACKENDS[solver](job.seed)
    except (OSError, ImportError, NameError, AttributeError, StopIteration, MipBaseException):
        return send(refusal=f"The solver {solver} is not available: {_HOW_TO_GET[solver]}.")
    session = Session(job, backend, send)
    send(started=time.monotonic())
    if job.variant.relaxed:
        send(status=session.relax())
    else:
        status, arcs = eliminate_subtours(session) if job.variant.family == "sec" else session.solve()
        send(status=status, arcs=arcs)


if __name__ == "__main__":
    main()
