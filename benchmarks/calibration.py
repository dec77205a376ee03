"""The default parameters of Algorithms 2-7, chosen with the same effort for each.

Each algorithm tries 40 settings (its usual one, and a Latin hypercube over its ranges) on 4 cases. The best 8
and the usual one then run on 16 new cases, and the least geometric mean of the costs wins. The cases are
random instances of 60 to 240 vertices with seeds from 1001, which the study does not use. A run ends after
200 million scanned matrix entries, not after a time, so the machine and its load play no part.
Algorithm 2's theta is calibrated inside `vns`, and `vns-ql` shares it.

`python -m benchmarks.calibration` makes the winners the defaults.
"""

import json
import math

import numpy as np

import dckmst
from dckmst.article.heuristics._inspect import begin
from dckmst.article.heuristics._parameters import CALIBRATION, DEFAULTS
from dckmst.article.heuristics._search import cost_of, steps_in
from dckmst.core._problem import pose

from ._common import in_processes, table

SETTINGS, FINALISTS, WORK = 40, 8, 200_000_000

_ANTS = [2, 5, 10, 20, 50]
_RATES = [0.05, 0.1, 0.2, 0.4, 0.6, 0.9]
_DISCOUNTS = [0, 0.1, 0.3, 0.5, 0.7, 0.9]
_CHANCES = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1]
# For each parameter: its usual value, and the values tried.
RANGES = {
    "vns": {"theta": (0.5, np.geomspace(0.03, 1, SETTINGS - 1).round(3).tolist())},
    "vns-ql": {
        "alpha": (0.1, _RATES),
        "gamma": (0.3, _DISCOUNTS),
        "epsilon": (0.1, [0.01, 0.02, 0.05, 0.1, 0.2, 0.4]),
    },
    "aco": {
        "ants": (10, _ANTS),
        "alpha": (1, [0.5, 0.75, 1, 1.5]),
        "beta": (5, [2, 3, 5, 7, 10]),
        "evaporation": (0.5, [0.02, 0.05, 0.1, 0.3, 0.5, 0.7]),
        "deposit": (100, [1, 10, 100, 1000]),
    },
    "ant-q": {
        "ants": (10, _ANTS),
        "beta": (2, [1, 2, 3, 5, 7]),
        "epsilon": (0.1, _CHANCES),
        "alpha": (0.1, _RATES),
        "gamma": (0.3, _DISCOUNTS),
        "reward": (10, [0.1, 1, 10, 100]),
    },
    "q-learning": {"alpha": (0.1, _RATES), "gamma": (0.3, _DISCOUNTS), "epsilon": (0.1, _CHANCES)},
}

# Family, n, and k in quarters of n.
_FIRST = [("uniform", 120, 1), ("euclid", 120, 3), ("uniform", 240, 3), ("euclid", 240, 2)]
_FINAL = [
    (family, n, quarters)
    for family in ("uniform", "euclid")
    for n, shares in [(60, (1, 3)), (120, (2, 4)), (180, (1, 3)), (240, (2, 4))]
    for quarters in shares
]
_CASES = [
    (f"{family}-{n}-{1001 + at}", n * quarters // 4)
    for at, (family, n, quarters) in enumerate(_FIRST + _FINAL)
]
FIRST_CASES, FINAL_CASES = _CASES[: len(_FIRST)], _CASES[len(_FIRST) :]


def candidates(method, count):
    """The usual setting, then settings in which each value of each parameter is about as frequent."""
    rng, ranges = np.random.default_rng(0), RANGES[method]
    columns = [
        [usual, *(values[at * len(values) // (count - 1)] for at in rng.permutation(count - 1))]
        for usual, values in ranges.values()
    ]
    return [dict(zip(ranges, row, strict=True)) for row in zip(*columns, strict=True)]


def mean_cost(method, parameters, cases, work):
    logs = []
    for seed, (name, k) in enumerate(cases):
        search = begin(
            method, pose(dckmst.load(name), k, 3 if method.startswith("vns") else 2), seed, **parameters
        )
        search.start(dckmst.Control())
        steps = 0 if search.settled else steps_in(work, search.step_work)
        while steps:
            steps -= search.advance(steps, steps)[0]
        logs.append(math.log(cost_of(search.costs, search.edges())))
    return math.exp(math.fsum(logs) / len(logs))


def calibrate(count=SETTINGS, work=WORK):
    """For each method: the winning `parameters`, and their mean cost over the usual ones' in the final."""
    outcome = {}
    for method in RANGES:
        shared = outcome["vns"]["parameters"] if method == "vns-ql" else {}
        usual, *others = candidates(method, count)
        costs = in_processes(mean_cost, [(method, shared | s, FIRST_CASES, work) for s in [usual, *others]])
        best = np.argsort(costs, kind="stable")[:FINALISTS]
        final = [usual, *(others[at - 1] for at in best if at)]
        costs = in_processes(mean_cost, [(method, shared | s, FINAL_CASES, work) for s in final])
        outcome[method] = {
            "parameters": final[np.argmin(costs)],
            "cost_over_usual": round(min(costs) / costs[0], 4),
        }
    return outcome


def summary(outcome):
    def listed(parameters):
        return ", ".join(f"{name} {value:g}" for name, value in parameters.items())

    rows = [
        [
            method,
            listed(candidates(method, 2)[0]),
            listed(entry["parameters"]),
            f"{entry['cost_over_usual']:.3f}",
        ]
        for method, entry in outcome.items()
    ]
    return table(["method", "usual", "chosen", "cost, chosen over usual"], rows)


def run(count=SETTINGS, work=WORK):
    outcome = calibrate(count, work)
    same = all(entry["parameters"] == DEFAULTS[method] for method, entry in outcome.items())
    verdict = "are" if same else "differ from"
    return f"{summary(outcome)}\n\nThe chosen settings {verdict} the package's defaults."


if __name__ == "__main__":
    winners = calibrate()
    CALIBRATION.write_text(json.dumps(winners, indent=2) + "\n")
    print(summary(winners))
