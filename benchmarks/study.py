"""What the study's machinery costs.

Speed-up: the wall time of `dckmst study --runs-only` with one job and with two, start-up included, on the
same `ant-q` runs. They stop after a number of idle iterations, so both do the same work. The two take
turns, and the best round of each counts. The seconds that the runs report show what the machine's cores cost
each other, which no scheduler can win back.

Overhead: the wall time of the command with one job, less the seconds that its runs report (for a model, the
seconds inside the solver for the integer model and its LP), over the number of runs. So a model's overhead
includes building it twice, and starting the solver's process. Both kinds make the same number of runs.

Opening: `Study(...).runs(...)` up to the finished DataFrame, on a store filled with copies of one real
record under other seeds. The files are in the system's cache.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks._common import table
from dckmst.study import Study

_COMMAND = [sys.executable, "-c", "import sys; from dckmst._cli import main; sys.exit(main())", "study"]
_SECONDS_OF_WORK = 50
_ROUNDS = 3
_STORED_RUNS = 100_000
_SEEDS_A_CASE = 100


def _profile(folder: Path, method: str, instance: str, seeds: int, parameters: str, k: object = 0.5) -> Path:
    folder.mkdir()
    (folder / "profile.toml").write_text(f"""
        instances = "{instance}"
        k = {k}
        d = 2
        methods = []
        own = {{ methods = "{method}", seeds = {list(range(seeds))}, time_limit = 600 }}
        parameters = {{ {method} = {{ {parameters} }} }}
    """)
    return folder / "profile.toml"


def _study(profile: Path) -> Study:
    return Study(profile, profile.parent / "out")


def _wall_seconds(profile: Path, jobs: int) -> float:
    options = ["--profile", profile, "--out", profile.parent / "out", "--jobs", str(jobs)]
    start = time.perf_counter()
    subprocess.run([*_COMMAND, *options, "--runs-only", "--force"], check=True, capture_output=True)
    return time.perf_counter() - start


class _Timing(NamedTuple):
    wall: float
    solving: float


def _timing(profile: Path, jobs: int) -> _Timing:
    return _Timing(_wall_seconds(profile, jobs), _study(profile).runs("own").seconds.sum())


def _speed_up(scratch: Path, work: float) -> tuple[int, _Timing, _Timing]:
    """A trial, which also fills numba's cache, sets the number of runs."""
    case, stop = ("ant-q", "uniform-200-0"), "idle_iterations = 500"
    trial = _study(_profile(scratch / "trial", *case, 6, stop)).runs("own").seconds.mean()
    runs = max(round(work / trial), 2)
    profile = _profile(scratch / "jobs", *case, runs, stop)
    rounds = [(_timing(profile, jobs=1), _timing(profile, jobs=2)) for _ in range(_ROUNDS)]
    one, two = map(min, zip(*rounds, strict=True))
    return runs, one, two


def _overhead(profile: Path, *inside: str) -> float:
    wall = _wall_seconds(profile, jobs=1)
    runs = _study(profile).runs("own")
    return (wall - runs[list(inside)].sum().sum()) / len(runs)


def _opening(scratch: Path, count: int) -> tuple[float, float]:
    """Seconds and megabytes. The copies differ in k and seed alone, so they would not pass `verify`."""
    case, stop = ("ant-q", "uniform-200-0"), "idle_iterations = 100"
    study = _study(_profile(scratch / "real", *case, 1, stop))
    study.runs("own")
    (real,) = study._store.files()
    record = json.loads(real.read_text())
    sizes = list(range(101, 201))[: max(count // _SEEDS_A_CASE, 1)]
    seeds = count // len(sizes)
    profile = _profile(scratch / "copies", *case, seeds, stop, sizes)
    home = profile.parent / "out" / "runs" / real.parent.name
    home.mkdir(parents=True)
    for k in sizes:
        copies = (json.dumps(record | {"k": k, "seed": seed}, separators=(",", ":")) for seed in range(seeds))
        (home / f"k{k}-d2.jsonl").write_text("\n".join(copies))
    start = time.perf_counter()
    assert len(_study(profile).runs("own")) == count
    return time.perf_counter() - start, sum(file.stat().st_size for file in home.iterdir()) / 1e6


def run(scale: float = 1.0) -> str:
    count, stored = max(round(300 * scale), 2), round(_STORED_RUNS * scale)
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        runs, one, two = _speed_up(scratch, _SECONDS_OF_WORK * scale)
        heuristic = _profile(scratch / "heuristic", "ant-q", "uniform-400-0", count, "idle_iterations = 1")
        model = _profile(scratch / "model", "mtz", "uniform-8-0", count, "relaxation = true")
        small, large = _overhead(heuristic, "seconds"), _overhead(model, "solver_seconds", "lp_seconds")
        opening, megabytes = _opening(scratch, stored)
    jobs = f"2 jobs against 1 ({runs} runs: {two.wall:.1f} s against {one.wall:.1f} s)"
    rows = [
        (jobs, f"{one.wall / two.wall:.2f} times"),
        ("Overhead of a heuristic's run, n = 400", f"{small:.3f} s"),
        ("Overhead of a model's run with its LP, n = 8", f"{large:.3f} s"),
        (f"Opening {stored:,} stored runs ({megabytes:.0f} MB)", f"{opening:.1f} s"),
    ]
    shown = table(["", "measured"], rows)
    solving = f"{one.solving:.1f} s with one job and {two.solving:.1f} s with two"
    return f"{shown}\n\nThe runs themselves took {solving}."
