"""The whole search for a program with `meetings`.

The program without them gives a bound and a start, and swaps then remove the repeats. If that does
not reach the bound, the exact rows are searched, where they are few enough.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Mask, count_couples
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.local.partner_swaps import PartnerSwaps
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.search.incumbent import Goal, Incumbent
from ccmu_cli.solvers.search.strategies.strategy import Strategy
from ccmu_cli.solvers.search.strategies.tree import Tree
from ccmu_cli.solvers.translation.rule_counters import as_counters

_START_SHARE, _START_SECONDS = 0.25, 10
"""The most time for a proof without the meetings."""
_STEPS_A_RUN, _MOST_IDLE_STEPS = 200, 100_000


class Rounds(Strategy):
    def __init__(self, incumbent: Incumbent, tree: Tree) -> None:
        super().__init__(incumbent, tree)
        assert self.program.meetings is not None
        self._meetings, self._plain = self.program.meetings, replace(self.program, meetings=None)
        self._candidates = self._meetings.places(np.ones(len(self.program), dtype=bool))
        self._couples = count_couples(self._candidates[:, 1])

    @staticmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        return program.meetings is not None

    def start(self) -> None:
        incumbent = self.incumbent
        if not self._meetings.rule.can_hold:
            incumbent.raise_bound(math.inf)
            return
        start = self._search_without_meetings()
        incumbent.set_phase("searching")
        if start is not None:
            self._swap(start)
        is_affordable = self._couples <= sizes.MEETING_FLAGS
        if is_affordable and not incumbent.is_done and incumbent.seconds_left > 0:
            self._search_exact_rows()

    def _search_without_meetings(self) -> Mask | None:
        """Returns the assignment from which to swap."""
        incumbent = self.incumbent
        goal = incumbent.goal.share(_START_SHARE)
        goal = replace(
            goal, soft_deadline=min(goal.soft_deadline, time.monotonic() + _START_SECONDS)
        )
        plain = incumbent.for_program(self._plain, goal, lambda found: incumbent.offer(found.best))
        plain.offer(incumbent.best)
        plain.run()
        lacks_lp = plain.root is None or plain.root.x is None
        if lacks_lp and plain.best is not None and len(self.program) <= sizes.QUICK_LP_EDGES:
            plain.relax_root()
        incumbent.set_root(plain.root)
        if plain.priced is not None:
            incumbent.set_priced(plain.priced)
        incumbent.offer(plain.best)
        incumbent.raise_bound(plain.bound)
        start: Mask | None = plain.best
        return start

    def _swap(self, start: Mask) -> None:
        """Ends when swaps have long gained nothing. A small program soon goes to its exact rows."""
        incumbent, swaps, idle = self.incumbent, None, 0
        patience = min(self._couples**2 // 100, _MOST_IDLE_STEPS)
        if incumbent.goal.rounds < math.inf:
            patience = min(patience, _STEPS_A_RUN)
        steps = min(patience, _STEPS_A_RUN)
        while not (incumbent.is_optimal or incumbent.is_infeasible) and incumbent.seconds_left > 0:
            # The cost of the balance can dwarf a repeat, so the gap alone does not end the search.
            if idle >= (patience / 10 if incumbent.is_done else patience):
                return
            swaps = swaps or PartnerSwaps(self.program, start)
            better = swaps.run(steps, incumbent.deadline)
            incumbent.offer(better)
            idle = idle + steps if better is None else 0

    def _search_exact_rows(self) -> None:
        incumbent, meetings, size = self.incumbent, self._meetings, len(self.program)
        rows = meetings.rule.rows(*self._candidates.T)
        assert rows.flags is not None
        flags, held = rows.flags, len(meetings.held)
        # The columns are the program's edges, the flags, and last the fixed places.
        free = size + flags.count
        real = np.flatnonzero(meetings.pairs[:, 0] >= 0)
        column = np.concatenate((real, free + np.arange(held), np.arange(size, free)))
        is_free = np.arange(free + held) < free
        counters = as_counters(replace(rows, pair=column[rows.pair]), free + held)
        costs: Floats = np.zeros(flags.count)
        if flags.cost is not None and meetings.rule.curve.any():
            costs = flags.cost
        program = replace(self._plain, market=None).with_optional_items(costs)
        program = program.with_weighted(counters.restrict(is_free, ~is_free).that_matter())
        program = replace(program, constant=program.constant - meetings.rule.least)

        def follow(exact: Incumbent) -> None:
            if exact.best is not None:
                incumbent.offer(exact.best[:size])
            is_proven = exact.is_optimal and incumbent.cost <= exact.cost + incumbent.tolerance
            incumbent.raise_bound(incumbent.cost if is_proven else exact.bound)

        exact = incumbent.for_program(program, incumbent.goal, follow)
        if (best := incumbent.best) is not None:
            exact.offer(np.append(best, flags.values(*meetings.places(best).T)))
        else:
            exact = replace(exact, cost=incumbent.cost, tolerance=incumbent.tolerance)
        exact.raise_bound(incumbent.bound)
        follow(exact.run())
