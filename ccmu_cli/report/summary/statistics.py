"""Counts for the reports: which choice each item got, and how full each platform is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccmu_cli.checks import outcomes
from ccmu_cli.model.arrays import Floats, Ints, Mask, Ragged
from ccmu_cli.model.phrases import ordinal
from ccmu_cli.model.problem import NO_LIMIT, Problem

NOT_LISTED, DID_NOT_CHOOSE, NO_PLACE = range(2**40, 2**40 + 3)
"""Ranks that come after every real choice."""
_LABELS = {NOT_LISTED: "not listed", DID_NOT_CHOOSE: "did not choose", NO_PLACE: "no place"}


def rank_name(rank: int) -> str:
    return _LABELS.get(rank) or ordinal(rank)


@dataclass(frozen=True)
class Band:
    """One bar of the chart of choices."""

    label: str
    count: int
    first_rank: int


@dataclass(frozen=True)
class Outcome:
    """How a set of items fared. An item with several platforms counts by its best."""

    name: str
    size: int
    placed: int
    choosers: int
    mean_utility: float | None
    """The mean total utility of the placed items."""
    choices: tuple[int, int, int, int]
    """How many got their first choice, their second, a later one, and none of them."""


class Statistics:
    def __init__(self, problem: Problem, chosen: Ints) -> None:
        self.problem, self.chosen = problem, chosen
        self.item, self.platform = problem.edges.item[chosen], problem.edges.platform[chosen]
        self.places = outcomes.places(problem, chosen)
        self.placed: Mask = self.places > 0
        self.loads = np.bincount(self.platform, minlength=len(problem.platforms))

    @cached_property
    def totals(self) -> Floats:
        return outcomes.totals(self.problem, self.chosen)[0]

    @cached_property
    def has_preferences(self) -> bool:
        """Whether the utilities are choices. Costs and times are not: nobody chose them."""
        return self.utilities_differ and not self.problem.measure.lowest_is_best

    @cached_property
    def shows_utilities(self) -> bool:
        return self.utilities_differ or self.problem.measure.lowest_is_best

    @cached_property
    def utilities_differ(self) -> bool:
        edges = self.problem.edges
        return bool(edges.listed.any() and edges.utility.min() < edges.utility.max())

    @cached_property
    def takes_several(self) -> bool:
        return bool((self.places > 1).any())

    @cached_property
    def chose(self) -> Mask:
        """False for an item that listed nothing, or rated everything 0."""
        edges, size = self.problem.edges, len(self.problem.items)
        listed = np.bincount(edges.item[edges.listed], minlength=size) > 0
        return listed & (np.bincount(edges.item[edges.utility != 0], minlength=size) > 0)

    @cached_property
    def ranks(self) -> Ints:
        """The rank of each assigned pair (1 is a first choice), NOT_LISTED or DID_NOT_CHOOSE."""
        choices = outcomes.choices(self.problem, self.chosen)
        return np.where(
            self.chose[self.item], np.where(choices, choices, NOT_LISTED), DID_NOT_CHOOSE
        )

    @cached_property
    def best_ranks(self) -> Ints:
        best = np.full(len(self.places), NO_PLACE)
        np.minimum.at(best, self.item, self.ranks)
        return best

    @cached_property
    def bands(self) -> list[Band]:
        """The bars of the chart: how many pairs have each rank, and how many items no place."""
        if not self.has_preferences or not len(self.chosen):
            return []
        ranks = np.append(self.ranks, self.best_ranks[~self.placed])
        worst = int(ranks[ranks < NOT_LISTED].max(initial=1))
        starts = [1, 2, 3, 4, 5] if worst <= 5 else [1, 2, 3, 4, 6, 11]
        starts += _LABELS
        counts = np.bincount(np.searchsorted(starts, ranks, "right") - 1, minlength=len(starts))
        return [
            Band(_LABELS.get(first) or _span(first, min(after - 1, worst)), count, first)
            for first, after, count in zip(starts, [*starts[1:], 0], counts.tolist(), strict=True)
            if count or first <= min(3, len(self.loads))
        ]

    @cached_property
    def rosters(self) -> Ragged:
        """Each platform's pairs, as positions in `chosen`."""
        return Ragged.from_pairs(self.platform, np.arange(len(self.chosen)), len(self.loads))

    @cached_property
    def full(self) -> Mask:
        return (self.loads > 0) & (self.loads >= self.seats)

    @cached_property
    def closed(self) -> Mask:
        """Empty, and allowed to be so by `or_none` or `if_open`."""
        counters, loads = self.problem.counters, slice(len(self.loads))
        closed: Mask = (
            (self.loads == 0) & counters.is_waivable[loads] & (counters.minimum[loads] > 0)
        )
        return closed

    @cached_property
    def seats(self) -> Ints:
        """The capacity, or a rule's lower `max`."""
        return np.minimum(self.problem.capacity, self.problem.counters.maximum[: len(self.loads)])

    def seats_at(self, platform: int) -> int | None:
        seats = int(self.seats[platform])
        return None if seats >= NO_LIMIT else seats

    def load_in_words(self, platform: int) -> str:
        load, seats = self.loads[platform], self.seats_at(platform)
        if self.closed[platform]:
            return "closed"
        return f"{load:,}" if seats is None else f"{load:,} of {seats:,}"

    def fullest(self, most: int) -> list[int]:
        """Up to `most` platforms with the largest loads, in their usual order."""
        return sorted(np.argsort(-self.loads, kind="stable")[:most].tolist())

    def members(self, group: int) -> Mask:
        sets = self.problem.group_sets
        return np.isin(self.problem.group_set, sets.owners[sets.entries == group])

    def outcome(self, name: str, members: Mask) -> Outcome:
        ranks, placed = self.best_ranks[members], int(self.placed[members].sum())
        first, second, later, unlisted = (
            int(np.count_nonzero(which))
            for which in (
                ranks == 1,
                ranks == 2,
                (ranks > 2) & (ranks < NOT_LISTED),
                ranks == NOT_LISTED,
            )
        )
        mean = float(self.totals[members].sum()) / placed if placed else None
        choosers = int(self.chose[members].sum())
        return Outcome(name, len(ranks), placed, choosers, mean, (first, second, later, unlisted))


def _span(first: int, last: int) -> str:
    return f"{ordinal(first)} to {ordinal(last)}" if last > first else f"{ordinal(first)} choice"
