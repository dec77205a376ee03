"""The six models, as groups of rows over the arcs x and the vertices y."""

import mip
from mip import BINARY, xsum

from ._job import Job


class Formulation:
    """x[i, j] = 1 if the tree has the arc from i to j, and y[i] = 1 if it has the vertex i.

    The x are the model's first columns, in the order of `arcs`.
    """

    def __init__(self, model: mip.Model, job: Job):
        self.model, self.n, self.k, self.d = model, job.n, job.k, job.d
        self.vertices = range(job.n)
        cost = {arc: c for i, j, c in job.links for arc in ((i, j), (j, i))}
        self.arcs = list(cost)
        self.neighbours: list[list[int]] = [[] for _ in self.vertices]
        for i, j in self.arcs:
            self.neighbours[i].append(j)

        self.x = {arc: model.add_var(obj=cost[arc], var_type=BINARY) for arc in self.arcs}
        self.y = [model.add_var(var_type=BINARY) for _ in self.vertices]
        self.root: list[mip.Var] = []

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

    def _into(self, i: int) -> mip.LinExpr:
        return xsum(self.x[j, i] for j in self.neighbours[i])

    def _out_of(self, i: int) -> mip.LinExpr:
        return xsum(self.x[i, j] for j in self.neighbours[i])

    def _size_rows(self) -> None:
        """At least k vertices, one arc fewer than vertices, and arcs only between chosen vertices."""
        model, x, y = self.model, self.x, self.y
        model += xsum(y) >= self.k
        model += xsum(x.values()) == xsum(y) - 1
        for i, j in self.arcs:
            model += x[i, j] + x[j, i] <= y[i]

    def _one_parent_rows(self) -> None:
        for i in self.vertices:
            self.model += self._into(i) <= self.y[i]

    def _order_rows(self, lifted: bool) -> None:
        """Miller, Tucker and Zemlin: the depth u grows along each arc, which no cycle allows."""
        model, x, y, n = self.model, self.x, self.y, self.n
        u = [model.add_var() for _ in self.vertices]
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
        supply = [model.add_var() for _ in self.vertices]
        f = {arc: model.add_var() for arc in self.arcs}
        model += xsum(r) == 1
        model += xsum(supply) == xsum(y)
        for i in self.vertices:
            model += r[i] <= y[i]
            model += supply[i] <= n * r[i]
            model += supply[i] + xsum(f[j, i] - f[i, j] for j in self.neighbours[i]) == y[i]
        for arc in self.arcs:
            model += f[arc] <= n * x[arc]

    def _degree_rows(self) -> None:
        """The root arc counts too, since a leaf has room for it; but not where the bound is 1."""
        for i in self.vertices:
            degree = self._into(i) + self._out_of(i)
            if self.root and self.d > 1:
                degree += self.root[i]
            self.model += degree >= self.y[i]
            self.model += degree <= self.d * self.y[i]

    def _handshake_rows(self) -> None:
        """The degrees g sum to twice the number of edges."""
        model, y = self.model, self.y
        g = [model.add_var() for _ in self.vertices]
        model += xsum(g) == 2 * (xsum(y) - 1)
        for i in self.vertices:
            model += self._into(i) + self._out_of(i) <= g[i]
            model += y[i] <= g[i]
            model += g[i] <= self.d * y[i]
