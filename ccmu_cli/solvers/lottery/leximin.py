"""The leximin of linear values over a polytope: the lowest as high as possible, then the next."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats, Mask
from ccmu_cli.solvers.lp.glop import LinearModel, Status, run

PRECISION = 1e-7
"""Values are scaled to about 1, and those this close count as equal."""
_NUDGE = 1e-3
_GIVE = (0.0, 1e-9, 1e-8, 1e-7)
"""How far settled values may slip, tried in turn, where rounding leaves an LP with no answer."""
_SETTINGS = ("", "use_dual_simplex:true use_preprocessing:false")
"""The second is five times slower, so it waits until the first has failed with every give."""
_TOLERANCES = "primal_feasibility_tolerance:1e-10 dual_feasibility_tolerance:1e-10"


class UnsolvedError(Exception):
    """Time ran out, or the LP solver failed."""


class Region(Protocol):
    def model(self) -> tuple[LinearModel, Any]:
        """The polytope, and the matrix that gives each type's value at a point of it."""

    def grow(self, weights: Floats, point: Floats) -> bool:
        """Adds a point with a higher weighted value than the best so far, if there is one."""


@dataclass(frozen=True)
class Level:
    value: float
    point: Floats


def levels(region: Region, most: Floats, deadline: float) -> Iterator[Level]:
    """Each level in turn, from the lowest. The last one's point is the leximin.

    No type's value can be above its `most`.
    """
    model, values = region.model()
    floors, rising = np.zeros(len(most)), np.ones(len(most), dtype=bool)
    last = float((values.minimum(0) @ model.upper).min()) - 1
    while rising.any():
        # The lift is measured from below the last level, since it cannot be negative.
        start = last - 1
        floors[rising] = start
        together = sparse.csr_array(rising[:, None].astype(float))
        point, lift, weights = _lift(region, floors, together, np.inf, deadline)
        level = start + float(lift[0])
        floors[rising] = level
        yield Level(level, point)
        is_stuck = rising & ((weights > 1e-6) | (most <= level + PRECISION))
        if level <= last + PRECISION:
            # The duals may name one type at a time, of hundreds that are stuck at this level.
            at_level = region.model()[1][:, : len(point)] @ point <= level + PRECISION
            is_stuck |= _cannot_rise(region, floors, rising & at_level & ~is_stuck, deadline)
        if not is_stuck.any():
            raise UnsolvedError
        rising, last = rising & ~is_stuck, level


def _cannot_rise(region: Region, floors: Floats, suspects: Mask, deadline: float) -> Mask:
    while suspects.any():
        each = sparse.eye_array(len(floors), format="csc")[:, np.flatnonzero(suspects)]
        has_risen = each @ _lift(region, floors, each, _NUDGE, deadline)[1] > PRECISION
        if not has_risen.any():
            break
        suspects = suspects & ~has_risen
    return suspects


def _lift(
    region: Region, floors: Floats, lifted: Any, limit: float, deadline: float
) -> tuple[Floats, Floats, Floats]:
    """Maximises the sum of the lifts, with values ≥ floors + lifted·lifts.

    It returns the point, the lifts, and each type's dual weight.
    """
    lifts = lifted.shape[1]
    while True:
        model, values = region.model()
        matrix = sparse.block_array([[model.matrix, None], [values, -lifted]])
        high = np.append(model.row_high, np.full(len(floors), np.inf))
        upper = np.append(model.upper, np.full(lifts, limit))
        cost = np.append(np.zeros(len(model.upper)), -np.ones(lifts))
        lows = (np.append(model.row_low, floors - give) for give in _GIVE)
        solver = _solved([LinearModel(matrix, low, high, upper, cost) for low in lows], deadline)
        weights = np.maximum(solver.dual_values()[len(model.row_low) :], 0)
        answer = solver.variable_values()
        if not region.grow(weights, answer[:-lifts]):
            return answer[:-lifts], answer[-lifts:], weights


def _solved(models: list[LinearModel], deadline: float) -> Any:
    for settings in _SETTINGS:
        for model in models:
            if (seconds := deadline - time.monotonic()) <= 0:
                raise UnsolvedError
            solver = run("glop", model.build(), f"{settings} {_TOLERANCES}", min(seconds, 1e6))
            if solver.status() == Status.OPTIMAL:
                return solver
    raise UnsolvedError
