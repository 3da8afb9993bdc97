"""`assign: most`: as many items as possible get a first place, then a second, and so on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.solvers.flow.max_flow import least_overflow
from ccmu_cli.solvers.program.split_items import split_items
from ccmu_cli.solvers.search.exact_search import Goal
from ccmu_cli.solvers.steps.settled import (
    Report,
    Settled,
    first_assignment,
    first_open_gap,
    for_a_trial,
    minimise,
)
from ccmu_cli.solvers.translation.settled_steps import optional_places, with_missing_places
from ccmu_cli.solvers.translation.tallies import item_counts
from ccmu_cli.solvers.translation.translation import Translation


def most_places(start: Settled, goal: Goal, report: Report) -> Settled:
    settled = _fewest_missing_places(start.translation, goal, report)
    if settled.edges is None:
        return settled
    held = item_counts(start.translation.problem, settled.edges)
    values = [float(np.count_nonzero(held > k)) for k in range(held.max(initial=0))]
    return replace(settled, values=values)


def _fewest_missing_places(translation: Translation, goal: Goal, report: Report) -> Settled:
    place, item = optional_places(translation)
    possible = np.bincount(place, minlength=1)
    nobody_lacks = with_missing_places(translation, 0 * possible)
    if not len(place):
        return first_assignment(nobody_lacks, goal)
    # With flags, the trial can use up its time and leave no answer.
    if not translation.flags:
        full = first_assignment(nobody_lacks, for_a_trial(goal))
        if full.edges is not None:
            return full

    loose = with_missing_places(translation, possible)
    fewest = _fewest_idle(loose, goal, report)
    if (edges := fewest.edges) is None:
        return replace(fewest, translation=translation)
    lacking = place > item_counts(translation.problem, edges)[translation.item[item]]
    missing = np.bincount(place[lacking], minlength=len(possible))
    return replace(fewest, translation=with_missing_places(translation, missing))


def _fewest_idle(loose: Translation, goal: Goal, report: Report) -> Settled:
    """The fewest idle edges for a first place, then for a second, and so on."""
    program, idle = loose.program, np.flatnonzero(loose.counter < 0)
    high = np.where(loose.counter < 0, 0, program.steps.high)
    closed = program.with_ranges(program.steps.low, high).for_most_utility()
    growing = np.arange(len(closed.steps) - len(idle), len(closed.steps))
    if (split := split_items(closed)) and split.program.is_flow:
        flow = least_overflow(split.program, growing, np.append(loose.is_idle, True)[split.source])
        return Settled(loose, None if flow is None else loose.edges_of(split.restore(flow)), True)
    if closed.is_flow:
        flow = least_overflow(closed, growing, loose.is_idle)
        return Settled(loose, None if flow is None else loose.edges_of(flow), True)
    best, open_gap = None, None
    most_held = item_counts(loose.problem, loose.pinned)
    most_held[loose.item[loose.item >= 0]] += program.item_high[loose.item >= 0]
    for done, counter in enumerate(idle):
        aim, share = loose.edge == loose.counter[counter], 1 / min(len(idle) - done, 2)
        place = -int(loose.counter[counter])
        # The search's cost is then minus the number of items that have this place.
        offset = -int(np.count_nonzero(most_held >= place))
        search = minimise(loose, program, 1.0 * aim, best, goal.share(share), report, offset)
        if (best := search.best) is None:
            return Settled(loose, None, search.is_infeasible)
        open_gap = first_open_gap(open_gap, search, place - 1)
        high = program.steps.high.copy()
        high[counter] = program.counts(best)[counter]
        program = program.with_ranges(program.steps.low, high)
    assert best is not None
    return Settled(loose, loose.edges_of(best), open_gap is None, open_gap=open_gap)
