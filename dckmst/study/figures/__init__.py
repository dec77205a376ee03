"""Figures 1-5, numbered as in the article.

`figure(study, 2)` solves what is missing, saves figures/figure-2.png and .pdf, and shows in a notebook.
`means(study, 2)` is the table of the numbers drawn, and `findings(study, 2)` says what they show.
"""

from .._study import Study
from ..report._exhibits import Figure
from ._averages import averages, findings, means
from ._example import example

__all__ = ["figure", "findings", "means"]


def figure(study: Study, number: int) -> Figure:
    """Figure `number`, saved under the study's folder."""
    made = example() if number == 1 else averages(study, number)
    return made.saved(study, f"figure-{number}")
