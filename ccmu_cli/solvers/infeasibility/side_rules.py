"""Finds an assignment that breaks the fewest rows of the rules, and asks each rule for advice."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.phrases import listing
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.model.rule import Breach, Pairwise, Rows, Rule
from ccmu_cli.solvers.infeasibility.counts import with_fixed_rules_only
from ccmu_cli.solvers.program.meeting_costs import MeetingCosts
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.search.any_assignment import find_assignment
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.translation.added_rules import with_counters, with_flags
from ccmu_cli.solvers.translation.rule_counters import rule_rows
from ccmu_cli.solvers.translation.translate import translate


def loosen_rules(
    problem: Problem, start: Ints, enlarged: Mask, goal: Goal
) -> tuple[Problem, Ints, list[Loosening], list[str]]:
    """`start` keeps the counts. `enlarged` marks the counters whose capacity was raised for that.

    Returns the problem with its rules loosened, an assignment of it, the changes, and a reason
    for each key that had to give way.
    """
    fixed = with_fixed_rules_only(problem)
    negotiable = tuple(rule for rule in problem.rules if not rule.why_never_loosened())
    if not negotiable:
        return problem, start, [], []
    translation = translate(fixed, 0, merge=False)
    edges = np.concatenate((translation.edge, translation.pinned))
    # The program keeps the counts' own ceilings, so no row is fined for them.
    ceilings = np.maximum(problem.counters.degree, problem.counters.minimum)
    unlimited = replace(
        problem, rules=negotiable, counters=replace(problem.counters, high=ceilings)
    )
    found = list(rule_rows(unlimited, edges))
    costless = [_without_costs(rows) for _, rows in found]
    translation, hard = with_flags(translation, costless)
    fined = [replace(c, fine=_fines(rows)) for c, rows in zip(hard, costless, strict=True)]

    search = Search(with_counters(translation, WeightedCounters.joined(fined)).program, goal)
    search.offer(translation.chosen_from(start))
    best = search.run().best
    assert best is not None
    # A flag in a row that is broken anyway may be set for no reason.
    best = translation.chosen_from(translation.edges_of(best))
    chosen = np.append(best, np.ones(len(translation.pinned), dtype=bool))

    rules, changes = list(fixed.rules), []
    culprits: dict[str, list[str]] = defaultdict(list)

    def loosen(rule: Rule, breach: Breach) -> None:
        remedy = rule.loosen(problem, breach)
        rules.append(remedy.loosened)
        changes.extend(remedy.changes)
        culprits[f"{remedy.obstacle} ('{rule.key}')"] += remedy.culprits

    for (rule, rows), counters in zip(found, fined, strict=True):
        loosen(rule, Breach(rows, counters.values(chosen), counters.broken(chosen), enlarged))
    edges = translation.edges_of(best)
    if problem.pairwise:
        rule, form = problem.pairwise
        edges = _with_few_meetings(replace(problem, rules=tuple(rules)), form, edges, goal)
        one, other, times = _meetings_in(problem, form, edges)
        couples = Rows(pair=one[:0], row=one[:0], source=one, subject=other)
        loosen(rule, Breach(couples, 1.0 * times, times > form.most, enlarged))
    reasons = [
        f"{obstacle} cannot hold with the other rules: {listing(list(dict.fromkeys(names)))}."
        for obstacle, names in culprits.items()
        if names
    ]
    loosened = replace(problem, rules=tuple(rules))
    frees_items = any(
        change.rule == r.key for change in changes for r in rules if r.limits_each_item
    )
    if frees_items and problem.merit is not None:
        # An item with looser limits may block where it could not before.
        loosened, edges, more_changes, more_reasons = loosen_rules(loosened, edges, enlarged, goal)
        return loosened, edges, changes + more_changes, reasons + more_reasons
    return loosened, edges, changes, reasons


def _meetings_in(problem: Problem, rule: Pairwise, edges: Ints) -> tuple[Ints, Ints, Ints]:
    return MeetingCosts.of(rule, problem, edges, edges[:0]).couples(np.ones(len(edges), dtype=bool))


def _with_few_meetings(problem: Problem, rule: Pairwise, edges: Ints, goal: Goal) -> Ints:
    """An assignment that needs as low a `max` as can be found. `problem` lacks the rule."""
    for most in range(rule.most, int(_meetings_in(problem, rule, edges)[2].max(initial=0))):
        limited = replace(problem, rules=(*problem.rules, rule.with_max(most)))
        translation = translate(limited, 0, merge=False)
        trial = replace(goal, deadline=goal.share(0.5).soft_deadline)
        if (found := find_assignment(translation.program, trial).best) is not None:
            return translation.edges_of(found)
    return edges


def _without_costs(rows: Rows) -> Rows:
    return replace(rows, costs=None, flags=rows.flags and replace(rows.flags, cost=None))


def _fines(rows: Rows) -> Floats:
    return np.where(rows.flags.is_definition, np.inf, 1.0) if rows.flags else np.ones(len(rows))
