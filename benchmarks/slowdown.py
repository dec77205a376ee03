"""The default method beside that of the last release, which git supplies, where no vertex is required."""

import json
import math
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from ._common import ROOT, published, table
from ._journal import Journal
from ._literature import dcmst_matrix, values

RELEASE = "764857d"
LARGE_SEEDS = 5
"""A few long proofs make up the large set's time, and one seed's luck can double any one."""
SERVER = """
import json, sys, dckmst, numpy
for d in (2, 3):
    dckmst.solve("euclid-60-1", 20, d)
for line in sys.stdin:
    source, k, d, seed = json.loads(line)
    if not isinstance(source, str):
        source = dckmst.load(numpy.array(source), kind="matrix")
    result = dckmst.solve(source, k, d, time_limit=600, seed=seed)
    print(json.dumps([result.status, result.cost, result.seconds]), flush=True)
"""


def run(most: int | None = None) -> str:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"This checkout lacks the commit {RELEASE}.")
        return ""
    sets = {
        which: [(which, *row[:3], seed) for seed in range(seeds) for row in published(which)]
        for which, seeds in (("grid", 1), ("large", LARGE_SEEDS))
    }
    sets["dcmst"] = [("dcmst", row["file"], None, int(row["d"]), 0) for row in values("dcmst")]
    journal = Journal("slowdown")
    with tempfile.TemporaryDirectory() as release, ExitStack() as stack:
        subprocess.run(["tar", "x", "-C", release], input=archive.stdout, check=True)
        servers = [stack.enter_context(_server(folder)) for folder in (Path(release), ROOT)]

        def both(which: str, name: str, k: int | None, d: int, seed: int) -> list[float]:
            case = json.dumps([dcmst_matrix(name).tolist() if which == "dcmst" else name, k, d, seed])
            answers = []
            for server in servers:
                print(case, file=server.stdin, flush=True)
                answers.append(json.loads(server.stdout.readline()))
            statuses, costs, seconds = zip(*answers, strict=True)
            if set(statuses) != {"optimal"} or not math.isclose(*costs, rel_tol=1e-6):
                raise AssertionError(f"{name}, k = {k}, d = {d}: the two disagree: {answers}")
            return list(seconds)

        timed = {which: journal.results(both, cases[:most], here=True) for which, cases in sets.items()}
    journal.close()
    rows = []
    for which, pairs in timed.items():
        if pairs:
            before, now = map(sum, zip(*pairs, strict=True))
            rows.append([which, len(pairs), f"{before:.1f}", f"{now:.1f}", f"{now / before - 1:+.1%}"])
    return table(["set", "runs, proved alike", "release 1.0, s", "this version, s", "change"], rows)


def _server(folder: Path) -> subprocess.Popen:
    settings = {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, env=os.environ | settings, **pipes)
