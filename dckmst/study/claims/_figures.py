"""The figures of the claims. A dot is always one instance."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator

from ...article.models._job import MODELS
from ...output._style import BLUE, GREEN, GREY, INK, MARKERS, PALETTE, SKY, method_colour
from ..report._exhibits import Figure, drawing
from ..runs._trace import TIMES, cost_after
from ._checks import Finding
from ._evidence import CASE, EUCLIDEAN, OTHER, UNIFORM, Evidence
from ._measures import HEURISTICS, OUR_METHODS, lp_gap
from ._words import yardstick

_WIDTH = 8
_ROW_HEIGHT = 0.34
_GAP_TICKS = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]


def strips(findings: Sequence[Finding], *, shaded: bool) -> Figure:
    """A row of dots for each check, and a panel for each thing measured."""
    panels = [list(group) for _, group in groupby(findings, lambda finding: finding.check.scale)]
    heights = [len(panel) + 0.3 for panel in panels]
    size = (_WIDTH, _ROW_HEIGHT * sum(heights) + 0.65 * len(panels))
    with drawing(rows=len(panels), size=size, height_ratios=heights) as (figure, axes):
        for ax, panel in zip(axes, panels, strict=True):
            _strip_panel(ax, panel, shaded)
    tested = any(finding.tested for finding in findings)
    caption = "A dot is an instance, and a diamond their mean" + (
        ", with its 95% interval." if tested else "."
    )
    caption += " The shaded range is what the claim expects." * shaded
    return Figure(caption, "A row of dots for each row of the table above.", figure)


def _strip_panel(ax: Any, findings: Sequence[Finding], shaded: bool) -> None:
    scale = findings[0].check.scale
    for row, finding in enumerate(findings):
        check = finding.check
        _dots(ax, row, finding.values, _colour(check.subject))
        if finding.tested:
            ax.plot(finding.interval, [row, row], color=INK, linewidth=1.5)
        ax.plot(finding.effect, row, "D", color="white", markeredgecolor=INK)
        for end in filter(math.isfinite, (check.expected.left, check.expected.right)):
            ax.plot([end, end], [row - 0.5, row + 0.5], color=GREY, linewidth=1, zorder=1)
    if scale.is_ratio:
        _ratio_axis(ax)
    elif ax.dataLim.x0 >= 0 and ax.dataLim.x1 > 200:
        ax.set_xscale("symlog", linthresh=1, linscale=0.5)
        ax.set_xlim(-0.3, 2 * ax.dataLim.x1)
        ax.xaxis.set_major_formatter("{x:g}")
    elif np.ptp(ax.get_xlim()) < 1:
        ax.set_xlim(np.mean(ax.get_xlim()) + np.array([-0.5, 0.5]))
    low, high = ax.get_xlim()
    for row, finding in enumerate(findings if shaded else ()):
        ends = np.clip([finding.check.expected.left, finding.check.expected.right], low, high)
        ax.fill_betweenx([row - 0.5, row + 0.5], *ends, color=GREEN, alpha=0.1, linewidth=0, zorder=0)
    ax.set(xlim=(low, high), xlabel=scale.name + (f" ({scale.unit})" if scale.unit else ""))
    _name_rows(ax, [finding.check.subject for finding in findings])


def _colour(subject: str) -> str:
    method = subject.replace(",", " ").split()[0]
    return method_colour(method) if method in (*HEURISTICS, *OUR_METHODS) else INK


def _ratio_axis(ax: Any) -> None:
    """A logarithmic axis with plain numbers, as close together as its range needs."""
    low, high = min(ax.dataLim.x0, 0.99), max(ax.dataLim.x1, 1.01)
    margin = (high / low) ** 0.06
    ax.set(xscale="log", xlim=(low / margin, high * margin))
    ax.xaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5)) if high / low > 6 else MaxNLocator(7, steps=[1, 2, 5])
    )
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter("{x:g}")


def _dots(ax: Any, row: int, values: pd.Series, colour: str) -> None:
    offsets = np.linspace(-0.28, 0.28, len(values) + 2)[1:-1]
    ax.plot(
        values.to_numpy(), row + offsets, "o", color=colour, alpha=0.65, markersize=4.5, markeredgewidth=0
    )
    if values.empty:
        place = {"transform": ax.get_yaxis_transform(), "ha": "center", "va": "center"}
        ax.text(0.5, row, "no usable case", color="0.4", size=9, **place)


def _name_rows(ax: Any, names: Sequence[str]) -> None:
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", visible=False)


@contextmanager
def _panels(data: pd.DataFrame, height: float, **options: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    """A figure with a titled panel for each kind of costs in the data."""
    kinds = [kind for kind in (UNIFORM, EUCLIDEAN, OTHER) if kind in set(data.costs)] or [UNIFORM, EUCLIDEAN]
    with drawing(columns=len(kinds), size=(_WIDTH, height), sharey=True, **options) as (figure, axes):
        for ax, kind in zip(axes, kinds, strict=True):
            ax.set_title(f"{kind} costs")
        yield figure, dict(zip(kinds, axes, strict=True))


def outcomes(evidence: Evidence) -> Figure:
    """How each model's runs on the medium cases ended."""
    runs = evidence.runs("models").query("size == 'medium'")
    with _panels(runs, 3) as (figure, axes):
        for costs, ax in axes.items():
            groups = runs[runs.costs == costs].groupby("label")
            ended = groups[["proved", "tree"]].sum().assign(all=groups.size()).reindex(MODELS).fillna(0)
            layers = [
                ("all", "0.88", "no tree"),
                ("tree", SKY, "a tree, no proof"),
                ("proved", BLUE, "proved"),
            ]
            bars = [ax.barh(range(len(MODELS)), ended[end], color=c, label=label) for end, c, label in layers]
            ax.set(xlabel="cases", xlim=(0, max(ended["all"].max(), 1)))
            ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            _name_rows(ax, MODELS)
        figure.legend(handles=bars[::-1], loc="outside upper center", ncols=3)
    caption = "How each model's unaided runs on the medium cases ended."
    return Figure(caption, "Stacked bars for each model: cases proved, with a tree, and with none.", figure)


def lp_gaps(evidence: Evidence) -> Figure:
    """The LP gap against k, a line an instance."""
    gaps = lp_gap(evidence).dropna().rename("gap").reset_index()
    with _panels(gaps, 3.2) as (figure, axes):
        for costs, ax in axes.items():
            instances = gaps[gaps.costs == costs].groupby(["n", "instance"])
            for index, ((n, name), cases) in enumerate(instances):
                means = cases.groupby("k").gap.mean()
                ax.plot(means.index / n, means, marker=MARKERS[index % len(MARKERS)], label=name, linewidth=1)
            if 0 < len(instances) <= len(PALETTE):
                for text in ax.legend().get_texts():
                    text.set_parse_math(False)
            ax.set(xlabel="k / n", xlim=(0, 1.05))
        figure.axes[0].set(ylabel="LP gap to the optimum (%)", ylim=(0, None))
    caption = "How far the LP bound of mtz lies below the proven optimum, averaged over d."
    return Figure(caption, "The LP gap against k / n, with a line for each instance.", figure)


def progress(evidence: Evidence, gaps: pd.DataFrame) -> Figure | None:
    """Every method's gap against time, on the cases of `gaps`."""
    runs = evidence.runs("equal-time").join(gaps.best, on=CASE, how="inner")
    runs = runs[runs.label.isin([*HEURISTICS, *OUR_METHODS]) & np.isfinite(runs.best) & (runs.best > 0)]
    if runs.empty:
        return None
    budget, stored = runs.time_limit.max(), evidence.stored("equal-time").loc[runs.index].to_dict("records")
    times = [*(time for time in TIMES if budget / 300 < time < budget), budget]
    costs = pd.DataFrame([[cost_after(run, time) for time in times] for run in stored], runs.index, times)
    each = (100 * (costs.div(runs.best, axis=0) - 1)).set_index([runs[key] for key in (*CASE, "label")])
    lacking = (~np.isfinite(each)).groupby(["costs", "label"]).any()
    each = each.groupby([*CASE, "label"]).median().groupby(["costs", "instance", "label"]).mean()
    each = each.groupby(["costs", "label"]).mean().mask(lacking)
    with _panels(runs, 3.8) as (figure, axes):
        for kind, ax in axes.items():
            for method in (name for name in (*HEURISTICS, *OUR_METHODS) if (kind, name) in each.index):
                style = {"color": method_colour(method), "linestyle": "--" if method in OUR_METHODS else "-"}
                ax.plot(times, each.loc[kind, method], label=method, **style)
            ax.set(xscale="log", xlim=(times[0] / 1.1, 1.1 * budget))
            ax.set_xlabel(f"time (seconds; the budget is {budget:g})")
            ax.set_yscale("symlog", linthresh=1, linscale=0.5)
            ax.yaxis.set_major_locator(FixedLocator(_GAP_TICKS))
            for axis in (ax.xaxis, ax.yaxis):
                axis.set_major_formatter("{x:g}")
        figure.axes[0].set(ylabel=f"mean gap to {yardstick(gaps)} (%)", ylim=(-0.1, None))
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = (
        "The mean gap against time: the article's heuristics in full lines, and our methods dashed. "
        "VNS builds trees (d = 3), the other three build paths (d = 2), and ours do both. A line begins once "
        f"all its runs have a tree. The optimum is proved in {gaps.proved.sum()} of the {len(gaps)} cases."
    )
    return Figure(caption, f"For each method, a line of its mean gap to {yardstick(gaps)} over time.", figure)
