"""The checker's rules on items: places, pins, bans, floors, and who goes with whom."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ccmu_cli.checks.outcomes import own_best, places, totals
from ccmu_cli.model.arrays import Ints, Mask, Ragged, find
from ccmu_cli.model.phrases import counted, listing, number
from ccmu_cli.model.problem import Problem

MOST_LISTED = 20


def first_few(broken: Mask) -> list[int]:
    return list(map(int, np.flatnonzero(broken)[:MOST_LISTED]))


def item_violations(problem: Problem, chosen: Ints) -> list[str]:
    checks = (_pairs, _takes, _copies, _floor, _item_rules, _together, _apart)
    return list(chain(*(islice(check(problem, chosen), 3 * MOST_LISTED) for check in checks)))


def _pairs(problem: Problem, chosen: Ints) -> Iterator[str]:
    edges, ordered = problem.edges, np.sort(chosen)
    pinned = np.flatnonzero(edges.pinned)
    for broken, verb, rule in (
        (np.unique(ordered[1:][ordered[1:] == ordered[:-1]]), "is at", " more than once"),
        (np.unique(ordered[edges.forbidden[ordered]]), "is at", ", which is forbidden"),
        (pinned[find(ordered, pinned) < 0], "is pinned to", " and is not there"),
    ):
        for edge in broken[:MOST_LISTED]:
            item, platform = (
                problem.items[edges.item[edge]],
                problem.platforms[edges.platform[edge]],
            )
            yield f"{item} {verb} {platform}{rule}."


def _takes(problem: Problem, chosen: Ints) -> Iterator[str]:
    held, least, most = places(problem, chosen), problem.least_takes, problem.takes
    demands = "'assign: all' demands" if problem.assign == "all" else "takes at least"
    for broken, rule, limit in (
        (held > most, "takes at most", most),
        (held < least, demands, least),
    ):
        for item in first_few(broken):
            has = counted(held[item], problem.words.platform)
            yield f"{problem.items[item]} has {has}, and {rule} {limit[item]}."


def _copies(problem: Problem, chosen: Ints) -> Iterator[str]:
    if not problem.has_copies:
        return
    chosen, width = np.unique(chosen), len(problem.platforms)
    platform = problem.edges.platform[chosen]
    keys = problem.edges.item[chosen] * width + problem.original[platform]
    distinct, uses = np.unique(keys, return_counts=True)
    for key in distinct[uses > 1]:
        names = listing([problem.platforms[p] for p in platform[keys == key]])
        yield f"{problem.items[key // width]} is at {names}, and may have only one of these copies."


def _floor(problem: Problem, chosen: Ints) -> Iterator[str]:
    if not isinstance(problem.floor, float):
        return
    total, noise = totals(problem, chosen)
    least = np.minimum(problem.floor, own_best(problem))
    for item in first_few((places(problem, chosen) > 0) & (total < least - noise)):
        limit = "the floor" if least[item] == problem.floor else "what the floor promises, its best"
        yield (
            f"{problem.items[item]} has a utility of {number(total[item])}, "
            f"below {limit} of {number(least[item])}."
        )


def _item_rules(problem: Problem, chosen: Ints) -> Iterator[str]:
    for rule in problem.item_rules:
        held = places(problem, chosen[rule.platforms[problem.edges.platform[chosen]]])
        for broken, side, limit in (
            (held > rule.maximum, "most", rule.maximum),
            (held < rule.minimum, "least", rule.minimum),
        ):
            for item in first_few(broken & rule.items):
                yield (
                    f"{problem.items[item]} has {counted(held[item], 'place')} {rule.where}, "
                    f"and an item rule says at {side} {limit}."
                )


def _meetings(problem: Problem, chosen: Ints, sets: Ragged) -> tuple[Ints, Ints, Ints]:
    """Each set and platform at which it has members, and how many."""
    edges, width = problem.edges, len(problem.platforms)
    which, pair = sets.transposed(len(problem.items)).gather(edges.item[chosen])
    keys, members = np.unique(which * width + edges.platform[chosen][pair], return_counts=True)
    return keys // width, keys % width, members


def _names(problem: Problem, items: Ints) -> str:
    return listing([problem.items[item] for item in items])


def _there(problem: Problem, chosen: Ints, items: Ints, platform: int) -> str:
    here = problem.edges.item[chosen[problem.edges.platform[chosen] == platform]]
    present = np.intersect1d(items, here)
    verb = "is" if len(present) == 1 else "are"
    return f"{_names(problem, present)} {verb} at {problem.platforms[platform]}"


def _together(problem: Problem, chosen: Ints) -> Iterator[str]:
    if not len(sets := problem.together):
        return
    which, platform, members = _meetings(problem, chosen, sets)
    for k in first_few(members < np.diff(sets.starts)[which]):
        there = _there(problem, chosen, sets[which[k]], platform[k])
        yield f"{_names(problem, sets[which[k]])} must be together, and only {there}."


def _apart(problem: Problem, chosen: Ints) -> Iterator[str]:
    if not len(sets := problem.apart):
        return
    which, platform, members = _meetings(problem, chosen, sets)
    for k in first_few(members > 1):
        yield f"{_there(problem, chosen, sets[which[k]], platform[k])}, and must be apart."
