"""Runs the plan: from the LP's bound to a proven optimum, or as far as the goal allows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ccmu_cli.solvers.lp.count_relaxation import is_dense_with_counts
from ccmu_cli.solvers.lp.pricing.price_estimate import Estimate
from ccmu_cli.solvers.lp.relaxation import Relaxation
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import respond
from ccmu_cli.solvers.program.rewriting import Rewriting
from ccmu_cli.solvers.program.split_items import split_items
from ccmu_cli.solvers.search import plan
from ccmu_cli.solvers.search.counted_lp import solve_counted_lp
from ccmu_cli.solvers.search.incumbent import Goal, Incumbent
from ccmu_cli.solvers.search.root_lp import solve_root_lp
from ccmu_cli.solvers.search.strategies.strategy import Strategy
from ccmu_cli.solvers.search.strategies.subproblems import Subproblems
from ccmu_cli.solvers.search.strategies.tree import Tree

__all__ = ["Goal", "Search"]


class Search(Incumbent):
    """An incumbent that can run the plan on itself. Offer it any known assignment first."""

    def run(self, hint: Estimate | None = None) -> Search:
        """The hint is a guess at the LP's prices."""
        if self.settle_without_lp():
            return self
        if inner := self.rewritten():
            inner.run()
            return self
        if self.tightest is None or self.tightest.x is None:
            if not is_dense_with_counts(self.program):
                self.relax_root(hint)
            else:
                solve_counted_lp(self, hint)
            self.round(self.program, self.tightest)
        if self.root is None or self.is_optimal:
            return self
        self.set_phase("branching")
        self.find_divisor()
        tree = Tree(self)
        strategies = self._start(plan.AFTER_LP, tree)
        self.set_phase("searching")
        while branch := tree.next_branch():
            for strategy in strategies:
                if tree.is_open(branch):
                    strategy.take_turn(branch)
            tree.update_bound()
        self._try_last_step(tree)
        return self

    def _try_last_step(self, tree: Tree) -> None:
        """A gap that is small enough, but only one divisor wide, is worth one small subproblem."""
        for branch in tree.branches:
            is_one_step = 0 < self.cost - branch.bound < 2 * self.divisor - self.tolerance
            is_untried = not branch.rounds and self.goal.rounds == math.inf
            if is_one_step and is_untried and not self.is_optimal and self.seconds_left > 0:
                Subproblems(self, tree).take_turn(branch)
                tree.update_bound()

    def rewritten(self) -> Search | None:
        """The same search on the rewritten program, if any. What it finds is passed on here."""
        inner = self._inner
        if inner and self.rewriting and self.best is not None and self.cost < inner.cost:
            inner.offer(self.rewriting.rewrite(self.best))
        return inner

    @cached_property
    def rewriting(self) -> Rewriting | None:
        return split_items(self.program)

    @cached_property
    def _inner(self) -> Search | None:
        if (rewriting := self.rewriting) is None:
            return None
        last = last_root = None

        def follow(inner: Search) -> None:
            nonlocal last, last_root
            self.set_phase(inner.phase)
            if inner.best is not None and inner.best is not last:
                last = inner.best
                self.offer(rewriting.restore(last), self.tolerance)
            lacks_lp = self.root is None or self.root.x is None
            if lacks_lp and inner.root is not None and inner.root is not last_root:
                last_root = inner.root
                self.set_root_with_rules(_restored(self.program, rewriting, inner.root))
            is_proven = inner.is_optimal and self.cost <= inner.cost + self.tolerance
            self.raise_bound(self.cost if is_proven else inner.bound)

        cutoff = self.cost if self.best is None else math.inf
        return Search(
            rewriting.program,
            self.goal,
            follow,
            cost=cutoff,
            tolerance=self.tolerance,
            divisor=self.divisor,
        )

    def relax_root(self, hint: Estimate | None = None) -> None:
        solve_root_lp(self, hint)

    def settle_without_lp(self) -> bool:
        """Runs the strategies that need no LP. True if they leave nothing to do."""
        if self.program.meetings:
            self._start(plan.WITH_MEETINGS, Tree(self))
            return True
        has_started = self.root is not None or self.priced is not None
        if has_started or not self._start(plan.BEFORE_LP, Tree(self)):
            return False
        return self.is_done or self.seconds_left <= 0

    def _start(self, kinds: Sequence[type[Strategy]], tree: Tree) -> list[Strategy]:
        started = []
        for kind in kinds:
            if not self.is_done and kind.supports(self.program, self.goal):
                started.append(kind(self, tree))
                started[-1].start()
        return started


def _restored(program: IntegerProgram, rewriting: Rewriting, inner: Relaxation) -> Relaxation:
    """The bound that the rewritten program's prices give the original."""
    of_weighted = rewriting.weighted_prices(inner.response)
    prices = replace(inner.prices, counters=inner.prices.counters[: len(program.steps)])
    response = respond(program.with_counts_charged(of_weighted), prices)
    return Relaxation(None, response, inner.width, of_weighted)
