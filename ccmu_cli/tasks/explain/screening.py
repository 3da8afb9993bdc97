"""Decides the kind of loss for many edges with a few flows, and no solve for each.

LOSSES runs from the worst loss to the mildest. An assignment that has the edge shows that the
least loss is no worse than its own, and a bound shows that it is no milder. Where the two meet,
the loss is proven. Shortest paths give both: assignments, and bounds on cost − λ·utility, λ ≥ 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ccmu_cli.checks.outcomes import compare_steps, ordered_steps
from ccmu_cli.model.arrays import Floats, Ints, Mask, Ragged, find
from ccmu_cli.model.explanation import Loss
from ccmu_cli.solvers.program.integer_program import NO_THRESHOLD, IntegerProgram
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.search.threshold_shortcuts import opening_prices
from ccmu_cli.solvers.steps.settled import Settled
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.explain.chains import Residual, as_flow
from ccmu_cli.tasks.explain.losses import LOSSES, Baseline, Finding
from ccmu_cli.tasks.solve.state import SolveState

_SMALL_PRICE, _LARGE_PRICE = 1e-3, 1e3
"""Prices of utility, relative to the costs' steps. One breaks ties; the other outweighs cost."""
_REWARD = 1e-4
"""What `by_reward` pays for an edge, relative to the smallest step of a cost."""
_REWARD_TIME_SHARE = 0.25
_FEWEST_REWARDED = 2
"""For fewer edges, pinning each one is as quick."""


class LossRanges:
    """For each edge, the range of positions in LOSSES that its loss may still have."""

    def __init__(self, baseline: Baseline, edges: Ints) -> None:
        self.baseline, self.edges = baseline, edges
        self.shown = np.zeros(len(edges), dtype=np.int64)
        """The mildest loss for which an assignment is known."""
        self.possible = np.full(len(edges), LOSSES.index("tie"))
        """The mildest loss that no bound has ruled out."""
        self.possible[baseline.problem.edges.forbidden[edges]] = LOSSES.index("rule")

    def undecided(self) -> Ints:
        return np.flatnonzero(np.maximum(self.shown, LOSSES.index("rule")) < self.possible)

    def show(self, which: Ints | Mask | int, loss: Loss) -> None:
        self.shown[which] = np.maximum(self.shown[which], LOSSES.index(loss))

    def limit(self, which: Ints | Mask | int, loss: Loss) -> None:
        self.possible[which] = np.minimum(self.possible[which], LOSSES.index(loss))

    def record(self, position: int, finding: Finding) -> None:
        if finding.changed is not None:
            self.show(np.isin(self.edges, finding.changed), finding.loss)
        if finding.is_proven:
            self.limit(position, finding.loss)

    def findings(self) -> list[Finding]:
        shown = np.where(self.possible == LOSSES.index("rule"), self.possible, self.shown)
        kinds = [Finding(loss, is_proven) for loss in LOSSES for is_proven in (False, True)]
        return [kinds[kind] for kind in (2 * shown + (shown >= self.possible)).tolist()]


def screen(
    ranges: LossRanges, stages: list[Settled], state: SolveState, goal: Goal
) -> Iterator[None]:
    """Narrows the ranges of the losses. Yields often, so that the caller can report."""
    baseline, last = ranges.baseline, stages[-1]
    if not last.is_proven or (
        last.edges is not None and compare_steps(baseline.problem, last.edges, baseline.steps)
    ):
        return
    losses: list[Loss] = ["rule", *ordered_steps(baseline.problem), "threshold"]
    for stage, lost, next_aim in zip(stages, losses, losses[1:], strict=False):
        yield from _Screen(ranges, stage.translation, state.goal).by_rules(lost, next_aim)
    final = _Screen(ranges, last.translation, state.goal)
    yield from final.by_utility()
    if baseline.kept is None:
        yield from final.by_cost(state)
        yield from final.by_reward("tie", baseline.score.utility, last.translation, goal)
        yield from final.by_reward("utility", baseline.threshold, last.translation, goal)


class _Screen:
    def __init__(self, ranges: LossRanges, translation: Translation, goal: Goal) -> None:
        self.ranges, self.baseline, self.goal = ranges, ranges.baseline, goal
        self.program = translation.with_threshold(self.baseline.threshold)
        self.given = translation.chosen_from(self.baseline.chosen)
        order = np.argsort(translation.edge)
        position = find(translation.edge[order], ranges.edges)
        self.edge = np.append(order, -1)[position]
        """The program's edge for each of the edges asked about, or -1."""
        self.cost, self.utility = map(
            float, (self.program.cost_of(self.given), self.program.utility_of(self.given))
        )

    def by_rules(self, lost: Loss, next_aim: Loss) -> Iterator[None]:
        """Tests each edge against this stage's hard rules. One that cannot fit gets `lost`."""
        self.ranges.limit(self.edge < 0, lost)
        bare = self.program.with_edge_costs(np.zeros(len(self.program)))
        bare = replace(bare, threshold=NO_THRESHOLD)
        bare = bare.keep_counters(bare.binding_counters())
        changes = _Changes(bare, self.given)
        for k, _, changed in self._chains(Residual(as_flow(bare), self.given)):
            if changed is None:
                self.ranges.limit(k, lost)
            elif changes.of(changed):
                self.ranges.show(k, next_aim)
            yield

    def by_utility(self) -> Iterator[None]:
        if self.program.has_threshold:
            flow = as_flow(self.program.for_most_utility())
            for k, least in self._bounds(flow):
                if -least < self.program.threshold - 2 * self.baseline.utility_noise:
                    self.ranges.limit(k, "threshold")
                yield
        else:
            self.ranges.show(
                self.ranges.shown == LOSSES.index("threshold"), self._first_after_threshold
            )

    def by_cost(self, state: SolveState) -> Iterator[None]:
        program, noise = self.program, 2 * self.baseline.cost_noise
        for _ in self._bounds(self._within_cells(self.given)):
            yield
        if not len(self.ranges.undecided()) or self.goal.seconds_left <= 0:
            return
        relaxed = Search(program, self.goal)
        relaxed.relax_root(opening_prices(relaxed, state.most_utility()))
        if relaxed.root is None:
            return
        prices, (small, large) = relaxed.root.prices, program.step_range
        unit = 1 / program.utility_scale
        for price in (
            prices.utility,
            prices.utility + _SMALL_PRICE * small * unit,
            0.0,
            prices.utility + _LARGE_PRICE * large * unit,
        ):
            for k, least in self._bounds(self._priced(price, prices.counters)):
                slack = noise + 2 * price * self.baseline.utility_noise
                paid = price * program.threshold if price else 0.0
                if least + paid > self.cost + slack:
                    self.ranges.limit(k, "cost")
                elif least + price * self.utility > self.cost + slack:
                    self.ranges.limit(k, "utility")
                yield

    def by_reward(
        self, loss: Loss, threshold: float | None, translation: Translation, goal: Goal
    ) -> Iterator[None]:
        """Pays a little for each edge that might have so mild a loss, and solves for all at once.

        Either an equally cheap assignment brings some in, or a bound rules out all that are left.
        """
        ranges, position = self.ranges, LOSSES.index(loss)
        program = translation.with_threshold(threshold)
        reward = max(_REWARD * program.step_range[0], 20 * self.baseline.cost_noise)
        while goal.seconds_left > 0:
            asked = np.flatnonzero((ranges.shown < position) & (position <= ranges.possible))
            if len(asked := asked[self.edge[asked] >= 0]) < _FEWEST_REWARDED:
                return
            paid = program.cost.copy()
            paid[self.edge[asked]] -= reward
            search = Search(replace(program, cost=paid), goal.share(_REWARD_TIME_SHARE))
            search.offer(self.given)
            if (best := search.run().best) is None:
                return
            if search.bound > self.cost - reward / 2:
                ranges.limit(asked, LOSSES[position - 1])
                return
            found = self.baseline.loss_of(translation.edges_of(best))
            if LOSSES.index(found) < position or not best[self.edge[asked]].any():
                return
            ranges.show(asked[best[self.edge[asked]]], found)
            # Exchanges within the cells of this one often bring in more.
            for _ in self._bounds(self._within_cells(best), best):
                yield
            yield

    def _within_cells(self, chosen: Mask) -> IntegerProgram:
        """The exchanges that leave every count as it is."""
        by_cell = self.program.with_cell_counts(self.program.cell_counts(chosen))
        return as_flow(replace(by_cell, cost=-self.program.utility))

    @property
    def _first_after_threshold(self) -> Loss:
        kept = self.baseline.kept
        return "moves" if kept is not None and kept.move_cost is None else "cost"

    def _priced(self, price: float, counter_prices: Floats) -> IntegerProgram:
        cost = self.program.cost - price * self.program.utility
        return as_flow(replace(self.program, cost=cost), counter_prices)

    def _chains(
        self, residual: Residual, base: Mask | None = None
    ) -> Iterator[tuple[int, float, Ints | None]]:
        asked = self.ranges.undecided()
        asked = asked[self.edge[asked] >= 0]
        if base is not None:
            for k in asked[base[self.edge[asked]]].tolist():
                yield k, 0.0, np.zeros(0, dtype=np.int64)
            asked = asked[~base[self.edge[asked]]]
        for position, rise, changed in residual.chains(self.edge[asked]):
            if self.goal.seconds_left <= 0:
                return
            yield int(asked[position]), rise, changed

    def _bounds(
        self, flow: IntegerProgram, base: Mask | None = None
    ) -> Iterator[tuple[int, float]]:
        """Yields the flow's least cost with each undecided edge, and records each chain's loss."""
        if not len(self.ranges.undecided()) or self.goal.seconds_left <= 0:
            return
        base = self.given if base is None else base
        residual = Residual(flow, base)
        if not residual.is_cheapest and (base := Search(flow, self.goal).run().best) is not None:
            residual = Residual(flow, base)
        if base is None:
            return
        value, changes = flow.cost_of(base), _Changes(self.program, base)
        for k, rise, changed in self._chains(residual, base):
            if changed is not None and (after := changes.of(changed)):
                self.ranges.show(k, self._loss_at(*after))
            yield k, value + rise if residual.is_cheapest else -np.inf

    def _loss_at(self, cost: float, utility: float) -> Loss:
        if utility < self.program.threshold - self.baseline.utility_noise:
            return "threshold"
        if self.baseline.kept is not None:
            return self._first_after_threshold
        return self.baseline.loss_by(cost - self.cost, utility - self.utility)


class _Changes:
    """Scores small changes to an assignment, which may itself break a counter's range."""

    def __init__(self, program: IntegerProgram, base: Mask) -> None:
        self.program, self.base = replace(program, threshold=NO_THRESHOLD), base
        self.counts, self.utility = program.counts(base), program.utility_of(base)
        matrix = program.family.matrix
        self.counters = Ragged(matrix.indptr, matrix.indices)

    def of(self, changed: Ints) -> tuple[float, float] | None:
        """The cost and the utility once these edges are toggled; None if that breaks a rule."""
        program, steps = self.program, self.program.steps
        sign = np.where(self.base[changed], -1, 1)
        counter, position = self.counters.gather(program.cell[changed])
        counts = self.counts.copy()
        np.add.at(counts, counter, sign[position])
        if (counts < steps.low).any() or (counts > steps.high).any():
            return None
        cost = program.constant + float(steps.at(counts).sum())
        if terms := [term for term in (program.weighted, program.meetings) if term is not None]:
            after = self.base.copy()
            after[changed] ^= True
            if not all(term.allows(after) for term in terms):
                return None
            cost += sum(term.cost_of(after) for term in terms) + float(program.cost[after].sum())
        return cost, self.utility + float(sign @ program.utility[changed])
