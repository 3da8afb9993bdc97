"""Two ways in which weighted counters make a linear model tighter and smaller."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Ints
from ccmu_cli.solvers.lp.glop import LinearModel
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.subproblem import Subproblem
from ccmu_cli.solvers.program.ties import leaders, tied_edges
from ccmu_cli.solvers.program.weighted import AT_ZERO, NEVER, WeightedCounters


def _counter_switches(program: IntegerProgram, first_edge: int, first_switch: int) -> Ints:
    """For each counter with a curved cost, a 0/1 variable that empties it when it is 0; or -1."""
    switch, weighted, steps = np.full(len(program.steps), -1), program.weighted, program.steps
    is_curved = steps.slope_above(steps.low) != steps.slope_above(steps.high)
    if weighted is None or not is_curved.any():
        return switch
    of_rows = _row_switches(weighted, first_edge, first_switch)
    if not len(closable := np.flatnonzero(of_rows >= 0)):
        return switch
    emptied = (weighted.matrix[:, closable] == 1).astype(float)
    shared = (program.family.matrix[program.cell].T @ emptied).tocoo()
    inside = (shared.data == program.counter_degree[shared.row]) & is_curved[shared.row]
    switch[shared.row[inside]] = of_rows[closable[shared.col[inside]]]
    return switch


def _row_switches(weighted: WeightedCounters, first_edge: int, first_switch: int) -> Ints:
    """The same for the edges of weight 1 in each weighted counter.

    That is a waiver's variable, as under `or_none`, or the one edge that makes room for the others,
    as a flag of `max_open` does. `WeightedRows` numbers the waivers among themselves.
    """
    entries, count = weighted.matrix.tocoo(), len(weighted)
    is_odd, switch = entries.data != 1, np.full(count, -1)
    odd_weights = np.bincount(entries.col[is_odd], minlength=count)
    is_hard = np.isinf(weighted.fine) & (weighted.batches == 1)

    can_close = is_hard & (weighted.waiver == AT_ZERO) & (weighted.held == 0) & (odd_weights == 0)
    switch[can_close] = first_switch + (np.cumsum(weighted.waiver != NEVER) - 1)[can_close]

    has_no_room = is_hard & (weighted.waiver == NEVER) & (weighted.high <= weighted.held)
    makes_room = (entries.data < 0) & (has_no_room & (odd_weights == 1))[entries.col]
    switch[entries.col[makes_room]] = first_edge + entries.row[makes_room]
    return switch


def has_closing_flags(program: IntegerProgram) -> bool:
    """Whether one edge decides if a counter with a curved cost may hold anything."""
    switch = _counter_switches(program, 0, len(program))
    return bool(((switch >= 0) & (switch < len(program))).any())


def with_closing_rows(
    model: LinearModel, subproblem: Subproblem, first_segment: int, first_switch: int
) -> LinearModel:
    """A platform that is half open may take only half of each cheap step.

    This is the perspective of a convex cost. Without it, the LP half opens many platforms.
    """
    segments = subproblem.segments
    program = subproblem.program
    of_counters = _counter_switches(program, first_segment - len(program), first_switch)
    switch = np.append(np.full(subproblem.items, -1), of_counters)
    if not len(linked := np.flatnonzero(switch[segments.row] >= 0)):
        return model
    # Upwards, segment ≤ length·open. Downwards, length − segment ≤ length·open.
    sign, length = segments.sign[linked], segments.length[linked]
    columns = np.append(first_segment + linked, switch[segments.row[linked]])
    entries = np.append(sign, -length), (np.tile(np.arange(len(linked)), 2), columns)
    rows = sparse.coo_array(entries, shape=(len(linked), len(model.upper)))
    return replace(
        model,
        matrix=sparse.vstack((model.matrix, rows)),
        row_low=np.append(model.row_low, np.full(len(linked), -np.inf)),
        row_high=np.append(model.row_high, np.where(sign > 0, 0, -length)),
    )


def with_ties_merged(
    model: LinearModel, program: IntegerProgram, first_edge: int
) -> tuple[LinearModel, Ints]:
    """Edges that are tied together share one variable. Also returns each old variable's new one."""
    first, second = tied_edges(program)
    if not len(first):
        return model, np.arange(len(model.upper))
    leader = leaders(len(model.upper), first_edge + first, first_edge + second)
    kept, variable = np.unique(leader, return_inverse=True)
    merging = sparse.csr_array((np.ones(len(leader)), (np.arange(len(leader)), variable)))
    matrix = sparse.csr_array(model.matrix @ merging)
    rows = _distinct_rows(matrix, model)
    sides = model.row_low[rows], model.row_high[rows]
    return LinearModel(matrix[rows], *sides, model.upper[kept], model.cost @ merging), variable


def _distinct_rows(matrix: Any, model: LinearModel) -> Ints:
    """The rows without repeats, which merging makes of each member's own rows."""
    mark = matrix @ np.random.RandomState(0).random_sample((matrix.shape[1], 2))
    marks = np.column_stack((mark, model.row_low, model.row_high))
    return np.sort(np.unique(marks, axis=0, return_index=True)[1])
