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
from ._questions import QUESTIONS
from ._rules import CLAIMS, Claim

if TYPE_CHECKING:
    from .. import Study

Key = TypeVar("Key")
_OWN_FIGURES = {1: _figures.outcomes, 3: _figures.lp_gaps}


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
    def _gaps(self) -> pd.DataFrame:
        return equal_time_gaps(self._evidence)

    def summary(self) -> Section:
        """The findings in a few sentences, one figure and the table of verdicts."""
        caveats = _words.thin_evidence(self.claims), _words.treeless_models(self._evidence.runs("models"))
        opening = paragraph(_words.score(self.verdicts), *caveats, self._failures())
        figure = _figures.standings(self._gaps).saved(self._study, "equal-time")
        table = _tables.verdict_table(self.claims).saved(self._study, "claims")
        return Section((opening, _words.standings(self._gaps), figure, table))

    def claim(self, number: int) -> Section:
        """One claim: its words, its rule, its verdict, its table and its figure."""
        findings, name = _chosen(self.claims, number, "claim"), f"claim-{number:0>2}"
        claim = CLAIMS[number]
        rule = Prose(f"**Claim.** {claim.statement}\n\n**Rule.** {claim.rule}")
        table = _tables.claim_table(number, findings)
        if number in _OWN_FIGURES:
            figure = _OWN_FIGURES[number](self._evidence)
        else:
            figure = _figures.strips(findings, shaded=True)
        return Section((rule, _words.verdict_sentences(findings), *self._saved(name, table, figure)))

    def question(self, name: str) -> Section:
        """One of our questions (swaps, tours, degrees or lead): its method, answer, table and figure."""
        findings, question = _chosen(self.questions, name, "question"), QUESTIONS[name]
        words = [Prose(question.rule), _words.comparisons(findings)]
        if name == "tours":
            words.append(_words.gap_share_of_tours(self._gaps))
        table = _tables.question_table(question, findings)
        return Section(
            (*words, *self._saved(f"question-{name}", table, _figures.strips(findings, shaded=False)))
        )

    def limits(self) -> Prose:
        """The time that the runs were given, to set beside the article's."""
        models, equal = (self._evidence.runs(name).time_limit.max() for name in ("models", "equal-time"))
        return paragraph(
            say("This is the profile **{}**.", self._study.profile.name),
            say("A model had at most {:g} s for a case.", models) if pd.notna(models) else None,
            say("At equal time every method had {:g} s.", equal) if pd.notna(equal) else None,
        )

    def _saved(self, name: str, table: Table, figure: Figure) -> tuple[Table, Figure]:
        return table.saved(self._study, name), figure.saved(self._study, name)

    def _failures(self) -> Prose | None:
        failed = self._evidence.failures()
        return say("This leaves out {} that failed.", counted(failed, "run", "runs")) if failed else None


def judge(study: "Study") -> Judgement:
    """Judge the article's ten claims on the runs of `study`."""
    return Judgement(study)


def _examined(claims: Mapping[Key, Claim], evidence: Evidence) -> dict[Key, list[Finding]]:
    """All are examined together, so that their tests share one correction."""
    findings = iter(examine([check for claim in claims.values() for check in claim.checks], evidence))
    return {key: [next(findings) for _ in claim.checks] for key, claim in claims.items()}


def _chosen(findings: Mapping[Key, list[Finding]], key: Key, noun: str) -> list[Finding]:
    if key not in findings:
        raise InputError(f"There is no {noun} {key!r} (choose from {', '.join(map(str, findings))}).")
    return findings[key]
