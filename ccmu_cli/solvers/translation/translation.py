"""An IntegerProgram with the way back to its Problem: which edge, item and counter is which."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.rule import Flags
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, IntegerProgram
from ccmu_cli.solvers.program.market import Market
from ccmu_cli.solvers.translation.merged_copies import MergedCopies
from ccmu_cli.solvers.translation.tallies import counter_counts, item_counts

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
        if any(rule.forbids_blocking for rule in self.problem.rules):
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
        steps = cost_steps(problem, None).shifted(counter_counts(problem, self.pinned))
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


def cost_steps(problem: Problem, merged: MergedCopies | None) -> CostSteps:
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
