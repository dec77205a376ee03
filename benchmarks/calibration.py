"""The default parameters of Algorithms 2-7, chosen with the same effort for each, at the study's budgets.

1. Screen 30 settings, the usual one and a Latin hypercube over the first ranges, for 1 s on 4 cases.
2. Screen 30 more, each one rung of one parameter's ladder from the best so far. A ladder goes on far beyond
   the first range, so a winner on that range's edge widens it.
3. Run the best 4 and the usual setting for 10 s on 6 new cases. The least score wins.

A score is the mean of the costs' logarithms after 0.1 s, 1 s and 10 s, each budget weighing twice the one
before. The cases have 50 to 400 vertices and seeds from 1001, which the study does not use.
`python -m benchmarks.calibration` makes the winners the defaults. It is timed, so give it idle cores.
"""

import json
import math
from typing import NamedTuple

import numpy as np

import dckmst
from dckmst.article.heuristics._parameters import CALIBRATION

from ._common import in_processes, table

SETTINGS, FINALISTS = 30, 4
BUDGETS = (0.1, 1, 10)


class Ladder(NamedTuple):
    usual: float | str
    rungs: list
    first: tuple | None = None
    """The two ends of the range that the hypercube covers; None for all rungs."""

    def first_range(self):
        low, high = map(self.rungs.index, self.first or (self.rungs[0], self.rungs[-1]))
        return self.rungs[low : high + 1]

    def beside(self, value):
        at = self.rungs.index(value)
        return [*self.rungs[max(at - 1, 0) : at], *self.rungs[at + 1 : at + 2]]


_SMALL = [0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1]
_THETA = Ladder(
    0.5, [0.002, 0.005, 0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]
)
_ANTS = Ladder(10, [2, 5, 10, 20, 50, 100], (2, 50))
_ALPHA = Ladder(0.1, [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.9, 1], (0.05, 0.9))
_GAMMA = Ladder(0.3, [0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1], (0, 0.9))
_EPSILON = Ladder(0.1, [0, *_SMALL, 0.2, 0.4, 0.7, 1], (0.0005, 0.05))
_BETAS = [0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30]
_AMOUNTS = [0.001, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 1000, 10_000]
LADDERS = {
    "penalty-kruskal": {"theta": _THETA},
    "vns": {"theta": _THETA},
    "vns-ql": {"alpha": _ALPHA, "gamma": _GAMMA, "epsilon": _EPSILON._replace(first=(0.005, 0.4))},
    "aco": {
        "ants": _ANTS,
        "alpha": Ladder(1, [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3], (0.75, 1.25)),
        "beta": Ladder(5, _BETAS, (2, 10)),
        "evaporation": Ladder(0.5, [*_SMALL, 0.3, 0.5, 0.7, 0.9, 1], (0.005, 0.7)),
        "deposit": Ladder(100, _AMOUNTS, (0.1, 100)),
    },
    "ant-q": {
        "ants": _ANTS,
        "beta": Ladder(2, _BETAS, (1, 5)),
        "epsilon": _EPSILON,
        "alpha": _ALPHA,
        "gamma": _GAMMA,
        "reward": Ladder(10, _AMOUNTS, (0.1, 100)),
    },
    "q-learning": {
        "alpha": _ALPHA,
        "gamma": _GAMMA,
        "epsilon": _EPSILON,
        "reward": Ladder("inverse", ["inverse", "negative"]),
    },
}

# An instance, and k in quarters of n.
FIRST_CASES = [
    ("uniform-100-1001", 3),
    ("euclid-100-1002", 4),
    ("uniform-200-1003", 1),
    ("euclid-300-1004", 2),
]
FINAL_CASES = [
    ("euclid-50-1005", 2), ("uniform-100-1006", 4), ("euclid-150-1007", 3),
    ("uniform-300-1008", 2), ("euclid-300-1009", 4), ("uniform-400-1010", 1),
]  # fmt: skip


def score(method, parameters, cases, budgets):
    """Algorithm 2 alone is quick, and runs with k = n. VNS has nothing to search there, so it takes 3n/4."""
    logs = []
    for seed, (name, quarters) in enumerate(cases):
        instance = dckmst.load(name)
        if method == "penalty-kruskal":
            logs.append(math.log(dckmst.solve(instance, d=3, method=method, **parameters).cost))
            continue
        quarters, d = (min(quarters, 3), 3) if method.startswith("vns") else (quarters, 2)
        trace = dckmst.solve(
            instance, instance.n * quarters // 4, d, method=method, time_limit=budgets[-1], seed=seed,
            idle_iterations=None, progress=False, **parameters,
        ).stats["trace"]  # fmt: skip
        costs = [min((c for at, _, c in trace if at <= budget), default=trace[0][2]) for budget in budgets]
        logs.append(np.average(np.log(costs), weights=2.0 ** np.arange(len(budgets))))
    return float(np.mean(logs))


class Race:
    """One method's screened settings. Those in `fixed` are no longer its own to choose."""

    def __init__(self, method, budgets, count, **fixed):
        self.method, self.budgets, self.count, self.fixed = method, budgets, count, fixed
        self.ladders = LADDERS[method]
        self.usual = {name: ladder.usual for name, ladder in self.ladders.items()}
        self.scores = {}
        self._rng = np.random.default_rng(0)
        ranges = [ladder.first_range() for ladder in self.ladders.values()]
        columns = [[r[at * len(r) // (count - 1)] for at in self._rng.permutation(count - 1)] for r in ranges]
        self.screen(
            [self.usual, *(dict(zip(self.ladders, row, strict=True)) for row in zip(*columns, strict=True))]
        )

    def screen(self, settings):
        keys = [tuple((setting | self.fixed).items()) for setting in settings]
        new = [key for key in dict.fromkeys(keys) if key not in self.scores]
        scores = self._run(map(dict, new), FIRST_CASES, self.budgets[:-1])
        self.scores.update(zip(new, scores, strict=True))
        return np.array([self.scores[key] for key in keys])

    def ranked(self):
        settings = map(dict, sorted(self.scores, key=self.scores.get))
        return [setting for setting in settings if self.fixed.items() <= setting.items()]

    def finish(self):
        """Climb the ladders while the effort lasts, then hold the final."""
        while len(self.scores) < 2 * self.count and (step := next(self._untried_steps(), None)):
            self.screen([step])
        final = [self.usual | {name: self.fixed[name] for name in self.fixed if name not in self.usual}]
        final += self.ranked()[:FINALISTS]
        usual, *scores = self._run(final, FINAL_CASES, self.budgets)
        best = final[1 + np.argmin(scores)]
        if usual < min(scores) and self.fixed.items() <= final[0].items():
            best, scores = final[0], [usual]
        parameters = {name: best[name] for name in self.ladders}
        return {"parameters": parameters, "cost_over_usual": round(math.exp(min(scores) - usual), 4)}

    def _untried_steps(self):
        for setting in self.ranked():
            free = [name for name in self.ladders if name not in self.fixed]
            steps = [setting | {name: to} for name in free for to in self.ladders[name].beside(setting[name])]
            for at in self._rng.permutation(len(steps)):
                if tuple(steps[at].items()) not in self.scores:
                    yield steps[at]

    def _run(self, settings, cases, budgets):
        return in_processes(score, [(self.method, setting, cases, budgets) for setting in settings])


def calibrate(count=SETTINGS, budgets=BUDGETS):
    """Yields each method with its winning `parameters`, and their score in the final over the usual ones'.

    As in the article, the two VNS share theta and the two colonies share the number of ants: the number with
    which their best settings from the first step do best together.
    """
    for method in ("penalty-kruskal", "q-learning", "vns"):
        yield method, (outcome := Race(method, budgets, count).finish())
    yield "vns-ql", Race("vns-ql", budgets, count, **outcome["parameters"]).finish()
    colonies = [Race(method, budgets, count) for method in ("aco", "ant-q")]
    scores = sum(race.screen([race.ranked()[0] | {"ants": n} for n in _ANTS.rungs]) for race in colonies)
    for race in colonies:
        race.fixed["ants"] = _ANTS.rungs[np.argmin(scores)]
        yield race.method, race.finish()


def summary(outcome):
    def listed(parameters):
        return ", ".join(f"{name} {value}" for name, value in parameters.items())

    rows = [
        [
            method,
            listed({name: ladder.usual for name, ladder in ladders.items()}),
            listed(outcome[method]["parameters"]),
            f"{outcome[method]['cost_over_usual']:.3f}",
        ]
        for method, ladders in LADDERS.items()
    ]
    return table(["method", "usual", "chosen", "cost, chosen over usual"], rows)


if __name__ == "__main__":
    winners = {}
    for method, winner in calibrate():
        winners[method] = winner
        print(method, winner, flush=True)
    CALIBRATION.write_text(json.dumps(winners, indent=2) + "\n")
    print(summary(winners))
