"""Solving one variant of a model, and all that is then known, in the instance's own costs."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ...core._check import checked_cost
from ...core._control import Control
from ...core._errors import InputError, InvalidTreeError, did_you_mean
from ...core._problem import Problem
from ._handle import News
from ._job import SOLVERS, Arc, Job, Variant
from ._process import run_child

_SCALED_SIZE = 2.0**14
"""Costs are scaled to make the optimum about this large, far above a solver's tolerances."""
_CEILING = 2.0**34
"""Scaled costs are cut down to this. Bounds stay valid, and so does an optimum that takes no such link."""


@dataclass(frozen=True)
class Round:
    """A solved round of Algorithm 1."""

    arcs: list[Arc]
    cycles: list[list[int]]
    bound: float


@dataclass
class Report:
    status: str = "ended"
    """The solver's own, unless it had to be ended."""
    tree: np.ndarray | None = None
    cost: float = math.inf
    bound: float | None = None
    nodes: int = 0
    seconds: float = 0.0
    """In the solver, without the time to build the model."""
    rounds: list[Round] = field(default_factory=list)
    arcs: list = field(default_factory=list)
    """The last answer: pairs (i, j), or triples (i, j, x) of an LP."""
    vertices: list[float] = field(default_factory=list)
    """An LP's y."""
    start_cost: float | None = None
    lp_value: float | None = None
    """Of the LP that chose the core, which took `lp_seconds`."""
    lp_seconds: float | None = None


def solve_variant(problem: Problem, control: Control, variant: Variant, seconds: float) -> Report:
    """Build the model and solve it within `seconds`, which leave out the start of the solver's process."""
    if variant.solver not in SOLVERS:
        hint = did_you_mean(variant.solver, SOLVERS) or f" (choose from {', '.join(SOLVERS)})"
        raise InputError(f"There is no solver {variant.solver!r}{hint}.")
    if control.interrupted:
        return Report()
    clock = Control(seconds)
    u, v, cost = problem.instance.edges()
    report = Report()
    size = _least_size(cost, problem.k)
    while True:
        unit = 2.0 ** round(math.log2(size)) / _SCALED_SIZE
        scaled = np.minimum(cost, _CEILING * unit) / unit
        links = list(zip(u.tolist(), v.tolist(), scaled.tolist(), strict=True))
        deadline = time.monotonic() + clock.remaining()
        job = Job(
            variant, problem.n, problem.k, int(problem.degree[0]), links, control.seed % 2**30, deadline
        )
        _Listener(problem, control, report, unit).follow(job)
        if report.status != "optimal" or _costs(problem, report.arcs).max() <= _CEILING * unit:
            return report
        size, report.status = _CEILING * unit, "ended"


def _least_size(cost: np.ndarray, k: int) -> float:
    """The size of the k - 1 cheapest links together; if they are all free, of the cheapest that is not."""
    cheapest = float(np.abs(np.sort(cost)[: k - 1]).sum())
    return cheapest or float(np.min(cost[cost > 0], initial=cost.max(initial=0))) or 1.0


def _costs(problem: Problem, arcs: list) -> np.ndarray:
    ends = np.array([arc[:2] for arc in arcs], dtype=np.int64)
    return problem._costs.between(ends[:, 0], ends[:, 1])


@dataclass
class _Listener:
    """Enters a child's news in the report."""

    problem: Problem
    control: Control
    report: Report
    unit: float
    """The cost that the solver sees as 1."""
    heard: float | None = None
    """When the last news came, once the solver has started."""
    earlier_nodes: int = 0
    shown: bool = True

    def follow(self, job: Job) -> None:
        self.earlier_nodes, self.shown = self.report.nodes, not job.variant.relaxed
        run_child(job, self.control, self._receive)

    def _receive(self, news: News) -> None:
        report = self.report
        if "started" in news or self.heard is not None:
            now = time.monotonic()
            report.seconds, self.heard = report.seconds + now - (self.heard or now), now
        if "solution" in news:
            self._offer(np.array(news["solution"], dtype=np.int64).reshape(-1, 2))
        if "bound" in news:
            bound = news["bound"] * self.unit
            report.bound = bound if report.bound is None else max(bound, report.bound)
        if "start" in news:
            report.start_cost = math.fsum(_costs(self.problem, news["start"]))
        if "lp_value" in news:
            report.lp_value, report.lp_seconds = news["lp_value"] * self.unit, report.seconds
        if "nodes" in news:
            report.nodes = self.earlier_nodes + news["nodes"]
        if "round" in news:
            arcs = [(i, j) for i, j in news["round"]["arcs"]]
            bound = math.fsum(np.minimum(_costs(self.problem, arcs), _CEILING * self.unit))
            report.rounds.append(Round(arcs, news["round"]["cycles"], bound))
        for name in news.keys() & {"status", "arcs", "vertices"}:
            setattr(report, name, news[name])
        if self.shown:
            self.control.report(report.cost, report.bound)

    def _offer(self, edges: np.ndarray) -> None:
        with suppress(InvalidTreeError):  # Most solutions on Algorithm 1's way hold cycles.
            cost = checked_cost(self.problem, edges)
            if cost < self.report.cost:
                self.report.tree, self.report.cost = edges, cost
