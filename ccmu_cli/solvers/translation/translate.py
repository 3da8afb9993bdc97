"""Turns a Problem into an IntegerProgram.

Everything in the program is in the order that `lots.py` draws, which alone decides ties.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Ints, Mask, is_all_zero, no_values, spans
from ccmu_cli.model.problem import Edges, Problem
from ccmu_cli.solvers.program.blocks import ItemBlock
from ccmu_cli.solvers.program.family import LOAD, UNLABELLED, Family
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.translation.added_rules import with_rules
from ccmu_cli.solvers.translation.lots import Lots
from ccmu_cli.solvers.translation.merged_copies import MergedCopies
from ccmu_cli.solvers.translation.tallies import item_counts
from ccmu_cli.solvers.translation.translation import Translation, cost_steps


def translate(problem: Problem, seed: int, merge: bool = True) -> Translation:
    """Pinned and forbidden edges are fixed, and counters that cannot matter are dropped.

    The problem must have passed `local_causes`: no range is empty. The floor and the other
    ordered steps are added later.
    """
    edges, counters = problem.edges, problem.counters
    merged = MergedCopies.find(problem) if merge else None
    lots = Lots.draw(problem, seed)
    pinned = np.flatnonzero(edges.pinned)
    pins = item_counts(problem, pinned)

    is_free = ~edges.pinned & ~edges.forbidden
    if merged:
        is_free &= merged.leader[edges.platform] == edges.platform
    edge = _in_order(edges, is_free, lots.item, lots.platform)
    degree = replace(edges, forbidden=~is_free).allowed_degree(len(lots.item))
    item = np.argsort(lots.item)
    item = item[degree[item] > 0]

    cells = lots.cell_order()
    family, cell_rank = _labelled_family(lots, cells), np.argsort(cells)
    pinned_cells = cell_rank[problem.cells.of_edge[pinned]]
    held = family.transposed @ np.bincount(pinned_cells, minlength=family.cells)
    steps = cost_steps(problem, merged)
    cell, utility = np.empty(len(edge), dtype=np.int64), np.zeros(len(edge))
    for block in ItemBlock.split(degree[item]):
        some = edge[block.edges]
        cell_rank.take(problem.cells.of_edge.take(some), out=cell[block.edges], mode="clip")
    if not is_all_zero(edges.utility):
        edges.utility.take(edge, out=utility, mode="clip")
    program = IntegerProgram(
        item=np.repeat(np.arange(len(item)), degree[item]),
        cell=cell,
        utility=utility,
        cost=no_values(len(edge)),
        item_low=np.maximum(problem.least_takes - pins, 0)[item],
        item_high=np.minimum(problem.takes - pins, degree)[item],
        family=family,
        steps=steps.shifted(held.astype(np.int64)),
        fixed_utility_size=float(np.abs(edges.utility[pinned]).sum()),
    )
    binding = program.binding_counters() & ~_follows_its_load(problem)
    constant = counters.absent_cost + float(steps.at(steps.low)[~binding].sum())
    kept = lots.counter_order()
    kept = kept[binding[kept]]
    program = replace(program.keep_counters(kept), constant=constant)
    program.family.matrix.sort_indices()
    translation = Translation(problem, program, edge, item, kept, pinned, merged, cells)
    return with_rules(translation)


def _follows_its_load(problem: Problem) -> Mask:
    """The groups that only their platform's seats limit. Kept, they could cross for no reason."""
    counters = problem.counters
    is_free = (counters.group >= 0) & (counters.minimum * ~counters.is_waivable == 0)
    follows: Mask = (
        is_free & (counters.curves.source == 0) & (counters.high >= counters.high[counters.load])
    )
    return follows


def _in_order(edges: Edges, is_free: Mask, item_rank: Ints, platform_rank: Ints) -> Ints:
    """The free edges, by the rank of their item and then of their platform."""
    width = len(platform_rank)
    if len(edges) == len(item_rank) * width:
        edge: Ints = (width * np.argsort(item_rank)[:, None] + np.argsort(platform_rank)).ravel()
        return edge if is_free.all() else edge[is_free[edge]]
    starts, item = np.searchsorted(edges.item, np.arange(len(item_rank) + 1)), np.argsort(item_rank)
    edge = np.empty(len(edges), dtype=np.int64)
    for block in ItemBlock.split(np.diff(starts)[item]):
        some, owner = spans(starts[item[block.items]], block.degree)
        # Sorting keys that end in their own positions is several times quicker than argsort.
        bits = len(some).bit_length()
        keys = (owner * width + platform_rank[edges.platform[some]]) << bits | np.arange(len(some))
        edge[block.edges] = some[np.sort(keys) & ((1 << bits) - 1)]
    return edge if is_free.all() else edge[is_free[edge]]


def _labelled_family(lots: Lots, cells: Ints) -> Family:
    """The given cells of the problem, in all of its counters."""
    counters, held = lots.problem.counters, lots.problem.cells.counters
    group = np.append(lots.group, LOAD)[counters.group]
    # A cell's first counter is its platform's load.
    return Family(
        Family.of(held, len(counters)).matrix[cells],
        platform=lots.platform[held.entries[held.starts[cells]]],
        group=np.where(counters.pool < 0, group, UNLABELLED),
    )
