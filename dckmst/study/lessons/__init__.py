"""The notebooks' worked examples. Each takes a small instance, computes, and returns a picture or a table.

An instance is anything that `dckmst.load` takes. Captions are computed, so they stay true for your own.
"""

from ._budget import budget, parameters
from ._cuts import cut_rounds, elimination, violated_cut
from ._formulations import reductions, six_models, subtour_rounds
from ._paths import learning, q_table, window
from ._proofs import proof_figure, proof_findings, proof_table
from ._relaxations import lifted_row, lifting, relaxation
from ._samples import confidence, families
from ._searches import convergence, penalty_rounds, swap_table

__all__ = [
    "budget",
    "confidence",
    "convergence",
    "cut_rounds",
    "elimination",
    "families",
    "learning",
    "lifted_row",
    "lifting",
    "parameters",
    "penalty_rounds",
    "proof_figure",
    "proof_findings",
    "proof_table",
    "q_table",
    "reductions",
    "relaxation",
    "six_models",
    "subtour_rounds",
    "swap_table",
    "violated_cut",
    "window",
]
