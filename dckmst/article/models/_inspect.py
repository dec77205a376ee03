"""A look inside the models, for the notebooks. Vertices are numbered 0..n-1."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ...core._control import Control
from ...core._errors import InputError
from ...core._problem import pose
from ...readers._load import load
from ._job import MODELS, Family, Variant
from ._report import Report, Round, solve_variant


@dataclass(frozen=True)
class Relaxation:
    """The optimum of an LP relaxation."""

    value: float
    edges: np.ndarray
    """The m x 2 edges with some weight."""
    weights: np.ndarray
    """x_ij + x_ji for each of them."""
    vertices: np.ndarray
    """y_i for every vertex."""


def relaxation(
    instance: Any, k: int, d: int | None, model: str = "mtz", *, lifted: bool = True
) -> Relaxation:
    """The LP's fractional solution; with `lifted=False`, under the plain MTZ row."""
    report = _solved(instance, k, d, model, lifted=lifted, relaxed=True)
    weights: dict[tuple[int, int], float] = defaultdict(float)
    for i, j, x in report.arcs:
        weights[min(i, j), max(i, j)] += x
    edges, values = np.array(list(weights)), np.array(list(weights.values()))
    return Relaxation(cast(float, report.bound), edges, values, np.array(report.vertices))


def subtour_rounds(instance: Any, k: int, d: int | None, *, handshake: bool = False) -> list[Round]:
    """Algorithm 1's rounds, each with its `arcs`, `cycles` and `bound`. The last one is an optimal tree."""
    return _solved(instance, k, d, "sec-handshake" if handshake else "sec").rounds


def _solved(instance: Any, k: int, d: int | None, model: str, **options: Any) -> Report:
    problem = pose(load(instance), k, d)
    if model not in MODELS:
        raise InputError(f"There is no model {model!r} (choose from {', '.join(MODELS)}).")
    if problem.k < 2 or problem.d is None:
        raise InputError("The models need k >= 2 and one degree bound for all vertices.")
    family, _, handshake = model.partition("-")
    variant = Variant(cast(Family, family), bool(handshake), **options)
    report = solve_variant(problem, Control(), variant, math.inf)
    if report.status != "optimal":
        raise InputError(f"No tree on {problem.k} or more vertices meets the conditions.")
    return report
