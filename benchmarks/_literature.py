"""Other people's instances in DCKMST_DATA, with the values that were published for them."""

import csv
import math

import numpy as np

from ._common import DATA

LITERATURE = DATA / "literature"


def values(folder: str) -> list[dict[str, str]]:
    """The rows of the folder's `values.csv`; none if it is missing."""
    path = LITERATURE / folder / "values.csv"
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.is_file() else []


def dcmst_matrix(file: str) -> np.ndarray:
    """CRD files hold points, whose distances are rounded; the others a lower triangle."""
    numbers = np.array((LITERATURE / "dcmst" / file).read_text(encoding="utf-8").split(), dtype=float)
    if file.startswith("crd"):
        points = numbers.reshape(-1, 2)
        return np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5)
    n = (1 + math.isqrt(1 + 8 * len(numbers))) // 2
    costs = np.zeros((n, n))
    costs[np.tril_indices(n, -1)] = numbers
    return costs + costs.T
