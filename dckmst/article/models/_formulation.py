"""The six models, as groups of rows over the arcs x and the vertices y."""

from collections import defaultdict

import mip
import numpy as np
from mip import BINARY, xsum

from ._job import Arc, Job, Link


class Formulation:
    """x[i, j] = 1 if the tree has the arc from i to j, and y[i] = 1 if it has the vertex i.

    The x are the model's first columns, in the order of `arcs`.
    """

    def __init__(self, model: mip.Model, job: Job, links: list[Link]):
        self.model, self.n, self.k, self.d = model, job.n, job.k, job.d
        self.vertices = range(job.n)
        cost = {arc: c for i, j, c in links for arc in ((i, j), (j, i))}
        self.arcs = list(cost)
        self.neighbours: list[list[int]] = [[] for _ in self.vertices]
        for i, j in self.arcs:
            self.neighbours[i].append(j)

        self.x = {arc: model.add_var(obj=cost[arc], var_type=BINARY) for arc in self.arcs}
        self.y = [model.add_var(var_type=BINARY) for _ in self.vertices]
        self.root: list[mip.Var] = []
        self.supply: list[mip.Var] = []
        self.u: list[mip.Var] = []
        self.g: list[mip.Var] = []
        self.f: dict[Arc, mip.Var] = {}
        # The rows that sum arcs, by vertex. Their dual values price the links that the model lacks.
        self._parent: list[mip.Constr] = []
        self._balance: list[mip.Constr] = []
        self._degree: list[list[mip.Constr]] = [[] for _ in self.vertices]

        self._size_rows()
        if job.variant.family == "flow":
            self._flow_rows()
        else:
            self._one_parent_rows()
        if job.variant.family == "mtz":
            self._order_rows(job.variant.lifted)
        if job.variant.handshake:
            self._handshake_rows()
        else:
            self._degree_rows()

    def forbid_cycle(self, cycle: list[int]) -> None:
        """A subtour row: a tree has fewer arcs inside a vertex set than the set has vertices."""
        inside = [self.x[i, j] for i in cycle for j in cycle if (i, j) in self.x]
        self.model += xsum(inside) <= len(cycle) - 1

    def start_from(self, tree: list[Arc]) -> None:
        """Give the solver a value for every column, with the tree hung from one of its leaves."""
        parents = walk(tree)
        root, *others = parents
        depth, below = {root: 1}, dict.fromkeys(parents, 1)
        for j in others:
            depth[j] = depth[parents[j]] + 1
        for j in reversed(others):
            below[parents[j]] += below[j]
        degree = np.bincount(np.ravel(tree))
        values = [(self.y[i], 1) for i in parents] + [(self.x[parents[j], j], 1) for j in others]
        values += [(self.u[i], depth[i]) for i in parents if self.u]
        values += [(self.g[i], int(degree[i])) for i in parents if self.g]
        if self.root:
            values += [(self.root[root], 1), (self.supply[root], len(parents))]
            values += [(self.f[parents[j], j], below[j]) for j in others]
        self.model.start = values

    def reduced_costs(self, u: np.ndarray, v: np.ndarray, cost: np.ndarray, held: np.ndarray) -> np.ndarray:
        """After the LP: for each link u-v, that of its better arc. `held` marks the model's own links.

        A link that the model lacks has no rows of its own yet. They get the dual value 0, but for the
        capacity f <= n x, which must pay for what a flow over the link would save.
        """
        at = np.array([sum(row.pi for row in rows) for rows in self._degree])
        reduced = cost - self._count.pi - at[u] - at[v]
        if self._parent:
            entering = np.array([row.pi for row in self._parent])
            reduced -= np.maximum(entering[u], entering[v])
        else:
            potential = np.array([row.pi for row in self._balance])
            reduced -= self.n * np.abs(potential[u] - potential[v])
        reduced[held] = np.reshape([x.rc for x in self.x.values()], (-1, 2)).min(axis=1)
        return reduced

    def _into(self, i: int) -> mip.LinExpr:
        return xsum(self.x[j, i] for j in self.neighbours[i])

    def _out_of(self, i: int) -> mip.LinExpr:
        return xsum(self.x[i, j] for j in self.neighbours[i])

    def _size_rows(self) -> None:
        """At least k vertices, one arc fewer than vertices, and arcs only between chosen vertices."""
        model, x, y = self.model, self.x, self.y
        model += xsum(y) >= self.k
        self._count = model.add_constr(xsum(x.values()) == xsum(y) - 1)
        for i, j in self.arcs:
            model += x[i, j] + x[j, i] <= y[i]

    def _one_parent_rows(self) -> None:
        self._parent = [self.model.add_constr(self._into(i) <= self.y[i]) for i in self.vertices]

    def _order_rows(self, lifted: bool) -> None:
        """Miller, Tucker and Zemlin: the depth u grows along each arc, which no cycle allows."""
        model, x, y, n = self.model, self.x, self.y, self.n
        u = self.u = [model.add_var() for _ in self.vertices]
        for i in self.vertices:
            model += y[i] <= u[i]
            model += u[i] <= n * y[i]
        lift = n - 2 if lifted else 0
        for i, j in self.arcs:
            model += u[i] - u[j] + n * x[i, j] + lift * x[j, i] <= n - 1

    def _flow_rows(self) -> None:
        """An artificial root, joined to one vertex by the arc r, sends a unit to each chosen vertex."""
        model, x, y, n = self.model, self.x, self.y, self.n
        r = self.root = [model.add_var(var_type=BINARY) for _ in self.vertices]
        supply = self.supply = [model.add_var() for _ in self.vertices]
        f = self.f = {arc: model.add_var() for arc in self.arcs}
        model += xsum(r) == 1
        model += xsum(supply) == xsum(y)
        for i in self.vertices:
            model += r[i] <= y[i]
            model += supply[i] <= n * r[i]
            kept = supply[i] + xsum(f[j, i] - f[i, j] for j in self.neighbours[i])
            self._balance.append(model.add_constr(kept == y[i]))
        for arc in self.arcs:
            model += f[arc] <= n * x[arc]

    def _degree_rows(self) -> None:
        """The root arc counts too, since a leaf has room for it; but not where the bound is 1."""
        for i in self.vertices:
            degree = self._into(i) + self._out_of(i)
            if self.root and self.d > 1:
                degree += self.root[i]
            self._degree[i].append(self.model.add_constr(degree >= self.y[i]))
            self._degree[i].append(self.model.add_constr(degree <= self.d * self.y[i]))

    def _handshake_rows(self) -> None:
        """The degrees g sum to twice the number of edges."""
        model, y = self.model, self.y
        g = self.g = [model.add_var() for _ in self.vertices]
        model += xsum(g) == 2 * (xsum(y) - 1)
        for i in self.vertices:
            self._degree[i].append(model.add_constr(self._into(i) + self._out_of(i) <= g[i]))
            model += y[i] <= g[i]
            model += g[i] <= self.d * y[i]


def walk(arcs: list[Arc]) -> dict[int, int]:
    """Each vertex that a vertex of least degree reaches, with its parent, parents first."""
    around = defaultdict(list)
    for i, j in arcs:
        around[i].append(j)
        around[j].append(i)
    order = [min(around, key=lambda i: len(around[i]))]
    parents = {order[0]: order[0]}
    for i in order:
        new = [j for j in around[i] if j not in parents]
        parents.update(dict.fromkeys(new, i))
        order += new
    return parents
