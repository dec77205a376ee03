"""The table of methods: each one's function and what it supports."""

import importlib
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any

from .article.models._model import model_in
from .core._errors import InputError, did_you_mean
from .core._problem import Outcome, Problem
from .solver._applies import applies
from .solver._settings import PROOF_LINKS, PROOF_VERTICES


@dataclass(frozen=True)
class Method:
    """A function `(problem, control, *, parameter=default, ...) -> Outcome`, and the problems it takes."""

    name: str
    target: str | Callable[..., Outcome]
    """The function, or `module:function`, which is imported on first use."""
    revision: int = 1
    """Raise it when the method's answers change: stored runs of other revisions are then not reused."""
    general: bool = False
    """Honours required vertices and a degree bound per vertex."""
    plans: bool = False
    """Honours a planner's whole question, and `initial`."""
    parallel: bool = False
    """Uses every core unless told otherwise."""
    own: bool = False
    """Is the user's."""
    sparse: bool = True
    """Works where links are missing."""
    paths_only: bool = False
    spanning_only: bool = False
    max_links: int | None = None
    max_vertices: int | None = None
    default_limit: float | None = None
    """Seconds, where the user gives no time limit."""
    reduces: bool = False
    """Where it joins required vertices, its limits on size hold only for what its reductions leave."""

    @property
    def function(self) -> Callable[..., Outcome]:
        if callable(self.target):
            return self.target
        module, name = self.target.split(":")
        return getattr(importlib.import_module(module, __package__), name)

    def declares(self, name: str) -> bool:
        """Whether this is a user's method that takes a keyword of this name."""
        if not self.own:
            return False
        own = self._own_parameters()
        return any(
            p.kind is p.VAR_KEYWORD or (p.name == name and p.kind is not p.VAR_POSITIONAL) for p in own
        )

    def _own_parameters(self) -> list[inspect.Parameter]:
        listed = inspect.signature(self.function).parameters.values()
        return [p for at, p in enumerate(listed) if at > 1 or p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """All of the method's parameters: its defaults, overridden by those given."""
        own = self._own_parameters()
        defaults = {p.name: p.default for p in own if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)}
        for name in given:
            if name not in defaults and not any(p.kind is p.VAR_KEYWORD for p in own):
                hint = did_you_mean(name, defaults) or f" (it has {', '.join(defaults) or 'none'})"
                raise InputError(f"{self.name} has no parameter {name!r}{hint}.")
        for name, default in defaults.items():
            if default is inspect.Parameter.empty and name not in given:
                raise InputError(f"{self.name} needs a value for its parameter {name!r}.")
        return {**defaults, **given}

    def refusal(self, problem: Problem) -> str | None:
        """Why the method cannot take this problem; None if it can."""
        if not self.plans and (parts := _planned(problem)):
            cause = f"solves the article's problem, and cannot honour {' or '.join(parts)}"
        elif not self.general and (problem.d is None or (problem.required.any() and problem.k < problem.n)):
            cause = "does not support required vertices or a degree bound per vertex"
        elif self.paths_only and problem.d != min(2, max(problem.n - 1, 1)):
            cause = "builds paths, so it needs d = 2"
        elif self.spanning_only and problem.k < problem.n:
            cause = f"joins all vertices, so it needs k = {problem.n}"
        elif not self.sparse and not problem.instance.complete:
            cause = f"needs a link between every two vertices, and {problem.instance.name} lacks some"
        elif self.reduces and applies(problem):
            return None
        elif self.max_links is not None and (links := problem._costs.edge_count) > self.max_links:
            cause = f"takes at most {self.max_links:,} links, and {problem.instance.name} has {links:,}"
        elif self.max_vertices is not None and problem.n > self.max_vertices:
            cause = (
                f"takes at most {self.max_vertices:,} vertices, and {problem.instance.name} has {problem.n:,}"
            )
        else:
            return None
        return f"{self.name} {cause}; use auto or local-search."


def _planned(problem: Problem) -> list[str]:
    """The parts of a question that go beyond k, d and required vertices."""
    instance = problem.instance
    parts = {
        "a quota": problem.quota is not None,
        "a budget": problem.budget is not None,
        "kept links": len(problem.kept),
        "excluded sites": problem.excluded is not None,
        "forbidden links": len(problem.forbidden),
        "what exists": instance._existing is not None,
        "a trench": (~instance._sites).sum() > (instance._existing is not None),
        "an initial tree": problem.initial is not None,
    }
    return [part for part, present in parts.items() if present]


_ANY: dict[str, Any] = {"general": True, "plans": True}
_PROOF: dict[str, Any] = {**_ANY, "max_links": PROOF_LINKS, "max_vertices": PROOF_VERTICES, "reduces": True}
_MODEL: dict[str, Any] = {"max_links": 500_000}
_TREE: dict[str, Any] = {"max_links": 5_000_000, "sparse": False}
_PATH: dict[str, Any] = {**_TREE, "paths_only": True}

METHODS = {
    method.name: method
    for method in [
        Method("auto", ".solver._pipeline:auto", revision=2, parallel=True, default_limit=60, **_ANY),
        Method("branch-and-cut", ".solver._pipeline:branch_and_cut", revision=2, **_PROOF),
        Method("local-search", ".solver._pipeline:local_search", revision=2, **_ANY),
        Method("mtz", ".article.models._methods:mtz", **_MODEL),
        Method("mtz-handshake", ".article.models._methods:mtz_handshake", **_MODEL),
        Method("flow", ".article.models._methods:flow", **_MODEL),
        Method("flow-handshake", ".article.models._methods:flow_handshake", **_MODEL),
        Method("sec", ".article.models._methods:sec", **_MODEL),
        Method("sec-handshake", ".article.models._methods:sec_handshake", **_MODEL),
        Method("penalty-kruskal", ".article.heuristics._penalty_kruskal:penalty_kruskal", **_TREE),
        Method("vns", ".article.heuristics._vns:vns", **_TREE),
        Method("vns-ql", ".article.heuristics._vns_ql:vns_ql", **_TREE),
        Method("aco", ".article.heuristics._aco:aco", **_PATH),
        Method("ant-q", ".article.heuristics._ant_q:ant_q", **_PATH),
        Method("q-learning", ".article.heuristics._q_learning:q_learning", revision=2, **_PATH),
    ]
}


def find_method(method: str | Callable[..., Outcome]) -> Method:
    """A method of the table, or the user's own: a function, or its name as `module:function`.

    The user's function is offered every problem, and their model those that the six take. Its `revision`
    attribute, if any, is its revision.
    """
    if callable(method):
        return _own(_name_of(method), method)
    if isinstance(method, str) and method in METHODS:
        return METHODS[method]
    if not isinstance(method, str) or not re.fullmatch(r"\w[\w.]*:\w+", method):
        hint = did_you_mean(method, METHODS) or f" (choose from {', '.join(METHODS)})"
        raise InputError(f"There is no method {method!r}{hint}.")
    try:
        function = Method(method, method).function
    except (ImportError, AttributeError) as error:
        raise InputError(f"Cannot import the method {method!r}: {error}.") from error
    return _own(method, function)


def _name_of(function: Callable[..., Outcome]) -> str:
    """A function that shares a built-in method's name keeps its module, so that no result passes for one."""
    if isinstance(function, partial):
        return _name_of(function.func)
    name = getattr(function, "__name__", type(function).__name__)
    return f"{function.__module__}:{name}" if name in METHODS else name


def _own(name: str, function: Callable[..., Outcome]) -> Method:
    try:
        inspect.signature(function).bind_partial("problem", "control")
    except (TypeError, ValueError):
        raise InputError(f"The method {name} must be a function of (problem, control).") from None

    @wraps(function)
    def checked(*arguments: Any, **parameters: Any) -> Outcome:
        outcome = function(*arguments, **parameters)
        if not isinstance(outcome, Outcome):
            kind = "None" if outcome is None else f"a value of type {type(outcome).__name__}"
            raise InputError(f"The method {name} must return dckmst.Outcome(edges), not {kind}.")
        return outcome

    takes = _MODEL if model_in(function) else _ANY
    return Method(name, checked, getattr(function, "revision", 1), own=True, **takes)
