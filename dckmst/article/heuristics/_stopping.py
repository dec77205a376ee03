"""When a search stops, besides its time limit: after so long without an improvement."""

import math
from dataclasses import dataclass
from typing import Literal

from ...core._errors import InputError
from ...core._problem import whole_number
from ._parameters import number

IdleCount = int | Literal["auto"] | None

_IDLE_WORK = 300_000_000
_MOST_IDLE, _LEAST_IDLE = 20_000, 20


@dataclass(frozen=True)
class IdleSeconds:
    """The article's rule."""

    limit: float

    def iterations_left(self, idle_seconds: float, idle_iterations: int) -> float:
        return math.inf if idle_seconds < self.limit else 0


@dataclass(frozen=True)
class IdleIterations:
    """Under this rule alone, one seed gives one answer."""

    limit: int

    def iterations_left(self, idle_seconds: float, idle_iterations: int) -> float:
        return self.limit - idle_iterations


Rule = IdleSeconds | IdleIterations


def stopping_rules(seconds: float | None, iterations: IdleCount, time_limit: float, work: int) -> list[Rule]:
    """The rules that the user asked for. `work` is about how many matrix entries an iteration reads."""
    if iterations == "auto":
        iterations = min(max(_IDLE_WORK // work, _LEAST_IDLE), _MOST_IDLE) if seconds is None else None
    rules: list[Rule] = []
    if seconds is not None:
        rules.append(IdleSeconds(number("idle_seconds", seconds, zero=False)))
    if iterations is not None:
        rules.append(IdleIterations(whole_number("idle_iterations", iterations, least=1)))
    if not rules and time_limit == math.inf:
        raise InputError("The search would never stop: give a time limit, idle_seconds or idle_iterations.")
    return rules
