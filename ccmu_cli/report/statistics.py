"""Counts for the reports: each platform's load and mix, and which choice each item got."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccmu_cli.checks.audit import locate
from ccmu_cli.checks.checker import count
from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.problem import NO_LIMIT, Problem
from ccmu_cli.model.result import Result


@dataclass(frozen=True)
class Outcome:
    """How a set of items fared. An item with several platforms counts by its best."""

    name: str
    size: int
    placed: int
    mean_utility: float | None
    """Over those that are placed."""
    choices: tuple[int, int, int]
    """How many got their first choice, their second, and a later one."""


class Statistics:
    def __init__(self, problem: Problem, result: Result) -> None:
        self.problem, self.result = problem, result

    @cached_property
    def chosen(self) -> Ints:
        return locate(self.problem, [(pair.item, pair.platform) for pair in self.result.assignment])

    @cached_property
    def counts(self) -> Ints:
        return count(self.problem, self.chosen)

    @property
    def loads(self) -> Ints:
        return self.counts[: len(self.problem.platforms)]

    def capacity(self, platform: int) -> int | None:
        capacity = int(self.problem.capacity[platform])
        return None if capacity == NO_LIMIT else capacity

    def mix(self, platform: int) -> dict[int, int]:
        """The count of each group that has someone at a platform."""
        counters, first = self.problem.counters, len(self.problem.platforms)
        grouped = counters.platform[first : len(counters) - len(self.problem.pools)]
        here = slice(*(first + np.searchsorted(grouped, [platform, platform + 1])))
        return {
            g: n
            for g, n in zip(counters.group[here].tolist(), self.counts[here].tolist(), strict=True)
            if n
        }

    def fullest(self, most: int) -> list[int]:
        """All platforms in their order if they fit, or else those with the largest loads."""
        order = (
            np.arange(len(self.loads))
            if len(self.loads) <= most
            else np.argsort(-self.loads, kind="stable")
        )
        return list(map(int, order[:most]))

    @cached_property
    def placed(self) -> Mask:
        return (
            np.bincount(self.problem.edges.item[self.chosen], minlength=len(self.problem.items)) > 0
        )

    @property
    def left_out(self) -> int:
        """Unassigned items that have an allowed edge."""
        problem = self.problem
        has_edge = problem.edges.allowed_degree(len(problem.items)) > 0
        return int(np.count_nonzero(has_edge & ~self.placed & (problem.takes > 0)))

    @cached_property
    def ranks(self) -> Ints:
        """For each pair: 1 for a first choice, 2 for a second and 3 for a later one.

        Platforms of equal utility share a rank, and forbidden ones have none.
        """
        edges = self.problem.edges
        utility = np.where(edges.forbidden, -np.inf, edges.utility)
        ranks = np.ones(len(self.chosen), dtype=np.int64)
        for _ in range(2):
            best = np.full(len(self.problem.items), -np.inf)
            np.maximum.at(best, edges.item, utility)
            ranks += edges.utility[self.chosen] < best[edges.item[self.chosen]]
            utility[utility == best[edges.item]] = -np.inf
        return ranks

    @cached_property
    def _by_item(self) -> tuple[Ints, Floats]:
        edges, size = self.problem.edges, len(self.problem.items)
        rank = np.full(size, 4)
        np.minimum.at(rank, edges.item[self.chosen], self.ranks)
        utility = np.bincount(edges.item[self.chosen], edges.utility[self.chosen], size)
        return rank, utility.astype(float)

    def everyone(self) -> Outcome:
        return self._outcome("Everyone", np.ones(len(self.placed), dtype=bool))

    def of_group(self, group: int) -> Outcome:
        sets = self.problem.group_sets
        members = np.isin(self.problem.group_set, sets.owners[sets.entries == group])
        return self._outcome(self.problem.groups[group], members)

    def _outcome(self, name: str, members: Mask) -> Outcome:
        rank, utility = self._by_item
        _, first, second, later, _ = np.bincount(rank[members], minlength=5).tolist()
        placed = first + second + later
        mean = float(utility[members].sum()) / placed if placed else None
        return Outcome(name, int(members.sum()), placed, mean, (first, second, later))

    def families(self) -> dict[str, list[int]]:
        """The groups in sets that share no member, such as the values of one column."""
        problem, sets = self.problem, self.problem.group_sets
        families: list[tuple[str, list[int], set[int]]] = []
        holders = sets.transposed(len(problem.groups))
        for group in np.argsort(-problem.group_sizes, kind="stable").tolist():
            column, equals, _ = problem.groups[group].partition("=")
            title, members = column if equals else "Groups", set(holders[group].tolist())
            family = next((f for f in families if f[0] == title and f[2].isdisjoint(members)), None)
            if family is None:
                families.append(family := (title, [], set()))
            family[1].append(group)
            family[2].update(members)
        titled: dict[str, list[int]] = {}
        for title, groups, _ in families:
            titled[f"{title} ({len(titled) + 1})" if title in titled else title] = groups
        return titled
