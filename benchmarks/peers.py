"""branch-and-cut beside CP-SAT and the article's six models: seconds to a proof, with k = ceil(n/2)."""

import json
import math
import statistics
import subprocess
import sys

import numpy as np
from matplotlib.figure import Figure

import dckmst
from dckmst.output._style import method_colour, styled

from ._common import IMAGES, ROOT, in_processes, instance, published, table
from .proofs import prove

LIMIT = 60.0
MODELS = ["mtz", "sec", "flow", "mtz-handshake", "sec-handshake", "flow-handshake"]


def race(name: str, k: int, d: int, optimum: float) -> dict:
    """Only the fastest peer counts, so each model is stopped at the best time before it."""
    ours = prove(name, k, d, optimum)
    assert ours["proved"]
    command = [sys.executable, "-m", "benchmarks.cp_sat", name, str(k), str(d), str(LIMIT)]
    cp_sat = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert not cp_sat["proved"] or math.isclose(cp_sat["cost"], optimum, rel_tol=1e-4)
    cp_sat_seconds = min(cp_sat["seconds"], LIMIT) if cp_sat["proved"] else LIMIT
    best, best_seconds = "CP-SAT" if cp_sat["proved"] else "", cp_sat_seconds
    for model in MODELS:
        result = dckmst.solve(instance(name), k, d, method=model, time_limit=best_seconds)
        if result.status == "optimal" and result.seconds < best_seconds:
            assert math.isclose(result.cost, optimum, rel_tol=1e-6)
            best, best_seconds = model, result.seconds
    print(name, k, d, ours["seconds"], cp_sat_seconds, best_seconds, best, file=sys.stderr, flush=True)
    return {"case": (name, k, d), "seconds": (ours["seconds"], cp_sat_seconds, best_seconds), "model": best}


def run() -> str:
    cases = [(*row[:3], row[4]) for row in published("grid") if row[1] == math.ceil(instance(row[0]).n / 2)]
    races = in_processes(race, cases[::-1])[::-1]
    seconds = np.array([each["seconds"] for each in races])
    ratios = seconds[:, 1:].min(axis=1) / seconds[:, 0]
    rows = [
        [*each["case"], *map(_shown, each["seconds"]), each["model"], f"{ratio:.0f}"]
        for each, ratio in zip(races, ratios, strict=True)
    ]
    _draw_profile(seconds)
    header = ["instance", "k", "d", "branch-and-cut", "CP-SAT", "fastest peer", "which", "times faster"]
    return (
        f"As a geometric mean over the {len(races)} cases, branch-and-cut reaches a proof "
        f"**{statistics.geometric_mean(ratios):.0f} times** sooner than the fastest of its seven peers.\n\n"
        f"{table(header, rows)}\n\n"
        "![Cases proved within a multiple of the fastest time](images/performance-profile.png)"
    )


def _shown(seconds: float) -> str:
    return f"over {LIMIT:.0f}" if seconds >= LIMIT else f"{seconds:.3g}"


def _draw_profile(seconds: np.ndarray) -> None:
    """Dolan and Moré's performance profile."""
    ratios = seconds / seconds.min(axis=1, keepdims=True)
    lines = [("branch-and-cut", method_colour("branch-and-cut")), ("CP-SAT", "grey")]
    lines.append(("fastest of CP-SAT and the six models", method_colour("mtz")))
    with styled():
        figure = Figure(figsize=(7, 3.8), layout="constrained")
        axes = figure.subplots()
        for column, (label, colour) in enumerate(lines):
            proved = np.sort(ratios[seconds[:, column] < LIMIT, column])
            shares = np.append(np.arange(len(proved) + 1), len(proved)) / len(seconds)
            axes.step([1, *proved, 2 * ratios.max()], 100 * shares, where="post", label=label, color=colour)
        axes.set(xscale="log", xlabel="time, as a multiple of the fastest", ylabel="cases proved (%)")
        axes.legend(loc="center right", bbox_to_anchor=(1, 0.7))
        figure.savefig(IMAGES / "performance-profile.png", dpi=130)
