"""A study's verdicts, and the exhibits that show them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import pandas as pd

from ...core._errors import InputError
from ...output._text import counted
from ..report._exhibits import Figure, Prose, Table, paragraph, say
from . import _figures, _tables, _words
from ._checks import Finding, Verdict, examine, overall
from ._evidence import Evidence
from ._measures import equal_time_gaps
from ._remarks import REMARKS
from ._rules import CLAIMS, QUESTIONS, Claim

if TYPE_CHECKING:
    from .. import Study

Key = TypeVar("Key")
_OWN_FIGURES = {1: _figures.outcomes, 3: _figures.lp_gaps}
_BUDGETS = {
    "half the models' time": ("models", 1 / 2),
    "a quarter of the models' time": ("models", 1 / 4),
    "a tenth of the heuristics' time": ("heuristics", 1 / 10),
    "a hundredth of the heuristics' time": ("heuristics", 1 / 100),
}
_THRESHOLDS = {"half our threshold": 0.5, "twice our threshold": 2}


@dataclass(frozen=True)
class Section:
    """Exhibits that a notebook shows one after another."""

    parts: tuple[Prose | Table | Figure, ...]

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(*self.parts)


class Judgement:
    """The claims and questions, judged on a study's runs. Runs that are missing are solved first."""

    def __init__(self, study: "Study") -> None:
        self._study = study
        self._evidence = Evidence(study.runs)
        self.claims = _examined(CLAIMS, self._evidence)
        """Each claim's number, and a Finding for each of its parts."""

    @cached_property
    def questions(self) -> dict[str, list[Finding]]:
        return _examined(QUESTIONS, self._evidence)

    @property
    def verdicts(self) -> dict[int, Verdict]:
        return {number: overall(findings) for number, findings in self.claims.items()}

    @cached_property
    def alternatives(self) -> dict[int, dict[str, list[Finding]]]:
        """Each claim's findings at the other budgets and thresholds that bear on it, by their names."""
        found: dict[int, dict[str, list[Finding]]] = {number: {} for number in CLAIMS}
        for name, (clock, share) in _BUDGETS.items():
            timed = {number: claim for number, claim in CLAIMS.items() if clock in claim.clocks}
            for number, findings in _examined(timed, self._evidence.shortened(clock, share)).items():
                found[number][name] = findings
        for name, scale in _THRESHOLDS.items():
            for number, findings in _examined(CLAIMS, self._evidence, scale).items():
                if CLAIMS[number].checks(scale) != CLAIMS[number].checks():
                    found[number][name] = findings
        return found

    @cached_property
    def _gaps(self) -> pd.DataFrame:
        return equal_time_gaps(self._evidence)

    def summary(self) -> Section:
        """The findings in a few sentences, one figure and the table of verdicts."""
        caveats = _words.unsteady(self.claims, self.alternatives), _words.thin_evidence(self.claims)
        opening = paragraph(_words.score(self.verdicts), *caveats, self._failures())
        table = _tables.verdict_table(self.claims, self.alternatives)
        figure = _figures.progress(self._evidence, self._gaps)
        drawn = (figure.saved(self._study, "equal-time"),) if figure else ()
        return Section((opening, _words.standings(self._gaps), *drawn, table.saved(self._study, "claims")))

    def claim(self, number: int) -> Section:
        """One claim: its words, its rule, its verdict, its table and its figure."""
        findings, others = _chosen(self.claims, number, "claim"), self.alternatives[number]
        claim = CLAIMS[number]
        words = {
            f"Claim (section {claim.section})": claim.statement,
            "Lost in our copy": claim.lost,
            "Rule": claim.rule,
        }
        rule = Prose("\n\n".join(f"**{heading}.** {text}" for heading, text in words.items() if text))
        verdict = paragraph(
            _words.verdict_sentences(findings),
            say("{}", _words.condition(findings, others)),
            REMARKS[number](self._evidence) if number in REMARKS else None,
        )
        if not any(finding.compared for finding in findings):
            return Section((rule, verdict))
        table = _tables.claim_table(number, findings, others)
        own = _OWN_FIGURES.get(number)
        figure = own(self._evidence) if own else _figures.strips(findings, shaded=True)
        return Section((rule, verdict, *self._saved(f"claim-{number:0>2}", table, figure)))

    def question(self, name: str) -> Section:
        """One of our questions (swaps, tours, degrees or lead): its method, answer, table and figure."""
        findings, question = _chosen(self.questions, name, "question"), QUESTIONS[name]
        words = [Prose(question.rule), _words.comparisons(findings)]
        if not any(finding.compared for finding in findings):
            return Section(tuple(words))
        if name == "tours":
            words.append(_words.gap_share_of_tours(self._gaps))
        table, figure = _tables.question_table(question, findings), _figures.strips(findings, shaded=False)
        return Section((*words, *self._saved(f"question-{name}", table, figure)))

    def limits(self) -> Prose:
        """The time that the runs were given, to set beside the article's."""
        templates = {
            "models": "An unaided model had at most {:g} s for a case.",
            "aided": "An aided one had at most {:g} s.",
            "equal-time": "At equal time every method had {:g} s.",
        }
        limits = {text: self._evidence.runs(name).time_limit.max() for name, text in templates.items()}
        sentences = (say(text, limit) for text, limit in limits.items() if pd.notna(limit))
        return paragraph(say("This is the profile **{}**.", self._study.profile.name), *sentences)

    def _saved(self, name: str, table: Table, figure: Figure) -> tuple[Table, Figure]:
        return table.saved(self._study, name), figure.saved(self._study, name)

    def _failures(self) -> Prose | None:
        failed = self._evidence.failures()
        return say("This leaves out {} that failed.", counted(failed, "run", "runs")) if failed else None


def judge(study: "Study") -> Judgement:
    """Judge the article's fourteen claims on the runs of `study`."""
    return Judgement(study)


def _examined(claims: Mapping[Key, Claim], evidence: Evidence, scale: float = 1) -> dict[Key, list[Finding]]:
    """All are examined together, so that their tests share one correction."""
    checks = {key: claim.checks(scale) for key, claim in claims.items()}
    findings = iter(examine([check for own in checks.values() for check in own], evidence))
    return {key: [next(findings) for _ in own] for key, own in checks.items()}


def _chosen(findings: Mapping[Key, list[Finding]], key: Key, noun: str) -> list[Finding]:
    if key not in findings:
        raise InputError(f"There is no {noun} {key!r} (choose from {', '.join(map(str, findings))}).")
    return findings[key]
