"""The problem in OR-Tools CP-SAT, on one worker: `python -m benchmarks.cp_sat NAME K D SECONDS`.

It runs in a process of its own, because OR-Tools and highspy each bring their own HiGHS.
"""

import json
import sys

import numpy as np
from ortools.sat.python import cp_model

from ._common import instance


def solve(costs: np.ndarray, k: int, d: int, seconds: float) -> dict:
    """Real costs are rounded to 1e-7. The seconds are the solver's own, without building the model."""
    n, model = len(costs), cp_model.CpModel()
    scale = 1 if (costs == np.floor(costs)).all() else 10**7
    chosen = [model.new_bool_var("") for _ in range(n)]
    arcs = {(u, v): model.new_bool_var("") for u in range(n) for v in range(n) if u != v}
    model.add(sum(chosen) == k)
    if d == 2:
        _path(model, chosen, arcs)
    else:
        _tree(model, chosen, arcs, k, d)
    weights = [round(costs[arc] * scale) for arc in arcs]
    model.minimize(cp_model.LinearExpr.weighted_sum(list(arcs.values()), weights))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # The full LP, with the circuit's own cuts.
    solver.parameters.max_time_in_seconds = seconds
    proved = solver.solve(model) == cp_model.OPTIMAL
    return {"proved": proved, "seconds": solver.wall_time, "cost": solver.objective_value / scale}


def _path(model: cp_model.CpModel, chosen: list, arcs: dict) -> None:
    """A circuit through a hub, on which a vertex that is left out has a loop."""
    hub = len(chosen)
    circuit = [(u, v, used) for (u, v), used in arcs.items()]
    for v in range(hub):
        circuit += [(v, v, ~chosen[v]), (hub, v, model.new_bool_var("")), (v, hub, model.new_bool_var(""))]
    model.add_circuit(circuit)


def _tree(model: cp_model.CpModel, chosen: list, arcs: dict, k: int, d: int) -> None:
    """Each chosen vertex but the root has one parent, of lower depth."""
    n = len(chosen)
    root = [model.new_bool_var("") for _ in range(n)]
    depth = [model.new_int_var(0, k - 1, "") for _ in range(n)]
    model.add_exactly_one(root)
    for v in range(n):
        others = [u for u in range(n) if u != v]
        model.add_exactly_one([~chosen[v], root[v], *(arcs[u, v] for u in others)])
        model.add(sum(arcs[v, u] for u in others) <= (d - 1) * chosen[v] + root[v])
    for (u, v), used in arcs.items():
        model.add(depth[v] > depth[u]).only_enforce_if(used)
        model.add_at_most_one([used, arcs[v, u], ~chosen[u]])


if __name__ == "__main__":
    name, k, d, seconds = sys.argv[1:]
    print(json.dumps(solve(instance(name).matrix(), int(k), int(d), float(seconds))))
