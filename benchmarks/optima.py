"""Remake instances/optima.csv: `python -m benchmarks.optima`.

Branch-and-cut solves every case of the standard profile's grid. Without all proofs, nothing is written.
"""

import csv
import io
import sys
from collections.abc import Iterable
from pathlib import Path

import dckmst
from dckmst.core._files import write_atomically
from dckmst.study import Study

from ._common import ROOT

FILE = ROOT / "instances" / "optima.csv"


class UnprovedError(Exception):
    """A case ended without a proof."""


def write(
    path: Path, cases: Iterable[tuple[dckmst.Instance, int, int | None]], time_limit: float | None
) -> int:
    """Prove each case, then write them all. Returns how many there are."""
    rows = []
    for instance, k, d in cases:
        result = dckmst.solve(instance, k, d, method="branch-and-cut", time_limit=time_limit, progress=False)
        if result.status != "optimal":
            case = f"{instance.name} with k = {k} and d = {d}"
            raise UnprovedError(f"{case} ended {result.status}, so {path.name} is left as it was.")
        rows.append([instance.name, instance.n, k, d, f"{result.cost:.12g}"])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([["instance", "n", "k", "d", "optimum"], *rows])
    write_atomically(path, text.getvalue())
    return len(rows)


def main() -> None:
    study = Study("standard")
    try:
        cases = [(run.instance, run.k, run.d) for run in study._plan.runs("optima")]
        count = write(FILE, cases, study.profile.optima.time_limit)
    except (UnprovedError, dckmst.InputError) as error:
        sys.exit(str(error))
    print(f"Wrote {count} proved optima to {FILE.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
