"""A check is one measurable part of a claim. It comes out reproduced, not reproduced or undecided."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction

import numpy as np
import pandas as pd

from .._gaps import half_width
from ._evidence import Evidence, where
from ._statistics import LEVEL, holm, p_value, standardised

FEWEST_TO_TEST = 4
MAJORITY = Fraction(2, 3)
ALL_CASES = "instance != ''"


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    UNDECIDED = "undecided at this budget"


class Rule(StrEnum):
    """How the instances decide a check."""

    TEST = "t test"
    MOST = "most instances"
    EVERY = "every instance"
    SOME = "some instance"
    MEAN = "the mean"


@dataclass(frozen=True)
class Scale:
    """What is measured. Ratios are averaged and tested as logarithms, so that 2 and 1/2 cancel."""

    name: str
    unit: str = ""

    @property
    def is_ratio(self) -> bool:
        return not self.unit

    def inward(self, values: np.ndarray | float) -> np.ndarray:
        return np.log(values) if self.is_ratio else np.asarray(values)

    def outward(self, value: float) -> float:
        return float(np.exp(value) if self.is_ratio else value)


@dataclass(frozen=True)
class Check:
    """It holds if the measure, on the `cases` that it names, lies in the `expected` range."""

    subject: str
    measure: tuple[Callable[..., pd.Series], tuple]
    """A function of the evidence, and its further arguments."""
    scale: Scale
    expected: pd.Interval
    rule: Rule
    cases: str = ALL_CASES
    excused: bool = False
    """Our solver or budget could explain a shortfall, which so leaves the check open."""

    def threshold(self) -> float:
        """Where a tested range ends. Such a range has one finite end."""
        return self.expected.right if math.isfinite(self.expected.right) else self.expected.left


@dataclass(frozen=True, eq=False)
class Finding:
    """A check's result. `values` has one number an instance: the mean over its values of k and d."""

    check: Check
    values: pd.Series
    compared: int
    left_out: int
    adjusted_p: float = math.nan

    @property
    def _sample(self) -> np.ndarray:
        return self.check.scale.inward(self.values.to_numpy(dtype=float))

    @property
    def tested(self) -> bool:
        return self.check.rule is Rule.TEST and len(self.values) >= FEWEST_TO_TEST

    @property
    def effect(self) -> float:
        return self.check.scale.outward(self._sample.mean()) if len(self.values) else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of a test; the least and greatest instance of a count."""
        if self.check.rule is not Rule.TEST:
            return self.values.min(), self.values.max()
        if not self.tested:
            return math.nan, math.nan
        mean, half = self._sample.mean(), half_width(self._sample)
        return self.check.scale.outward(mean - half), self.check.scale.outward(mean + half)

    @property
    def cohens_d(self) -> float:
        return standardised(self._sample) if self.tested else math.nan

    @property
    def p(self) -> float:
        if not self.tested:
            return math.nan
        return p_value(self._sample, float(self.check.scale.inward(self.check.threshold())))

    @property
    def exceptions(self) -> list[str]:
        """The instances that lie outside the expected range."""
        return [str(name) for name, value in self.values.items() if value not in self.check.expected]

    @property
    def agreeing(self) -> int:
        return len(self.values) - len(self.exceptions)

    @property
    def verdict(self) -> Verdict:
        return Verdict.UNDECIDED if self.is_excused else self._outcome

    @property
    def is_excused(self) -> bool:
        return self.check.excused and self._outcome is Verdict.NOT_REPRODUCED

    @property
    def _outcome(self) -> Verdict:
        if self.values.empty:
            return Verdict.UNDECIDED
        share = Fraction(self.agreeing, len(self.values))
        if self.check.rule is Rule.TEST:
            decided, holds = self.adjusted_p < LEVEL, self.effect in self.check.expected
        elif self.check.rule is Rule.MOST:
            decided, holds = max(share, 1 - share) >= MAJORITY, share >= MAJORITY
        elif self.check.rule is Rule.MEAN:
            decided, holds = True, self.effect in self.check.expected
        else:
            decided, holds = True, share == 1 if self.check.rule is Rule.EVERY else share > 0
        if not decided:
            return Verdict.UNDECIDED
        return Verdict.REPRODUCED if holds else Verdict.NOT_REPRODUCED


def examine(checks: Sequence[Check], evidence: Evidence) -> list[Finding]:
    """The findings, in order. The tests among the checks are one family for Holm's correction."""
    findings = [_measure(check, evidence) for check in checks]
    tests = [finding for finding in findings if finding.check.rule is Rule.TEST]
    adjusted = dict(zip(tests, holm([test.p for test in tests]), strict=True))
    return [replace(finding, adjusted_p=adjusted.get(finding, math.nan)) for finding in findings]


def _measure(check: Check, evidence: Evidence) -> Finding:
    cases = where(evidence.measured(*check.measure), check.cases).astype(float)
    usable = cases.dropna()
    inward = pd.Series(check.scale.inward(usable.to_numpy()), usable.index)
    # Rounding keeps an exact tie a tie.
    values = inward.groupby("instance").mean().map(check.scale.outward).astype(float).round(9)
    return Finding(check, values, len(usable), len(cases) - len(usable))


def overall(findings: Iterable[Finding]) -> Verdict:
    """A claim needs all of its parts: one that fails sinks it, and one that is open leaves it open."""
    verdicts = {finding.verdict for finding in findings}
    if Verdict.NOT_REPRODUCED in verdicts:
        return Verdict.NOT_REPRODUCED
    return Verdict.REPRODUCED if verdicts == {Verdict.REPRODUCED} else Verdict.UNDECIDED
