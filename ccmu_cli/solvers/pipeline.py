"""Runs a job from its problem to its answer, and sends each step forward as it is made."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.checker import checked, score
from ccmu_cli.model.frontier import Point
from ccmu_cli.model.phrases import number, shortest_near
from ccmu_cli.solvers import revision
from ccmu_cli.solvers.bottleneck import bottleneck
from ccmu_cli.solvers.causes import local_causes
from ccmu_cli.solvers.extremes import opening_prices
from ccmu_cli.solvers.frontier import Tracer
from ccmu_cli.solvers.greedy import greedy_assignment
from ccmu_cli.solvers.loosening import least_loosening, lower_threshold
from ccmu_cli.solvers.polish import polish
from ccmu_cli.solvers.program import NO_THRESHOLD, Program, expand
from ccmu_cli.solvers.relaxation import relax
from ccmu_cli.solvers.search import Goal, Search
from ccmu_cli.solvers.standing import Job, Send, Standing
from ccmu_cli.solvers.translation import Translation, translate
from ccmu_cli.solvers.uniform import has_equal_utilities, solve_uniform

_IN_CONFLICT = "No assignment meets all the hard rules at once."


def work(job: Job, deadline: float, send: Send) -> None:
    standing, goal = Standing(), Goal(job.gap, deadline)
    if job.threshold is not None and not job.threshold.is_percentage:
        standing.threshold = job.threshold.amount
    if causes := local_causes(job.problem):
        _declare_conflict(job, goal, standing, send, lambda: causes)
    else:
        _Run(job, goal, standing, send, translate(job.problem, job.seed)).go()
    if goal.seconds_left <= 0:
        standing.stopped = "time"
    send(standing)


def _declare_conflict(
    job: Job, goal: Goal, standing: Standing, send: Send, causes: Callable[[], list[str]]
) -> None:
    standing.phase, standing.is_infeasible, standing.reasons = "explaining", True, [_IN_CONFLICT]
    send(standing)
    standing.reasons = causes()
    send(standing)
    standing.loosening = least_loosening(job.problem, job.threshold, replace(goal, gap=0))


class _Run:
    def __init__(
        self, job: Job, goal: Goal, standing: Standing, send: Send, translation: Translation
    ) -> None:
        self.job, self.goal, self.standing, self.send = job, goal, standing, send
        self.translation = translation
        self.most: Search | None = None
        self._sent: Mask | None = None

    def go(self) -> None:
        job, standing = self.job, self.standing
        if standing.threshold is None or job.method == "reach":
            if self._reach().is_infeasible:
                self._explain_conflict()
            elif standing.max_utility is not None and job.threshold is not None:
                standing.threshold = job.threshold.given_most(standing.max_utility)
        if job.method == "frontier" and standing.max_utility is not None:
            self._trace()
        elif standing.threshold is not None and not standing.is_infeasible:
            methods: dict[str, Callable[[Program], Search]] = {
                "auto": self._optimise if job.earlier is None else self._revise,
                "flow": self._optimise,
                "lp": self._round,
                "lp-bound": self._bound,
                "reach": self._compare_with_reach,
            }
            method = methods.get(job.method, self._greedy)
            if method(self.translation.with_threshold(standing.threshold)).is_infeasible:
                self._explain_threshold()

    def _reach(self) -> Search:
        """Finds the most utility that the hard rules allow."""
        if self.most is None:
            self.standing.phase = "finding the most utility"
            self.send(self.standing)
            self.most = Search(
                self.translation.program.for_most_utility(), replace(self.goal, gap=0)
            ).run()
            if self.most.best is not None and self.most.is_optimal:
                edges = self.translation.edges_of(self.most.best)
                self.standing.max_utility = math.fsum(
                    self.job.problem.edges.utility[edges].tolist()
                )
        return self.most

    def _search(self, program: Program) -> Search:
        search = Search(program, self.goal, self._follow)
        search.offer(self.most.best if self.most else None)
        return search

    def _follow(self, search: Search) -> None:
        standing, root = self.standing, search.root
        if root is not None and standing.prices is None:
            standing.lp_bound = (
                None
                if root.x is None
                else shortest_near(root.response.bound, 2 * root.response.noise)
            )
            standing.utility_price, standing.prices = (
                root.prices.utility,
                np.zeros(len(self.job.problem.counters)),
            )
            standing.prices[self.translation.counter] = root.prices.counters
        self._report(search, search.best, search.bound, search.is_optimal)

    def _report(self, search: Search, best: Mask | None, bound: float, is_optimal: bool) -> None:
        standing = self.standing
        if best is not None and best is not self._sent:
            self._sent, standing.edges = best, self.translation.edges_of(best)
            standing.cost = self.translation.program.cost_of(best)
        standing.phase, standing.is_optimal = search.phase, is_optimal
        standing.bound = bound if math.isfinite(bound) else None
        self.send(standing)

    def _optimise(self, program: Program) -> Search:
        search = self._search(program)
        if has_equal_utilities(program) and program.family.is_laminar:
            solve_uniform(search)
        else:
            search.run(opening_prices(search, self.most))
        if not search.is_done:
            self._settle_near_miss(search)
        polish(search)
        return search

    def _round(self, program: Program) -> Search:
        search = Search(program, self.goal, self._follow)
        search.relax_root(opening_prices(search, self.most))
        if search.root is not None and not search.round(program, search.root):
            self._settle_near_miss(search)
        return search

    def _settle_near_miss(self, search: Search) -> None:
        """A solver may miss the threshold by its own tolerance. Then aim a little higher."""
        program = search.program
        higher = replace(program, threshold=program.threshold + 1e-6 * program.utility_scale)
        if search.is_optimal or self.goal.seconds_left <= 0:
            return
        if self.job.method == "lp":
            search.round(higher, relax(higher))
        else:
            search.offer(Search(higher, self.goal).run().best)
        if search.best is None:
            self._compare_with_reach(program, search)

    def _compare_with_reach(self, program: Program, search: Search | None = None) -> Search:
        search, most = search or Search(program, self.goal), self._reach()
        if not search.offer(most.best) and -most.bound < program.threshold:
            search.raise_bound(math.inf)
        return search

    def _greedy(self, program: Program) -> Search:
        self.standing.phase = "choosing"
        self.send(self.standing)
        chosen = greedy_assignment(
            program, "naive" if self.job.method == "greedy-naive" else "ratio"
        )
        search = Search(program, self.goal, self._follow)
        if not search.offer(chosen):
            broken = score(
                self.job.problem, self.translation.edges_of(chosen), self.standing.threshold
            )
            stuck = (
                "The greedy run got stuck. ccmu solve finds an assignment wherever there is one."
            )
            self.standing.reasons = [stuck, *broken.violations[:5]]
        return self._bound(program, search) if self.job.wants_bound else search

    def _bound(self, program: Program, search: Search | None = None) -> Search:
        search = search or Search(program, self.goal, self._follow)
        # A search of its own, so that no assignment but the greedy one is given out.
        relaxed = Search(program, self.goal)
        relaxed.relax_root(opening_prices(relaxed, self.most))
        search.root = relaxed.root
        search.raise_bound(math.inf if search.root is None else search.root.bound)
        return search

    def _revise(self, program: Program) -> Search:
        earlier = self.job.earlier
        assert earlier is not None
        moves = revision.with_moves(self.job.problem, self.translation, earlier)
        self.translation = moves.translation
        program = replace(moves.translation.program, threshold=program.threshold)
        if earlier.move_cost is not None:
            priced = replace(program, cost=earlier.move_cost * moves.of_edge)

            def without_moves(s: Search) -> None:
                paid = 0.0 if s.best is None else float(priced.cost[s.best].sum())
                self._report(s, s.best, s.bound - paid, s.is_optimal)

            polish(search := Search(priced, self.goal, without_moves).run())
            return search

        counting = revision.counting_moves(program, moves)
        fewest = Search(
            counting, replace(self.goal, gap=0), lambda s: self._report(s, s.best, -math.inf, False)
        ).run()
        if (start := fewest.best) is not None and fewest.is_optimal:
            limited, free = revision.within_fewest_moves(program, moves, fewest)

            def in_whole(s: Search) -> None:
                self._report(s, expand(free, start, s.best), s.bound, s.is_optimal)

            search = Search(limited, self.goal, in_whole)
            search.offer(start[free])
            polish(search.run())
        return fewest

    def _trace(self) -> None:
        def check(chosen: Mask) -> Point:
            scored = checked(self.job.problem, self.translation.edges_of(chosen), None)
            assert scored.cost is not None
            return Point(utility=scored.utility, cost=scored.cost)

        def found(points: list[Point], error: float | None) -> None:
            self.standing.phase, self.standing.points, self.standing.error = (
                f"tracing, {len(points)} points",
                points,
                error,
            )
            self.send(self.standing)

        program = replace(self.translation.program, threshold=NO_THRESHOLD)
        Tracer(program, self.goal, self.translation.pinned_utility, check, found).trace(
            self._reach(), self.job.points
        )

    def _explain_threshold(self) -> None:
        standing, threshold = self.standing, self.standing.threshold
        assert threshold is not None
        standing.is_infeasible, standing.edges, standing.bound = True, None, None
        standing.lp_bound = standing.prices = None
        standing.reasons = [
            f"No assignment meets the hard rules with a utility of {number(threshold, 15)}."
        ]
        if self._reach().is_infeasible:
            self._explain_conflict()
        elif (most := standing.max_utility) is not None:
            standing.reasons = [
                f"The threshold is {number(threshold, 15)}, "
                f"and the most utility that the rules allow is {number(most, 15)}."
            ]
            standing.loosening = [lower_threshold(threshold, most)]

    def _explain_conflict(self) -> None:
        crossing = (
            "The rules on overlapping groups or pools conflict, "
            "though each family can be met alone."
        )
        _declare_conflict(
            self.job,
            self.goal,
            self.standing,
            self.send,
            lambda: [bottleneck(self.job.problem) or crossing],
        )
