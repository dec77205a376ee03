"""Plain methods and ready-made results, so that tests of output need no solver."""

import ctypes
import math
import os
import signal

import numpy as np

import dckmst
from dckmst.core._costs import Points
from dckmst.core._metrics import EUCLIDEAN, GREAT_CIRCLE

AWKWARD = ["=1+1", "<b>", "$x$", "007", "Köln", 'a,"b"', "$\\frac{$", "\x1b[31mred", "#N/A", "@home"]


def greedy(problem, control, *, start=0, echo=None):
    """Prim's algorithm within the degree bounds, until k vertices and the required ones are in."""
    costs = problem.instance.matrix()
    inside, degree, edges = np.arange(problem.n) == start, np.zeros(problem.n), []
    while inside.sum() < problem.k or (problem.required & ~inside).any():
        usable = np.where((inside & (degree < problem.degree))[:, None] & ~inside, costs, np.inf)
        if usable.min() == math.inf:
            return dckmst.Outcome()
        u, v = np.unravel_index(usable.argmin(), usable.shape)
        edges.append((u, v))
        inside[v] = True
        degree[[u, v]] += 1
    return dckmst.Outcome(np.array(edges), stats={"echo": echo, "seed": control.seed})


def noisy(problem, control):
    print("from Python")
    os.write(1, b"from the descriptor\n")
    ctypes.CDLL(None).puts(b"from C")
    return greedy(problem, control)


def crashes_at_three(problem, control):
    if problem.k == 3:
        raise dckmst.SolverError("The solver ran out of memory.")
    return greedy(problem, control)


def interrupted_at_three(problem, control):
    if problem.k == 3:
        signal.raise_signal(signal.SIGINT)
    return greedy(problem, control)


def sites(labels, points=None, geographic=False, **fields):
    """Sites at (x, y) or (longitude, latitude). By default the i-th is at (i * i, 0)."""
    at = np.array([(i * i, 0) for i in range(len(labels))] if points is None else points, dtype=float)
    costs = Points(at[:, ::-1], GREAT_CIRCLE) if geographic else Points(at, EUCLIDEAN)
    return dckmst.Instance(fields.pop("name", "sites"), list(labels), costs, at, geographic, **fields)


def solved(instance, *arguments, **options):
    return dckmst.solve(instance, *arguments, method="by_hand:greedy", **options)
