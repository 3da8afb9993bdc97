"""Draws the order of everything in a program by lot, so that no name can decide a tie.

The solvers are deterministic, and prefer whatever comes first. A problem numbers its items,
platforms, groups and pools by their ids, so a hash of the seed and the instance shuffles each.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.lots import drawn_ranks
from ccmu_cli.model.problem import Problem
from ccmu_cli.solvers.program.weighted import WeightedCounters

_LEAST_EXPONENT = -1000


@dataclass(frozen=True)
class Lots:
    """The drawn rank of each of a problem's items, platforms, groups and pools."""

    problem: Problem
    item: Ints
    platform: Ints
    group: Ints
    pool: Ints
    group_set: Ints

    @classmethod
    def draw(cls, problem: Problem, seed: int) -> Lots:
        def ranks(name: str, size: int) -> Ints:
            return drawn_ranks(problem, seed, name, size)

        return cls(
            problem,
            ranks("items", len(problem.items)),
            ranks("platforms", len(problem.platforms)),
            ranks("groups", len(problem.groups)),
            ranks("pools", len(problem.pools)),
            ranks("group sets", len(problem.group_sets)),
        )

    def counter_order(self) -> Ints:
        """The loads, then the groups at each platform, then the same for the pools."""
        counters, width = self.problem.counters, len(self.group)
        is_pool, is_group = counters.pool >= 0, counters.group >= 0
        rank = np.append(self.platform, 0)[counters.platform] * (width + 1)
        rank[is_pool] = self.pool[counters.pool[is_pool]] * (width + 1)
        rank[is_group] += self.group[counters.group[is_group]]
        kind = is_group + 2 * is_pool
        return np.argsort(kind * (rank.max(initial=0) + 1) + rank)

    def cell_order(self) -> Ints:
        """By platform, and then by set of groups."""
        problem, held = self.problem, self.problem.cells.counters
        # A cell's first counter is its platform's load.
        rank = self.platform[held.entries[held.starts[:-1]]]
        if not problem.groups:
            return np.argsort(rank)
        # A forbidden edge has the cell -1, so a spare entry takes its item.
        some_item = np.zeros(len(held) + 1, dtype=np.int64)
        some_item[problem.cells.of_edge] = problem.edges.item
        set_rank = self._sorted_group_sets()[problem.group_set[some_item[:-1]]]
        return np.argsort(rank * len(self.group_set) + set_rank)

    def _sorted_group_sets(self) -> Ints:
        """Sets that share their first groups stay next to each other, so teams can be dealt."""
        sets = self.problem.group_sets
        weight = 2.0 ** np.maximum(-self.group, _LEAST_EXPONENT)
        as_binary = np.bincount(sets.owners, weight[sets.entries], len(sets))
        return np.argsort(np.lexsort((self.group_set, as_binary)))


def weighted_order(counters: WeightedCounters, item: Ints) -> Ints:
    """An order that follows from the counters' edges, which are in drawn order already.

    `item` is each edge's. Alike platforms get their counters in the same order.
    """
    signature = np.sqrt(item + 2.0) @ counters.matrix
    mean_position = np.arange(len(item), dtype=float) @ counters.members
    return np.lexsort((mean_position, signature))
