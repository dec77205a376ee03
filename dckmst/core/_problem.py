"""What a method is asked, and what it answers. Both number the vertices 0..n-1."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np

from ._costs import Costs
from ._errors import InputError
from ._instance import Instance

Degrees = int | Mapping[Any, int] | None
Size = int | Literal["required"] | None


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the cheapest tree on at least `k` vertices, the required ones among them, within the bounds."""

    instance: Instance
    k: int
    """At least the number of required vertices. A method always sees k >= 2."""
    degree: np.ndarray
    """Each vertex's degree bound; n - 1 where there is no limit."""
    required: np.ndarray
    """True at each vertex that must be in the tree."""

    @property
    def n(self) -> int:
        return self.instance.n

    @property
    def d(self) -> int | None:
        """The degree bound if it is the same at every vertex, else None."""
        return int(self.degree[0]) if (self.degree == self.degree[0]).all() else None

    @property
    def _costs(self) -> Costs:
        return self.instance._costs


@dataclass
class Outcome:
    """A method's answer, before `solve` checks it."""

    edges: np.ndarray | None = None
    """The tree as an m x 2 array of vertices, or None if none was found."""
    bound: float | None = None
    """No tree costs less."""
    proved: bool = False
    """With edges: they are optimal. Without: no tree exists."""
    stats: dict[str, Any] = field(default_factory=dict)
    """The method's own figures, in types that JSON can hold."""


def pose(instance: Instance, k: Size = None, d: Degrees = None, required: Iterable[Hashable] = ()) -> Problem:
    """Check the user's arguments and state the problem that they describe."""
    n = instance.n
    just_required = isinstance(k, str) and k == "required"
    k = 1 if just_required else (instance.default_k or n) if k is None else whole_number("k", k, least=1)
    if k > n:
        raise InputError(f"k = {k} is more than the {n} vertices of {instance.name}.")
    unlimited = max(n - 1, 1)
    degree = np.full(n, unlimited, dtype=np.int64)
    own = dict(instance.max_degree)
    if isinstance(d, Mapping):
        own = {**{instance.labels[instance.index(name)]: bound for name, bound in d.items()}, **own}
    elif d is not None:
        degree[:] = min(whole_number("d", d, least=1), unlimited)
    for label, bound in own.items():
        bound = whole_number(f"The degree bound of {label!r}", bound, least=1)
        degree[instance.index(label)] = min(bound, unlimited)
    if isinstance(required, str) or not isinstance(required, Iterable):
        required = [required]
    required, needed = list(required), np.zeros(n, dtype=bool)
    for label in required:
        instance._doubt_number(label)
    needed[[instance.index(label) for label in (*instance.required, *required)]] = True
    if just_required and not needed.any():
        raise InputError("k is 'required', but no vertex is: name some with required= (--require).")
    return Problem(instance, max(k, int(needed.sum())), degree, needed)


def whole_number(what: str, value: Any, least: int) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0 or value < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}.")
    return int(value)  # type: ignore[call-overload]
