"""The leximin lottery over the assignments of a face.

The leximin over expected counts comes first. No lottery beats it, so one that matches it is
proven. Only if none does are the levels settled again, over whole assignments.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats
from ccmu_cli.solvers.lottery.columns import Columns
from ccmu_cli.solvers.lottery.decomposition import decompose
from ccmu_cli.solvers.lottery.expected_counts import ExpectedCounts
from ccmu_cli.solvers.lottery.face import Face
from ccmu_cli.solvers.lottery.item_types import ItemTypes, Ticket
from ccmu_cli.solvers.lottery.leximin import PRECISION, UnsolvedError, levels
from ccmu_cli.solvers.lottery.mixing import nearest_mixture
from ccmu_cli.solvers.search.exact_search import Goal

_MOST_TABLE = 2_000_000
"""The most slots times rules that are rounded, as that needs a dense table."""


class FairestLottery:
    def __init__(
        self,
        face: Face,
        types: ItemTypes,
        value: Floats,
        held: Floats,
        goal: Goal,
        on_change: Callable[[FairestLottery], None],
    ) -> None:
        """An item has its `held`, and the `value` of each edge of the face that it takes."""
        program = face.program
        self.face, self.goal, self.on_change = face, goal, on_change
        self.types = types
        self.tickets: list[Ticket] = []
        self.is_optimal = False
        # The items of flags, and others with nothing at stake, have no say in the leximin.
        kind, leader = types.type_of[program.item], types.leader
        at_stake = np.flatnonzero(np.bincount(kind, value != 0))
        self._scale = float(np.abs(value).max()) or 1.0
        shares = value / types.size[kind] / self._scale
        worth = sparse.csr_array((shares, (kind, np.arange(len(kind)))))[at_stake]
        held = held[leader][at_stake] / self._scale
        best_edge = np.maximum(program.per_item(np.maximum, value), 0) / self._scale
        self._most = held + (best_edge * program.item_high)[leader][at_stake]
        self._counts = ExpectedCounts.of(types, worth, held)
        self._columns = Columns(face, worth, held, Goal(0, goal.deadline), self._offer)
        self._standing = np.full(len(held), -math.inf)

    @property
    def lowest_bound(self) -> float:
        """No lottery gives more to all the items that have something at stake."""
        bound = min(self._columns.lowest_bound, float(self._most.min(initial=math.inf)))
        return self._scale * bound

    def run(self) -> None:
        self._columns.add(self.face.best)
        self._offer(np.ones(1), is_optimal=not len(self._most))
        for attempt in (self._match_relaxation, self._settle_levels):
            if not self.is_optimal:
                with suppress(UnsolvedError):
                    attempt()
        self.on_change(self)

    def _match_relaxation(self) -> None:
        columns, program = self._columns, self.face.program
        for level in levels(self._counts, self._most, self.goal.deadline):
            columns.lowest_bound = min(columns.lowest_bound, level.value)
        counts, target = level.point[:-1], self._counts.values @ level.point
        self.on_change(self)
        is_plain = not (self.face.has_costs or program.has_threshold or program.meetings)
        if is_plain and program.is_flow:
            self.tickets, self.is_optimal = decompose(program, self.types.spread @ counts), True
            return
        rules = self._counts.rules.matrix
        if is_plain and (rules.data == 1).all() and math.prod(rules.shape) <= _MOST_TABLE:
            self._match_by_rounding(counts, target)
        self._match_by_search(target)

    def _match_by_rounding(self, counts: Floats, target: Floats) -> None:
        """Adds roundings of the expected counts, for as long as that gets much nearer."""
        roundings, distance = self._counts.roundings(counts), math.inf
        # Mixing takes time too.
        stop = self.goal.share(0.8).soft_deadline
        while not self.is_optimal and time.monotonic() < stop:
            # It takes a few more assignments than there are types to match them all.
            for whole in islice(roundings, 30 + len(target) * 6 // 5):
                if time.monotonic() >= stop:
                    break
                if self.face.program.allows(chosen := self.types.dealt(whole)):
                    self._columns.add(chosen)
            before, distance = distance, float(np.linalg.norm(self._nearest(target)))
            if distance >= 0.7 * before:
                return

    def _match_by_search(self, target: Floats) -> None:
        """Searches in the direction of what is missing, until that proves out of reach."""
        columns = self._columns
        while not self.is_optimal:
            missing = self._nearest(target)
            if self.is_optimal or not columns.add_better(missing):
                break
            if missing @ (target - columns.values[-1]) > PRECISION * np.abs(missing).sum():
                break
        columns.is_proven = True

    def _nearest(self, target: Floats) -> Floats:
        """Offers the mixture that is nearest to the target, and returns what it is short by."""
        values = self._columns.values
        chances = nearest_mixture(values, target)
        missing: Floats = target - chances @ values
        allowed = np.maximum(self.goal.gap * np.abs(target), PRECISION)
        self._offer(chances, is_optimal=bool((np.abs(missing) <= allowed).all()))
        return missing

    def _settle_levels(self) -> None:
        columns = self._columns
        *_, last = levels(columns, self._most, self.goal.deadline)
        self._offer(last.point, is_optimal=columns.is_proven)

    def _offer(self, chances: Floats, is_optimal: bool = False) -> None:
        """Keeps a mixture of the columns that is proven, or fairer than the last."""
        standing = np.sort(chances @ self._columns.values[: len(chances)])
        differs = np.flatnonzero(np.abs(standing - self._standing) > PRECISION)
        if is_optimal or (len(differs) and standing[differs[0]] > self._standing[differs[0]]):
            self._standing, self.is_optimal = standing, is_optimal
            self.tickets = self.types.rotated(self._columns.tickets(chances))
            self.on_change(self)
