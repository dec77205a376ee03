"""Benchmarks: `python -m benchmarks [NAME ...]` runs them and rewrites docs/benchmarks.md."""
