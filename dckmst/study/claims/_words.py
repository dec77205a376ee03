"""Findings in words. Every sentence here is computed from the runs."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import pandas as pd

from ...output._text import counted
from ..report._exhibits import Prose, paragraph, say
from ..report._table_cells import listed
from ._checks import Check, Finding, Rule, Verdict, overall
from ._evidence import EUCLIDEAN, UNIFORM
from ._measures import HEURISTICS, OUR_METHODS

Alternatives = Mapping[str, Sequence[Finding]]

PART_OUTCOMES = {Verdict.REPRODUCED: "holds", Verdict.NOT_REPRODUCED: "fails", Verdict.UNDECIDED: "open"}


def plain(markdown: str) -> str:
    return markdown.replace("`", "")


def amount(value: float, unit: str) -> str:
    """A ratio (no unit) to three decimals, and other numbers to about three digits."""
    decimals = (3 if value < 10 else 1) if not unit else 2 if abs(value) < 1 else 1 if abs(value) < 100 else 0
    return _with_unit(f"{round(value, decimals) + 0.0:.{decimals}f}", unit)


def _with_unit(number: str, unit: str) -> str:
    return number.replace("-", "−") + (f" {unit}" if unit.isalpha() else unit)


def expectation(check: Check) -> str:
    low, high = (
        _with_unit(f"{end:g}", check.scale.unit) for end in (check.expected.left, check.expected.right)
    )
    if check.expected.left == -math.inf:
        return f"below {high}"
    if check.expected.right == math.inf:
        return f"above {low}"
    return low if low == high else f"between {low} and {high}"


def tally(findings: Sequence[Finding]) -> str:
    """How the parts of a claim came out, where they differ."""
    found = Counter(finding.verdict for finding in findings)
    words = {Verdict.REPRODUCED: "held", Verdict.NOT_REPRODUCED: "failed", Verdict.UNDECIDED: "open"}
    parts = [f"{found[verdict]} {word}" for verdict, word in words.items() if found[verdict]]
    return f"parts: {', '.join(parts)}" if len(parts) > 1 else ""


def basis(findings: Sequence[Finding]) -> str:
    instances = {instance for finding in findings for instance in finding.values.index}
    if not instances:
        return "no usable case"
    if findings[0].check.rule is Rule.TEST and not any(finding.tested for finding in findings):
        return "too few to test"
    how = "tests" if findings[0].check.rule is Rule.TEST else "counts"
    return f"{how} on {counted(len(instances), 'instance', 'instances')}"


def answer(finding: Finding) -> str:
    """The outcome of a question's comparison."""
    if finding.values.empty:
        return "no usable case"
    if finding.check.rule is not Rule.TEST:
        return "exact"
    if not finding.tested:
        return "too few to test"
    words = {Verdict.REPRODUCED: "cheaper", Verdict.NOT_REPRODUCED: "dearer"}
    return words.get(finding.verdict, "no difference shown")


def verdict_sentences(findings: Sequence[Finding]) -> Prose:
    """The verdict on a claim, and the parts that settled it."""
    verdict = overall(findings)
    deciding = [finding for finding in findings if finding.verdict is verdict]
    opening = say("**{}.**", verdict.capitalize())
    if len(deciding) > 2:
        how = {Verdict.REPRODUCED: "hold", Verdict.NOT_REPRODUCED: "fail"}.get(verdict, "are open")
        share = "All" if len(deciding) == len(findings) else f"{len(deciding)} of the"
        return paragraph(opening, say("{} {} parts {}; the table gives each.", share, len(findings), how))
    return paragraph(opening, *map(_reason, deciding))


def _reason(finding: Finding) -> Prose:
    check, instances = finding.check, counted(len(finding.values), "instance", "instances")
    subject, _, cases = check.subject.replace(" / ", " to ").partition(", ")
    cases += " costs" * (cases in (UNIFORM, EUCLIDEAN))
    name = (f"For {cases}, the" if cases else "The") + f" {check.scale.name} of {subject}"
    if finding.values.empty:
        cause = "the rule leaves out every case" if finding.left_out else "the study has no such case"
        return say("{} cannot be measured: {}.", name, cause)
    mean, expected = amount(finding.effect, check.scale.unit), expectation(check)
    if check.rule in (Rule.MEAN, Rule.SOME):
        excuse = "; our solver or budget could explain the shortfall" * finding.is_excused
        return say(
            "{} averages {} on {}, and the rule asks for {}{}.", name, mean, instances, expected, excuse
        )
    if len(finding.values) == 1 and check.rule is not Rule.TEST:
        return say("{} is {} on {}, the only instance that qualifies.", name, mean, finding.values.index[0])
    if check.rule is not Rule.TEST:
        count = say("{} is {} on {} of {} (mean {}).", name, expected, finding.agreeing, instances, mean)
        lone = len(finding.exceptions) == 1
        return paragraph(count, say("The exception is {}.", finding.exceptions[0]) if lone else None)
    ending = {Verdict.REPRODUCED: "the test puts it", Verdict.NOT_REPRODUCED: "the test shows that it is not"}
    shown = ending.get(finding.verdict, "that cannot settle whether it is")
    return say("{} averages {} on {}; {} {}.", name, mean, instances, shown, expected)


def condition(findings: Sequence[Finding], others: Alternatives) -> str:
    """Whether the verdict stands at the other budgets and thresholds."""
    outcomes = {name: overall(found) for name, found in others.items()}
    changes = [
        f"{verdict.removesuffix(' at this budget')} with {' or '.join(names)}"
        for verdict in Verdict
        if verdict is not overall(findings)
        and (names := [name for name in others if outcomes[name] is verdict])
    ]
    if changes:
        return f"It would be {', and '.join(changes)}."
    tried = dict.fromkeys(
        "half and twice our threshold" if "threshold" in name else "less time" for name in others
    )
    return f"It is the same with {', and with '.join(tried)}."


def unsteady(claims: Mapping[int, Sequence[Finding]], others: Mapping[int, Alternatives]) -> Prose | None:
    numbers = [
        n for n in claims if any(overall(found) is not overall(claims[n]) for found in others[n].values())
    ]
    text = "Another budget or threshold changes the verdict on {} {}; the table says how."
    return say(text, "claim" if len(numbers) == 1 else "claims", listed(numbers)) if numbers else None


def comparisons(findings: Sequence[Finding]) -> Prose:
    """A list with an item for each pair of findings, uniform and Euclidean."""
    items = []
    for uniform, euclidean in zip(findings[::2], findings[1::2], strict=True):
        top, _, bottom = uniform.check.subject.removesuffix(f", {UNIFORM}").partition(" / ")
        kinds = [(UNIFORM, uniform), (EUCLIDEAN, euclidean)]
        parts = [
            f"{_difference(found)} on {kind} costs{_doubt(found)}" for kind, found in kinds if found.compared
        ]
        if parts and bottom:
            items.append(say("- Against {}, `{}` is {}.", _name(bottom), Prose(top), listed(parts)))
        elif parts:
            items.append(say("- With {} the optimum is {}.", top, listed(parts)))
    return Prose("\n".join(item.markdown for item in items) or "This study has no case that answers it.")


def _name(label: str) -> Prose:
    return Prose("the best heuristic" if label == "best heuristic" else f"`{label}`")


def _difference(finding: Finding) -> str:
    change = 100 * (finding.effect - 1) if finding.check.scale.is_ratio else finding.effect
    return f"{amount(abs(change), '%')} {'dearer' if change > 0 else 'cheaper'}" if change else "no different"


def _doubt(finding: Finding) -> str:
    if finding.check.rule is not Rule.TEST or finding.verdict is not Verdict.UNDECIDED:
        return ""
    return " (within chance)" if finding.tested else " (untested)"


def gap_share_of_tours(gaps: pd.DataFrame) -> Prose:
    """How each colony's gap changes when its ants stop after k vertices."""
    sentences: list[Prose] = []
    for colony in ("aco", "ant-q"):
        both = gaps.query("k < n").reindex(columns=[colony, f"{colony} tour=k"]).dropna()
        means = both.groupby(["costs", "instance"]).mean().groupby("costs").mean()
        parts = [
            f"from {amount(full, '%')} to {amount(short, '%')} on {costs} costs"
            + (f" ({1 - short / full:.0%} of the gap)" if short < full else "")
            for costs, (full, short) in means.iloc[::-1].iterrows()
        ]
        if parts:
            template = "Stopping at k moves the gap of `{}` to the best tree known {}."
            sentences.append(say(template, Prose(colony), listed(parts)))
    return paragraph(*sentences)


def score(verdicts: Mapping[int, Verdict]) -> Prose:
    clauses = []
    for verdict in Verdict:
        if numbers := [number for number, found in verdicts.items() if found is verdict]:
            verb, noun = ("is", "claim") if len(numbers) == 1 else ("are", "claims")
            clauses.append(say("**{} {} {}** ({} {})", len(numbers), verb, verdict, noun, listed(numbers)))
    return say("Of the article's fourteen claims, {}.", Prose(listed(clauses)))


def thin_evidence(claims: Mapping[int, Sequence[Finding]]) -> Prose | None:
    """A warning that names the verdicts that hang on a single instance."""

    def witnesses(finding: Finding) -> set[str]:
        if finding.check.rule is Rule.SOME and finding.agreeing:
            return set(finding.values.index) - set(finding.exceptions)
        sunk = finding.check.rule is Rule.EVERY and finding.exceptions
        return set(finding.exceptions if sunk else finding.values.index)

    def hangs_on_one(findings: Sequence[Finding]) -> bool:
        verdict = overall(findings)
        deciding = [witnesses(finding) for finding in findings if finding.verdict is verdict]
        if verdict is Verdict.REPRODUCED:
            return min(map(len, deciding)) == 1
        return verdict is Verdict.NOT_REPRODUCED and len(set().union(*deciding)) == 1

    numbers = [number for number, findings in claims.items() if hangs_on_one(findings)]
    template = "The verdict on claim {} hangs" if len(numbers) == 1 else "The verdicts on claims {} each hang"
    return say(template + " on a single instance.", listed(numbers)) if numbers else None


def yardstick(gaps: pd.DataFrame) -> str:
    """What the gaps at equal time are measured from."""
    return "the optimum" if gaps.proved.all() else "the best tree known"


def standings(gaps: pd.DataFrame) -> Prose:
    """The mean gaps at equal time: the range of the article's heuristics, then our two methods."""
    means = gaps.groupby(["costs", "instance"]).mean().groupby("costs").mean()
    sentences: list[Prose] = []
    for costs, row in means.iloc[::-1].iterrows():
        theirs, ours = row.reindex(list(HEURISTICS)).dropna(), row.reindex(list(OUR_METHODS)).dropna()
        if theirs.empty or ours.empty:
            continue
        best, worst = (Prose(f"{amount(theirs[m], '%')} (`{m}`)") for m in (theirs.idxmin(), theirs.idxmax()))
        span = say("{} to {}", best, worst) if theirs.min() < theirs.max() else amount(theirs.min(), "%")
        others = Prose(listed(f"`{method}` averages {amount(gap, '%')}" for method, gap in ours.items()))
        template = (
            "On {} costs they average {} above it; {}."
            if sentences
            else "Given equal time on {} costs, the article's heuristics average {} above {what}; {}."
        )
        sentences.append(say(template, costs, span, others, what=yardstick(gaps)))
    if sentences and gaps.treeless.any():
        omitted = counted(gaps.treeless.sum(), "result", "results")
        sentences.append(say("These means omit {} with no tree.", omitted))
    return paragraph(*sentences)
