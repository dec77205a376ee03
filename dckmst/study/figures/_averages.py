"""Figures 2-5: the heuristics' mean cost, gap and time against k."""

from collections.abc import Callable
from itertools import cycle

import matplotlib.figure
import pandas as pd
from matplotlib.axes import Axes

from ...output._style import INK, MARKERS, method_colour
from ...output._text import counted
from .._gaps import same
from .._study import Study
from ..report._exhibits import Figure, Prose, Table, drawing, paragraph, say
from ..report._table_cells import DASH, Cell, Column, Row, listed, number, percent, seconds
from ..runs._trace import stopped
from ._means import MEASURES, POINT, Panel, mean_frame, panel

_DASHES = ("-", ":", "-.")
_NO_RUNS = "This study has no runs for this figure."


def averages(study: Study, number: int) -> Figure:
    chosen = panel(number)
    runs = stopped(study.runs("averages"))
    frame = mean_frame(runs, chosen)
    costs = "uniform random costs" if chosen.uniform else "Euclidean distances"
    if not chosen.uniform and study.profile.averages.instances:
        costs = "the profile's instances that are not uniform"
    subject = f"{listed(chosen.methods)} on {costs}"
    if frame.empty:
        with drawing(size=(5, 0.6)) as (figure, (ax,)):
            ax.text(0.5, 0.5, _NO_RUNS, ha="center", va="center")
            ax.set_axis_off()
        return Figure(f"The averages of {subject}.", _NO_RUNS, figure)
    reference = _reference(frame)
    figure = _chart(frame, reference)
    alt = f"Three line charts against k, of mean cost, gap to {reference} and time, for {subject}."
    caption = f"The averages of {subject}. {_sample(frame)}{_limit(runs, chosen)}"
    return Figure(caption, f"{alt} {_ranking(frame, chosen)}", figure)


def _limit(runs: pd.DataFrame, chosen: Panel) -> str:
    """What ended the runs. VNS has no search to stop where k = n."""
    runs = runs[runs["method"].isin(chosen.methods) & ((runs["family"] == "uniform") == chosen.uniform)]
    runs = runs[(runs["k"] < runs["n"]) | ~runs["method"].str.startswith("vns")]
    runs = runs.reindex(columns=["time_limit", "timed_out", "idle_seconds"]).astype(float)
    idle = f"{runs.idle_seconds.max():g} s" if runs.idle_seconds.notna().any() else "a number of iterations"
    rule = f" A run ends after {idle} without an improvement, or at {runs.time_limit.max():g} s."
    ended = f" The idle rule ended {(runs.timed_out != 1).sum()} of the {len(runs)} searches."
    return rule + ended if len(runs) else ""


def _reference(frame: pd.DataFrame) -> str:
    drawn = frame.dropna(subset="cost")
    return "the optimum" if (drawn["proved"] >= drawn["instances"]).all() else "the lower bound"


def _chart(frame: pd.DataFrame, reference: str) -> matplotlib.figure.Figure:
    labels = ["mean cost", f"mean % above {reference}", "mean time (seconds)"]
    with drawing(columns=3, size=(10, 3.6)) as (figure, axes):
        series = frame.groupby(["n", "d"], dropna=False)
        for ((n, d), own), dashes in zip(series, cycle(_DASHES)):
            for ax, measure in zip(axes, MEASURES, strict=True):
                _curves(ax, own, measure, dashes, f", n = {n}, d = {_degree(d)}" * (len(series) > 1))
            _yardstick(axes[0], own[own["method"] == "optimum"])
        if _lopsided(frame):
            axes[1].set_yscale("symlog", linthresh=1, linscale=0.3)
            axes[1].yaxis.set_major_formatter("{x:g}")
            labels[1] += "\n(log scale)"
        for ax, label in zip(axes, labels, strict=True):
            ax.set(xlabel="k (vertices to join)", ylabel=label, xticks=sorted(set(frame["k"])))
            if all(min(line.get_ydata(), default=0) >= 0 for line in ax.lines):
                ax.set_ylim(bottom=0)
        keys = {str(line.get_label()): line for line in axes[0].lines if line.get_label()[0] != "_"}
        figure.legend(keys.values(), keys, loc="outside upper center", ncols=5 if len(series) == 1 else 4)
    return figure


def _lopsided(frame: pd.DataFrame) -> bool:
    """Whether one method's gap would flatten the others' on a linear axis."""
    largest = frame.groupby("method")["gap_percent"].max()
    return bool(largest.max() > 10 * max(largest.min(), 1))


def _curves(ax: Axes, frame: pd.DataFrame, measure: str, dashes: str, suffix: str) -> None:
    methods = frame[frame["method"] != "optimum"].groupby("method", sort=False)
    for (method, own), marker in zip(methods, MARKERS, strict=False):
        colour = method_colour(method)
        ax.plot(own["k"], own[measure], marker=marker, linestyle=dashes, color=colour, label=method + suffix)
        low, high = own[f"{measure}_low"], own[f"{measure}_high"]
        if len(own) > 1:
            ax.fill_between(own["k"], low, high, color=colour, alpha=0.2, linewidth=0)
        else:
            ax.vlines(own["k"], low, high, color=colour, alpha=0.3, linewidth=8)


def _yardstick(ax: Axes, optimum: pd.DataFrame) -> None:
    """A full dot is a mean of proved optima; a hollow one has lower bounds in it."""
    optimum = optimum.dropna(subset="cost")
    proved = optimum["proved"] >= optimum["instances"]
    ax.plot(optimum["k"], optimum["cost"], color=INK, linewidth=1, linestyle="-" if proved.all() else "--")
    for part, label, face in [(optimum[proved], "optimum", INK), (optimum[~proved], "lower bound", "white")]:
        if len(part):
            ax.plot(part["k"], part["cost"], "o", color=INK, markerfacecolor=face, markersize=4, label=label)


def _sample(frame: pd.DataFrame) -> str:
    instances, seeds, missing = frame.instances.max(), frame.seeds.max(), frame.runs_without_tree.sum()
    case = f"n = {listed(sorted(set(frame['n'])))} and d = {listed(list(map(_degree, frame['d'].unique())))}"
    if instances < 2:
        text = f"One instance with {case}, which is too few for a confidence band."
    else:
        text = f"Means over {instances} instances with {case}; bands are 95% confidence intervals."
    text += f" Each instance is averaged over {seeds} seeds first." if seeds > 1 else " One seed an instance."
    return text + f" Runs that gave no tree ({missing}) are left out." * bool(missing)


def _ranking(frame: pd.DataFrame, chosen: Panel) -> str:
    own = frame[frame["method"].isin(chosen.methods)]
    wins = dict.fromkeys(chosen.methods, 0)
    for _, point in own.dropna(subset="cost").groupby(POINT, dropna=False):
        lowest = [row.method for row in point.itertuples() if same(row.cost, point["cost"].min())]
        if len(lowest) == 1:
            wins[lowest[0]] += 1
    points = len(own) // len(chosen.methods)
    counts = [f"{method} at {won}" for method, won in wins.items() if won]
    if not counts:
        return "No method is alone in front at any k."
    ties = points - sum(wins.values())
    ending = "; elsewhere no method is alone in front." if ties else "."
    opening = f"Of the {counted(points, 'point', 'points')} on each curve, the lowest mean cost goes to"
    return f"{opening} {listed(counts)}{ending}"


def findings(study: Study, number: int) -> Prose:
    """What Figure `number` shows, in a few computed sentences."""
    chosen = panel(number)
    frame = mean_frame(stopped(study.runs("averages")), chosen)
    if frame.empty:
        return Prose(_NO_RUNS)
    lines = []
    for method in chosen.methods:
        own = frame[frame["method"] == method].dropna(subset="cost")
        if own.empty:
            lines.append(say("**{}** found no tree.", method))
            continue
        gaps = own["gap_percent"].dropna()
        time = say("**{}** takes {} s on average.", method, _range(own["seconds"], seconds))
        gap = say("It ends {}% above {}.", _range(gaps, percent), _reference(own)) if len(gaps) else None
        lines.append(paragraph(time, gap))
    return Prose(_ranking(frame, chosen) + "\n\n" + "\n".join(f"- {line.markdown}" for line in lines))


def means(study: Study, number: int) -> Table:
    """The numbers drawn in Figure `number`, saved as tables/averages-NUMBER.csv and .tex."""
    columns = [
        *(Column(name, name) for name in POINT),
        Column("method", "method", left=True),
        _estimate("cost", "cost"),
        _estimate("gap %", "gap_percent", percent),
        _estimate("seconds", "seconds", seconds),
        Column(
            "optima proved",
            lambda row: f"{row['proved']} of {row['instances']}" * (row["method"] == "optimum"),
        ),
    ]
    caption = f"The means drawn in Figure {number}, each with half the width of its 95% interval."
    legend = {"bound": "some optima are unproved, so this is a bound"}
    made = Table(caption, mean_frame(stopped(study.runs("averages")), panel(number)), columns, legend=legend)
    return made.saved(study, f"averages-{number}")


def _estimate(heading: str, measure: str, form: Callable[[float], str] = number) -> Column:
    def cell(row: Row) -> Cell:
        mean, half = row[measure], row[f"{measure}_high"] - row[measure]
        if pd.isna(mean):
            return Cell("") if row["method"] == "optimum" and measure != "cost" else DASH
        text = form(mean) + (f" ± {form(half)}" if pd.notna(half) else "")
        if row["proved"] < row["instances"] and (row["method"] == "optimum" or measure == "gap_percent"):
            return Cell(("≥" if measure == "cost" else "≤") + text, ("bound",))
        return Cell(text)

    return Column(heading, cell)


def _degree(d: float) -> str:
    return "none" if pd.isna(d) else str(d)


def _range(values: pd.Series, form: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys([form(values.min()), form(values.max())]))
