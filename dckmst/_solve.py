"""`solve`: from the user's arguments, through a method and the checker, to a Result."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ._answer import LONE, answered, no_worse, recorded
from ._methods import Method, find_method
from ._question import LinkList, Value, resolved
from .core._check import checked_cost, tree_vertices
from .core._control import Control, allowed_cores, stop_on_interrupt
from .core._errors import InputError
from .core._obstacles import obstacle, too_dear, unreached
from .core._problem import Degrees, Outcome, Problem, Size, pose, whole_number
from .core._progress import ProgressLine, watched
from .core._result import Result
from .readers._load import load
from .runtime._compiled import plain_if_small

_NO_K = 'No k means all vertices. To join just the required ones, give k="required" (-k required).'
_EXPLAINING_SECONDS = 3.0
_Run = Callable[[Problem, Control], Outcome]


class _Unset:
    """Means None, but is not handed to a user's method that has a parameter of the same name."""

    def __repr__(self) -> str:
        return "None"


UNSET: Any = _Unset()
KEYWORDS = ("value", "quota", "budget", "keep", "exclude", "forbid", "initial", "threads")


def solve(
    instance: Any,
    k: Size = None,
    d: Degrees = None,
    required: Iterable[Hashable] = (),
    *,
    value: Value = UNSET,
    quota: float | str | None = UNSET,
    budget: float | None = UNSET,
    keep: LinkList = UNSET,
    exclude: Iterable[Hashable] | None = UNSET,
    forbid: LinkList = UNSET,
    initial: LinkList = UNSET,
    method: str | Callable[..., Any] = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = UNSET,
    progress: bool | None = None,
    **parameters: Any,
) -> Result:
    """Find the cheapest tree that joins at least `k` sites with no degree above `d`.

    With a `quota` the tree must also be worth that much. With a `budget` the answer is the most valuable
    tree within it, and the cheapest of that value. Ctrl-C ends the search and returns the best tree so far.

    If your own method has a parameter called `budget`, `threads` or the like, or takes `**keywords`, that
    keyword goes to your method and is no part of the question.

    Args:
        instance: An Instance, or anything that `load` takes.
        k: The least number of sites, or "required" for just the required ones and whatever helps to join
            them. If left out: all sites, or the terminals of a Steiner file; but with a quota or a budget,
            any number.
        d: A degree bound, or a mapping from vertex to bound. No limit if left out.
        required: Vertices that must be in the tree, besides the instance's own.
        value: The column that holds each site's value, such as its population; or a mapping from site to
            value, in which a missing site is worth 0. If left out, each site is worth 1.
        quota: The least that the tree must be worth: a number, or a share of the total such as "50%".
        budget: The most that the new links may cost.
        keep: Links that are built already: they stay, cost nothing and use ports. Give a Result, the path
            of a saved one or of a file of links, or a list of pairs.
        exclude: Sites that may not be used.
        forbid: Links that may not be used, in any form that `keep` takes.
        initial: A tree to start from, in any form that `keep` takes. It is mended if it does not fit the
            question, and if it fits, the answer is no worse.
        method: A method's name, or your own function, itself or as `module:function`.
        time_limit: Seconds, without compilation. `auto` stops after 60 if left out.
        seed: Seeds the method's random choices.
        threads: The most threads to use. By default `auto` takes every core that the process may use, and
            other methods take one. With more than one, the same seed may give another tree.
        progress: Show cost, bound and gap during a long solve. By default, on a terminal or in a notebook.
        parameters: The method's own, such as `solver="cbc"` or `ants=20`.
    """
    given = {name: argument for name, argument in locals().items() if name in KEYWORDS}
    chosen = find_method(method)
    asked, own = divided(chosen, given)
    if time_limit is not None and not (_is_number(time_limit) and time_limit > 0):
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit!r}.")
    seed, threads = whole_number("The seed", seed, least=0), _threads(chosen, asked.pop("threads", None))
    instance = load(instance)
    required = (
        [required] if isinstance(required, str) or not isinstance(required, Iterable) else list(required)
    )
    problem = pose(instance, k, d, required, **resolved(instance, **asked))
    if refusal := chosen.refusal(problem):
        raise InputError(refusal)
    run = partial(chosen.function, **chosen.parameters(parameters | own))
    reason = obstacle(problem)

    line = ProgressLine(by_value=problem.budget is not None)
    shown = watched() if progress is None else progress
    control = Control(time_limit or chosen.default_limit, seed, line if shown else None, threads)
    try:
        with stop_on_interrupt(control):
            outcome = (
                Outcome(proved=True) if reason else plain_if_small(problem.n, _run, run, problem, control)
            )
            seconds = control.elapsed()
            if outcome.edges is None and outcome.proved and not reason:
                reason = _why_none(problem, None if chosen.own else run, control)
    finally:
        line.erase()

    answer = answered(problem, no_worse(problem, outcome))
    notes = [reason, outcome.note]
    if answer["status"] in ("feasible", "unknown") and control.interrupted:
        notes.append("Interrupted.")
    elif (
        answer["status"] in ("feasible", "unknown")
        and not (time_limit or outcome.note)
        and chosen.default_limit
    ):
        notes.append(
            f"Stopped after {chosen.default_limit:g} s: give time_limit= or --time-limit for longer."
        )
    if answer["out_of_reach"] and not reason:
        notes.append(unreached(instance, np.array([instance.index(site) for site in answer["out_of_reach"]])))
    question = recorded(problem, d, required, asked)
    by_size = question["quota"] is None and question["budget"] is None
    if k is None and by_size and not instance.default_k and 1 < len(question["required"]) < problem.k:
        notes.append(_NO_K)
    return Result(
        **answer, **question, seconds=seconds, method=chosen.name, note=" ".join(filter(None, notes)),
        interrupted=control.interrupted, stats=outcome.stats,
    )  # fmt: skip


def divided(method: Method, given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that are dckmst's, and those that are parameters of the user's own method."""
    given = {name: argument for name, argument in given.items() if argument is not UNSET}
    own = {name: argument for name, argument in given.items() if method.declares(name)}
    return {name: argument for name, argument in given.items() if name not in own}, own


def _threads(method: Method, given: Any) -> int:
    if given is not None:
        return whole_number("threads", given, least=1)
    if not method.parallel:
        return 1
    return allowed_cores()


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _run(method: _Run, problem: Problem, control: Control) -> Outcome:
    """A lone vertex may be the answer. A plain problem reaches a method only with k >= 2."""
    if problem.k > 1 or problem.budget is not None or not problem.enough(tree_vertices(problem, LONE)):
        return method(problem, control)
    if not problem._costs.has_negative:
        return Outcome(LONE, proved=True)
    if not problem.plain:
        return method(problem, control)
    larger = method(replace(problem, k=2), control)
    if larger.edges is None or checked_cost(problem, larger.edges) >= 0:
        larger.edges = LONE
    return larger


def _why_none(problem: Problem, method: _Run | None, control: Control) -> str:
    """If the budget is to blame, what it would have to be."""
    if problem.budget is not None and method is not None:
        free = replace(problem, budget=None, initial=None)
        cheapest = plain_if_small(free.n, _run, method, free, control.share(_EXPLAINING_SECONDS))
        if cheapest.edges is not None:
            return too_dear(problem, checked_cost(free, cheapest.edges), cheapest.proved)
    if problem.budget is not None or problem.quota is not None:
        return "No tree meets the conditions."
    what = "vertices" if problem.instance._junctions is None else "sites"
    return f"No tree on {problem.k} or more {what} meets the conditions."
