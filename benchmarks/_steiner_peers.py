"""networkx and steinerpy on a Steiner problem."""

import logging
import math
import multiprocessing
import os
import time
from multiprocessing.connection import Connection

import networkx as nx

GRACE = 5
"""Seconds past its limit after which steinerpy is ended."""


def by_networkx(graph: nx.Graph, sites: list) -> dict:
    start = time.perf_counter()
    tree = nx.approximation.steiner_tree(graph, sites, method="mehlhorn")
    seconds = time.perf_counter() - start
    return {"cost": tree.size("weight"), "proved": False, "seconds": seconds}


def by_steinerpy(graph: nx.Graph, sites: list, limit: float) -> dict:
    """With its defaults and one thread. Its reductions count towards the limit."""
    os.environ.update(STEINERPY_REDUCE_JOBS="1", STEINERPY_ASCENT_JOBS="1")
    import steinerpy

    def work(sender: Connection) -> None:
        logging.disable()
        start = time.perf_counter()
        problem = steinerpy.SteinerProblem(graph, [sites])
        try:
            found = problem.get_solution(max(limit - (time.perf_counter() - start), 0.1), threads=1)
        except RuntimeError:  # Its way to say that it has no tree yet.
            return
        seconds, tree = time.perf_counter() - start, graph.edge_subgraph(map(tuple, found.edges))
        if set(sites) <= set(tree) and nx.is_connected(tree):
            proved = math.isclose(found.gap, 0, abs_tol=1e-9)
            sender.send({"cost": tree.size("weight"), "proved": proved, "seconds": seconds})

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=work, args=(sender,))
    child.start()
    sender.close()
    nothing = {"cost": None, "proved": False, "seconds": limit}
    try:
        return receiver.recv() if receiver.poll(limit + GRACE) else nothing
    except EOFError:
        return nothing
    finally:
        child.kill()
        child.join()
