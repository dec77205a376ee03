import json
import signal

import numpy as np
import pandas as pd
import pytest
from by_hand import greedy, sites
from matplotlib.figure import Figure
from truth import brute_force, small_matrix

import dckmst

LINE = sites("abcde")  # At 0, 1, 4, 9 and 16.
STAR = sites("oabc", [(0, 0), (3, 0), (0, 4), (-3, 0)])


def swept(*arguments, method="greedy", **options):
    return dckmst.sweep(*arguments, method=f"by_hand:{method}", **options)


@pytest.mark.parametrize("kind", ["real", "negative", "sparse"])
def test_every_row_is_the_brute_force_optimum(kind):
    costs = small_matrix(kind, 6, np.random.default_rng(3))
    results = dckmst.sweep(costs, d=[None, 1, 2], required=[4]).results
    assert [(result.k, result.d) for result in results] == [(k, d) for d in (1, 2, None) for k in range(2, 7)]
    for result in results:
        assert result.cost == pytest.approx(brute_force(costs, result.k, result.d, [4]))
        assert result.status in ("optimal", "infeasible")


def test_marginal_cost_is_per_vertex_added():
    table = swept(LINE, [5, 2, 3, 3]).table
    assert table.k.tolist() == [2, 3, 5] and table.cost.tolist() == [1, 4, 16]
    assert table.marginal_cost.tolist()[1:] == [3, 6] and table.d.isna().all()


def test_saving_is_against_the_previous_d_and_absent_beside_no_tree():
    sweep = swept(STAR, 4, [1, 2, 3, None])
    assert sweep.table.saving.fillna(-1).tolist() == [-1, -1, 1, 0]
    assert "too few ports" in str(sweep)


def test_the_default_k():
    assert swept(LINE).table.k.tolist() == [2, 3, 4, 5]
    assert swept("euclid-100-0").table.k.tolist() == list(range(5, 101, 5))
    assert swept(LINE, required="e").table.cost.tolist() == [16] * 4
    assert swept(LINE, required=iter("abc")).table.k.tolist() == [3, 4, 5]


def test_a_mapping_gives_bounds_to_single_vertices():
    assert swept(STAR, 4, {"o": 2}).table.cost.tolist() == [11]


def erratic(problem, control):
    """Poor for k = 2, with a bound that proves k = 3 if it is carried over."""
    if problem.k == 2:
        return dckmst.Outcome(np.array([[0, 4]]), bound=1)
    return dckmst.Outcome(greedy(problem, control).edges, bound=4 if problem.degree[0] == 3 else None)


def test_rows_share_trees_and_bounds_only_where_they_are_valid():
    sweep = dckmst.sweep(LINE, [2, 3, 4], [2, 3], method="test_sweep:erratic")
    assert sweep.table.cost.tolist() == [4, 4, 9] * 2
    assert sweep.table.bound.tolist() == [1, 4, 4] * 2
    assert sweep.table.status.tolist() == ["feasible", "optimal", "feasible"] * 2
    for result in sweep.results:
        assert dckmst.check_tree(LINE, result.edges, result.k, result.d) == result.cost


def test_a_crash_spoils_one_row_and_is_shown():
    sweep = swept(LINE, [2, 3], method="crashes_at_three")
    assert sweep.table.status.tolist() == ["feasible", "unknown"] and "out of memory" in str(sweep)
    assert "out of memory" in str(swept(LINE, method="crashes_at_three"))


def test_ctrl_c_keeps_the_rows_so_far(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    sweep = swept(LINE, method="interrupted_at_three")
    assert sweep.interrupted and sweep.table.k.tolist() == [2, 3] and "Interrupted" in str(sweep)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"k": [2, 6]}, "k = 6 is more"),
        ({"k": []}, "at least one"),
        ({"k": "2:4"}, "whole number"),
        ({"d": [2, 0]}, "d must be"),
        ({"d": [2, 3], "method": "aco"}, "needs d = 2"),
    ],
)
def test_bad_arguments_are_refused_before_any_solve(monkeypatch, arguments, cause):
    monkeypatch.setattr("dckmst._sweep.solve", lambda *_, **__: pytest.fail("It began to solve."))
    with pytest.raises(dckmst.InputError, match=cause):
        dckmst.sweep(LINE, **arguments)


def test_the_plot_has_a_curve_for_each_d():
    ax = swept(STAR, d=[2, None]).plot(Figure().add_subplot())
    curves = {line.get_label(): list(line.get_ydata()) for line in ax.lines}
    assert (curves["d = 2"], curves["d = none"]) == ([3, 6, 11], [3, 6, 10])


def test_saving_and_showing(tmp_path):
    sweep = swept(STAR, d=[1, 2, None])
    for read, name in [(pd.read_csv, "sweep.csv"), (pd.read_excel, "sweep.xlsx")]:
        table = read(sweep.save(tmp_path / name)).astype(sweep.table.dtypes)
        pd.testing.assert_frame_equal(table, sweep.table)
    last = json.loads(sweep.save(tmp_path / "sweep.json").read_text())["rows"][-1]
    assert (last["saving"], last["d"], last["edges"]) == (1, None, [["o", "a"], ["o", "b"], ["o", "c"]])
    assert "cost of one more vertex" in sweep.save(tmp_path / "sweep.svg").read_text()
    assert sweep._repr_html_().count("<tr>") == 10
