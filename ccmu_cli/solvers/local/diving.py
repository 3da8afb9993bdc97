"""Finds an assignment under rules on open platforms, by a series of flows.

Each flow ignores the weighted counters. Some of the rows that it breaks are then mended for good:
a row with too many flags loses the one that is needed least, and a minimum that holds only for an
open platform gets a pinned edge. No choice is taken back, so the dive can fail.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.solvers.flow.min_cost_flow import cheapest_flow
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.program.weighted import WHEN_EMPTY

_SHARE_A_ROUND, _FEWEST_A_ROUND = 0.25, 4
"""Of the rows with too many flags. Closing a few at a time lets the others fill first."""
_LAST_OPTION = 400.0
"""Scales how much more an item counts when it has few edges left."""


def flags_of(program: IntegerProgram) -> Mask:
    """The edges that are their item's only one, are optional, and lie in no plain counter."""
    is_lone = (program.degree == 1) & (program.item_low == 0)
    is_uncounted = np.diff(program.family.matrix.indptr) == 0
    flags: Mask = is_lone[program.item] & is_uncounted[program.cell] & (program.utility == 0)
    return flags


def conditional_minimums(program: IntegerProgram) -> Mask:
    """The weighted counters that span several items, and are waived when they are empty."""
    assert program.weighted is not None
    weighted, first = program.weighted, np.zeros(len(program.weighted), dtype=np.int64)
    is_waivable: Mask = weighted.waiver == WHEN_EMPTY
    if not is_waivable.any():
        return is_waivable
    entries = weighted.matrix.tocoo()
    first[entries.col] = item = program.item[entries.row]
    is_shared: Mask = np.bincount(entries.col[item != first[entries.col]], minlength=len(first)) > 0
    return is_waivable & is_shared


class Dive:
    def __init__(self, program: IntegerProgram) -> None:
        """The program's plain counters must nest. Its threshold is ignored."""
        assert program.weighted is not None
        self.program, self.weighted = program, program.weighted
        entries = self.weighted.matrix.tocoo()
        self.edge, self.row, self.weight = entries.row, entries.col, entries.data
        self.is_flag, self.is_conditional = flags_of(program), conditional_minimums(program)
        self.banned, self.pinned = np.zeros((2, len(program)), dtype=bool)

    def run(self, deadline: float) -> Mask | None:
        while time.monotonic() < deadline and (chosen := self._flow()) is not None:
            support = self._support(chosen)
            chosen |= support > 0
            if self.weighted.allows(chosen):
                return chosen
            fixed = np.count_nonzero(self.banned | self.pinned)
            self._drop_flags(chosen, support)
            if fixed == np.count_nonzero(self.banned | self.pinned):
                self._meet_minimums(chosen)
            if fixed == np.count_nonzero(self.banned | self.pinned):
                break
        return None

    def _flow(self) -> Mask | None:
        program, free = self.program, ~self.banned & ~self.pinned & ~self.is_flag
        if (program.places(~self.banned) < program.item_low).any():
            return None
        inner = replace(program, weighted=None).restrict(free, self.pinned)
        if (inner.steps.low > inner.steps.high).any() or (flow := cheapest_flow(inner)) is None:
            return None
        chosen: Mask = expand(free, self.pinned, flow)
        return chosen

    def _support(self, chosen: Mask) -> Floats:
        """How much each flag is needed. An item with few edges left counts for more."""
        program, weighted = self.program, self.weighted
        options = program.places(~self.banned)[program.item]
        urgency = chosen * (1 + _LAST_OPTION * 0.25**options)
        is_over = weighted.values(chosen) > weighted.high + weighted.slack
        need = is_over * (urgency @ weighted.members)
        mends = (self.weight < 0) & (self.is_flag & ~self.banned)[self.edge]
        return np.bincount(self.edge[mends], need[self.row[mends]], len(program)).astype(float)

    def _drop_flags(self, chosen: Mask, support: Floats) -> None:
        """Bans the least needed flags of rows that are too full, and the edges that need them."""
        weighted = self.weighted
        is_over = weighted.values(chosen) > weighted.high + weighted.slack
        entries = np.flatnonzero(is_over[self.row] & (self.weight > 0) & (support > 0)[self.edge])
        weakest = self.edge[self._least_in_each_row(entries, support[self.edge[entries]])]
        count = max(int(_SHARE_A_ROUND * len(weakest)), _FEWEST_A_ROUND)
        self.banned[weakest[np.argsort(support[weakest], kind="stable")[:count]]] = True
        self._ban_misfits()

    def undecided(self, chosen: Mask) -> Mask:
        """After a dive, the edges that may still change if its flags stay as they are."""
        self.banned |= self.is_flag & ~chosen
        self._ban_misfits()
        return ~self.banned & ~self.pinned & ~self.is_flag

    def _ban_misfits(self) -> None:
        """Bans the edges that no choice of the other edges leaves room for."""
        weighted = self.weighted
        top = weighted.high + weighted.slack
        relief = np.minimum(self.weight, 0) * ~self.banned[self.edge]
        least = weighted.held + np.bincount(self.row, relief, len(weighted))
        cannot_fit = (self.weight > 0) & (least[self.row] + self.weight > top[self.row])
        self.banned[self.edge[cannot_fit]] = True

    def _meet_minimums(self, chosen: Mask) -> None:
        """Pins the cheapest edge that helps each broken minimum. With none, it empties the row."""
        program = self.program
        is_short = self.is_conditional & self.weighted.broken(chosen)
        has_room = program.places(self.pinned) < program.item_high
        is_full = program.family.matrix @ (program.counts(self.pinned) >= program.steps.high) > 0
        may_join = ~chosen & ~self.banned & has_room[program.item] & ~is_full[program.cell]
        entries = np.flatnonzero(is_short[self.row] & (self.weight > 0) & may_join[self.edge])
        is_hopeless = is_short.copy()
        is_hopeless[self.row[entries]] = False
        emptied = self.edge[is_hopeless[self.row]]
        self.banned[emptied], self.pinned[emptied] = True, False

        entries = entries[~self.banned[self.edge[entries]]]
        now = program.per_item(np.maximum, np.where(chosen, program.cost, -np.inf))
        rise = program.cost - np.where(np.isfinite(now), now, 0)[program.item]
        best = self.edge[self._least_in_each_row(entries, rise[self.edge[entries]])]
        self.pinned[best[np.unique(program.item[best], return_index=True)[1]]] = True

    def _least_in_each_row(self, entries: Ints, keys: Floats) -> Ints:
        entries = entries[np.lexsort((keys, self.row[entries]))]
        least: Ints = entries[np.diff(self.row[entries], prepend=-1) != 0]
        return least
