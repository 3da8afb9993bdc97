"""Adds the rules' rows to a translation, as weighted counters, and their flags, as extra items."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccmu_cli.model.lots import shuffle
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.rule import Rows, Rule
from ccmu_cli.solvers.program.meeting_costs import MeetingCosts
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.program.wish_terms import FLAG, WishTerms
from ccmu_cli.solvers.translation.lots import weighted_order
from ccmu_cli.solvers.translation.rule_counters import as_counters, rule_rows
from ccmu_cli.solvers.translation.translation import FIRST_FLAG, Translation


def with_rules(translation: Translation) -> Translation:
    """Adds the rows of the problem's rules. The program must have no idle edges yet."""
    problem, merged = translation.problem, translation.merged
    if not problem.rules:
        return translation
    if problem.pairwise:
        term = MeetingCosts.of(problem.pairwise[1], problem, translation.edge, translation.pinned)
        constant = translation.program.constant + term.rule.least
        program = replace(translation.program, meetings=term, constant=constant)
        translation = replace(translation, program=program)
    edges = np.concatenate((translation.edge, translation.pinned))
    found = list(rule_rows(problem, edges, merged.batches if merged else None))
    translation, counters = with_flags(translation, [rows for _, rows in found])
    for (rule, _), each in zip(found, counters, strict=True):
        each.rule[:] = _position(problem, rule)
    constant = translation.program.constant + sum(float(c.least_cost.sum()) for c in counters)
    translation = replace(
        translation,
        program=replace(
            translation.program, constant=constant, wishes=_wish_terms(translation, found)
        ),
    )
    return with_counters(translation, WeightedCounters.joined(counters))


def _position(problem: Problem, rule: Rule) -> int:
    """Rules hold arrays, so they cannot be compared by value."""
    return [other is rule for other in problem.rules].index(True)


def _wish_terms(translation: Translation, found: Sequence[tuple[Rule, Rows]]) -> WishTerms | None:
    problem, flag = translation.problem, FIRST_FLAG - translation.edge
    for rule, rows in found:
        if rows.flags and (companions := rule.companions()):
            position = _position(problem, rule)
            edge = np.where(translation.is_flag, FLAG, translation.edge)
            flag = np.where((flag >= 0) & (flag < rows.flags.count), flag, -1)
            return WishTerms(
                problem, position, companions, rows.flags, edge, flag, translation.pinned
            )
        flag -= rows.flags.count if rows.flags else 0
    return None


def with_flags(
    translation: Translation, found: Sequence[Rows]
) -> tuple[Translation, list[WeightedCounters]]:
    """Adds the flags of these rows, whose candidates are the program's edges and the pinned ones.

    Also returns the rows as counters over the new program's edges, and then the pinned ones.
    """
    size, pins = len(translation.edge), len(translation.pinned)
    flags = [rows.flags for rows in found if rows.flags]
    if not flags:
        return translation, [as_counters(rows, size + pins) for rows in found]
    added, before = sum(some.count for some in flags), sum(f.count for f in translation.flags)
    # The edges are in drawn order, so they can seed a lot for the flags.
    order = shuffle(added, str(translation.edge[:100].tolist()))
    position, first, counters = size + np.argsort(order), 0, []
    of_pairs = np.concatenate((np.arange(size), size + added + np.arange(pins)))
    for rows in found:
        last = first + (rows.flags.count if rows.flags else 0)
        pair = np.concatenate((of_pairs, position[first:last]))[rows.pair]
        counters.append(as_counters(replace(rows, pair=pair), size + added + pins))
        first = last
    cost = np.concatenate([np.zeros(f.count) if f.cost is None else f.cost for f in flags])
    program = translation.program.with_optional_items(cost[order])
    return replace(
        translation,
        program=replace(program, constant=program.constant + sum(f.constant for f in flags)),
        edge=np.append(translation.edge, FIRST_FLAG - before - order),
        item=np.append(translation.item, np.full(added, -1)),
        flags=(*translation.flags, *flags),
    ), counters


def with_counters(translation: Translation, counters: WeightedCounters | None) -> Translation:
    """Adds weighted counters whose edges are the program's and then the pinned ones."""
    if counters is None:
        return translation
    free = np.arange(counters.matrix.shape[0]) < len(translation.program)
    needed = counters.restrict(free, ~free).that_matter()
    if needed is not None:
        needed = needed.reordered(weighted_order(needed, translation.program.item))
    return replace(translation, program=translation.program.with_weighted(needed))
