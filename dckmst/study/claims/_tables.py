"""Findings as tables. A CSV holds plain numbers; the page shows them with their units."""

import math
from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from .._cells import DASH, Cell, Column, Row
from .._exhibits import Table
from ._checks import FEWEST_TO_TEST, Finding, Rule, Verdict, overall
from ._rules import CLAIMS
from ._words import amount, basis, expectation, plain, tally

_MARKS = {Verdict.REPRODUCED: "best", Verdict.NOT_REPRODUCED: "failed"}


def verdict_table(findings: Mapping[int, Sequence[Finding]]) -> Table:
    records = [
        {
            "claim": number,
            "statement": plain(CLAIMS[number].statement),
            "verdict": overall(parts).value,
            "parts": tally(parts),
            "basis": basis(parts),
        }
        for number, parts in findings.items()
    ]
    columns = [
        Column("", "claim"),
        Column("claim", "statement", left=True),
        Column("verdict", lambda row: _verdict(row["verdict"], row["parts"]), left=True),
        Column("basis", "basis", left=True),
    ]
    return Table("The article's ten claims, judged on this study's runs.", pd.DataFrame(records), columns)


def evidence_table(caption: str, findings: Sequence[Finding], outcome: Callable[[Finding], str]) -> Table:
    """A row a check. `outcome` words the last column."""
    data = pd.DataFrame([{**_record(finding), "outcome": outcome(finding)} for finding in findings])
    columns = [
        Column("compared", lambda row: Cell(row["compared"], detail=row["measure"]), left=True),
        Column("mean", _mean),
        Column("expected", "expected"),
        Column(
            "instances", lambda row: Cell(f"{row['agreeing']} of {row['instances']}", detail="as expected")
        ),
        Column("pairs", _pairs),
    ]
    notes = ["Under each mean are the least and the greatest instance."]
    if any(finding.check.rule is Rule.TEST for finding in findings):
        columns += [
            Column("Cohen's d", "cohens_d", form="{:.2f}".format),
            Column("Holm's p", "holm_p", form=_p),
        ]
        notes = [f"Under each mean is its 95% interval. A test needs {FEWEST_TO_TEST} instances."]
    columns.append(Column("outcome", lambda row: _verdict(row["outcome"]), left=True))
    return Table(caption, data, columns, notes)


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
    ends = f"{amount(row['low'], row['unit'])} to {amount(row['high'], row['unit'])}"
    return Cell(amount(row["mean"], row["unit"]), detail=ends if row["instances"] > 1 else "")


def _pairs(row: Row) -> Cell:
    return Cell(str(row["pairs"]), detail=f"{row['left_out']} left out" if row["left_out"] else "")


def _p(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _verdict(text: str, detail: str = "") -> Cell:
    marks = tuple(mark for verdict, mark in _MARKS.items() if verdict == text)
    return Cell(text, marks, detail)
