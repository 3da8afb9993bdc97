"""Turns a Problem into an IntegerProgram, and the program's answers back.

Everything in the program is in the order that `lots.py` draws, which alone decides ties.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, is_all_zero, no_values, spans
from ccmu_cli.model.lots import shuffle
from ccmu_cli.model.problem import Edges, Problem
from ccmu_cli.model.rule import Flags, Rows, Rule
from ccmu_cli.solvers.program.blocks import ItemBlock
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import LOAD, UNLABELLED, Family
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, IntegerProgram
from ccmu_cli.solvers.program.lots import Lots, weighted_order
from ccmu_cli.solvers.program.market import Market
from ccmu_cli.solvers.program.meeting_costs import MeetingCosts
from ccmu_cli.solvers.program.merged_copies import MergedCopies
from ccmu_cli.solvers.program.rule_counters import as_counters, rule_rows
from ccmu_cli.solvers.program.tallies import counter_counts, item_counts
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.program.wish_terms import FLAG, WishTerms

FIRST_FLAG = -(2**40)
"""In `Translation.edge`, flag k is FIRST_FLAG - k."""


@dataclass(frozen=True)
class Translation:
    problem: Problem
    program: IntegerProgram
    edge: Ints
    """The problem's edge for each of the program's. An idle edge, -k, stands for no k-th place."""
    item: Ints
    """The problem's item for each of the program's; -1 for the item of a flag."""
    counter: Ints
    """The problem's counter for each of the program's; -k for the one that holds idle edges -k."""
    pinned: Ints
    """The problem's edges that are chosen for good."""
    merged: MergedCopies | None = None
    cell: Ints | None = None
    """The problem's cell for each of the program's, unless they are the same."""
    flags: tuple[Flags, ...] = ()
    """The rules' auxiliary variables. Each is an item of the program, with one optional edge."""
    start: Ints | None = None
    """The problem's edges in an assignment that each search tries first. It may break a rule."""

    def __post_init__(self) -> None:
        if any(rule.key == "stable" for rule in self.problem.rules):
            market = Market(
                self.problem, self.edge, self.is_flag, self.pinned, self.chosen_from, self.start
            )
            vars(self)["program"] = replace(self.program, market=market)

    @property
    def is_flag(self) -> Mask:
        return self.edge <= FIRST_FLAG

    @property
    def is_idle(self) -> Mask:
        return (self.edge < 0) & ~self.is_flag

    def by_item(self, values: Any) -> Any:
        """From a value for each of the problem's items, one for each of the program's.

        The item of a flag gets 0.
        """
        return np.append(values, np.zeros(1, values.dtype))[self.item]

    @property
    def pinned_utility(self) -> float:
        return float(self.problem.edges.utility[self.pinned].sum())

    @property
    def pins(self) -> Ints:
        """How many of the pinned edges each of the program's items has."""
        pins: Ints = self.by_item(item_counts(self.problem, self.pinned))
        return pins

    def with_threshold(self, threshold: float | None) -> IntegerProgram:
        least = NO_THRESHOLD if threshold is None else threshold - self.pinned_utility
        return replace(self.program, threshold=least)

    def edges_of(self, chosen: Mask) -> Ints:
        edges = self.edge[np.flatnonzero(chosen)]
        edges = np.concatenate((self.pinned, edges[edges >= 0]))
        return np.sort(self.merged.dealt(edges) if self.merged else edges)

    def chosen_from(self, edges: Ints) -> Mask:
        """The reverse of `edges_of`."""
        problem = self.problem
        if self.merged:
            edges = self.merged.leading(edges)
        chosen, position = np.zeros(len(self.edge), dtype=bool), self._position[edges]
        chosen[position[position >= 0]] = True
        idle = self._idle
        chosen[idle] = (
            item_counts(problem, edges)[self.item[self.program.item[idle]]] < -self.edge[idle]
        )
        if self.flags:
            pairs = problem.edges.item[edges], problem.edges.platform[edges]
            values = np.concatenate([flags.values(*pairs) for flags in self.flags])
            chosen[self.is_flag] = values[FIRST_FLAG - self.edge[self.is_flag]]
        return chosen

    @property
    def first_try(self) -> Mask | None:
        return None if self.start is None else self.chosen_from(self.start)

    @cached_property
    def _position(self) -> Ints:
        """The program's edge for each of the problem's, or -1."""
        # A last, spare entry takes the idle edges and the flags.
        position = np.full(len(self.problem.edges) + 1, -1, dtype=np.int32)
        for block in self.program.blocks:
            some = block.edges
            position[np.maximum(self.edge[some], -1)] = np.arange(some.start, some.stop)
        return position

    @cached_property
    def _idle(self) -> Ints:
        return np.flatnonzero(self.is_idle)

    def prices_of(self, prices: Floats) -> tuple[Floats, list[float]]:
        """The price of each of the problem's counters, and of a first, second, ... place."""
        counter, problem = self.counter, self.problem
        of_counters, of_places = np.zeros(len(problem.counters)), np.zeros(-counter.min(initial=0))
        of_counters[counter[counter >= 0]] = prices[counter >= 0]
        of_places[-counter[counter < 0] - 1] = np.maximum(prices[counter < 0], 0)
        if self.merged:
            of_counters[: len(problem.platforms)] = of_counters[self.merged.leader]
        return of_counters, of_places.tolist()

    def restrict(self, free: Mask, chosen: Mask) -> Translation:
        """Over the free edges, with every other edge fixed as in `chosen`."""
        fixed = self.edge[chosen & ~free]
        return replace(
            self,
            program=self.program.restrict(free, chosen),
            edge=self.edge[free],
            item=self.item[self.program.places(free) > 0],
            pinned=np.concatenate((self.pinned, fixed[fixed >= 0])),
        )

    def with_every_counter(self) -> Translation:
        """Restores the counters that `translate` dropped, and leaves out the flags.

        The translation must have no merged copies, and no ordered step may have narrowed it.
        """
        if self.flags:
            plain = self.restrict(~self.is_flag, np.zeros(len(self.edge), dtype=bool))
            return replace(plain, flags=()).with_every_counter()
        problem = self.problem
        family = Family.of(problem.cells.counters, len(problem.counters))
        steps = _cost_steps(problem, None).shifted(counter_counts(problem, self.pinned))
        cell = self.program.cell if self.cell is None else self.cell[self.program.cell]
        program = replace(self.program, cell=cell, family=family, steps=steps)
        return replace(self, program=program, counter=np.arange(len(steps)), cell=None)

    def with_idle_edges(self, item: Ints, place: Ints) -> tuple[Translation, Ints]:
        """Adds edges of no utility, with a cell for each `place`, in no counter.

        Also returns where each edge came from: its old position, or -1.
        """
        program = self.program
        order = np.argsort(np.concatenate((program.item, item)), kind="stable")
        source = np.where(order < len(program), order, -1)

        def extended(old: Any, added: Any) -> Any:
            return np.concatenate((old, np.broadcast_to(added, len(item))))[order]

        program = replace(
            program,
            item=extended(program.item, item),
            cell=extended(program.cell, program.family.cells + place - 1),
            utility=extended(program.utility, 0.0),
            cost=extended(program.cost, 0.0),
            family=program.family.with_empty_cells(int(place.max(initial=0))),
            weighted=program.weighted and program.weighted.with_edges(source),
            meetings=program.meetings and program.meetings.with_edges(source),
            wishes=program.wishes and program.wishes.with_edges(source),
        )
        return replace(self, program=program, edge=extended(self.edge, -place)), source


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
    steps = _cost_steps(problem, merged)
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


def with_rules(translation: Translation) -> Translation:
    """Adds the rows of the problem's rules. The program must have no idle edges yet."""
    problem, merged = translation.problem, translation.merged
    if not problem.rules:
        return translation
    if problem.pairwise:
        term = MeetingCosts.of(problem.pairwise[1], problem, translation.edge, translation.pinned)
        constant = translation.program.constant + term.rule.least
        program = replace(translation.program, meetings=term, constant=constant)
        translation = replace(translation, program=program)
    edges = np.concatenate((translation.edge, translation.pinned))
    found = list(rule_rows(problem, edges, merged.batches if merged else None))
    translation, counters = with_flags(translation, [rows for _, rows in found])
    for (rule, _), each in zip(found, counters, strict=True):
        each.rule[:] = [other is rule for other in problem.rules].index(True)
    constant = translation.program.constant + sum(float(c.least_cost.sum()) for c in counters)
    translation = replace(
        translation,
        program=replace(
            translation.program, constant=constant, wishes=_wish_terms(translation, found)
        ),
    )
    return with_counters(translation, WeightedCounters.joined(counters))


def _wish_terms(translation: Translation, found: Sequence[tuple[Rule, Rows]]) -> WishTerms | None:
    problem, flag = translation.problem, FIRST_FLAG - translation.edge
    for rule, rows in found:
        if rows.flags and (companions := rule.companions()):
            position = [other is rule for other in problem.rules].index(True)
            edge = np.where(translation.is_flag, FLAG, translation.edge)
            flag = np.where((flag >= 0) & (flag < rows.flags.count), flag, -1)
            return WishTerms(
                problem, position, companions, rows.flags, edge, flag, translation.pinned
            )
        flag -= rows.flags.count if rows.flags else 0
    return None


def with_flags(
    translation: Translation, found: Sequence[Rows]
) -> tuple[Translation, list[WeightedCounters]]:
    """Adds the flags of these rows, whose candidates are the program's edges and the pinned ones.

    Also returns the rows as counters over the new program's edges, and then the pinned ones.
    """
    size, pins = len(translation.edge), len(translation.pinned)
    flags = [rows.flags for rows in found if rows.flags]
    if not flags:
        return translation, [as_counters(rows, size + pins) for rows in found]
    added, before = sum(some.count for some in flags), sum(f.count for f in translation.flags)
    # The edges are in drawn order, so they can seed a lot for the flags.
    order = shuffle(added, str(translation.edge[:100].tolist()))
    position, first, counters = size + np.argsort(order), 0, []
    of_pairs = np.concatenate((np.arange(size), size + added + np.arange(pins)))
    for rows in found:
        last = first + (rows.flags.count if rows.flags else 0)
        pair = np.concatenate((of_pairs, position[first:last]))[rows.pair]
        counters.append(as_counters(replace(rows, pair=pair), size + added + pins))
        first = last
    cost = np.concatenate([np.zeros(f.count) if f.cost is None else f.cost for f in flags])
    program = translation.program.with_optional_items(cost[order])
    return replace(
        translation,
        program=replace(program, constant=program.constant + sum(f.constant for f in flags)),
        edge=np.append(translation.edge, FIRST_FLAG - before - order),
        item=np.append(translation.item, np.full(added, -1)),
        flags=(*translation.flags, *flags),
    ), counters


def with_counters(translation: Translation, counters: WeightedCounters | None) -> Translation:
    """Adds weighted counters whose edges are the program's and then the pinned ones."""
    if counters is None:
        return translation
    free = np.arange(counters.matrix.shape[0]) < len(translation.program)
    needed = counters.restrict(free, ~free).that_matter()
    if needed is not None:
        needed = needed.reordered(weighted_order(needed, translation.program.item))
    return replace(translation, program=translation.program.with_weighted(needed))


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


def _cost_steps(problem: Problem, merged: MergedCopies | None) -> CostSteps:
    counters, curves = problem.counters, problem.counters.curves
    if merged is None:
        return CostSteps.of(counters.low, counters.high, curves.start, curves.values)
    batches = merged.batches
    # Merged copies have no cost. Their groups must not inherit the limit of one copy.
    is_merged = (counters.platform >= 0) & (batches[counters.platform] != 1)
    high = np.where(is_merged & (counters.group >= 0), counters.degree, counters.high * batches)
    values = np.concatenate((curves.values, np.zeros(int(high[is_merged].max()) + 1)))
    start = np.where(is_merged, len(curves.values), curves.start)
    return CostSteps.of(counters.low * batches, high, start, values)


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
