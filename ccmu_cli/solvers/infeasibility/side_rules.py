"""Finds the fewest side rules to loosen, such as `together` or `or_none`, and names them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.phrases import listing, number, shortest_near
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.solvers.program.rule_counters import RuleBlock, rule_blocks
from ccmu_cli.solvers.program.translation import Translation, with_counters
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.search.exact_search import Goal, Search

_Change = tuple[str, str, Loosening]
"""The rule's key, whom or what it concerns, and the change."""
_RULES = {
    "together": "Keeping these together",
    "apart": "Keeping these apart",
    "or_none": "The choice between a minimum and nobody",
    "sum": "The limit on a total",
    "excess": "The limit on an average",
    "item_rules": "The limit on each one's places",
}


def loosen_side_rules(
    translation: Translation, start: Ints, goal: Goal
) -> tuple[Translation, Ints, list[Loosening], list[str]]:
    """Adds the side rules, loosened, to a program of which `start` is an assignment.

    Also returns an assignment of the result, the changes, and a sentence for each kind of rule.
    """
    problem = translation.problem
    every = np.concatenate((translation.edge, translation.pinned))
    unlimited = replace(
        problem.counters, high=np.maximum(problem.counters.degree, problem.counters.minimum)
    )
    blocks = [block for block in rule_blocks(problem, every, unlimited) if block.kind != "copies"]
    if not blocks:
        return translation, start, [], []
    hard = [_with_fine(block.counters, np.inf) for block in blocks]
    program = with_counters(
        translation, WeightedCounters.joined([_with_fine(rows, 1.0) for rows in hard])
    ).program
    search = Search(program.keep_counters(program.binding_counters()), goal)
    search.offer(translation.chosen_from(start))
    best = search.run().best
    assert best is not None
    chosen = np.append(best, np.ones(len(translation.pinned), dtype=bool))

    changes, subjects, kept = [], defaultdict(list), []
    for block, rows in zip(blocks, hard, strict=True):
        broken, values = rows.broken(chosen), rows.values(chosen)
        for key, subject, change in _changes(problem, block, broken, values):
            subjects[key].append(subject)
            changes.append(change)
        if block.kind in ("together", "apart"):
            kept.append(rows.take(~np.isin(block.rule, block.rule[broken])))
        else:
            low = np.where(broken, np.minimum(rows.low, values), rows.low)
            high = np.where(broken, np.maximum(rows.high, values), rows.high)
            kept.append(replace(rows, low=low, high=high))
    obstacles = [
        f"{_RULES[key]} ('{key}') cannot hold with the other rules: "
        f"{listing(list(dict.fromkeys(names)))}."
        for key, names in subjects.items()
    ]
    return (
        with_counters(translation, WeightedCounters.joined(kept)),
        translation.edges_of(best),
        changes,
        obstacles,
    )


def _with_fine(rows: WeightedCounters, fine: float) -> WeightedCounters:
    return replace(rows, fine=np.full(len(rows), fine), curve=np.full(len(rows), -1), curves=())


def _changes(problem: Problem, block: RuleBlock, broken: Mask, values: Floats) -> Iterator[_Change]:
    if block.kind in ("together", "apart"):
        sets = problem.together if block.kind == "together" else problem.apart
        for members in map(sets.__getitem__, np.unique(block.rule[broken])):
            names = [problem.items[item] for item in members]
            message = f"Remove the set of {listing(names)} from '{block.kind}'."
            change = Loosening(rule=block.kind, item=names[0], items=names, message=message)
            yield block.kind, " with ".join(names[:2]) + ", ..." * (len(names) > 2), change
        return
    rows = block.counters
    for row in np.flatnonzero(broken).tolist():
        rule, subject = int(block.rule[row]), int(block.subject[row])
        side, old = (
            ("min", rows.low[row]) if values[row] < rows.low[row] else ("max", rows.high[row])
        )
        new = shortest_near(float(values[row]), float(rows.slack[row]) / 10)
        fields: dict[str, object] = {"rule": side, "old": old, "new": new}
        if block.kind == "or_none":
            key, name = "or_none", problem.counter_name(rule)
            fields["platform"], fields["group"], _ = problem.counter_ids(rule)
            what = f"the min of {name}, with 'or_none',"
        elif block.kind == "sum":
            summed, name = problem.sums[rule], problem.platforms[subject]
            key, what = summed.kind, f"the {side} on {summed.name} at {name}"
            fields |= {"platform": name, "number": summed.number}
            name = f"{summed.number} at {name}"
        else:
            key, name = "item_rules", problem.items[subject]
            where = problem.item_rules[rule].where
            what = f"the {side} of the item rule on places {where}, for {name},"
            fields |= {"rule": key, "item": name}
        verb = "Lower" if side == "min" else "Raise"
        fields["message"] = f"{verb} {what} from {number(old, 15)} to {number(new, 15)}."
        yield key, name, Loosening.model_validate(fields)
