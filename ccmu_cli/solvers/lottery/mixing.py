"""The chances that bring the mean of some points nearest to a target."""

from __future__ import annotations

import math

import numpy as np

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.lottery.leximin import PRECISION, UnsolvedError

_TRIES = 12
_RIDGE = 1e-9


def nearest_mixture(points: Floats, target: Floats) -> Floats:
    """Each row is a point."""
    matrix = np.vstack(((points - target).T, np.ones(len(points))))
    sides = np.append(0 * target, 1)
    if (chances := _nearly_even(matrix, sides)) is None:
        # Imported here, since it is slow to load and a panel seldom needs it.
        from scipy.optimize import nnls

        try:
            chances = nnls(matrix, sides, maxiter=30 * len(points))[0]
        except RuntimeError as error:
            raise UnsolvedError from error
    return np.asarray(chances / chances.sum())


def _nearly_even(matrix: Floats, sides: Floats) -> Floats | None:
    """The least-squares solution of least norm, if it is as near without its negative entries.

    Roundings that make up for one another have one, and it is much quicker to find than by NNLS.
    """
    rows, columns = matrix.shape
    used, nearest = np.ones(columns, dtype=bool), math.inf
    for _ in range(_TRIES if columns > rows else 0):
        some, chances = matrix[:, used], np.zeros(columns)
        gram = some @ some.T + _RIDGE * np.eye(rows)
        chances[used] = np.linalg.solve(gram, sides) @ some
        distance = float(np.linalg.norm(matrix @ chances - sides))
        if distance > (nearest := min(nearest, distance)) + PRECISION / 100:
            return None
        if chances.min() >= 0:
            return chances
        used &= chances > 0
    return None
