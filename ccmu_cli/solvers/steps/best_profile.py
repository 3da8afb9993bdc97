"""`profile`: the fewest pairs at the lowest utilities, or the most at the highest."""

from __future__ import annotations

import numpy as np

from ccmu_cli.solvers.search.any_assignment import find_assignment
from ccmu_cli.solvers.search.exact_search import Goal
from ccmu_cli.solvers.steps.settled import (
    Report,
    Settled,
    first_assignment,
    first_open_gap,
    for_a_trial,
    hold,
    minimise,
)
from ccmu_cli.solvers.translation.translation import Translation

_SHORTCUT_SEARCHES = 2
"""The short cut is given up after this many failed trials that needed an LP."""


def best_profile(start: Settled, goal: Goal, report: Report) -> Settled:
    """One utility at a time, from the end that the profile cares about most."""
    translation, edges, open_gap = start.translation, start.edges, None
    problem = translation.problem
    every_level = np.unique(problem.edges.utility[~problem.edges.forbidden])[::-1]
    is_generous = start.translation.problem.profile == "generous"
    if is_generous and (narrowed := _without_lowest(translation, goal.share(0.5))):
        translation, edges = narrowed.translation, narrowed.edges
    levels = np.unique(translation.program.utility[translation.edge >= 0])
    if edges is None:
        first = first_assignment(translation, goal)
        if (edges := first.edges) is None:
            return first
    report(edges)
    for done, level in enumerate(levels if is_generous else levels[::-1]):
        program, best = translation.program, translation.chosen_from(edges)
        counted = (program.utility == level) & (translation.edge >= 0)
        if not counted.any():
            continue
        aim = np.where(counted, 1.0 if is_generous else -1.0, 0.0)
        share = goal.share(1 / min(len(levels) - done, 2))
        pinned = int(np.count_nonzero(problem.edges.utility[translation.pinned] == level))
        offset = pinned if is_generous else -pinned
        search = minimise(translation, program, aim, best, share, report, offset)
        assert search.best is not None
        open_gap = first_open_gap(open_gap, search, int(np.argmax(every_level == level)))
        edges, translation = translation.edges_of(search.best), hold(translation, aim, search)
    utility = problem.edges.utility[edges]
    values = [float(np.count_nonzero(utility == level)) for level in every_level]
    return Settled(translation, edges, open_gap is None, values, open_gap=open_gap)


def _without_lowest(translation: Translation, goal: Goal) -> Settled | None:
    """Keeps only the edges at or above the highest utility level that is found to be feasible.

    That saves a step for each lower level. None if counters cross or no such level is found.
    """
    program, is_real = translation.program, translation.edge >= 0
    if not program.family.is_laminar:
        return None
    searches = 0
    for level in np.unique(program.utility[is_real])[:0:-1]:
        kept = ~is_real | (program.utility >= level)
        if (program.places(kept) < program.item_low).any():
            continue
        narrowed = translation.restrict(kept, np.zeros(len(program), dtype=bool))
        found = find_assignment(narrowed.program, for_a_trial(goal))
        if found.best is not None:
            return Settled(narrowed, narrowed.edges_of(found.best), True)
        if (searches := searches + (found.root is not None)) == _SHORTCUT_SEARCHES:
            break
    return None
