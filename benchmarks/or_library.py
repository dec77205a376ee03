"""OR-Library's Steiner sets B to E, 60 s a case."""

from ._steiner_sets import report


def run() -> str:
    return report("steiner-orlib", 60, lambda file: file[0].upper())
