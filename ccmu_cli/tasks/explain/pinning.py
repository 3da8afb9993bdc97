"""Solves again with one more edge pinned, and finds the first aim that suffers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import InternalError
from ccmu_cli.solvers.search.exact_search import Goal
from ccmu_cli.solvers.steps.sequence import settle_steps
from ccmu_cli.solvers.steps.settled import Settled
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.explain.closest import closest
from ccmu_cli.tasks.explain.losses import LOSSES, Baseline, Finding
from ccmu_cli.tasks.solve.fewest_moves import solve_with_few_moves
from ccmu_cli.tasks.solve.state import SolveState
from ccmu_cli.tasks.solve.work import optimise


def settled_stages(rules: Translation, goal: Goal) -> list[Settled]:
    """The hard rules, then the program after each step. A stage is proven if all up to it are."""
    stages = [Settled(rules, None, True)]
    for _, settled in settle_steps(stages[0], goal):
        stages.append(replace(settled, is_proven=settled.is_proven and stages[-1].is_proven))
    return stages


class Pinning:
    def __init__(self, baseline: Baseline, edge: int, goal: Goal, wants_chain: bool) -> None:
        self.baseline, self.edge, self.goal = baseline, edge, goal
        self.wants_chain = wants_chain

    def solve(self, stages: list[Settled]) -> Finding:
        """Tries the pin under the settled steps first. Only if that fails are they solved again."""
        last = stages[-1]
        if last.is_proven and (pinned := self._pinned(last.translation)):
            finding = self._after_steps(Settled(pinned, None, True))
            if finding.loss != "rule":
                return finding
        if len(stages) == 1 or not (pinned := self._pinned(stages[0].translation)):
            return Finding("rule", is_proven=True)
        last = settled_stages(pinned, self.goal)[-1]
        if last.edges is None:
            return Finding("rule", is_proven=True) if last.is_proven else Finding()
        return self._after_steps(last)

    def _pinned(self, translation: Translation) -> Translation | None:
        """The program with the edge pinned; None if it is ruled out or has no room even alone."""
        program, pin = translation.program, translation.edge == self.edge
        if self.edge in translation.pinned:
            return translation
        if not pin.any() or program.item_high[program.item[pin]] < 1:
            return None
        if (program.counts(pin) > program.steps.high).any():
            return None
        return translation.restrict(~pin, pin)

    def _after_steps(self, stage: Settled) -> Finding:
        baseline, translation = self.baseline, stage.translation
        state = SolveState.silent(stage, self.goal)
        most = state.most_utility(self.goal.share(0.4))
        if most.best is None:
            return Finding("rule", is_proven=True) if most.is_infeasible else Finding()
        found = state.start = translation.edges_of(most.best)
        loss, is_proven = baseline.loss_of(found), most.is_optimal
        is_short = not translation.with_threshold(baseline.threshold).meets_threshold(most.best)
        meets_earlier_aims = not is_short and LOSSES.index(loss) > LOSSES.index("threshold")
        has_later_aims = baseline.problem.has_costs or baseline.kept is not None
        if weighs_cost := meets_earlier_aims and has_later_aims:
            found, is_proven = self._cheapest(stage, state, baseline.threshold)
            if (loss := baseline.loss_of(found)) == "utility":
                # The search does not maximise utility at equal cost, so it may have missed a tie.
                other, is_proven = self._cheapest(stage, state, baseline.score.utility, found)
                if baseline.loss_of(other) in ("tie", "nothing"):
                    found, loss = other, baseline.loss_of(other)
                is_proven &= most.is_optimal
        elif loss != "threshold" and not meets_earlier_aims:
            is_proven = True
        if loss == "rule":
            raise InternalError("The checker rejects an assignment that explain has found.")
        if self.wants_chain:
            program = translation.program if weighs_cost else most.program
            own, near = map(translation.chosen_from, (found, baseline.chosen))
            nearer = translation.edges_of(closest(program, own, near, self.goal))
            if LOSSES.index(nearer_loss := baseline.loss_of(nearer)) >= LOSSES.index(loss) and (
                baseline.moves(nearer) <= baseline.moves(found) or not weighs_cost
            ):
                found, loss = nearer, nearer_loss
        return Finding(loss, is_proven and stage.is_proven, np.setxor1d(found, baseline.chosen))

    def _cheapest(
        self,
        stage: Settled,
        reached: SolveState,
        threshold: float | None,
        other: Ints | None = None,
    ) -> tuple[Ints, bool]:
        """The cheapest assignment, and if it is proven; `other` if the threshold is too high."""
        assert reached.most is not None
        assert reached.most.best is not None
        assert reached.start is not None
        program = stage.translation.with_threshold(threshold)
        if other is not None and not program.meets_threshold(reached.most.best):
            return other, True
        state = SolveState.silent(replace(stage, edges=reached.start), self.goal.share(0.8))
        if self.baseline.kept is None:
            state.most = reached.most
            optimise(state, program)
        else:
            solve_with_few_moves(self.baseline.kept, state, program)
        found = state.report.edges
        return reached.start if found is None else found, state.report.is_optimal
