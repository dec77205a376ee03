"""Tracks 1 and 2 of the PACE 2018 challenge, 10 s a case."""

from ._steiner_sets import report


def run() -> str:
    return report("steiner-pace", 10, lambda file: file.partition("/")[0].replace("Track", "track "))
