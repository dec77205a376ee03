"""A model's process may overrun, crash, run out of memory or be orphaned, and none of it does harm."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import dckmst
from dckmst._problem import pose
from dckmst.models import _methods, _process

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

HARD = "euclid-25-0", 15, 2
PATH_OF_THREE = '{"solution": [[0, 1], [1, 2]]}'


def solvers():
    return [child for child in psutil.Process().children() if "dckmst.models._child" in child.cmdline()]


def stand_in(monkeypatch, program):
    monkeypatch.setattr(_process, "_COMMAND", (sys.executable, "-S", "-u", "-c", program))


def solve_until(method, solver, enough):
    """Press Ctrl-C as soon as `enough(cost, bound)`."""

    def listen(_, cost, bound):
        if enough(cost, bound) and not control.interrupted:
            signal.raise_signal(signal.SIGINT)

    control = dckmst.Control(time_limit=120, listener=listen)
    with dckmst._control.stop_on_interrupt(control):
        outcome = method(pose(dckmst.load(HARD[0]), *HARD[1:]), control, solver=solver)
    assert control.interrupted
    assert not (outcome.proved or outcome.stats["timed_out"] or solvers())
    return outcome


def test_ctrl_c_keeps_the_tree_and_the_bound():
    outcome = solve_until(_methods.mtz, "highs", lambda cost, bound: cost and bound)
    assert outcome.stats["solver_status"] == "ended"
    assert 0 < outcome.bound < dckmst.check_tree(dckmst.load(HARD[0]), outcome.edges.tolist(), *HARD[1:])


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_ctrl_c_keeps_the_bound_of_algorithm_1(solver):
    assert solve_until(_methods.sec, solver, lambda _, bound: bound).bound > 0


def test_a_solver_that_overruns_is_ended_and_keeps_its_best(monkeypatch):
    news = [PATH_OF_THREE, '{"solution": [[0, 1], [2, 3]]}', '{"bound": 1, "nodes": 7}', '{"bound": 2']
    stand_in(monkeypatch, f"import time; print(*{news}, sep='\\n'); time.sleep(600)")
    result = dckmst.solve("uniform-6-0", 3, 2, method="mtz", time_limit=0.5)
    assert (result.status, result.edges) == ("feasible", [(0, 1), (1, 2)])
    assert 0 < result.bound < result.cost
    assert (result.stats["nodes"], result.stats["solver_status"], result.stats["timed_out"]) == (
        7,
        "ended",
        True,
    )


def test_no_time_gives_no_number():
    result = dckmst.solve(*HARD, method="flow", time_limit=1e-6, relaxation=True)
    assert (result.status, result.cost, result.bound, result.stats["lp_value"]) == (
        "unknown",
        None,
        None,
        None,
    )
    assert result.stats["timed_out"]


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("os.kill(os.getpid(), 11)", "highs failed: it crashed .Segmentation fault"),
        ("os.kill(os.getpid(), 9)", "killed, which is what the system does when memory runs out"),
        ("bytes(2**62)", "ran out of memory"),
        ("1 / 0", "exited with code 1, saying 'ZeroDivisionError"),
    ],
)
def test_a_crash_is_an_error_with_its_cause(monkeypatch, program, cause):
    stand_in(monkeypatch, f"import os, resource; resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); {program}")
    with pytest.raises(dckmst.SolverError, match=cause):
        dckmst.solve("uniform-6-0", method="mtz")


def test_a_false_optimum_is_refused(monkeypatch):
    stand_in(monkeypatch, """print('{"status": "optimal", "arcs": [[0, 1], [1, 2], [2, 0]]}')""")
    with pytest.raises(dckmst.InvalidTreeError, match="cycle"):
        dckmst.solve("uniform-6-0", 3, 2, method="mtz")


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's memory")
def test_a_real_solver_out_of_memory():
    def squeeze(*_):
        for solver in solvers():
            if any("libhighs" in mapped.path for mapped in solver.memory_maps()):
                solver.rlimit(psutil.RLIMIT_AS, (solver.memory_info().vms,) * 2)
                solver.rlimit(psutil.RLIMIT_CORE, (0, 0))

    with pytest.raises(dckmst.SolverError, match="highs failed"):
        _methods.flow(pose(dckmst.load("euclid-400-0"), 200, 2), dckmst.Control(120, listener=squeeze))


def test_the_solver_prints_nothing(capfd):
    assert dckmst.solve("uniform-6-0", 4, 2, method="mtz", solver="cbc", relaxation=True).status == "optimal"
    assert capfd.readouterr() == ("", "")


def test_the_solver_dies_with_a_killed_parent():
    program = (
        "import dckmst; from dckmst._problem import pose; from dckmst.models._methods import mtz;"
        "listen = lambda seconds, cost, bound: bound is not None and print(flush=True);"
        "mtz(pose(dckmst.load('euclid-80-0'), 40, 2), dckmst.Control(listener=listen))"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        (solver,) = psutil.Process(parent.pid).children()
        parent.kill()
    give_up = time.monotonic() + 30
    while _alive(solver) and time.monotonic() < give_up:
        time.sleep(0.02)
    if _alive(solver):
        solver.kill()
        pytest.fail("The solver outlived its parent.")


def _alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
