"""How much the readers take. Larger input is refused before memory is spent on it."""

from ..core._errors import InputError

VERTICES = 2_000_000
MATRIX_ROWS = 10_000
TABLE_CELLS = 30_000_000
FILE_BYTES = 256 * 2**20
"""Holds for what a compressed file unpacks to as well."""
MAGNITUDE = 1e100
"""Of a cost or coordinate, so that no square or sum overflows."""


def at_most(limit: int, count: int, things: str, where: str) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {things} are more than the limit of {limit:,}.")


def vertex_count(n: int, where: str, *, dense: bool = False) -> None:
    """Refuse an instance with no vertices or too many; `dense` if it stores n x n costs."""
    if n < 1:
        raise InputError(f"{where} has no vertices.")
    at_most(MATRIX_ROWS if dense else VERTICES, n, "rows of a cost matrix" if dense else "vertices", where)
