"""One model in one solver, and the news of its progress."""

import math
import threading
import time
from collections.abc import Callable, Sequence

from mip import OptimizationStatus as Status

from ...core._errors import SolverError
from ._backends import Backend
from ._formulation import Formulation
from ._job import Arc, Job

_NEWS_SECONDS = 0.1
_NO_BOUND = 1e20
"""Solvers give a huge number for a bound that they do not have."""


class Session:
    """`send(name=value, ...)` takes the news; `_report._Listener` reads it."""

    def __init__(self, job: Job, backend: Backend, send: Callable[..., None], stop: threading.Event):
        self.send = send
        self.formulation = Formulation(backend.model, job)
        self._backend, self._deadline, self._stop = backend, job.deadline, stop
        self._earlier_nodes = 0
        self._news_due = 0.0

    def relax(self) -> str:
        """Solve the LP relaxation, and return the solver's status."""
        status = self._optimize(relax=True)
        if status == "optimal":
            self.send(
                bound=self._backend.model.objective_value,
                arcs=[(*arc, x.x) for arc, x in self.formulation.x.items() if x.x > 1e-9],
                vertices=[y.x for y in self.formulation.y],
            )
        return status

    def solve(self) -> tuple[str, list[Arc]]:
        """Solve the integer model as it stands: the solver's status, and the arcs of its best solution."""
        if self._time_is_up():
            return "no_solution_found", []
        self._backend.watch(len(self.formulation.arcs), self._on_solution, self._on_progress)
        status = self._optimize(relax=False)
        bound, nodes = self._backend.progress()
        self._send_progress(math.nan if status == "infeasible" else bound, nodes)
        self._earlier_nodes += nodes
        if status not in ("optimal", "feasible"):
            return status, []
        arcs = [arc for arc, x in self.formulation.x.items() if x.x > 0.5]
        self.send(solution=arcs)
        return status, arcs

    def _optimize(self, relax: bool) -> str:
        status = self._backend.optimize(max(self._deadline - time.monotonic(), 1e-3), relax)
        if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE, Status.UNBOUNDED, Status.INF_OR_UNBD):
            # Every variable is bounded. CBC also says "infeasible" when time runs out in its preprocessing.
            return "no_solution_found" if self._time_is_up() else "infeasible"
        if status not in (Status.OPTIMAL, Status.FEASIBLE, Status.NO_SOLUTION_FOUND, Status.TRUNCATED):
            raise SolverError(f"it gave up with the status {status.name}")
        return status.name.lower()

    def _time_is_up(self) -> bool:
        return self._stop.is_set() or time.monotonic() >= self._deadline

    def _on_solution(self, positions: Sequence[int]) -> None:
        self.send(solution=[self.formulation.arcs[position] for position in positions])

    def _on_progress(self, bound: float, nodes: int) -> bool:
        if time.monotonic() >= self._news_due:
            self._news_due = time.monotonic() + _NEWS_SECONDS
            self._send_progress(bound, nodes)
        return self._time_is_up()

    def _send_progress(self, bound: float, nodes: int) -> None:
        self.send(nodes=self._earlier_nodes + nodes, **({"bound": bound} if abs(bound) < _NO_BOUND else {}))
