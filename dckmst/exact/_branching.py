"""Splitting a node in two: first on a root, then on the column that promises to raise both bounds most."""

import numpy as np

from .._control import Control
from ._cutting import INTEGRAL
from ._incumbent import Incumbent
from ._node import Node
from ._relaxation import P

_TRIALS = P("TRIALS", 8)
_TRIAL_ITERATIONS = P("TI", 40)
_RELIABLE = P("REL", 1)


class Brancher:
    def __init__(self, control: Control, incumbent: Incumbent, density: np.ndarray, columns: int) -> None:
        self._control, self._incumbent, self._density = control, incumbent, density
        self._gains = np.zeros((2, columns), dtype=np.float32)
        """Summed rises of the objective for each unit that a column was moved down, and up."""
        self._counts = np.zeros((2, columns), dtype=np.float32)

    def learn(self, origin: tuple[int, int, float, float], objective: float) -> None:
        name, value, distance, before = origin
        gain = min(objective, self._incumbent.cutoff) - before
        if np.isfinite(gain):
            self._gains[value, name] += max(gain, 0) * self._incumbent.scale / distance
            self._counts[value, name] += 1

    def split(self, node: Node, values: np.ndarray) -> list[Node]:
        """The node's children, the more promising first; none if every column is fixed."""
        lp = node.relaxation
        lower, upper = node.bounds()
        free = upper & ~lower
        if node.root is None:
            return self._on_root(node, values, lower, upper)
        positions = np.flatnonzero((np.abs(values - 0.5) < 0.5 - INTEGRAL) & free[lp.columns])
        if len(positions):
            before = lp.objective_before
            position = self._best(node, positions, values[positions], before)
            column, x = lp.columns[position], values[position]
        elif free.any():  # A tree, but rounding keeps the bound from meeting its cost.
            used = lp.columns[free[lp.columns] & (values > 0.5)]
            column = used[-1] if len(used) else free.argmax()
            return [node.child(column, 1), node.child(column, 0)]
        else:
            return []
        children = []
        for value in (1, 0):
            child = node.child(column, value)
            child.depth += 1
            child.origin = lp.names[column], value, abs(value - x), before
            children.append(child)
        return children

    def _on_root(self, node: Node, values: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> list[Node]:
        """Either the tree holds a vertex at the core of the solution, which is then its root, or not."""
        n = node.relaxation.graph.n
        if not upper[:n].any():
            return []
        share = np.where(upper[:n], values[:n] + lower[:n], -1)
        root = int(np.where(share >= share.max() - P("ROOTTOL", 0.05), self._density, -np.inf).argmax())
        rooted = node.child(np.array([root]), 1)
        rooted.root = root
        return [rooted] if lower[root] else [rooted, node.child(np.array([root]), 0)]

    def _best(self, node: Node, positions: np.ndarray, x: np.ndarray, before: float) -> int:
        """Pseudo-costs, tried out on the relaxation where they are not yet known."""
        lp = node.relaxation
        columns = lp.columns[positions]
        names, distances = lp.names[columns], np.array([x, 1 - x])
        counts = self._counts[:, names]
        rates = self._gains[:, names] / counts.clip(1)
        is_vertex = columns < lp.graph.n
        for kind in (is_vertex, ~is_vertex):
            for side in range(2):
                known = kind & (counts[side] > 0)
                rates[side, kind & ~known] = rates[side, known].mean() if known.any() else 1e6
        prior = np.where(is_vertex, P("YPRIOR", 2.0), 1.0)
        if P("COSTPRIOR", 1):
            cost = np.abs(lp.cost[columns])
            prior *= np.where(columns >= 2 * lp.graph.n, (cost / (cost[columns >= 2 * lp.graph.n].mean() + 1e-300) if cost.any() else 1), 1)
        scores = (rates * distances + 1e-6).prod(axis=0)
        unsure = counts.min(axis=0) < _RELIABLE
        ranked = np.argsort(-scores * np.where(unsure, prior, 1), kind="stable")
        sure = ranked[~unsure[ranked]]
        best, best_score = (sure[0], scores[sure[0]]) if len(sure) else (ranked[0], -1.0)
        trials = [i for i in ranked[: 2 * _TRIALS] if unsure[i]][:_TRIALS]
        room = (self._incumbent.cutoff - before) * self._incumbent.scale
        for i in trials:
            if self._control.expired():
                break
            score = 1.0
            for value in (0, 1):
                objective = lp.try_fixing(positions[i], value, _TRIAL_ITERATIONS)
                self.learn((names[i], value, distances[value, i], before), objective)
                score *= min(max(objective - before, 0) * self._incumbent.scale, room, 1e15) + 1e-6
            if score > best_score:
                best, best_score = i, score
        return int(positions[best])
