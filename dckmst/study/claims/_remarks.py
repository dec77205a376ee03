"""What the runs show beside a verdict: which side won, and what a rule passes over."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..report._exhibits import Prose, paragraph, say
from ..report._table_cells import listed
from . import _measures as m
from ._evidence import EUCLIDEAN, UNIFORM, Evidence, where
from ._words import amount


def _by_costs(values: pd.Series, form: Callable[[float], str], geometric: bool = False) -> str:
    """The mean over the instances of each kind, in words."""
    values = np.log(values.dropna()) if geometric else values.dropna()
    means = values.groupby(["costs", "instance"]).mean().groupby("costs").mean()
    kinds = [kind for kind in (UNIFORM, EUCLIDEAN) if kind in means]
    parts = [f"{form(np.exp(means[kind]) if geometric else means[kind])} for {kind} costs" for kind in kinds]
    return listed(parts) if parts else ""


def _ratios(opening: str, ratios: pd.Series) -> Prose | None:
    means = _by_costs(ratios, lambda ratio: f"{ratio:.3g}", geometric=True)
    return say(opening + " is {}.", means) if means else None


def _treeless(evidence: Evidence) -> Prose | None:
    runs = evidence.runs("models")
    text = "Unaided and with at most {:g} s each, {} of the {} runs of the models ended with no tree."
    if runs.empty:
        return None
    untold = evidence.shortened("models", 1 / 4).runs("models").tree.isna().sum()
    gap = say("The shorter budgets leave out up to {} runs that kept no time for their first tree.", untold)
    treeless = say(text, runs.time_limit.max(), (runs.status == "unknown").sum(), len(runs))
    return paragraph(treeless, gap if untold else None)


def _handshake(evidence: Evidence) -> Prose | None:
    parts = []
    for experiment, name in {evidence.tabled: "in the tables", "models": "without our aids"}.items():
        if len(ratios := m.handshake_slowdown(evidence, experiment).dropna()):
            parts.append(f"in {(ratios > 1).sum()} of {len(ratios)} pairs {name}")
    return say("The handshake form was the slower {}.", listed(parts)) if parts else None


def _large_flows(evidence: Evidence) -> Prose | None:
    runs = evidence.runs("models").query(f"costs == '{EUCLIDEAN}' and n > 100 and size == 'medium'")
    trees = runs.tree[runs.method.str.startswith("mtz")]
    text = "On the larger cases {} of the {} MTZ runs had no tree either, so our budget has a part in that."
    return say(text, (trees == 0).sum(), len(trees)) if (trees == 0).any() else None


def _colonies(evidence: Evidence) -> Prose | None:
    ratios = m.paired(evidence, "ant-q", "aco")
    spanning = where(ratios, f"k == n and costs == '{UNIFORM}'").dropna()
    wins = say("With k = n, `aco` wins {} of the {} uniform cases.", (spanning > 1).sum(), len(spanning))
    return paragraph(
        _ratios("The cost of `ant-q` over that of `aco`", ratios), wins if len(spanning) else None
    )


def _each_colony(evidence: Evidence) -> Prose:
    sentences = []
    for colony in m.COLONIES:
        costs = m.paired(evidence, "q-learning", colony)
        times = m.stopped_ratio(evidence, "q-learning", colony)
        sentences.append(_ratios(f"The cost of `q-learning` over that of `{colony}`", costs))
        sentences.append(_ratios("The ratio of their times", times))
    return paragraph(*sentences)


def _true_gaps(names: list[str], cases: str) -> Callable[[Evidence], Prose | None]:
    def remark(evidence: Evidence) -> Prose | None:
        gaps = {name: where(m.true_gap(evidence, name), cases) for name in names}
        means = {name: _by_costs(own, lambda gap: amount(gap, "%")) for name, own in gaps.items()}
        parts = [say("`{}` {}", Prose(name), mean).markdown for name, mean in means.items() if mean]
        return Prose(f"Above the proven optimum they average: {'; '.join(parts)}.") if parts else None

    return remark


def _unimproved(evidence: Evidence) -> Prose | None:
    runs = evidence.runs(evidence.tabled).query(f"size == 'large' and costs == '{EUCLIDEAN}'")
    same = np.isclose(runs.cost, runs.start_cost, rtol=1e-9, atol=0).sum()
    text = (
        "In {} of the {} Euclidean cases the model never improved on our greedy start, so that is the rival."
    )
    return say(text, same, len(runs)) if same else None


REMARKS: dict[int, Callable[[Evidence], Prose | None]] = {
    1: _treeless,
    2: _handshake,
    4: _large_flows,
    5: lambda evidence: _ratios("The time with d = 2 over the time with d = 3", m.path_slowdown(evidence)),
    7: _colonies,
    8: _each_colony,
    9: _true_gaps(list(m.HEURISTICS), "size == 'medium'"),
    10: _unimproved,
    14: _true_gaps(m.COLONIES, "n > 0"),
}
