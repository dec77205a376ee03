"""Findings as tables. A CSV holds plain numbers; the page shows them with their units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ..report._exhibits import Table
from ..report._table_cells import DASH, Cell, Column, Row, listed
from ._checks import FEWEST_TO_TEST, Finding, Rule, Verdict, overall
from ._rules import CLAIMS, Claim
from ._words import PART_OUTCOMES, Alternatives, amount, answer, basis, condition, expectation, plain, tally

_MARKS = {Verdict.REPRODUCED: "best", Verdict.NOT_REPRODUCED: "failed"}


def verdict_table(findings: Mapping[int, Sequence[Finding]], others: Mapping[int, Alternatives]) -> Table:
    records = [
        {
            "claim": number,
            "statement": plain(CLAIMS[number].statement),
            "verdict": overall(parts).value,
            "parts": tally(parts),
            "basis": basis(parts),
            "section": CLAIMS[number].section,
            "condition": condition(parts, others[number]),
        }
        for number, parts in findings.items()
    ]
    columns = [
        Column("", "claim"),
        Column("claim", lambda row: Cell(row["statement"], detail=f"section {row['section']}"), left=True),
        Column("verdict", lambda row: _verdict(row["verdict"], row["parts"]), left=True),
        Column("condition", lambda row: Cell(row["condition"], detail=row["basis"]), left=True),
    ]
    return Table(
        "The article's fourteen claims, judged on this study's runs.", pd.DataFrame(records), columns
    )


def claim_table(number: int, findings: Sequence[Finding], others: Alternatives) -> Table:
    budgets = {
        name: [found.effect for found in own] for name, own in others.items() if "threshold" not in name
    }

    def with_less_time(row: Row) -> str:
        return ", ".join("–" if math.isnan(row[name]) else amount(row[name], row["unit"]) for name in budgets)

    columns = [
        Column("expected", "expected"),
        Column("as expected", lambda row: f"{row['agreeing']} of {row['instances']}"),
        *[Column("with less time", with_less_time)] * bool(budgets),
    ]
    outcomes = [PART_OUTCOMES[finding.verdict] for finding in findings]
    table = _evidence(f"The evidence on claim {number}, part by part.", findings, columns, outcomes)
    notes = [f"With less time: the mean after {listed(budgets)}."] if budgets else []
    return replace(table, data=table.data.assign(**budgets), notes=[*table.notes, *notes])


def question_table(question: Claim, findings: Sequence[Finding]) -> Table:
    columns = [Column("instances", "instances")]
    return _evidence(plain(question.statement), findings, columns, list(map(answer, findings)))


def _evidence(caption: str, findings: Sequence[Finding], own: list[Column], outcomes: list[str]) -> Table:
    """A row a finding, with the caller's `own` columns in the middle."""
    columns = [
        Column("compared", lambda row: Cell(row["compared"], detail=row["measure"]), left=True),
        Column("mean", _mean),
        *own,
        Column("pairs", _pairs),
    ]
    spread = "Under a mean are the least and the greatest instance."
    if any(finding.check.rule is Rule.TEST for finding in findings):
        columns.append(Column("Cohen's d", "cohens_d", form=lambda d: f"{d:.2f}".replace("-", "−")))
        columns.append(Column("Holm's p", "holm_p", form=_p))
        spread = f"Under a mean is its 95% interval. A test needs {FEWEST_TO_TEST} instances."
    columns.append(Column("outcome", lambda row: _verdict(row["outcome"]), left=True))
    data = pd.DataFrame(map(_record, findings)).assign(outcome=outcomes)
    return Table(caption, data, columns, [spread, "A pair is one comparison on one case."])


def _record(finding: Finding) -> dict[str, object]:
    check = finding.check
    return {
        "compared": check.subject,
        "measure": check.scale.name,
        "unit": check.scale.unit,
        "rule": check.rule.value,
        "expected": expectation(check),
        "mean": finding.effect,
        "low": finding.interval[0],
        "high": finding.interval[1],
        "instances": len(finding.values),
        "agreeing": finding.agreeing,
        "pairs": finding.compared,
        "left_out": finding.left_out,
        "cohens_d": finding.cohens_d,
        "p": finding.p,
        "holm_p": finding.adjusted_p,
    }


def _mean(row: Row) -> Cell:
    if math.isnan(row["mean"]):
        return DASH
    low, high = (amount(row[end], row["unit"]).partition(" ")[0] for end in ("low", "high"))
    return Cell(amount(row["mean"], row["unit"]), detail=f"{low} to {high}" if low != high else "")


def _pairs(row: Row) -> Cell:
    return Cell(str(row["pairs"]), detail=f"{row['left_out']} left out" if row["left_out"] else "")


def _p(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _verdict(text: str, detail: str = "") -> Cell:
    marks = tuple(mark for verdict, mark in _MARKS.items() if text in (verdict, PART_OUTCOMES[verdict]))
    return Cell(text, marks, detail)
