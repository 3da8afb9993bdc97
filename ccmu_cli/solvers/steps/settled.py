"""What a step hands on, and how it minimises a count of edges and then holds that count."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.result import Priority, Step
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import optimal_face
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.search.any_assignment import find_assignment
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.translation.translation import Translation

_WHOLE = 1e-6
"""A bound this close to a whole count is taken to meet it."""


@dataclass(frozen=True)
class OpenGap:
    """What an unproven step could still reach."""

    bound: float
    is_close_enough: bool
    """Whether the search stopped at the goal's gap, and not for lack of time."""
    index: int = 0
    """The position of the bounded number among the step's values."""


@dataclass(frozen=True)
class Settled:
    translation: Translation
    edges: Ints | None
    """The best assignment, as the problem's edges. None if none was found."""
    is_proven: bool
    """That no assignment does better; or, with no edges, that there is none."""
    values: Sequence[float] = ()
    """What the step reached, by the solvers' own count. The checker counts it again."""
    left_out: int = 0
    """Of the floor: how many items that listed an allowed pair have no place."""
    open_gap: OpenGap | None = None

    def as_priority(self, step: Step) -> Priority:
        gap = None if self.is_proven else self.open_gap
        return Priority(
            step=step,
            values=list(self.values),
            proven=self.is_proven,
            left_out=self.left_out,
            bound=gap and gap.bound,
            bound_index=gap.index if gap else 0,
        )


Report = Callable[[Ints], None]
Solver = Callable[[Settled, Goal, Report], Settled]


def first_assignment(translation: Translation, goal: Goal) -> Settled:
    """Any assignment of the program, or the proof that it has none."""
    if (known := translation.first_try) is not None and translation.program.allows(known):
        return Settled(translation, translation.edges_of(known), True)
    found = find_assignment(translation.program, goal)
    if found.best is None:
        return Settled(translation, None, found.is_infeasible)
    return Settled(translation, translation.edges_of(found.best), True)


def for_a_trial(goal: Goal) -> Goal:
    """The goal with half of the remaining time, for a search that may find nothing."""
    return replace(goal, deadline=goal.share(0.5).soft_deadline)


def minimise(
    translation: Translation,
    program: IntegerProgram,
    aim: Floats,
    start: Mask | None,
    goal: Goal,
    report: Report,
    offset: int = 0,
) -> Search:
    """Searches for the least total of `aim`, a whole number for each edge.

    The offset is added to that total, so that the goal's gap is a share of the step's own value.
    """
    counting = replace(_counting(program, aim)[0], constant=float(offset))
    search = Search(counting, goal, on_improvement(translation, report))
    search.offer(start)
    search.offer(translation.first_try)
    return search.run()


def first_open_gap(earlier: OpenGap | None, search: Search, index: int) -> OpenGap | None:
    """A step that settles several counts in turn is bounded by the first that stays unproven."""
    if search.is_optimal:
        return earlier
    if earlier is not None:
        return replace(earlier, is_close_enough=earlier.is_close_enough and search.is_done)
    # A count that is maximised is the negative of the search's cost.
    least = search.program.constant + float(np.minimum(search.program.cost, 0).sum())
    return OpenGap(abs(math.ceil(max(search.bound, least) - _WHOLE)), search.is_done, index)


def hold(translation: Translation, aim: Floats, search: Search) -> Translation:
    """Narrows the program to the assignments that do as well on the aim as the search's best.

    Where the LP's bound is met, those are the ones with zero reduced cost, and a flow stays a flow.
    """
    program, best, root = translation.program, search.best, search.root
    assert best is not None
    is_tight = root is not None and search.cost - root.bound < _WHOLE
    if not is_tight:
        counted = np.flatnonzero(aim)
        limit = WeightedCounters.of(
            len(aim), 1, counted, 0 * counted, aim[counted], high=int(aim[best].sum())
        )
        program = program.with_weighted(limit)
    if (relaxation := root if is_tight else search.tightest) is None:
        return replace(translation, program=program)
    response, spare = relaxation.response, search.cost - relaxation.bound + _WHOLE
    free = (response.reduced_cost <= spare) | (response.chosen != best)
    narrowed = optimal_face(response, free, best, spare)
    translation = replace(translation, program=program).restrict(free, best)
    inner, binding = translation.program, _counting(program, aim)[1]
    low, high = inner.steps.low.copy(), inner.steps.high.copy()
    low[binding], high[binding] = narrowed.steps.low, narrowed.steps.high
    inner = replace(
        inner.with_ranges(low, high), weighted=inner.weighted and inner.weighted.that_matter()
    )
    if is_tight:
        inner = replace(inner, item_low=narrowed.item_low, item_high=narrowed.item_high)
    return replace(translation, program=inner)


def _counting(program: IntegerProgram, aim: Floats) -> tuple[IntegerProgram, Mask]:
    """The hard rules with the aim as the only cost, and which counters that needs."""
    bare = program.with_edge_costs(aim)
    binding = bare.binding_counters()
    return bare.keep_counters(binding), binding


def on_improvement(translation: Translation, report: Report) -> Callable[[Search], None]:
    """Follows a search, and reports each new assignment once."""
    last = None

    def follow(search: Search) -> None:
        nonlocal last
        if search.best is not None and search.best is not last:
            last = search.best
            report(translation.edges_of(last))

    return follow
