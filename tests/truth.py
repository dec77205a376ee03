"""Truth from elsewhere: brute force, seeded small graphs, reference optima and published instances."""

import csv
import itertools
import math
import os
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

REFERENCE = Path(__file__).parents[1] / "benchmarks" / "reference.csv"
DATA = Path(os.environ.get("DCKMST_DATA") or "DCKMST_DATA-is-unset").absolute()
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="DCKMST_DATA names no folder of published instances"
)

KINDS = ["real", "ties", "zeros", "negative", "tiny", "huge", "dear", "points", "sparse"]


def small_matrix(kind, n, rng):
    """A symmetric cost matrix of one of KINDS; inf marks a missing link."""
    costs = rng.random((n, n))
    if kind == "points":  # On a coarse grid, so that some coincide.
        points = rng.integers(0, 4, (n, 2))
        costs = np.linalg.norm(points[:, None] - points, axis=2)
    costs = {
        "ties": np.ceil(3 * costs),
        "zeros": np.floor(2 * costs),
        "negative": costs - 0.4,
        "tiny": costs * 1e-9,
        "huge": costs * 1e9,
        "dear": np.where(rng.random((n, n)) < 0.4, costs * 1e9, costs),
        "sparse": np.where(rng.random((n, n)) < 0.55, np.inf, np.ceil(20 * costs)),
    }.get(kind, costs)
    return np.triu(costs, 1) + np.triu(costs, 1).T


def brute_force(costs, k, d=None, required=()):
    """The optimum over every labelled tree on every vertex set (Prüfer codes); None if there is no tree.

    `d` is None, a number, or a mapping from vertex to number. Takes up to 7 or 8 vertices.
    """
    n = len(costs)
    bounds = np.array([d.get(v, n) if isinstance(d, dict) else d or n for v in range(n)])
    best = 0.0 if k == 1 and len(set(required)) <= 1 else math.inf
    for size in range(max(k, 2), n + 1):
        trees, degrees = _trees(size)
        for members in map(np.array, itertools.combinations(range(n), size)):
            if set(required) <= set(members):
                ends = members[trees[(degrees <= bounds[members]).all(axis=1)]]
                best = min(best, costs[ends[..., 0], ends[..., 1]].sum(axis=1).min(initial=math.inf))
    return None if best == math.inf else float(best)


_TREES = {}


def _trees(size):
    if size not in _TREES:
        codes = list(itertools.product(range(size), repeat=size - 2))
        _TREES[size] = (
            np.array([list(nx.from_prufer_sequence(code).edges) for code in codes]),
            np.array([[1 + code.count(v) for v in range(size)] for code in codes]),
        )
    return _TREES[size]


def published(which):
    """One set of the reference optima, as (instance, k, d, source, optimum).

    The graphs of `k-mst` are files, so that set is empty where the data folder lacks them.
    """
    if which == "k-mst" and not (DATA / "kmst").is_dir():
        return []
    with REFERENCE.open() as file:
        return [
            (row["instance"], int(row["k"]), int(row["d"] or 0) or None, row["source"], float(row["optimum"]))
            for row in csv.DictReader(file)
            if row["set"] == which
        ]


def kmst_graph(name):
    """One of the sparse k-MST instances g01..g10, without its artificial root."""
    rows = np.loadtxt(DATA / "kmst" / f"{name}.dat", skiprows=2, dtype=int)
    graph = nx.Graph(name=name)
    graph.add_weighted_edges_from((u, v, cost) for _, u, v, cost in rows.tolist() if u and v)
    return graph
