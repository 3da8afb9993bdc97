"""Turns the value of an ordered step into a hard rule of the program."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, spans
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.weighted import ROUNDING
from ccmu_cli.solvers.translation.added_rules import with_counters
from ccmu_cli.solvers.translation.rule_counters import floor_counters
from ccmu_cli.solvers.translation.translation import Translation


def optional_places(translation: Translation) -> tuple[Ints, Ints]:
    """Each place that an item may go without: its number, from 1, and the program's item."""
    program = translation.program
    optional = np.maximum(program.item_high - program.item_low, 0) * (translation.item >= 0)
    return spans(translation.pins + program.item_low + 1, optional)


def with_missing_places(translation: Translation, missing: Ints) -> Translation:
    """At most `missing[k]` items go without an optional k-th place.

    An item takes an idle edge for each place that it lacks, and a counter holds those for each k.
    It does best to give up its last places, so nothing else need keep them in order.
    """
    place, item = optional_places(translation)
    place, item = place[missing[place] > 0], item[missing[place] > 0]
    program, cells = translation.program, translation.program.family.cells
    due = np.where(translation.item >= 0, program.item_high, 0)
    full = replace(program, item_low=np.maximum(program.item_low, due))
    translation = replace(translation, program=full)
    if not len(place):
        return translation
    translation = translation.with_idle_edges(item, place)[0]
    program, levels = translation.program, np.unique(place)
    columns = np.arange(program.family.cells)[:, None] == cells + levels - 1
    program = replace(
        program,
        family=program.family.joined(columns.astype(float)),
        steps=program.steps.joined(CostSteps.free(0 * levels, missing[levels])),
    )
    return replace(translation, program=program, counter=np.append(translation.counter, -levels))


def with_first_place_idle(translation: Translation, items: Mask) -> Translation:
    """Each of these items of the problem takes an idle edge unless it has a place."""
    program = translation.program
    may_go_without = (program.item_low == 0) & (program.item_high > 0) & (translation.pins == 0)
    optional = np.flatnonzero(translation.by_item(items) & may_go_without)
    if not len(optional):
        return translation
    item_low = program.item_low.copy()
    item_low[optional] = 1
    translation = replace(translation, program=replace(program, item_low=item_low))
    return translation.with_idle_edges(optional, np.ones_like(optional))[0]


def with_floor(translation: Translation, least: Floats) -> Translation:
    """Each of the problem's items that has a place gets at least its `least` utility.

    An item that takes one place loses its edges below that. Any other gets a weighted counter.
    """
    problem, program, edge = translation.problem, translation.program, translation.edge
    is_single = problem.takes <= 1
    owner = translation.item[program.item]
    lowest = least - ROUNDING * np.abs(least)
    too_low = (edge >= 0) & is_single[owner] & (program.utility < lowest[owner])
    # An item with no edge left would drop out of the program, as if it needed no place.
    is_stranded = (program.places(~too_low) == 0) & (program.item_low > 0)
    too_low &= ~is_stranded[program.item]
    is_placed = np.zeros(len(least), dtype=bool)
    is_placed[translation.item[is_stranded]] = True
    if too_low.any():
        translation = translation.restrict(~too_low, np.zeros(len(edge), dtype=bool))
        program, edge = translation.program, translation.edge
    is_placed[problem.edges.item[translation.pinned]] = True
    counted = np.where(is_single & ~is_placed, -np.inf, least)
    if not np.isfinite(counted).any():
        return translation
    is_placed[translation.item[program.item_low > program.places(edge < 0)]] = True
    every = np.concatenate((edge, translation.pinned))
    return with_counters(translation, floor_counters(problem, every, counted, is_placed))
