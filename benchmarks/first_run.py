"""The first run of a command on a fresh install, against the same command later and after `dckmst compile`.

Times are of the whole command, on the wall clock. Each first run has a new copy of the package, with its
bytecode, as pip leaves it, and no machine code.
"""

import compileall
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ._common import ROOT, at_hand, table

CASES = [
    "instances/towns.csv -k 25 -d 3 --require Lisbon --require Athens",
    "instances/towns.csv -k 25 -d 2 --require Lisbon --require Athens",
    "instances/links.csv -d 2",
    "instances/matrix.csv -k 5 -d 2",
    "berlin52 -k 26 -d 3",
    "berlin52 -k 26 -d 2",
    "uniform-50-0 -k 25 -d 2",
    "euclid-50-1 -k 35 -d 2",
    "euclid-50-0 -k required --require 0 --require 1 --require 2 --require 3 --require 4",
    "euclid-50-0 -k 25 -d 3 --method vns",
    "euclid-300-0 -k 150 -d 3",
]


def _install(site: Path) -> Path:
    shutil.copytree(ROOT / "dckmst", site / "dckmst", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "instances", site / "instances")
    compileall.compile_dir(site, quiet=1)
    return site


def _timed(site: Path, *arguments: str) -> tuple[float, str]:
    environment = {**os.environ, "DCKMST_COMPILE": "auto", "NUMBA_CACHE_DIR": "", "PYTHONPATH": str(site)}
    command, start = [sys.executable, "-m", "dckmst", *arguments], time.perf_counter()
    done = subprocess.run(command, cwd=site, env=environment, capture_output=True, text=True, check=True)
    return time.perf_counter() - start, done.stdout


def _row(case: str, fresh: Path, compiled: Path) -> list[str]:
    runs = [_timed(site, "solve", *case.split(), "--json") for site in (fresh, fresh, compiled)]
    answers = [[json.loads(output)[field] for field in ("status", "cost")] for _, output in runs]
    if answers[1:] != answers[:-1]:
        raise RuntimeError(f"{case} gave different answers: {answers}")
    first, later, ahead = (seconds for seconds, _ in runs)
    return [f"`{case}`", *(f"{figure:.1f}" for figure in (first, later, ahead, first / min(later, ahead)))]


def _uncompiled(site: Path) -> list[str]:
    """The kernels without machine code. Each needs a sample in dckmst/_cli/_compile.py that calls it."""
    return [
        f"{source.stem}.{name}"
        for source in sorted(site.rglob("*.py"))
        for name in re.findall(r"(?m)^@kernel\ndef (\w+)", source.read_text(encoding="utf-8"))
        if not any(source.parent.glob(f"__pycache__/{source.stem}.{name}.*.kernel"))
    ]


def run(cases: list[str] = CASES) -> str:
    at_hand(["berlin52"])  # Its download is no part of a first run.
    with tempfile.TemporaryDirectory() as scratch:
        compiled = _install(Path(scratch, "compiled"))
        compiling, _ = _timed(compiled, "compile")
        missed = ", ".join(f"`{name}`" for name in _uncompiled(compiled)) or "no kernel"
        rows = [_row(case, _install(Path(scratch, str(at))), compiled) for at, case in enumerate(cases)]
    header = ["dckmst solve", "first (s)", "second (s)", "after `compile` (s)", "first over the faster"]
    return f"{table(header, rows)}\n\n`dckmst compile` took {compiling:.0f} s, and left out {missed}."
