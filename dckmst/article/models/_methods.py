"""The six models as methods."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core._control import Control
from ...core._errors import InputError
from ...core._problem import Outcome, Problem
from ._job import Family, Variant
from ._report import Report, solve_variant


def _method(family: Family, handshake: bool) -> Callable[..., Outcome]:
    def method(
        problem: Problem, control: Control, *, solver: str = "highs", relaxation: bool = False
    ) -> Outcome:
        """With `relaxation`, the LP is solved afterwards, under its own time limit of the same length."""
        if relaxation not in (True, False):
            raise InputError(f"relaxation must be true or false, not {relaxation!r}.")
        variant = Variant(family, handshake, solver.lower() if isinstance(solver, str) else solver)
        report = solve_variant(problem, control, variant, control.remaining())
        stats: dict[str, Any] = {
            "nodes": report.nodes,
            "solver_status": report.status,
            "timed_out": report.status not in ("optimal", "infeasible") and not control.interrupted,
            "solver_seconds": report.seconds,
        }
        if family == "sec":
            stats |= {"cycles": sum(len(r.cycles) for r in report.rounds), "rounds": len(report.rounds)}
        if relaxation:
            lp = solve_variant(problem, control, replace(variant, relaxed=True), control.time_limit)
            stats |= {"lp_value": lp.bound if lp.status == "optimal" else None, "lp_seconds": lp.seconds}
        return _outcome(report, stats)

    return method


def _outcome(report: Report, stats: dict[str, Any]) -> Outcome:
    """A claimed optimum goes to the checker as the solver gave it."""
    if report.status == "optimal":
        return Outcome(np.array(report.arcs, dtype=np.int64), report.bound, True, stats)
    return Outcome(report.tree, report.bound, report.status == "infeasible" and report.tree is None, stats)


mtz, mtz_handshake = _method("mtz", False), _method("mtz", True)
flow, flow_handshake = _method("flow", False), _method("flow", True)
sec, sec_handshake = _method("sec", False), _method("sec", True)
