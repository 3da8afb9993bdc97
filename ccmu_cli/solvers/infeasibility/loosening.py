"""Finds changes to an infeasible instance that together make it solvable.

The counts are loosened first, since they are the commonest cause. Then come the other rules, such
as `together`; then the floor; and last the threshold. Each stage works on the instance as the
changes before it leave it, so the advice holds when it is followed to the letter.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ccmu_cli.model.phrases import number, shortest_near
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.solvers.infeasibility.bottleneck import Bottleneck
from ccmu_cli.solvers.infeasibility.counts import cheapest_breach, loosen_counts
from ccmu_cli.solvers.infeasibility.more_seats import with_more_seats
from ccmu_cli.solvers.infeasibility.side_rules import loosen_rules
from ccmu_cli.solvers.search.any_assignment import find_assignment
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.steps.highest_floor import raise_floor
from ccmu_cli.solvers.steps.sequence import settle_steps, total_utility
from ccmu_cli.solvers.steps.settled import Settled
from ccmu_cli.solvers.translation.floors import FloorMeasure
from ccmu_cli.solvers.translation.settled_steps import with_floor
from ccmu_cli.solvers.translation.translate import translate


def lower_threshold(old: float, new: float) -> Loosening:
    return Loosening(
        rule="threshold", old=old, new=new, message=f"Lower the threshold to {number(new, 15)}."
    )


@dataclass
class WayOut:
    """The advice and its reasons. It is empty if time runs out before any is found."""

    changes: list[Loosening] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)
    """A general reason why the counts cannot hold, used if no specific cause is known."""
    obstacles: list[str] = field(default_factory=list)
    """The other rules that stand in the way."""


def least_loosening(
    problem: Problem, threshold: Threshold | None, goal: Goal, bottleneck: Bottleneck | None
) -> WayOut:
    edges = with_more_seats(bottleneck) if bottleneck else None
    if edges is None and (edges := cheapest_breach(problem, goal.share(0.5))) is None:
        return WayOut()
    loosened, changes = loosen_counts(problem, edges)
    way_out = WayOut(changes, [_why_counts_fail(problem)] if changes else [])
    is_numeric = threshold is not None and not threshold.is_percentage
    if not (problem.side_rules or isinstance(problem.floor, float) or is_numeric):
        return way_out

    enlarged = loosened.counter_capacity > problem.counter_capacity
    loosened, edges, changes, way_out.obstacles = loosen_rules(
        loosened, edges, enlarged, goal.share(0.5)
    )
    way_out.changes += changes
    settled = Settled(translate(loosened, 0, merge=False), edges, True)
    if isinstance(problem.floor, float):
        settled = _keep_floor(settled, problem.floor, way_out, goal.share(0.5))
    if threshold is not None and is_numeric:
        for _, after_step in settle_steps(settled, goal, share=0.5):
            settled = after_step
        if (most := _most_utility(settled, goal)) < threshold.amount:
            way_out.changes.append(lower_threshold(threshold.amount, most))
    return way_out


def _why_counts_fail(problem: Problem) -> str:
    for rule in problem.rules:
        if rule.key in problem.side_rules and (demand := rule.why_never_loosened()):
            return f"The limits on counts cannot all be met, since {demand}."
    return "The rules on groups or pools that overlap cannot all be met at once."


def _keep_floor(start: Settled, floor: float, way_out: WayOut, goal: Goal) -> Settled:
    """Adds the floor to the program. If it cannot hold, advises the highest that can."""
    translation = start.translation
    measure = FloorMeasure.usual(translation.problem)
    raised = with_floor(translation, measure.least_totals(floor))
    if (
        found := find_assignment(
            raised.program, replace(goal, deadline=goal.share(0.5).soft_deadline)
        ).best
    ) is not None:
        return Settled(raised, raised.edges_of(found), True)
    assert start.edges is not None
    settled = raise_floor(translation, start.edges, measure, goal, lambda _: None)
    if settled.values and (new := settled.values[0]) < floor:
        new = shortest_near(new, 1e-14 * abs(new))
        highest = "can hold" if settled.is_proven else "was found"
        way_out.obstacles.append(
            f"The 'floor' is {number(floor, 15)}, "
            f"and the highest that {highest} is {number(new, 15)}."
        )
        message = f"Lower the floor to {number(new, 15)}."
        way_out.changes.append(Loosening(rule="floor", old=floor, new=new, message=message))
    return settled


def _most_utility(settled: Settled, goal: Goal) -> float:
    translation = settled.translation
    assert settled.edges is not None
    search = Search(translation.program.for_most_utility(), goal)
    search.offer(translation.chosen_from(settled.edges))
    best = search.run().best
    return total_utility(
        translation.problem, settled.edges if best is None else translation.edges_of(best)
    )
