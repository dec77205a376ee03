"""The settings behind a notebook's runs, read from the profile and the methods."""

import pandas as pd

from ..._methods import find_method
from ...article.heuristics._penalty_kruskal import SEARCH_THETA, THETA
from .._study import Study
from ..report._exhibits import Prose, Table, say
from ._words import words

_IDLE = ("idle_seconds", "idle_iterations", "idle_from")


def budget(study: Study) -> Prose:
    """Which profile made this page."""
    return say("This page uses the profile **{}**. {}", study.profile.name, study.profile.description)


def parameters(study: Study, *methods: str) -> Table:
    """The heuristics' parameters and stopping rule in this study."""
    usual, rows = {name: getattr(study.profile.heuristics, name) for name in _IDLE}, []
    for method in methods:
        values = find_method(method).parameters(usual | dict(study.profile.parameters.get(method, {})))
        if values.get("theta") == "auto":
            values["theta"] = f"{SEARCH_THETA} ({THETA} where k = n)"
        listed = ", ".join(f"{name} = {value}" for name, value in values.items() if name not in _IDLE)
        rows.append((method, listed, words("parameters", "stop", **values)))
    data = pd.DataFrame(rows, columns=["method", "parameters", "stops after"])
    return Table(words("parameters", "caption", profile=study.profile), data)
