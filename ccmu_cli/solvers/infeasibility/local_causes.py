"""Finds rules that contradict each other at a single item or platform, with no solver."""

from __future__ import annotations

import numpy as np

from ccmu_cli.model.arrays import Ints, distinct
from ccmu_cli.model.phrases import capitalised, counted, listing, number
from ccmu_cli.model.problem import Problem, Words
from ccmu_cli.solvers.translation.tallies import counter_counts

_MOST_CAUSES = 5
POLE_ADVICE = "Try a cost that is finite there, such as -log(1+x)."


def local_causes(problem: Problem) -> list[str]:
    causes = _item_causes(problem)
    empty = np.flatnonzero(problem.counters.low > problem.counters.high)
    pins = counter_counts(problem, np.flatnonzero(problem.edges.pinned & ~problem.edges.forbidden))
    causes += [
        _counter_cause(problem, counter, int(pins[counter]))
        for counter in empty[:_MOST_CAUSES].tolist()
    ]
    if len(empty) > _MOST_CAUSES:
        causes.append(f"{counted(len(empty) - _MOST_CAUSES, 'more count')} cannot be met either.")
    return causes


def _item_causes(problem: Problem) -> list[str]:
    edges, items, takes = problem.edges, problem.items, problem.takes
    causes = [
        f"{items[edges.item[edge]]} is both pinned to "
        f"{problem.platforms[edges.platform[edge]]} and forbidden there."
        for edge in np.flatnonzero(edges.pinned & edges.forbidden)[:_MOST_CAUSES]
    ]
    pins = np.bincount(edges.item[edges.pinned], minlength=len(items))
    causes += [
        f"{items[item]} is pinned to {counted(pins[item], 'platform')}, "
        f"and takes at most {takes[item]}."
        for item in np.flatnonzero(pins > takes)[:_MOST_CAUSES]
    ]
    degree, least = edges.allowed_degree(len(items)), problem.least_takes
    if counts_copies := problem.has_copies and bool((least > 1).any()):
        degree = _options_without_copies(problem)
    short, rule = (
        degree < least,
        "'assign: all'" if problem.assign == "all" else "The min of 'takes'",
    )
    if stranded := [items[item] for item in np.flatnonzero(short & (degree == 0))]:
        way = "edge" if problem.words == Words() else problem.words.platform
        causes.append(f"{rule} must place {listing(stranded)}, with no allowed {way}.")
    return causes + [
        f"{rule} must give {items[item]} {counted(least[item], problem.words.platform)}, "
        f"and it can go to only {degree[item]}{', since copies count once' * counts_copies}."
        for item in np.flatnonzero(short & (degree > 0))[:_MOST_CAUSES]
    ]


def _options_without_copies(problem: Problem) -> Ints:
    """How many platforms each item may go to, where all copies of one count once."""
    edges, width = problem.edges, len(problem.platforms)
    options = distinct((edges.item * width + problem.original[edges.platform])[~edges.forbidden])
    return np.bincount(options // width, minlength=len(problem.items))


def _counter_cause(problem: Problem, counter: int, pins: int) -> str:
    counters, name = problem.counters, problem.counter_name(counter)
    minimum, degree = int(counters.minimum[counter]), int(counters.degree[counter])
    waiver = ""
    if counters.or_none[counter]:
        minimum, waiver = minimum * (pins > 0), " and a pin, which rules out 'or_none'"
    if counters.if_open[counter]:
        minimum = 0
    floors = [
        (minimum, f"has a minimum of {number(minimum)}{waiver}"),
        (pins, f"has {counted(pins, f'pinned {problem.words.item}')}"),
    ]
    ceilings = [
        (int(counters.maximum[counter]), "its maximum is"),
        (degree, f"the {problem.words.items} that can go there number"),
    ]
    if (platform := int(counters.platform[counter])) >= 0:
        ceilings += [
            (int(problem.capacity[platform]), f"the capacity of {problem.platforms[platform]} is"),
            (int(counters.maximum[platform]), f"the maximum of {problem.platforms[platform]} is"),
        ]
    else:
        load = int(counters.load[counter])
        owner = "its" if load == counter else "the pool's"
        ceilings += [
            (int(problem.counter_capacity[load]), f"{owner} capacity is"),
            (int(counters.maximum[load]), f"{owner} maximum is"),
        ]
    (least, need), (most, limit) = (
        max(floors, key=lambda f: f[0]),
        min(ceilings, key=lambda c: c[0]),
    )
    if most < 0:
        return f"The maximum for {name} is below 0."
    if least > most:
        return f"{capitalised(name)} {need}, but {limit} {number(most)}."
    span = f"x = {least}" if least == most else f"every x from {least} to {most}"
    cost = problem.cost_source(counter).text
    return f"The cost {cost} of {name} is infinite at {span}, and {limit} {most}. {POLE_ADVICE}"
