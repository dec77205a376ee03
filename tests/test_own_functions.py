"""A function defined on the spot, as in a notebook's cell, is a method."""

from functools import partial

import pytest

import dckmst
from dckmst import InputError, InvalidTreeError, Outcome

LINE = [[0, 1, 3, 7], [1, 0, 2, 6], [3, 2, 0, 4], [7, 6, 4, 0]]


def in_order(problem, control, first=0):
    return Outcome([(v, v + 1) for v in range(first, first + problem.k - 1)])


def test_a_function_is_run_with_its_parameters_and_named_in_the_result():
    result = dckmst.solve(LINE, 3, 2, method=in_order)
    assert (result.method, result.cost, result.edges) == ("in_order", 3, [(0, 1), (1, 2)])
    assert dckmst.solve(LINE, 3, 2, method=in_order, first=1).cost == 6
    result = dckmst.solve(LINE, 3, 2, method=partial(in_order, first=1))
    assert (result.method, result.cost) == ("in_order", 6)
    assert dckmst.solve(LINE, 2, method=lambda *both, **rest: in_order(*both)).cost == 1
    assert dckmst.solve(LINE, 2, method=lambda p, c, **rest: in_order(p, c, **rest), first=2).cost == 4


def test_a_function_does_not_pass_for_the_built_in_method_of_its_name():
    def vns(problem, control):
        return in_order(problem, control)

    assert dckmst.solve(LINE, 3, method=vns).method == f"{__name__}:vns"


def test_its_tree_is_checked():
    with pytest.raises(InvalidTreeError, match="degree 3"):
        dckmst.solve(LINE, 4, 2, method=lambda problem, control: Outcome([(0, 1), (0, 2), (0, 3)]))


@pytest.mark.parametrize(
    ("function", "given", "message"),
    [
        (lambda costs: None, {}, r"function of \(problem, control\)"),
        (lambda problem, control: [(0, 1)], {}, r"Outcome\(edges\), not a value of type list"),
        (lambda problem, control: None, {}, r"Outcome\(edges\), not None"),
        (lambda problem, control, ants: None, {}, "needs a value for its parameter 'ants'"),
        (in_order, {"frist": 1}, "no parameter 'frist'.*first"),
    ],
)
def test_a_misfit_is_explained(function, given, message):
    with pytest.raises(InputError, match=message):
        dckmst.solve(LINE, 2, method=function, **given)
