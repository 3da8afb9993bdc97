"""What a search has found so far, and when it may stop."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.result import relative_gap
from ccmu_cli.solvers.lp.relaxation import Relaxation
from ccmu_cli.solvers.lp.rounding import round_assignment
from ccmu_cli.solvers.program.divisors import cost_divisor
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import respond


@dataclass(frozen=True)
class Goal:
    """The budget of a search. Times are on the monotonic clock."""

    gap: float
    deadline: float
    rounds: float = math.inf
    """How many subproblems may be searched."""
    soft_deadline: float = math.inf
    """From this time on, a search that has an assignment gives up the proof."""
    exact_until: float = -math.inf
    """Before this time the gap does not count, so a proof that is near is not given up."""

    @property
    def current_gap(self) -> float:
        return self.gap if time.monotonic() >= self.exact_until else 0.0

    def share(self, part: float) -> Goal:
        """Sets the soft deadline at this part of the time that is left."""
        now = time.monotonic()
        left = min(self.soft_deadline, self.deadline) - now
        return replace(self, soft_deadline=now + part * left)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()


@dataclass(frozen=True, eq=False)
class Incumbent:
    """The best assignment and the best lower bound. An infinite bound proves infeasibility.

    It is frozen so that only its own methods can change it.
    """

    program: IntegerProgram
    goal: Goal
    on_change: Callable[[Any], None] | None = None
    """Is called with the incumbent after each new assignment or bound."""
    phase: str = "pricing"
    best: Mask | None = None
    cost: float = math.inf
    """Given with no assignment, it is a cutoff: only cheaper ones are looked for."""
    bound: float = -math.inf
    tolerance: float = 0.0
    """Costs that differ by no more than this count as equal."""
    divisor: float = 0.0
    """Any two assignments' costs differ by a multiple of this; 0 if no such number is known."""
    root: Relaxation | None = None
    """The LP relaxation of the whole program, without its weighted counters."""
    tightest: Relaxation | None = None
    """The root, or a relaxation of the whole program that includes the weighted counters."""
    priced: Relaxation | None = None
    """The best prices that include the weighted counters. They go into the certificate."""
    wastes_no_utility: bool = False
    """True when the best assignment is known to have the most utility for its cost."""

    @property
    def is_infeasible(self) -> bool:
        """With a cutoff: whether it is proven that nothing is cheaper."""
        return self.best is None and self.is_within_gap(self.bound)

    @property
    def is_optimal(self) -> bool:
        return self.best is not None and self.bound >= self.cost - self.tolerance

    @property
    def is_done(self) -> bool:
        return self.is_within_gap(self.bound)

    def is_within_gap(self, bound: float) -> bool:
        """Whether this bound shows the best assignment to be as good as the goal asks."""
        bound = self._rounded_up(bound)
        is_met = bound >= self.cost - self.tolerance
        if self.best is None or bound == -math.inf:
            return is_met
        return is_met or relative_gap(self.cost, bound) <= self.goal.current_gap

    @property
    def deadline(self) -> float:
        """The soft deadline counts only once there is an assignment."""
        return min(self.goal.deadline, math.inf if self.best is None else self.goal.soft_deadline)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def ceiling(self) -> float:
        """The most that a cheaper assignment can cost."""
        return self.cost - self.divisor + self.tolerance

    def absolute_gap(self, bound: float) -> float:
        """How far above its bound a subproblem may stop."""
        size = min(abs(self.cost), abs(bound))
        return max(self.goal.current_gap * size if size else 0.0, self.divisor) * 0.99

    def for_program(
        self, program: IntegerProgram, goal: Goal, on_change: Callable[[Any], Any]
    ) -> Any:
        """A new search of the same class, for a strategy that cannot import it."""
        return type(self)(program, goal, on_change)

    def offer(self, chosen: Mask | None, slack: float = 0.0) -> bool:
        """Keeps an assignment that is feasible and costs less than the best plus the slack."""
        if chosen is not None and self.program.wishes:
            corrected = self.program.wishes.with_true_flags(chosen)
            chosen = corrected if self.program.allows(corrected) else chosen
        if chosen is None or not self.program.allows(chosen):
            return False
        if not (cost := self.program.cost_of(chosen)) < self.cost + slack:
            return False
        tolerance = self.program.tolerance(chosen)
        self._set(best=chosen, cost=cost, tolerance=tolerance, wastes_no_utility=False)
        self.raise_bound(self.bound)
        return True

    def round(self, program: IntegerProgram, relaxation: Relaxation | None) -> bool:
        """Offers the rounding of a relaxation of `program`, and says whether it was kept."""
        if relaxation is None or relaxation.x is None:
            return False
        rounded = round_assignment(program, relaxation.x)
        if self.wastes_no_utility and rounded is not None and (rounded == self.best).all():
            return True
        is_kept = self.offer(rounded, self.tolerance)
        if is_kept and program.is_flow and relaxation.pays_for_utility:
            self.note_no_wasted_utility()
        return is_kept

    def raise_bound(self, bound: float) -> None:
        self._set(bound=min(self._rounded_up(max(bound, self.bound)), self.cost))
        if self.on_change is not None:
            self.on_change(self)

    def find_divisor(self) -> None:
        """From now on, bounds round up to a cost that an assignment can have."""
        self._set(divisor=self.divisor or cost_divisor(self.program))
        self.raise_bound(self.bound)

    def set_root(self, root: Relaxation | None) -> None:
        self._set(root=root, tightest=root)

    def set_root_with_rules(self, relaxation: Relaxation) -> None:
        """For an LP that had the weighted counters from the start. The root only borrows prices."""
        root = Relaxation(None, respond(self.program, relaxation.prices), relaxation.width)
        self._set(root=root, tightest=relaxation)
        if self.priced is None or relaxation.bound > self.priced.bound:
            self._set(priced=relaxation)
        self.raise_bound(relaxation.bound)

    def set_tightest(self, relaxation: Relaxation) -> None:
        self._set(tightest=relaxation)

    def set_priced(self, relaxation: Relaxation) -> None:
        self._set(priced=relaxation)

    def set_phase(self, phase: str) -> None:
        self._set(phase=phase)

    def note_no_wasted_utility(self) -> None:
        self._set(wastes_no_utility=True)

    def _rounded_up(self, bound: float) -> float:
        if not self.divisor or not -math.inf < bound < self.cost < math.inf:
            return bound
        multiples = (self.cost - bound + self.tolerance) / self.divisor
        return max(bound, self.cost - self.divisor * math.floor(multiples + 1e-6))

    def _set(self, **fields: object) -> None:
        vars(self).update(fields)
