"""The six models as methods."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core._control import Control
from ...core._errors import InputError
from ...core._problem import Outcome, Problem, whole_number
from ._job import Family, Variant
from ._report import Report, solve_variant


def _method(family: Family, handshake: bool) -> Callable[..., Outcome]:
    def method(
        problem: Problem,
        control: Control,
        *,
        solver: str = "highs",
        relaxation: bool = False,
        start: bool = False,
        core: bool | int = False,
    ) -> Outcome:
        """`start` and `core` are our aids. `core` is the number of links to begin with; True means 3n.

        With `relaxation`, the LP is solved afterwards, under its own time limit of the same length, unless
        the core has solved it.
        """
        for name, value in ("relaxation", relaxation), ("start", start):
            if value not in (True, False):
                raise InputError(f"{name} must be true or false, not {value!r}.")
        if isinstance(core, bool | np.bool_):
            size = 3 * problem.n * int(core)
        else:
            size = whole_number("core, unless it is true or false,", core, least=0)
        solver = solver.lower() if isinstance(solver, str) else solver
        variant = Variant(family, handshake, solver, start=bool(start), core=size)
        report = solve_variant(problem, control, variant, control.remaining())
        stats: dict[str, Any] = {
            "nodes": report.nodes,
            "solver_status": report.status,
            "timed_out": report.status not in ("optimal", "infeasible") and not control.interrupted,
            "solver_seconds": report.seconds,
        }
        if family == "sec":
            stats |= {"cycles": sum(len(r.cycles) for r in report.rounds), "rounds": len(report.rounds)}
        if start:
            stats["start_cost"] = report.start_cost
        if core:
            stats |= {"lp_value": report.lp_value, "lp_seconds": report.lp_seconds}
        elif relaxation:
            lp = solve_variant(
                problem, control, replace(variant, relaxed=True, start=False), control.time_limit
            )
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
