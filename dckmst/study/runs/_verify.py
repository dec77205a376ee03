"""`dckmst verify`: check stored runs against their instances and against each other, without solving."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...core._check import checked_cost
from ...core._errors import InputError, InvalidTreeError
from ...core._instance import Instance
from ...core._problem import Problem, pose
from ...readers._load import load
from ._copy import COPY, restore
from ._record import Record, describe, edges_of
from ._store import CaseFile, Store

_SUM_TOLERANCE = 1e-12
_SOLVER_TOLERANCE = 1e-6
"""Relative. Solvers prove optima and bounds only to their tolerances."""


@dataclass
class Audit:
    runs: int = 0
    trees: int = 0
    failed: int = 0
    cases: int = 0
    faults: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        failed = f"; {self.failed:,} failed and hold no result" if self.failed else ""
        found = {0: "No faults", 1: "1 fault"}.get(len(self.faults), f"{len(self.faults):,} faults")
        summary = f"{found} in {self.runs:,} runs of {self.cases:,} cases ({self.trees:,} trees{failed})."
        return "\n".join([*self.faults, summary])


def verify(out: Path) -> Audit:
    """Check every run in a study's output folder."""
    if out.name == "runs" and not (out / "runs").exists():
        out = out.parent
    if not out.is_dir() or not (files := Store(out).files()):
        raise InputError(f"{out} holds no stored runs.")
    audit = Audit()
    by_instance: dict[str, list[Record]] = defaultdict(list)
    homes: dict[str, Path] = {}
    for path in files:
        held = CaseFile.read(path)
        if held.damaged or not held.records:
            audit.faults.append(f"{path}: a record is damaged; the next study does its run again.")
        for record in held.records:
            by_instance[record["checksum"]].append(record)
            homes.setdefault(record["checksum"], path.parent)
    for checksum, records in by_instance.items():
        audit.runs += len(records)
        audit.failed += sum(record["status"] == "failed" for record in records)
        audit.trees += sum(record["tree"] is not None for record in records)
        try:
            _check_instance(_instance(records[0], homes[checksum]), records, audit)
        except InputError as error:
            audit.faults.append(f"The runs of {records[0]['instance']} cannot be checked. {error}")
    return audit


def _instance(record: Record, home: Path) -> Instance:
    name, copy = record["instance"], home / COPY
    try:
        instance = restore(name, copy.read_text()) if copy.exists() else load(name)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{copy} is damaged.") from None
    if instance.checksum != record["checksum"]:
        raise InputError("They were made on an instance with another checksum.")
    return instance


def _check_instance(instance: Instance, records: list[Record], audit: Audit) -> None:
    cases = defaultdict(list)
    for record in records:
        cases[record["k"], record["d"]].append(record)
    audit.cases += len(cases)
    for (k, d), runs in cases.items():
        problem = pose(instance, k, d)
        faults = [_own_fault(problem, record) for record in runs]
        sound = [record for record, fault in zip(runs, faults, strict=True) if not fault]
        found = [(record, fault) for record, fault in zip(runs, faults, strict=True) if fault]
        audit.faults += [
            f"{describe(record)}: {fault}" for record, fault in (*found, *_contradictions(sound))
        ]


def _own_fault(problem: Problem, record: Record) -> str | None:
    """What is wrong with a record by itself."""
    status, cost = record["status"], record["cost"]
    if status not in ("optimal", "feasible"):
        return (
            None if cost is None and record["tree"] is None else f"It is {status}, yet has a tree or a cost."
        )
    if cost is None or record["tree"] is None:
        return f"It is {status}, yet lacks a tree or a cost."
    try:
        summed = checked_cost(problem, edges_of(record))
    except InvalidTreeError as error:
        return str(error)
    if not math.isclose(summed, cost, rel_tol=_SUM_TOLERANCE):
        return f"Its tree costs {summed!r}, not {cost!r}."
    return None


def _contradictions(records: list[Record]) -> Iterator[tuple[Record, str]]:
    """The claims that the case's cheapest checked tree refutes."""
    trees = [record for record in records if record["cost"] is not None]
    if not trees:
        return
    best = min(trees, key=lambda record: record["cost"])
    witness = f"{best['method']} (seed {best['seed']}) has a tree that costs {best['cost']:.10g}"
    ceiling = best["cost"] + _SOLVER_TOLERANCE * abs(best["cost"])
    for record in records:
        claims = {
            "optimum": record["cost"] if record["status"] == "optimal" else None,
            "bound": record["bound"],
            "LP bound": record["stats"].get("lp_value") if record["k"] > 1 else None,
            "root bound": record["stats"].get("root_bound") if record["k"] > 1 else None,
        }
        refuted = [
            name for name, value in claims.items() if isinstance(value, int | float) and value > ceiling
        ]
        if record["status"] == "infeasible":
            yield record, f"It claims that no tree exists, but {witness}."
        elif refuted:
            yield record, f"It claims the {refuted[0]} {claims[refuted[0]]:.10g}, but {witness}."
