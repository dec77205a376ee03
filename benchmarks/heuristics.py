"""Algorithms 2-7, compiled, against the same loops in plain Python (`benchmarks/plain.py`).

Both sides run the same iterations with the default parameters and the same random numbers, and must end
with the same tree. The instances have n = 200; k = 100, except for Algorithm 2, which joins all vertices.
Times are CPU time, the least of several repeats, without set-up and compilation. The target is 30 times.
"""

import time
from itertools import islice

import numpy as np

import dckmst
from dckmst.article.heuristics import _inspect, _penalty_kruskal
from dckmst.article.heuristics._parameters import DEFAULTS
from dckmst.core._problem import pose

from . import plain
from ._common import table

TARGET = 30
PENALTIES = {"theta": _penalty_kruskal.THETA, "rounds": _penalty_kruskal.ROUNDS}
ITERATIONS = {"vns": 200, "vns-ql": 200, "aco": 30, "ant-q": 30, "q-learning": 500}


def settings(method):
    return {**PENALTIES, **DEFAULTS[method]} if method.startswith("vns") else DEFAULTS[method]


def degree(method):
    return 3 if method.startswith("vns") else 2


def compiled_search(method, instance, k, iterations, parameters):
    """Sets up, and returns a function that runs the loop and gives the tree; so do the three below."""
    search = _inspect.begin(method, pose(instance, k, degree(method)), 0, **parameters)

    def loop():
        _inspect.iterate(search, iterations)
        return search.edges()

    return loop


def plain_search(method, instance, k, iterations, parameters):
    trees = plain.BEGIN[method](instance.matrix(), k, degree(method), np.random.default_rng(0), **parameters)
    return lambda: next(islice(trees, iterations - 1, None))


def compiled_tree(instance, d, parameters):
    tree = _penalty_kruskal.prepare(pose(instance, None, d), **parameters)

    def loop():
        _penalty_kruskal.settle(tree, dckmst.Control())
        return tree.edges

    return loop


def plain_tree(instance, d, parameters):
    costs = instance.matrix().tolist()
    return lambda: plain.penalty_kruskal(costs, range(instance.n), d, **parameters)


def _timed(set_up, arguments, repeats):
    seconds = []
    for _ in range(repeats):
        loop = set_up(*arguments)
        start = time.process_time()
        edges = loop()
        seconds.append(time.process_time() - start)
    return min(seconds), np.asarray(edges).tolist()


def _row(method, instance, repeats):
    if method == "penalty-kruskal":
        sides, arguments = (plain_tree, compiled_tree), (instance, 3, PENALTIES)
    else:
        sides = plain_search, compiled_search
        arguments = method, instance, instance.n // 2, ITERATIONS[method], settings(method)
    slow, plain_edges = _timed(sides[0], arguments, repeats)
    fast, edges = _timed(sides[1], arguments, 3 * repeats)
    if edges != plain_edges:
        raise AssertionError(f"{method} and its plain version differ on {instance.name}.")
    return method, instance.name, ITERATIONS.get(method, 1), slow, fast, slow / fast


def run(n=200, repeats=3):
    instances = [dckmst.load(f"{family}-{n}-0") for family in ("uniform", "euclid")]
    rows = [
        _row(method, instance, repeats)
        for method in ["penalty-kruskal", *ITERATIONS]
        for instance in instances
    ]
    method, name, *_, least = min(rows, key=lambda row: row[-1])
    header = ["method", "instance", "iterations", "plain (ms)", "compiled (ms)", "times faster"]
    cells = [[*row[:3], f"{1000 * row[3]:.1f}", f"{1000 * row[4]:.2f}", f"{row[5]:.0f}"] for row in rows]
    verdict = "meets" if least >= TARGET else "misses"
    finding = f"The least gain, {least:.1f} times for `{method}` on {name}, {verdict} the target of {TARGET}."
    return f"{table(header, cells)}\n\n{finding}"
