"""The threshold as rows that SCIP's tolerances cannot blur.

SCIP cannot see a unit beside 1e10 in one row. So the utilities are written in base B, and added
as on paper: a row for each digit, with a whole carry from each row to the next.

    Σ_e digit_k(utility_e)·x_e + carry_(k−1) − B·carry_k ≥ digit_k(threshold)
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.lp.glop import LinearModel
from ccmu_cli.solvers.program.integer_program import UTILITY_SLACK, IntegerProgram

_BASE = 1024.0
_WIDE = 1e6
_MOST_BITS = 120


def is_wide(program: IntegerProgram) -> bool:
    """Whether one row would lose the smallest utilities, or the differences between them all."""
    levels = np.unique(np.append(program.utility, 0.0))
    if not program.has_threshold or len(levels) < 2:
        return False
    sizes = np.abs(levels[levels != 0])
    small, step = (np.quantile(part, 0.25, method="lower") for part in (sizes, np.diff(levels)))
    return bool(sizes.max() > _WIDE * min(small, step * len(levels)))


def with_threshold_digits(model: LinearModel, program: IntegerProgram, first: int) -> LinearModel:
    """The edges are the variables from `first`. They must be whole, like the carries added last."""
    places = int(program.item_high.sum())
    digits = _digits(_whole_numbers(program, places))
    rows, columns = len(digits), len(model.upper)
    edges = sparse.coo_array(digits[:, :-1])
    edges = sparse.coo_array((edges.data, (edges.row, first + edges.col)), shape=(rows, columns))
    carries = np.eye(rows, rows - 1, -1) - _BASE * np.eye(rows, rows - 1)
    # A carry may be -1, and a variable may not, so each is stored as one more.
    sides = digits[:, -1] + carries.sum(axis=1)
    return LinearModel(
        sparse.block_array([[model.matrix, None], [edges, sparse.coo_array(carries)]]),
        np.append(model.row_low, sides),
        np.append(model.row_high, np.full(rows, np.inf)),
        np.append(model.upper, np.full(rows - 1, places + 2.0)),
        np.append(model.cost, np.zeros(rows - 1)),
    )


def _whole_numbers(program: IntegerProgram, places: int) -> Floats:
    """The utilities and then the threshold, rounded within the slack that the threshold has."""
    sizes, fixed_slack = np.abs(program.utility), program.slack_for(0)
    utility = program.utility + UTILITY_SLACK / 2 * sizes
    values = np.append(utility, program.threshold - fixed_slack / 2)
    least_size = max(abs(program.threshold), sizes[sizes > 0].min(initial=sizes.max() or 1.0))
    unit = program.slack_for(least_size) / (4 * places + 4)
    unit = max(unit, float(np.abs(values).max()) / 2.0**_MOST_BITS)
    whole: Floats = np.ceil(np.ldexp(values, -math.floor(math.log2(unit))))
    return whole


def _digits(values: Floats) -> Floats:
    """A row for each digit, from the lowest. Only the last may be negative."""
    rows = []
    while np.abs(values).max() > _BASE:
        values, digit = np.divmod(values, _BASE)
        rows.append(digit)
    return np.array([*rows, values])
