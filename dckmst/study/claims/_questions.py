"""Four questions that the article did not ask."""

from functools import partial

from . import _measures as measures
from ._checks import Check, Rule, Scale, above, below
from ._rules import COST, Claim, at_equal_time, by_costs

DEGREES = (2, 3, 4)
OUR_METHODS = ("local-search", "branch-and-cut")


def _price(d: int) -> tuple[Check, ...]:
    scale = Scale("extra cost over no bound", "%")
    return by_costs(f"d = {d}", partial(measures.price_of_degree, d=d), scale, above(0), Rule.MOST)


def _lead(method: str) -> tuple[Check, ...]:
    measure = partial(measures.against_best_heuristic, method=method)
    return by_costs(f"{method} / best heuristic", measure, COST, below(1), Rule.TEST)


QUESTIONS = {
    "swaps": Claim(
        "Does Q-learning help VNS?",
        "`vns-ql` learns how many vertices to swap. It is compared at equal time with `vns` under two rules "
        "that learn nothing: always swap one vertex, and swap a random number. Cases with k = n are omitted.",
        (
            *at_equal_time("vns-ql", "vns swaps=one", 1, "k < n"),
            *at_equal_time("vns-ql", "vns swaps=random", 1, "k < n"),
        ),
    ),
    "tours": Claim(
        "What does it cost to tour all n vertices and keep k?",
        "Each colony is compared at equal time with a variant whose ants stop after k vertices. Cases with "
        "k = n are omitted.",
        (
            *at_equal_time("aco tour=k", "aco", 1, "k < n"),
            *at_equal_time("ant-q tour=k", "ant-q", 1, "k < n"),
        ),
    ),
    "degrees": Claim(
        "What does the degree bound cost?",
        "The optimum with d = 2, 3 or 4 is compared with the optimum with no bound, where both are proven. "
        "These are exact values, so nothing is tested.",
        tuple(check for d in DEGREES for check in _price(d)),
    ),
    "lead": Claim(
        "How far ahead are `local-search` and `branch-and-cut`?",
        "Each is compared at equal time with whichever of the article's five heuristics did best on that "
        "case. Choosing the rival afterwards favours the heuristics.",
        tuple(check for method in OUR_METHODS for check in _lead(method)),
    ),
}
