"""This version beside any commit, on one thread: are the optima the same, and is any set slower or worse?

`python -m benchmarks.slowdown COMMIT [SET ...]` prints the table. It is kept on no page.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from . import hard_cases, streets
from ._common import ROOT, published, table
from ._literature import LITERATURE, dcmst_matrix, values

RELEASE = "360d029"
SETS = ["grid", "large", "dcmst", "pace", "streets", "hard"]
PROOF_SEEDS = 3
"""A few long proofs make up most of a set's time, and one seed's luck can double any one."""
PROOF_SECONDS, STEINER_SECONDS, SHORT_SECONDS = 600, 10, 1
SHORT = {
    "grid": slice(0, 54, 7),
    "large": slice(3, 8, 4),
    "dcmst": slice(0, None, 50),
    "pace": slice(0, None, 40),
    "streets": slice(1, 2),
    "hard": slice(2, 3),
}
SERVER = """
import inspect, json, sys, time
if sys.argv[1] == "cpu":
    time.perf_counter = time.process_time
import dckmst, numpy
one = {"threads": 1} if "threads" in inspect.signature(dckmst.solve).parameters else {}
for line in sys.stdin:
    source, kind, question = json.loads(line)
    source = numpy.array(source) if kind == "matrix" else source
    instance = dckmst.load(source, kind=kind) if kind else source
    result = dckmst.solve(instance, progress=False, **one, **question)
    print(json.dumps([result.status == "optimal", result.cost, result.bound, result.seconds]), flush=True)
"""

Case = tuple[Any, str | None, dict[str, Any]]
"""What to load, its kind, and the keywords of `solve`."""


def cases(which: str, some: slice) -> Iterator[Case]:
    proof, joining = {"time_limit": PROOF_SECONDS}, {"time_limit": STEINER_SECONDS}
    if which in ("grid", "large"):
        seeds = range(PROOF_SEEDS)
        for seed, (name, k, d, *_) in [(seed, row) for seed in seeds for row in published(which)][some]:
            yield name, None, {"k": k, "d": d, "seed": seed, **proof}
    elif which == "dcmst":
        for row in values("dcmst")[some]:
            yield dcmst_matrix(row["file"]).tolist(), "matrix", {"d": int(row["d"]), **proof}
    elif which == "pace":
        for row in values("steiner-pace")[some]:
            yield str(LITERATURE / "steiner-pace" / row["file"]), None, joining
    elif which == "streets":
        for n, count in streets.NETWORKS[some]:
            graph, sites = streets.streets(n, count)
            for d in (None, 3):
                question = {"k": "required", "d": d, "required": sites, **joining}
                yield list(graph.edges(data="weight")), "links", question
    else:
        for name, share, d, seconds in hard_cases.cases()[some]:
            sites = hard_cases.graph(name)
            question = {"k": int(share * sites.n), "d": d, "method": "local-search", "time_limit": seconds}
            if name in hard_cases.SPARSE:
                yield (
                    list(zip(*(column.tolist() for column in sites.edges()), strict=True)),
                    "links",
                    question,
                )
            else:
                yield name, None, question


def run(commit: str = RELEASE, sets: list[str] = SETS, short: bool = False, clock: str = "wall") -> str:
    rows = []
    if (folder := _checkout(commit)) is None:
        return f"This checkout lacks the commit {commit}."
    with ExitStack() as stack:
        servers = [stack.enter_context(_server(each, clock)) for each in (folder, ROOT)]
        for d in (2, 3):  # The first solves also import the solver.
            _both(servers, ("euclid-60-1", None, {"k": 20, "d": d}))
        for which in sets:
            pairs = []
            for source, kind, question in cases(which, SHORT[which] if short else slice(None)):
                brief = (
                    {"time_limit": SHORT_SECONDS} if short and question["time_limit"] < PROOF_SECONDS else {}
                )
                pairs.append(_both(servers, (source, kind, question | brief)))
            if pairs:
                rows.append(_row(which, np.array(pairs)))
                print(*rows[-1], sep="   ", file=sys.stderr, flush=True)
    header = ["set", "runs", "proved", "seconds", "change", "mean gap", "mean change in cost"]
    return f"From {commit} to this version:\n\n{table(header, rows)}"


def _checkout(commit: str) -> Path | None:
    """The commit's package. The folder stays, so that its kernels are compiled only once."""
    found = subprocess.run(
        ["git", "rev-parse", "--verify", f"{commit}^{{commit}}"], cwd=ROOT, capture_output=True
    )
    if found.returncode:
        return None
    folder = ROOT / "build" / "commits" / (name := found.stdout.decode().strip())
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", name, "dckmst", "instances"], cwd=ROOT)
        draft = tempfile.mkdtemp(dir=folder.parent)
        subprocess.run(["tar", "x", "-C", draft], input=archive, check=True)
        os.rename(draft, folder)
    return folder


def _server(folder: Path, clock: str) -> subprocess.Popen:
    settings = {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, "-c", SERVER, clock], cwd=folder, env=os.environ | settings, **pipes
    )


def _both(servers: list[subprocess.Popen], case: Case) -> list[list[float]]:
    """Whether each proved its tree, its cost, its bound and its seconds. A contradiction is an error."""
    answers = []
    for server in servers:
        print(json.dumps(case), file=server.stdin, flush=True)
        answers.append(json.loads(server.stdout.readline()))
    _, costs, bounds, _ = zip(*answers, strict=True)
    if None in costs or max(bounds) > min(costs) * (1 + 1e-8):
        raise AssertionError(f"{str(case)[:200]}: the two disagree: {answers}")
    return answers


def _row(which: str, pairs: np.ndarray) -> list[object]:
    proved, cost, bound, seconds = pairs.transpose(2, 1, 0)
    before, now = seconds.sum(axis=1)
    return [
        which,
        len(pairs),
        "{:.0f} to {:.0f}".format(*proved.sum(axis=1)),
        f"{before:.1f} to {now:.1f}",
        f"{now / before - 1:+.1%}",
        "{:.3%} to {:.3%}".format(*(1 - bound / cost).mean(axis=1)),
        f"{statistics.mean(cost[1] / cost[0]) - 1:+.3%}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.slowdown", description=__doc__)
    parser.add_argument("commit", nargs="?", default=RELEASE, help="default: the last release")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(SETS)} (default: all)")
    parser.add_argument("--short", action="store_true", help="a few cases of each set")
    parser.add_argument("--clock", choices=["wall", "cpu"], default="wall", help="cpu suits a busy machine")
    given = parser.parse_args()
    if unknown := set(given.sets) - set(SETS):
        parser.error(f"there is no set {unknown.pop()!r} (choose from {', '.join(SETS)})")
    print(run(given.commit, given.sets or SETS, given.short, given.clock))
