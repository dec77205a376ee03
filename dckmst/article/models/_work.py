"""What the solver's process does with a job."""

import threading
from collections.abc import Callable

from ._backends import Backend
from ._core import solve_on_core
from ._job import Job
from ._session import Session
from ._start import greedy_tree
from ._subtours import solve_model


def run_job(
    job: Job, backend: Callable[[], Backend], send: Callable[..., None], stop: threading.Event
) -> None:
    """`backend()` gives a solver with an empty model. The last news holds the status."""
    session, variant = Session(job, backend, send, stop), job.variant
    if variant.start and (tree := greedy_tree(job.links, job.k, job.d)):
        session.offer(tree)
        send(start=tree)
    if not variant.core:
        session.build(job.links)
    send(started=True)
    if variant.relaxed:
        send(status=session.relax())
    else:
        status, arcs = solve_on_core(session, variant.core) if variant.core else solve_model(session)
        send(status=status, arcs=arcs)
