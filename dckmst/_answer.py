"""The fields of a Result: a method's checked outcome, and the question that it answers."""

import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .core._check import checked_cost, pruned, tree_vertices
from .core._errors import InvalidTreeError
from .core._obstacles import out_of_reach
from .core._precision import Precision
from .core._problem import Degrees, Outcome, Problem, marked

LONE = np.empty((0, 2), dtype=np.int64)
"""The edges of a tree of one vertex."""


def no_worse(problem: Problem, outcome: Outcome) -> Outcome:
    """The method's checked tree, unless the start or what is built already answers the question better."""

    def rank(edges: np.ndarray) -> tuple[float, float]:
        cost = checked_cost(problem, edges)
        return (0 if problem.budget is None else -problem.value(tree_vertices(problem, edges)), cost)

    starts = [
        start for start in (problem.initial, None if problem.plain else problem.kept) if start is not None
    ]
    if outcome.edges is not None and (starts or not problem.plain):
        edges = np.asarray(outcome.edges, dtype=np.int64).reshape(-1, 2)
        checked_cost(problem, edges)
        outcome = replace(outcome, edges=pruned(problem, edges))
    for start in starts:
        with suppress(InvalidTreeError):
            ranked = rank(start)
            if outcome.edges is None:
                outcome = replace(outcome, edges=pruned(problem, start), proved=False)
            elif ranked < (theirs := rank(outcome.edges)):
                bound = outcome.bound if ranked[0] == theirs[0] else None
                outcome = replace(outcome, edges=pruned(problem, start), bound=bound)
    return outcome


def _finite(bound: float | None) -> float | None:
    return float(bound) if bound is not None and math.isfinite(bound) else None


def answered(problem: Problem, outcome: Outcome) -> dict[str, Any]:
    """The fields of a Result that an outcome amounts to."""
    labels, bound, most = problem.instance.labels, _finite(outcome.bound), None
    if problem.budget is not None:
        most = min(
            problem.value(problem.counts), math.inf if outcome.value_bound is None else outcome.value_bound
        )
    if outcome.edges is None:
        edges, vertices, cost = LONE, np.empty(0, dtype=np.int64), None
        status, bound, most = ("infeasible", None, None) if outcome.proved else ("unknown", bound, most)
    else:
        edges = np.sort(np.asarray(outcome.edges, dtype=np.int64).reshape(-1, 2), axis=1)
        cost, vertices = checked_cost(problem, edges), tree_vertices(problem, edges)
        value = problem.value(vertices)
        if most is not None and (outcome.proved or most <= value * (1 + 1e-12)):
            most = value
        cheapest = outcome.proved or (bound is not None and Precision(problem._costs).meets(bound, cost))
        status, bound = (
            "optimal" if cheapest and most in (None, value) else "feasible",
            cost if cheapest else bound,
        )
    return {
        "status": status,
        "cost": cost,
        "bound": bound,
        "value_bound": _finite(most),
        "edges": [(labels[u], labels[v]) for u, v in edges[np.lexsort(edges.T[::-1])].tolist()],
        "vertices": [labels[v] for v in vertices.tolist()],
        "out_of_reach": tuple(labels[v] for v in out_of_reach(problem, vertices).tolist()),
    }


def recorded(problem: Problem, d: Degrees, required: list, asked: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a Result that hold the question."""
    instance, labels = problem.instance, problem.instance.labels

    def named(mask: np.ndarray | None) -> tuple[Hashable, ...]:
        return () if mask is None else tuple(labels[v] for v in np.flatnonzero(mask).tolist())

    def pairs(rows: np.ndarray) -> tuple[tuple[Hashable, Hashable], ...]:
        return tuple((labels[u], labels[v]) for u, v in rows.tolist())

    values = None
    if problem.values is not None:
        values = dict(zip(named(problem.counts), problem.worth[problem.counts].tolist(), strict=True))
    return {
        "instance": instance,
        "k": problem.k,
        "d": None if d is None or isinstance(d, Mapping) else int(d),
        "d_by_vertex": {labels[instance.index(v)]: int(d[v]) for v in d} if isinstance(d, Mapping) else {},
        "required": named(marked(instance, [*instance.required, *required], doubting=False)),
        "values": values,
        "value_name": asked["value"] if isinstance(asked.get("value"), str) else "",
        "quota": None if asked.get("quota") is None else problem._amount(asked["quota"]),
        "budget": problem.budget,
        "kept": pairs(problem.kept),
        "excluded": named(problem.excluded),
        "forbidden": pairs(problem.forbidden),
    }
