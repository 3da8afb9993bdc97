"""Deferred acceptance (Gale and Shapley, 1962), with nested pools as in Fleiner's matroid kernels.

In each round, every item that is short of places proposes its best pairs that are still open. Then
each platform, and each pool from the smallest up, rejects its weakest until it is within capacity.
Both sides only move down their lists, so the work is about linear in the number of pairs.

Where limits cross, that may leave a pair that blocks. If each item has one merit, the items then
choose in turn from the highest merit down (serial dictatorship), which never does.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, Ragged, distinct, offsets, spans
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.rule import Candidates
from ccmu_cli.solvers.translation.lots import Lots

_Quotas = tuple[Ragged, Ints | Floats]
"""The limits that count each pair, and the room in each limit."""


@dataclass(frozen=True)
class Matching:
    edges: Ints
    """Stable if the pools nest, each gives an item one merit, and an item's own limits are maximums
    that nest; or if each item has one merit, and its limits are maximums. Otherwise it may not be.
    It ignores the rules that play no part in what blocks."""
    is_best_for_all: bool
    """Whether ranks are strict. Then every other stable assignment gives each item as many places,
    none of them better, and has less utility."""


def deferred_acceptance(problem: Problem, seed: int) -> Matching:
    """Ties fall by the seed's lot: one order of the items, and one of the platforms."""
    edges, lots, merit = problem.edges, Lots.draw(problem, seed), problem.merit
    assert merit is not None
    pinned, edge = np.flatnonzero(edges.pinned), np.flatnonzero(~edges.pinned & ~edges.forbidden)
    edge = edge[_order(lots.platform[edges.platform[edge]])]
    edge = edge[_best_first(edges.item[edge], edges.utility[edge])]
    items = _Items(problem, edge, pinned)
    # A pair that its item did not list cannot block, so it takes only a seat that is left over.
    by_lot = _order(lots.item[items.item])
    by_merit = by_lot[_best_first(1 * ~edges.listed[edge[by_lot]], merit[edge[by_lot]])]
    sites = _Sites(problem, edge, pinned, by_merit[::-1])
    has_one_merit = ((np.diff(items.item) > 0) | (merit[edge[1:]] == merit[edge[:-1]])).all()
    if has_one_merit and (items.may_cross or not sites.are_nested):
        taken = _take_in_turn(by_merit[items.is_open[by_merit]], items.quotas() + sites.quotas())
        return Matching(np.sort(np.append(pinned, edge[taken])), False)

    is_held, short = np.zeros(len(edge), dtype=bool), np.flatnonzero(items.room > 0)
    while len(proposed := items.propose(short, is_held)):
        is_held[proposed] = True
        rejected = sites.admit(proposed, is_held, items.is_open)
        short = items.take_back(rejected, proposed)
    is_strict = (
        bool(edges.listed[edge].all())
        and items.rank_strictly(edges.utility[edge])
        and sites.rank_strictly(items.item, merit[edge], problem.takes)
    )
    return Matching(np.sort(np.append(pinned, edge[is_held])), is_strict)


def _take_in_turn(order: Ints, quotas: list[_Quotas]) -> list[int]:
    """Takes each pair that still has room in all of its quotas."""
    taken = []
    lists = [(q.starts.tolist(), q.entries.tolist(), room.tolist()) for q, room in quotas]
    for pair in order.tolist():
        own = [(room, k) for at, entries, room in lists for k in entries[at[pair] : at[pair + 1]]]
        if all(room[k] > 0 for room, k in own):
            taken.append(pair)
            for room, k in own:
                room[k] -= 1
    return taken


def _best_first(owner: Ints, value: Floats) -> Ints:
    """The order by owner and then by falling value. Ties stay as they are."""
    by_value = _order(np.unique(-value, return_inverse=True)[1])
    return by_value[_order(owner[by_value])]


def _order(keys: Ints) -> Ints:
    """A stable argsort. Sorting keys that end in their own positions is several times quicker."""
    bits = len(keys).bit_length()
    return np.sort(keys << bits | np.arange(len(keys))) & ((1 << bits) - 1)


class _Queues:
    """Lists of pairs, each with a front that only moves forward."""

    def __init__(self, lists: Ragged) -> None:
        self.lists, self._front = lists, lists.starts[:-1].copy()

    def advance(self, owners: Ints, wanted: Ints, is_marked: Mask) -> Ints:
        """Moves each owner's front past this many marked pairs. Returns all that it passed."""
        passed, ahead = [np.arange(0)], 2
        while len(owners):
            front, end = self._front[owners], self.lists.starts[owners + 1]
            sizes = np.minimum(ahead * wanted, end - front)
            position, owner = spans(front, sizes)
            pair = self.lists.entries[position]
            marked_before, first = offsets(is_marked[pair]), offsets(sizes)
            is_passed = marked_before[:-1] - marked_before[first[owner]] < wanted[owner]
            passed.append(pair[is_passed])
            self._front[owners] += np.bincount(owner[is_passed], minlength=len(owners))
            wanted = wanted - np.diff(marked_before[first])
            goes_on = (wanted > 0) & (front + sizes < end)
            owners, wanted, ahead = owners[goes_on], wanted[goes_on], 4 * ahead
        return np.concatenate(passed)


class _Items:
    """The side that proposes. Pairs are numbered by item, and then from its best down."""

    def __init__(self, problem: Problem, edge: Ints, pinned: Ints) -> None:
        edges, count = problem.edges, len(problem.items)
        self.item, self._takes = edges.item[edge], problem.takes
        degree = np.bincount(self.item, minlength=count)
        pins = np.bincount(edges.item[pinned], minlength=count)
        self.room = np.minimum(problem.takes - pins, degree)
        self.is_open = np.ones(len(edge), dtype=bool)
        self._queues = _Queues(Ragged(offsets(degree), np.arange(len(edge))))
        self._read_own_limits(problem, np.append(edge, pinned))

    def _read_own_limits(self, problem: Problem, every: Ints) -> None:
        """Such as item rules. For an item with one place, they only close some pairs."""
        edges, size = problem.edges, len(self.item)
        candidates = Candidates(every, edges.item[every], edges.platform[every], None)
        pair, limit, room = np.arange(0), np.arange(0), np.zeros(0)
        for rule in problem.rules:
            if not rule.limits_each_item or (rows := rule.rows(problem, candidates)) is None:
                continue
            low, high = (np.broadcast_to(end, len(rows)) for end in (rows.low, rows.high))
            is_free = rows.pair < size
            pins = np.bincount(rows.row[~is_free], minlength=len(rows))
            pair = np.append(pair, rows.pair[is_free])
            limit = np.append(limit, len(room) + rows.row[is_free])
            room = np.append(room, high - pins)
            is_required = (low > 0) & (self._takes[rows.subject] == 1)
            required = np.bincount(rows.subject[is_required], minlength=len(self.room))
            met = np.bincount(rows.pair[is_free & is_required[rows.row]], minlength=size)
            self.is_open &= met == required[self.item]
        self.is_open[pair[room[limit] <= 0]] = False
        self._limits, self._limit_room = Ragged.from_pairs(pair, limit, size), room
        has_limit = np.bincount(self.item[pair], minlength=len(self.room)) > 0
        self._is_limited = has_limit & (self._takes > 1)
        self.may_cross = bool((np.diff(self._limits.starts)[self._is_limited[self.item]] > 1).any())

    def quotas(self) -> list[_Quotas]:
        takes = Ragged(np.arange(len(self.item) + 1), self.item)
        return [(takes, self.room), (self._limits, self._limit_room)]

    def propose(self, short: Ints, is_held: Mask) -> Ints:
        plain, limited = short[~self._is_limited[short]], short[self._is_limited[short]]
        passed = self._queues.advance(plain, self.room[plain], self.is_open)
        proposed = passed[self.is_open[passed]]
        if len(limited):
            proposed = np.append(proposed, self._best_within_limits(limited, is_held))
        self._count(proposed, -1)
        return proposed

    def _best_within_limits(self, items: Ints, is_held: Mask) -> Ints:
        """One pair each. A rejection may free a limit, so each starts from its best again."""
        pair, owner = self._queues.lists.gather(items)
        fits = self.is_open[pair] & ~is_held[pair]
        limit, position = self._limits.gather(pair)
        fits[position[self._limit_room[limit] <= 0]] = False
        best: Ints = pair[fits][np.diff(owner[fits], prepend=-1) > 0]
        return best

    def take_back(self, rejected: Ints, proposed: Ints) -> Ints:
        """Returns the items that may have more to propose."""
        self._count(rejected, 1)
        items = distinct(self.item[np.append(rejected, proposed)])
        short: Ints = items[self.room[items] > 0]
        return short

    def _count(self, pairs: Ints, change: int) -> None:
        np.add.at(self.room, self.item[pairs], change)
        if len(self._limit_room):
            np.add.at(self._limit_room, self._limits.gather(pairs)[0], change)

    def rank_strictly(self, utility: Floats) -> bool:
        is_tied = (np.diff(self.item) == 0) & (np.diff(utility) == 0)
        return not is_tied.any() and not self._is_limited.any()


class _Sites:
    """The platforms, and then the pools. Each lists its pairs from the weakest up."""

    def __init__(self, problem: Problem, edge: Ints, pinned: Ints, weakest_first: Ints) -> None:
        width, pools = len(problem.platforms), problem.pool_platforms
        self._platform = problem.edges.platform[edge]
        pins = np.bincount(problem.edges.platform[pinned], minlength=width)
        members = Ragged(
            np.append(np.arange(width), width + pools.starts),
            np.append(np.arange(width), pools.entries),
        )

        def per_site(counts: Ints) -> Ints:
            return np.bincount(members.owners, counts[members.entries], len(members)).astype(int)

        room = np.append(problem.capacity, problem.pool_capacity) - per_site(pins)
        can_overflow = per_site(np.bincount(self._platform, minlength=width)) > room
        members, self._room = members.take(np.flatnonzero(can_overflow)), room[can_overflow]
        self._of_platform = members.transposed(width)
        site, position = self._of_platform.gather(self._platform[weakest_first])
        self._queues = _Queues(Ragged.from_pairs(site, weakest_first[position], len(members)))
        self._layer, self.are_nested = _layers(members, width)

    def quotas(self) -> list[_Quotas]:
        return [(self._of_platform.take(self._platform), self._room)]

    def admit(self, proposed: Ints, is_held: Mask, is_open: Mask) -> Ints:
        """Returns the held pairs that are rejected. Every pair below one of them is closed too."""
        touched = self._of_platform.gather(self._platform[proposed])[0]
        np.add.at(self._room, touched, -1)
        over, rejected = distinct(touched[self._room[touched] < 0]), [np.arange(0)]
        for layer in distinct(self._layer[over]).tolist():
            sites = over[(self._layer[over] == layer) & (self._room[over] < 0)]
            passed = self._queues.advance(sites, -self._room[sites], is_held)
            rejected.append(passed[is_held[passed]])
            is_held[passed] = is_open[passed] = False
            np.add.at(self._room, self._of_platform.gather(self._platform[rejected[-1]])[0], 1)
        return np.concatenate(rejected)

    def rank_strictly(self, item: Ints, merit: Floats, takes: Ints) -> bool:
        """No site ties two items, or gives two merits to an item that may hold both."""
        site, pair = self._queues.lists.owners, self._queues.lists.entries
        item, merit = item[pair], merit[pair]
        is_new_level = np.ones(len(pair), dtype=bool)
        is_new_level[1:] = (site[1:] != site[:-1]) | (merit[1:] != merit[:-1])
        is_tied = ~is_new_level[1:] & (item[1:] != item[:-1])
        levels = (site * len(takes) + item)[is_new_level & (takes[item] > 1)]
        return self.are_nested and not is_tied.any() and len(distinct(levels)) == len(levels)


def _layers(members: Ragged, width: int) -> tuple[Ints, bool]:
    """Puts each site in a layer above the smaller ones that it meets. Also says if all nest."""
    sizes, layer = np.diff(members.starts), np.zeros(len(members), dtype=np.int64)
    height, are_nested = np.zeros(width, dtype=np.int64), True
    # For each platform, the largest site so far that holds it, and that site's size.
    outermost, outer_size = -1 - np.arange(width), np.ones(width, dtype=np.int64)
    is_alone = np.bincount(members.entries, minlength=width)[members.entries] == 1
    meets_others = np.flatnonzero(np.bincount(members.owners[~is_alone], minlength=len(members)))
    for site in meets_others[np.argsort(sizes[meets_others], kind="stable")].tolist():
        own = members[site]
        inner = own[np.unique(outermost[own], return_index=True)[1]]
        are_nested &= bool(outer_size[inner].sum() == len(own))
        layer[site] = height[own].max()
        height[own], outermost[own], outer_size[own] = layer[site] + 1, site, len(own)
    return layer, are_nested
