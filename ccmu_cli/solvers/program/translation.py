"""Turns a Problem into a IntegerProgram, and a IntegerProgram's answers back.

Items and platforms are shuffled by a hash of the seed and the instance. The solvers are
deterministic, so that shuffle alone decides ties, and treats all ids alike.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.model.arrays import Ints, Mask
from ccmu_cli.model.problem import Problem
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.integer_program import Family, IntegerProgram


@dataclass(frozen=True)
class Translation:
    program: IntegerProgram
    edge: Ints
    """The problem's edge for each of the program's; -1 for one that stands for no place."""
    item: Ints
    """The problem's item for each of the program's."""
    counter: Ints
    """The problem's counter for each of the program's."""
    pinned: Ints
    pinned_utility: float

    def with_threshold(self, threshold: float) -> IntegerProgram:
        return replace(self.program, threshold=threshold - self.pinned_utility)

    def edges_of(self, chosen: Mask) -> Ints:
        edges = self.edge[chosen]
        return np.sort(np.concatenate((self.pinned, edges[edges >= 0])))


def shuffle(size: int, salt: str) -> Ints:
    """A permutation that is the same under every NumPy version."""
    stream = hashlib.shake_128(salt.encode()).digest(8 * size)
    return np.argsort(np.frombuffer(stream, dtype="<u8"))


def translate(problem: Problem, seed: int, every_counter: bool = False) -> Translation:
    """Pinned and forbidden edges are fixed, and counters that cannot matter are dropped.

    The problem must have passed `local_causes`: no range is empty.
    """
    edges, counters = problem.edges, problem.counters
    item_rank = shuffle(len(problem.items), f"items {seed} {problem.fingerprint}")
    platform_rank = shuffle(len(problem.platforms), f"platforms {seed} {problem.fingerprint}")
    pinned = np.flatnonzero(edges.pinned)
    room = problem.takes - np.bincount(edges.item[pinned], minlength=len(problem.items))

    free = np.flatnonzero(~edges.pinned & ~edges.forbidden)
    keys = (
        item_rank[edges.item[free]] * len(problem.platforms) + platform_rank[edges.platform[free]]
    )
    edge = free[np.argsort(keys)]
    owner = edges.item[edge]
    is_first = np.diff(owner, prepend=-1) != 0
    item, number = owner[is_first], np.cumsum(is_first) - 1

    family = Family.of(problem.cells.counters, len(counters))
    held = family.transposed @ np.bincount(problem.cells.of_edge[pinned], minlength=family.cells)
    steps = CostSteps.of(counters.low, counters.high, counters.curves.start, counters.curves.values)
    program = IntegerProgram(
        item=number,
        cell=problem.cells.of_edge[edge],
        utility=edges.utility[edge],
        cost=np.zeros(len(edge)),
        item_low=np.maximum(problem.least_takes - problem.takes + room, 0)[item],
        item_high=np.minimum(room[item], np.bincount(number)),
        family=family,
        steps=steps.shifted(held.astype(np.int64)),
        fixed_utility_size=float(np.abs(edges.utility[pinned]).sum()),
    )
    binding = np.ones(len(counters), dtype=bool) if every_counter else program.binding_counters()
    constant = counters.absent_cost + float(steps.at(counters.low)[~binding].sum())
    program = replace(program.keep_counters(binding), constant=constant)
    return Translation(
        program, edge, item, np.flatnonzero(binding), pinned, float(edges.utility[pinned].sum())
    )
