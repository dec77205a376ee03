"""Benchmarks: `python -m benchmarks [NAME ...]` runs them and rewrites docs/benchmarks.md."""

import os

os.environ.setdefault("DCKMST_COMPILE", "always")  # Small cases too are timed as machine code.
