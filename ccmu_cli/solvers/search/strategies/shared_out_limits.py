"""Two flows for a program that would nest but for many limits on groups in pools.

Without those limits, the program gives a bound, and its answer may keep them anyway. If instead the
places under each small limit are shared out among the items beforehand, it cannot be broken, and
the program gives an assignment.
"""

from __future__ import annotations

import numpy as np

from ccmu_cli.model.arrays import Ints, Mask
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.lp.pricing.price_estimate import Estimate
from ccmu_cli.solvers.lp.relaxation import Relaxation, relax
from ccmu_cli.solvers.lp.rounding import round_assignment
from ccmu_cli.solvers.program.family import UNLABELLED
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.program.prices import Prices, respond
from ccmu_cli.solvers.search.incumbent import Goal
from ccmu_cli.solvers.search.strategies.strategy import Strategy

_SMALL = 10
_ROUNDS = 30
"""Of sharing out. In each, an item gains at most one place."""


def _limits(program: IntegerProgram) -> Mask:
    """The counters on pools that have only a maximum."""
    family, steps = program.family, program.steps
    is_flat = (steps.slope_above(steps.low) == 0) & (steps.slope_above(steps.high) == 0)
    is_limit: Mask = (family.group == UNLABELLED) & (steps.low <= 0) & is_flat
    is_limit &= np.bincount(family.matrix.indices, minlength=len(is_limit)) > 0
    return is_limit


class SharedOutLimits(Strategy):
    @staticmethod
    def supports(program: IntegerProgram, goal: Goal) -> bool:
        group = program.family.group
        if group is None or np.count_nonzero(group == UNLABELLED) < sizes.MANY_POOL_LIMITS:
            return False
        if (
            program.weighted is not None
            or program.family.is_laminar
            or (program.item_high > 1).any()
        ):
            return False
        limits = _limits(program)
        is_one_each = (program.family.matrix @ limits.astype(float) <= 1).all()
        return bool(limits.any() and is_one_each and program.family.take(~limits).is_laminar)

    def start(self) -> None:
        program, incumbent, limits = self.program, self.incumbent, _limits(self.program)
        nested = program.keep_counters(~limits)
        if (loose := relax(nested)) is None:
            return
        prices = np.zeros(len(limits))
        prices[~limits] = loose.prices.counters
        response = respond(program, Prices(prices, loose.prices.utility))
        fits = loose.x is not None and (program.loads(loose.x) <= program.steps.high)[limits].all()
        incumbent.set_root(Relaxation(loose.x if fits else None, response, loose.width))
        incumbent.raise_bound(response.bound - response.noise)
        incumbent.offer(None if loose.x is None else round_assignment(nested, loose.x))
        if incumbent.is_done or fits or (program.steps.high[limits] > _SMALL).any():
            return
        free, none = self._shared_out(limits), np.zeros(len(program), dtype=bool)
        if (program.places(free) < program.item_low).any():
            return
        inner = nested.restrict(free, none)
        tight = relax(inner, Estimate(loose.prices, loose.width))
        rounded = None if tight is None or tight.x is None else round_assignment(inner, tight.x)
        incumbent.offer(None if rounded is None else expand(free, none, rounded))

    def _shared_out(self, limits: Mask) -> Mask:
        """The edges that are under no limit, or under one where their item was given a place."""
        program, best, width = self.program, self.incumbent.best, len(limits) + 1
        of_cell = program.family.matrix @ (limits * np.arange(1.0, width))
        limit = of_cell.astype(np.int64)[program.cell]
        # A claim is an item and a limit. Limit 0 stands for none, and has room for all.
        claims, claim = np.unique(program.item * width + limit, return_inverse=True)
        item, limit = np.divmod(claims, width)
        room = np.append(len(claims), program.steps.high)
        worth = np.full(len(claims), -np.inf)
        np.maximum.at(worth, claim, program.utility)
        is_granted = limit == 0
        if best is not None:
            is_granted[claim[best]] = True
        by_worth = np.lexsort((-worth, item))
        for _ in range(_ROUNDS):
            left = room - np.bincount(limit[is_granted], minlength=width)
            asked = by_worth[(~is_granted & (left[limit] > 0))[by_worth]]
            if not len(asked := asked[_rank_in_run(item[asked]) == 0]):
                break
            held = np.bincount(item[is_granted], minlength=len(program.item_low))
            asked = asked[np.lexsort((-worth[asked], held[item[asked]], limit[asked]))]
            is_granted[asked[_rank_in_run(limit[asked]) < left[limit[asked]]]] = True
        free: Mask = is_granted[claim]
        return free


def _rank_in_run(ordered: Ints) -> Ints:
    return np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
