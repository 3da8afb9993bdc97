"""The chances that bring the mean of some points nearest to a target."""

from __future__ import annotations

import numpy as np
from scipy.optimize import nnls

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.lottery.leximin import PRECISION, UnsolvedError

_TRIES = 12
_RIDGE = 1e-9


def nearest_mixture(points: Floats, target: Floats) -> Floats:
    """Each row is a point."""
    matrix = np.vstack(((points - target).T, np.ones(len(points))))
    sides = np.append(0 * target, 1)
    if (chances := _nearly_even(matrix, sides)) is None:
        try:
            chances = nnls(matrix, sides, maxiter=30 * len(points))[0]
        except RuntimeError as error:
            raise UnsolvedError from error
    return np.asarray(chances / chances.sum())


def _nearly_even(matrix: Floats, sides: Floats) -> Floats | None:
    """The solution of least norm, if it is exact and can do without its negative entries.

    Roundings that make up for one another have one, and it is much quicker to find than by NNLS.
    """
    used = np.ones(matrix.shape[1], dtype=bool)
    for _ in range(_TRIES):
        some, chances = matrix[:, used], np.zeros(len(used))
        gram = some @ some.T + _RIDGE * np.eye(len(sides))
        chances[used] = np.linalg.solve(gram, sides) @ some
        if np.abs(matrix @ chances - sides).max() > PRECISION / 100:
            return None
        if chances.min() >= 0:
            return chances
        used &= chances > 0
    return None
