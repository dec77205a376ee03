import math
import signal
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from truth import KINDS, brute_force, kmst_graph, needs_data, published, small_matrix

import dckmst
from dckmst.core import _metrics
from dckmst.core._check import checked_cost
from dckmst.core._control import Control, stop_on_interrupt
from dckmst.core._costs import Links, Matrix, Points
from dckmst.core._instance import Instance
from dckmst.core._problem import pose
from dckmst.solver._incumbent import Incumbent
from dckmst.solver._pipeline import local_search
from dckmst.solver.heuristics import _searcher, _subtree
from dckmst.solver.heuristics._searcher import Searcher
from dckmst.solver.heuristics.paths._cross import crossed


def solve(costs, *arguments, **options):
    instance = Instance("test", range(costs.n), costs)
    return dckmst.solve(instance, *arguments, method="local-search", **options)


def points(n, seed=0):
    return Points(np.random.default_rng(seed).random((n, 2)))


@pytest.mark.parametrize("kind", KINDS)
def test_small_problems_reach_the_optimum_of_brute_force(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for _ in range(16):
        n = int(rng.integers(2, 8))
        matrix = small_matrix(kind, n, rng)
        np.fill_diagonal(matrix, np.inf)
        k = int(rng.integers(2, n + 1))
        d = [1, 2, 2, 3, None, *(dict(enumerate(rng.integers(1, top, n).tolist())) for top in (3, 4, 5))]
        d = d[rng.integers(len(d))]
        required = rng.permutation(n)[: rng.choice([0, 0, 1, 3])].tolist()
        costs = Links(n, *Matrix(matrix).edges()) if rng.random() < 0.5 else Matrix(matrix)
        optimum, result = brute_force(matrix, k, d, required), solve(costs, k, d, required)
        if optimum is None:
            assert result.status in ("infeasible", "unknown")
        else:
            assert result.cost == pytest.approx(optimum, rel=1e-8, abs=0), (matrix, k, d, required)


@needs_data
@pytest.mark.parametrize(
    ("name", "k", "d", "cost"),
    [
        (name, k, d, cost)
        for name, k, d, _, cost in published("grid") + published("k-mst")
        if (name, k) in [("berlin52", 26), ("gr96", 72), ("ch150", 150), ("uniform-100-0", 50), ("g06", 40)]
    ],
)
def test_published_optima_are_met_within_half_a_percent(name, k, d, cost):
    result = dckmst.solve(kmst_graph(name) if d is None else name, k, d, method="local-search", kicks=1500)
    assert result.bound <= cost * (1 + 1e-6)
    assert cost * (1 - 1e-6) <= result.cost <= cost * 1.005


@pytest.mark.parametrize("d", [2, 3])
def test_one_seed_gives_one_answer(d):
    first, second = (solve(points(150), 70, d, seed=5, kicks=200) for _ in range(2))
    assert (first.edges, first.bound) == (second.edges, second.bound)
    costs = [cost for _, _, cost in first.stats["trace"]]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(first.cost)


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("scale", [2.0**-30, 2.0**30])
def test_the_scale_of_the_costs_changes_nothing(d, scale):
    matrix = points(60).matrix()
    assert (
        solve(Matrix(matrix * scale), 30, d, kicks=200).edges == solve(Matrix(matrix), 30, d, kicks=200).edges
    )


def test_a_spanning_tree_that_fits_is_proved_without_a_kick():
    costs = points(300)
    result = solve(costs, d=6, time_limit=600)
    assert (result.status, result.stats["kicks"]) == ("optimal", 0)
    graph = nx.from_numpy_array(np.nan_to_num(costs.matrix(), posinf=0))
    assert result.cost == pytest.approx(nx.minimum_spanning_tree(graph).size("weight"))


@pytest.mark.parametrize("d", [2, 3])
def test_negative_costs_make_the_tree_larger_than_k(d):
    result = solve(Matrix(points(40).matrix() - 2), 5, d, kicks=300)
    assert len(result.vertices) == 40


def test_two_vertices_with_one_port_are_the_ends_of_the_path():
    along = np.column_stack([np.arange(40.0), np.zeros(40)])
    result = solve(Points(along), d=dict.fromkeys(range(40), 2) | {10: 1, 20: 1})
    assert result.cost == 10 + 39 + 19


def test_a_few_hubs_serve_many_leaves():
    result = solve(points(600), d=dict.fromkeys(range(600), 1) | dict.fromkeys(range(10), 61), kicks=50)
    assert len(result.edges) == 599


def test_no_tree_on_a_sparse_graph_is_unknown():
    graph = nx.complete_bipartite_graph(3, 6)
    nx.set_edge_attributes(graph, 1, "weight")
    assert dckmst.solve(graph, d=2, method="local-search").status == "unknown"


@pytest.mark.parametrize("d", [2, 3])
def test_a_hidden_spanning_path_is_found_in_a_sparse_graph(d):
    rng = np.random.default_rng(1)
    hidden = rng.permutation(200)
    u, v = (np.append(ends, rng.integers(200, size=150)) for ends in (hidden[:-1], hidden[1:]))
    assert solve(Links.tidy(200, u, v, rng.random(len(u))), d=d).cost is not None


@pytest.mark.parametrize(("side", "k", "required"), [(80, 1000, []), (30, 50, range(0, 900, 97))])
def test_a_path_winds_through_a_lattice(side, k, required):
    u, v = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges).T
    lattice = Links.tidy(side**2, u, v, np.random.default_rng(0).random(len(u)))
    assert solve(lattice, k, 2, required, kicks=0).status == "feasible"


def test_scattered_required_points_are_joined_directly():
    costs = points(2000)
    direct = nx.from_numpy_array(np.nan_to_num(Points(costs.points[:10]).matrix(), posinf=0))
    assert (
        solve(costs, 10, 6, range(10), kicks=0).cost <= nx.minimum_spanning_tree(direct).size("weight") + 1e-9
    )


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("k", [2, 450, 900])
def test_windows_come_close_to_the_search_of_the_whole(monkeypatch, k, d):
    whole = solve(points(900), k, d, [7], kicks=150)
    monkeypatch.setattr(_searcher, "LARGE", 100)
    windowed = solve(points(900), k, d, [7], kicks=300)
    assert windowed.stats["trace"][-1][2] == pytest.approx(windowed.cost)
    assert windowed.cost <= 1.04 * whole.cost


@pytest.mark.parametrize("metric", [_metrics.EUCLIDEAN, _metrics.MANHATTAN, _metrics.GREAT_CIRCLE])
@pytest.mark.parametrize("d", [2, 3])
def test_many_points_on_few_places(metric, d):
    places = np.column_stack([np.zeros(3000), np.arange(3000) % 3 * 10.0])
    result = solve(Points(places, metric), d=d, kicks=0)
    assert result.cost == pytest.approx(Points(places, metric).between(np.array([0]), np.array([2]))[0])


def test_points_need_no_square_matrix():
    solve(points(2600), 1300, 2, kicks=0)
    tracemalloc.start()
    solve(points(8000), 4000, 2, kicks=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8000**2 / 2


@pytest.mark.parametrize("n", [200, 3000])
@pytest.mark.parametrize("d", [2, 3])
def test_there_is_a_tree_however_short_the_time(n, d):
    assert solve(points(n), n // 2, d, time_limit=1e-9).status == "feasible"


def test_ctrl_c_returns_the_best_tree():
    problem = pose(dckmst.load("euclid-200-0"), 100, 2)
    control = Control(600, listener=lambda *_: control.interrupted or signal.raise_signal(signal.SIGINT))
    with stop_on_interrupt(control):
        outcome = local_search(problem, control)
    assert outcome.stats["kicks"] == 0
    assert checked_cost(problem, outcome.edges) > outcome.bound


@pytest.mark.parametrize("d", [2, 3])
def test_a_guide_is_followed(d):
    problem = pose(dckmst.load("uniform-100-0"), 50, d)
    teacher, pupil = Incumbent(problem, Control()), Incumbent(problem, Control())
    Searcher(teacher).search(Control(), 500)
    searcher = Searcher(pupil)
    searcher.search(Control(), 0)
    assert pupil.cost > teacher.cost
    searcher.guide(*teacher.edges.T, np.ones(49), Control(), 0)
    assert checked_cost(problem, pupil.edges) <= teacher.cost * (1 + 1e-9)


def test_kicks_must_be_a_count():
    with pytest.raises(dckmst.InputError, match="kicks must be a whole number"):
        solve(points(10), kicks=-1)


@pytest.mark.parametrize("exact", [True, False])
def test_the_best_subtree_of_a_tree(monkeypatch, exact):
    monkeypatch.setattr(_subtree, "_EXACT_UP_TO", 1000 if exact else 0)
    for seed in range(30):
        rng, edges = np.random.default_rng(seed), np.array(nx.random_labeled_tree(7, seed=seed).edges)
        cost, k, required = rng.random(6) - 0.2, int(rng.integers(2, 8)), rng.random(7) < 0.15
        chosen = _subtree.best_subtree(_subtree.hang(edges, cost, 7), k, required)
        inside = chosen[edges].all(axis=1)
        assert inside.sum() + 1 == chosen.sum() >= k
        assert chosen[required].all()
        optimum = brute_force(Links.tidy(7, *edges.T, cost).matrix(), k, None, np.flatnonzero(required))
        assert not exact or math.isclose(cost[inside].sum(), optimum)


def test_crossing_takes_the_better_stretch_of_each_path():
    line = Points(np.column_stack([np.arange(12.0), np.zeros(12)]))
    own, other = (
        np.array([0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11]),
        np.array([0, 1, 2, 3, 4, 5, 6, 8, 7, 9, 10, 11]),
    )
    assert crossed(line, own, other, 0.0).tolist() == list(range(12))
    assert crossed(line, np.arange(12), other, 0.0) is None
    assert len(crossed(line, np.arange(8), np.arange(12), 1.1)) == 12
    assert crossed(line, np.arange(8), np.arange(12), 0.9) is None


def test_a_crossing_is_one_path_of_its_parents_edges_that_keeps_their_common_vertices():
    rng, changed = np.random.default_rng(0), 0
    for seed in range(300):
        costs, own = points(14, seed), rng.permutation(14)[:12]
        other = own.copy()
        for first, last in np.sort(rng.integers(13, size=(3, 2))):
            other[first:last] = other[first:last][::-1]
        other = np.delete(other, rng.integers(12))
        if (child := crossed(costs, own, other, 0.3)) is not None:
            changed += 1
            parents = nx.compose(nx.path_graph(own), nx.path_graph(other))
            assert nx.is_simple_path(parents, child.tolist()) and set(other) <= set(child)
            net = [(costs.between(path[:-1], path[1:]) - 0.3).sum() for path in (child, own)]
            assert net[0] < net[1]
    assert changed > 50
