"""Many small models without a new process for each: cases as JSON on standard input, results into a file.

The tests run this as a program, because python-mip's HiGHS and highspy cannot share a process.
"""

import gc
import json
import sys
import threading
from pathlib import Path

import numpy as np

import dckmst
from dckmst.models import _child, _report


def run_here(job, control, receive):
    gc.collect()  # Freeing an old HiGHS model during a solve would crash it.
    _child.run(job, lambda **news: receive(json.loads(json.dumps(news))), threading.Event())


def solve(case):
    result = dckmst.solve(dckmst.load(np.array(case.pop("costs")), kind="matrix"), **case)
    return {"status": result.status, "cost": result.cost, **result.stats}


if __name__ == "__main__":
    _report.run_child = run_here
    import mip  # noqa: F401

    gc.freeze()
    Path(sys.argv[1]).write_text(json.dumps([solve(case) for case in json.load(sys.stdin)]))
