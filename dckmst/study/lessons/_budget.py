"""The settings behind a notebook's runs, read from the profile and the methods."""

import pandas as pd

from ..._methods import find_method
from ...output._text import counted
from .._study import Study
from ..report._exhibits import Prose, Table, say


def budget(study: Study) -> Prose:
    """Which profile made this page."""
    return say("This page uses the profile **{}**. {}", study.profile.name, study.profile.description)


def parameters(study: Study, *methods: str) -> Table:
    """The heuristics' parameters and stopping rule in this study."""
    settings = study.profile.heuristics
    stop = {"idle_seconds": settings.idle_seconds, "idle_iterations": settings.idle_iterations}
    rows = []
    for method in methods:
        values = find_method(method).parameters({**stop, **study.profile.parameters.get(method, {})})
        idle = {"s": values.pop("idle_seconds"), "iterations": values.pop("idle_iterations")}
        patience = " or ".join(f"{limit} {unit}" for unit, limit in idle.items() if limit)
        listed = ", ".join(f"{name} = {value}" for name, value in values.items())
        rows.append((method, listed, f"{patience} without improvement" if patience else "the time limit"))
    seeds = counted(len(settings.seeds), "seed", "seeds")
    caption = (
        f"The settings in the profile {study.profile.name}, where each case is run with {seeds} "
        f"for at most {settings.time_limit:g} s."
    )
    return Table(caption, pd.DataFrame(rows, columns=["method", "parameters", "stops after"]))
