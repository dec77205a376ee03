"""The commands `study` and `verify`. Each loads its machinery only when it runs."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..core._problem import whole_number


def add_commands(subparsers: Any) -> None:
    study = subparsers.add_parser(
        "study",
        help="run the study and write its report",
        description="Solve the runs that are not yet stored, execute the notebooks, and write the report.",
        epilog="Exit codes: 0 done, 1 a run or a notebook failed, 2 bad input or no room on the disk.",
    )
    option = study.add_argument
    option("--profile", default="quick", help="quick (the default), standard, article, or a TOML file")
    option("--out", metavar="DIR", help="the output folder (default: outputs/PROFILE)")
    option("--jobs", type=int, metavar="N", help="runs or notebooks at a time here (default: one a core)")
    option("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
    option("--only", action="append", default=[], metavar="NOTEBOOK", help="such as 2-models; repeatable")
    option("--force", action="store_true", help="solve stored runs again, and replace them")
    option("--dry-run", action="store_true", help="count the runs and their most CPU time, and stop")
    option("--runs-only", action="store_true", help="solve and store, but make no notebooks and no report")
    study.set_defaults(run=_study)

    verify = subparsers.add_parser(
        "verify",
        help="check a study's stored runs",
        description="Check each stored tree against its instance, and each optimum and bound against the "
        "other runs of its case. Solves nothing.",
        epilog="Exit codes: 0 no faults, 1 faults, 2 bad input.",
    )
    verify.add_argument("folder", metavar="DIR", type=Path, help="a study's output folder")
    verify.set_defaults(run=_verify)


def _study(arguments: Namespace) -> int:
    from ..study._batch import chosen_notebooks, dry_run, run_batch
    from ..study._study import Study

    jobs = None if arguments.jobs is None else whole_number("--jobs", arguments.jobs, least=1)
    notebooks = chosen_notebooks(arguments.only)
    study = Study(arguments.profile, arguments.out)
    if arguments.dry_run:
        dry_run(study, notebooks, arguments.force)
        return 0
    scheduler, pages = arguments.scheduler, not arguments.runs_only
    return run_batch(study, notebooks, jobs=jobs, scheduler=scheduler, force=arguments.force, pages=pages)


def _verify(arguments: Namespace) -> int:
    from ..study.runs._verify import verify

    audit = verify(arguments.folder)
    print(audit)
    return 1 if audit.faults else 0
