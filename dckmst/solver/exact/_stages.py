"""The stage that proves, and how it shares the time or the threads with the search for trees."""

import threading
from typing import Any

import numpy as np

from ...core._control import Control
from ...core._problem import Problem
from .._applies import fits
from .._budget import BudgetIncumbent, ForValue
from .._incumbent import Incumbent
from .._job import Job, Search, Stage, stage
from .._settings import (
    EVEN_SHARE_AT,
    LINKS_A_PATH_KICK,
    PROOF_THREADS,
    SEARCH_SHARES,
    SMALL_PROOF,
    TREE_KICKS_A_LINK,
)
from .._threads import Crew, usable_threads
from ._tree import Proof
from ._turns import Turns

_LONGEST_HEAD_START = 6.0
"""In seconds. It sets only how the time is shared out, and never what is done."""


def provable(problem: Problem) -> bool:
    return fits(problem.n, problem._costs.edge_count)


def few_kicks(job: Job) -> int:
    """The search that a proof needs first. For a small graph's trees, the relaxation is a quicker guide."""
    problem = job.problem
    if problem.n > SMALL_PROOF:
        return max(problem.k // 5, 50)
    return problem.k // 5 if problem.degree.max() <= 2 else 0


def opening_kicks(job: Job) -> int:
    """The search that leaves a good tree even if the proof then takes all the time that is left."""
    problem, links = job.problem, job.problem._costs.edge_count
    if links <= SMALL_PROOF**2 // 2 or usable_threads(job.control) > 1 or not provable(problem):
        return few_kicks(job)
    paths = problem.plain and problem.degree.max() <= 2
    return max(
        few_kicks(job), links // LINKS_A_PATH_KICK if paths else TREE_KICKS_A_LINK * links // problem.n
    )


def prove(searching: bool) -> Stage:
    """Branch-and-cut. If `searching`, the search goes on beside it, or alone if its opening was cut short."""

    @stage(supports=provable)
    def run(job: Job) -> None:
        control, n, share = job.control, job.problem.n, 0.0
        if searching:
            if job.search and few_kicks(job) < opening_kicks(job) > job.search.kicks:
                return
            share = float(np.clip(n / EVEN_SHARE_AT, *SEARCH_SHARES))
        head_start = min(control.time_limit / 10, _LONGEST_HEAD_START)
        best = job.best
        if isinstance(best, BudgetIncumbent):  # First the most value, and then the least cost for it.
            if not best.value_proved:
                branch_and_search(ForValue(best), control, job.stats, job.search, share, head_start)
            if best.done or not best.value_proved:
                return
            best = best.for_cost()
        branch_and_search(best, control, job.stats, job.search, share, head_start)

    return run


def branch_and_search(
    best: Incumbent,
    control: Control,
    stats: dict[str, Any],
    search: Search | None,
    share: float = 0.0,
    head_start: float = 0.0,
) -> None:
    """Run the proof. The search gets `share` of one thread's time after a head start, and any idle time."""
    threads = min(usable_threads(control), PROOF_THREADS)
    if search is None:
        Proof(best, control, stats).run()
    elif threads == 1:
        turns = Turns(search, control, share, head_start, threading.get_ident())
        Proof(best, control, stats, search.guide, turns.if_owed).run()
    else:
        crew = Crew()
        with crew.at_work(control, threads) as shared:
            shared.threads = 1
            turns = Turns(search, shared, share, head_start)
            proof = Proof(best, shared, stats, turns.leave, turns.if_owed)
            for idle in [turns.take, *[None] * (threads - 2)]:
                crew.start(proof.help, idle).add_done_callback(lambda _: shared._end())
            proof.run()
