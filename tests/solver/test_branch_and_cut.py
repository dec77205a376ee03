"""branch-and-cut and auto against brute force, the article's models and published optima."""

import itertools
import math
import os
import signal
import threading

import networkx as nx
import numpy as np
import pytest
from truth import KINDS, brute_force, kmst_graph, needs_data, published, small_matrix

import dckmst
from dckmst import Control
from dckmst.core._check import checked_cost
from dckmst.core._control import stop_on_interrupt
from dckmst.core._problem import pose
from dckmst.solver._incumbent import Incumbent
from dckmst.solver._pipeline import branch_and_cut
from dckmst.solver._threads import Crew
from dckmst.solver.exact import _relaxation
from dckmst.solver.exact._frontier import Frontier
from dckmst.solver.exact._start import first_node
from dckmst.solver.exact._tree import Proof


def unaided(problem, control=None):
    """The optimum by the proof alone; None if it proves that there is no tree."""
    outcome = Incumbent(problem, control or Control())
    Proof(outcome, outcome.control, {}).run()
    assert outcome.proved
    return None if outcome.edges is None else checked_cost(problem, outcome.edges)


def matrix(costs):
    return dckmst.load(costs, kind="matrix")


def near(optimum):
    return None if optimum is None else pytest.approx(optimum, rel=1e-8, abs=0)


@pytest.mark.parametrize("method", ["branch-and-cut", "auto"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_k_and_d_against_brute_force(kind, method):
    rng = np.random.default_rng(KINDS.index(kind))
    for n in (1, 2, 3, 5, 7):
        costs = small_matrix(kind, n, rng)
        for k, d in itertools.product(range(1, n + 1), (1, 2, 3, None)):
            result = dckmst.solve(matrix(costs), k, d, method=method)
            optimum = brute_force(costs, k, d)
            assert result.status == ("infeasible" if optimum is None else "optimal")
            assert result.cost == near(optimum)


@pytest.mark.parametrize("kind", KINDS)
def test_own_bounds_and_required_vertices_against_brute_force(kind):
    rng = np.random.default_rng(100 + KINDS.index(kind))
    for _ in range(25):
        costs, k = small_matrix(kind, 7, rng), int(rng.integers(2, 8))
        d = dict(enumerate(rng.integers(1, rng.choice([3, 5]), 7).tolist()))
        required = rng.choice(7, rng.integers(0, 4), replace=False).tolist()
        optimum = brute_force(costs, k, d, required)
        assert dckmst.solve(matrix(costs), k, d, required).cost == near(optimum)
        if np.isfinite(costs[~np.eye(7, dtype=bool)]).any():
            assert unaided(pose(matrix(costs), k, d, required)) == near(optimum)


@pytest.mark.parametrize("kind", ["real", "ties", "negative", "points", "sparse"])
def test_larger_graphs_against_the_models(kind):
    rng = np.random.default_rng(200 + KINDS.index(kind))
    for model, d in zip(["mtz", "flow", "sec", "mtz-handshake"], [2, 3, 2, 3], strict=True):
        instance, k = matrix(small_matrix(kind, 13, rng)), int(rng.integers(4, 14))
        expected = dckmst.solve(instance, k, d, method=model).cost
        assert dckmst.solve(instance, k, d, method="branch-and-cut").cost == near(expected)
        assert unaided(pose(instance, k, d)) == near(expected)


@pytest.mark.parametrize("seed", range(5))
def test_three_required_vertices_are_joined_by_shortest_paths_to_one_junction(seed):
    graph = nx.random_geometric_graph(120, 0.2, seed=seed)
    graph = graph.subgraph(max(nx.connected_components(graph), key=len)).copy()
    for u, v in graph.edges:
        graph[u][v]["weight"] = math.dist(graph.nodes[u]["pos"], graph.nodes[v]["pos"])
    required = list(graph)[:3]
    distances = [nx.single_source_dijkstra_path_length(graph, v) for v in required]
    optimum = min(sum(each[junction] for each in distances) for junction in graph)
    assert dckmst.solve(graph, 3, required=required).cost == near(optimum)
    assert unaided(pose(dckmst.load(graph), 3, None, required)) == near(optimum)


def test_whole_costs_are_exact_beside_dear_links():
    """Two clusters that only a link of about 1e12 joins: the tree must still be right to the unit."""
    rng = np.random.default_rng(0)
    for _ in range(10):
        costs = small_matrix("ties", 7, rng)
        costs[:3, 3:] += 1e12
        costs[3:, :3] += 1e12
        result = dckmst.solve(matrix(costs), 6, 2, method="branch-and-cut")
        assert (result.status, result.cost) == ("optimal", brute_force(costs, 6, 2))


def test_links_outside_the_first_relaxation_are_priced_in_when_it_is_infeasible():
    """Each vertex's cheapest edges stay inside its own far-off cluster."""
    rng = np.random.default_rng(1)
    points = np.concatenate([rng.random((12, 2)) + 100 * shift for shift in range(3)])
    instance = matrix(np.linalg.norm(points[:, None] - points, axis=2))
    tree = nx.minimum_spanning_tree(nx.from_numpy_array(np.nan_to_num(instance.matrix(), posinf=0)))
    assert unaided(pose(instance)) == near(tree.size("weight"))


@pytest.mark.parametrize(
    ("graph", "k"),
    [(nx.star_graph(5), 4), (nx.complete_bipartite_graph(4, 6), 10), (nx.balanced_tree(2, 3), 8)],
)
def test_no_path_is_proved(graph, k):
    assert dckmst.solve(graph, k, 2, method="branch-and-cut").status == "infeasible"
    assert dckmst.solve(graph, k - 1, 2, method="branch-and-cut").status == "optimal"


@needs_data
@pytest.mark.parametrize(("name", "k", "d", "_", "optimum"), published("grid"))
def test_the_grid(name, k, d, _, optimum):
    result = dckmst.solve(name, k, d, method="branch-and-cut")
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert result.stats["root_bound"] <= result.cost


@needs_data
@pytest.mark.parametrize(
    ("name", "k", "d", "_", "optimum"), [row for row in published("grid") if row[0] in ("gr96", "ch150")]
)
def test_the_proof_alone_finds_the_optimum_and_never_reports_a_bound_above_it(name, k, d, _, optimum):
    bounds = []
    control = Control(listener=lambda seconds, cost, bound: bounds.append(bound or 0))
    assert unaided(pose(dckmst.load(name), k, d), control) == optimum
    assert 0 < max(bounds) <= optimum


@pytest.mark.parametrize(("name", "k", "d"), [("uniform-400-0", 200, 2), ("uniform-300-0", 150, 2)])
def test_threads_share_the_nodes_and_never_report_a_bound_above_the_optimum(name, k, d):
    optimum = next(row[4] for row in published("grid") if row[:3] == (name, k, d))
    bounds, threads, crew = [], set(), Crew()
    control = Control(listener=lambda seconds, cost, bound: bounds.append(bound or 0))
    best = Incumbent(pose(dckmst.load(name), k, d), control)
    proof = Proof(best, control, {}, meanwhile=lambda: threads.add(threading.get_ident()))
    with crew.at_work(control, 3):
        crew.start(proof.help), crew.start(proof.help), proof.run()
    assert best.proved and best.cost == pytest.approx(optimum, rel=1e-6)
    assert max(bounds) <= best.cost and len(threads) > 1


def test_a_relaxation_serves_one_thread_and_a_taken_node_holds_the_bound_down():
    problem = pose(dckmst.load("euclid-30-0"), 10, 3)
    best, (root, _) = Incumbent(problem, Control()), first_node(problem, problem.instance.edges(), None)
    frontier = Frontier(best)
    frontier.add(root)
    assert frontier.take() is root and frontier.take() is None
    children = [root.child(vertex, 0) for vertex in range(3)]
    for child, bound in zip(children, (1.0, 2.0, 3.0), strict=True):
        child.bound = bound
    first, second, third = children
    assert frontier.replace(root, children) is first and frontier.take() is second
    assert second.relaxation is not first.relaxation is third.relaxation and frontier.take() is None
    frontier.replace(second, [])
    assert best.bound == 1
    frontier.close()
    frontier.replace(first, [])
    frontier.raise_bound()
    assert best.bound == 1 and not best.proved


@needs_data
@pytest.mark.parametrize(("name", "k", "d", "_", "optimum"), published("k-mst")[:17])
def test_published_k_mst_optima(name, k, d, _, optimum):
    result = dckmst.solve(kmst_graph(name), k, d, method="branch-and-cut")
    assert (result.status, result.cost) == ("optimal", optimum)


@pytest.mark.parametrize("reports", [1, 4, 8, 16])
def test_ctrl_c_at_any_moment_leaves_a_tree_and_a_valid_bound(reports):
    problem, count = pose(dckmst.load("uniform-400-0"), 200, 2), itertools.count(1)
    control = Control(listener=lambda *_: next(count) == reports and os.kill(os.getpid(), signal.SIGINT))
    with stop_on_interrupt(control):
        outcome = branch_and_cut(problem, control)
    assert control.interrupted and not outcome.proved
    assert outcome.bound <= 0.46031717 <= checked_cost(problem, outcome.edges) + 1e-9


def test_a_spanning_tree_within_the_bounds_needs_no_relaxation():
    result = dckmst.solve("euclid-200-0", d=6)
    assert result.status == "optimal" and "simplex_iterations" not in result.stats


def test_pricing_that_is_cut_short_gives_no_bound(monkeypatch):
    monkeypatch.setattr(_relaxation, "_PRICING_BETWEEN_CHECKS", 1)
    problem = pose(dckmst.load("euclid-30-0"), 10, 3)
    node, _ = first_node(problem, problem.instance.edges(), None)
    lp, bounds = node.relaxation, node.bounds()
    lp.scale_costs(1000)
    lp.solve(*bounds, math.inf, Control())
    assert lp.bound(*bounds, Control())[0] > -math.inf
    assert lp.bound(*bounds, Control(0))[0] == -math.inf


def test_one_seed_gives_one_search():
    first, second = (dckmst.solve("euclid-150-3", 40, 2, method="branch-and-cut", seed=5) for _ in range(2))
    assert (first.edges, first.stats["cuts"]) == (second.edges, second.stats["cuts"])


def test_too_large_a_graph_is_refused_but_auto_takes_it():
    with pytest.raises(dckmst.InputError, match="use auto or local-search"):
        dckmst.solve("euclid-6000-0", 10, 3, method="branch-and-cut")
    result = dckmst.solve("euclid-6000-0", 3000, 3, time_limit=0.5)
    assert result.bound <= result.cost
