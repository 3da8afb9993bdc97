"""Sentences on the items: who has a place, who is worst off, and how each group fared."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ccmu_cli.checks.checker import score
from ccmu_cli.checks.outcomes import own_best, total_utility
from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.phrases import counted, listing, ordinal
from ccmu_cli.model.result import Result
from ccmu_cli.report.summary.statistics import NOT_LISTED, Outcome, Statistics
from ccmu_cli.report.summary.wording import (
    amount,
    every,
    have,
    named,
    ranging,
    rounded,
    share,
    short,
)

_GROUPS_NAMED, _TELLING_SIZE = 4, 5


def placement(statistics: Statistics) -> str:
    words, places = statistics.problem.words, statistics.places
    size, placed = len(places), int(statistics.placed.sum())
    everyone = counted(size, words.item)
    what = "a place"
    if statistics.takes_several:
        what = ranging(places[statistics.placed], words.platform) + (" each" if placed > 1 else "")
    elif placed and (takes := statistics.problem.takes[statistics.placed]).min() > 1:
        what = f"only 1 {words.platform}{' each' * (placed > 1)}"
        what += f", of up to {takes.max():,}" * bool(takes.max() <= len(statistics.loads))
    elif short_of_places(statistics).any():
        what = f"1 {words.platform}{' each' * (placed > 1)}, though some wanted more"
    if placed == size:
        return (
            f"{every(size, words.item)} have {what}."
            if size > 1
            else f"{have(size, words.item)} {what}."
        )
    return f"{placed:,} of {everyone} {'has' if placed == 1 else 'have'} {what}."


def without_place(statistics: Statistics, result: Result) -> Iterator[str]:
    problem, unplaced = statistics.problem, ~statistics.placed
    if not unplaced.any():
        return
    yield f"{have(int(unplaced.sum()), problem.words.item)} none: {named(problem.items, unplaced)}."
    barred = (problem.edges.allowed_degree(len(unplaced)) == 0) | (problem.takes == 0)
    if barred.any():
        yield f"No {problem.words.platform} is open to {named(problem.items, barred)}."
    if (unplaced & ~barred).any():
        if problem.assign == "any" and (statistics.loads >= statistics.seats).all():
            yield "No seat is left."
        elif problem.assign == "any":
            yield "To place more, set 'assign: most' or 'assign: all'."
        elif any(step.step == "most" and step.proven for step in result.priorities):
            yield "The rules leave no way to place more."
            yield from _obstacles(statistics, unplaced & ~barred)


def _obstacles(statistics: Statistics, waiting: Mask) -> Iterator[str]:
    """Which of the places open to these items are full, and the rule that shuts another."""
    problem, edges, words = statistics.problem, statistics.problem.edges, statistics.problem.words
    wanted = np.flatnonzero(waiting[edges.item] & ~edges.forbidden)
    is_full = (statistics.loads >= statistics.seats)[edges.platform[wanted]]
    if is_full.all():
        full = np.bincount(edges.platform[wanted], minlength=len(problem.platforms)) > 0
        yield f"Every {words.platform} open to them is full: {named(problem.platforms, full)}."
        return
    edge = wanted[np.argmin(is_full)]
    item, platform = problem.items[edges.item[edge]], problem.platforms[edges.platform[edge]]
    for violation in score(problem, np.union1d(statistics.chosen, [edge]), None).violations[:1]:
        yield f"There is room at {platform}, but adding {item} would break a rule: {violation}"


def first_choices(statistics: Statistics) -> Iterator[str]:
    """How many items got a first choice. With several places each, the chart cannot show it."""
    if statistics.takes_several and statistics.has_preferences:
        first, words = int((statistics.best_ranks == 1).sum()), statistics.problem.words
        yield (
            f"{have(first, words.item)} a 1st choice among their {words.platforms} "
            f"({share(first, int(statistics.chose.sum()))})."
        )


def total_cost(statistics: Statistics) -> Iterator[str]:
    problem, measure = statistics.problem, statistics.problem.measure
    if measure.lowest_is_best and len(statistics.chosen):
        total = total_utility(problem, statistics.chosen)
        yield f"The total {measure.name} is {measure.text(total)}."


def hardships(statistics: Statistics) -> list[tuple[str, Mask]]:
    """Each kind of poor outcome that occurs, worst first, with the placed items that have it."""
    if statistics.problem.measure.lowest_is_best:
        return list(_highest_cost(statistics))
    if not statistics.has_preferences:
        return []
    problem, ranks = statistics.problem, statistics.ranks

    def holders(pairs: Mask) -> Mask:
        return np.bincount(statistics.item[pairs], minlength=len(problem.items)) > 0

    utility = problem.edges.utility[statistics.chosen]
    is_let_down = (ranks > 1) & (ranks < NOT_LISTED)
    ways = [("a place that they did not list", holders(ranks == NOT_LISTED))]
    if problem.edges.utility.max() > 0:
        ways.append(("a place that they rated below 0", holders(is_let_down & (utility < 0))))
        ways.append(("a place that they rated 0", holders(is_let_down & (utility == 0))))
    judged = statistics.placed & statistics.chose
    if statistics.takes_several and judged.any():
        ways += _lowest_total(statistics, judged)
    elif is_let_down.any() and not any(items.any() for _, items in ways):
        worst = int(ranks[is_let_down].max())
        ways.append((f"their {ordinal(worst)} choice", holders(ranks == worst)))
    return [(way, items) for way, items in ways if items.any()]


def _highest_cost(statistics: Statistics) -> Iterator[tuple[str, Mask]]:
    measure, totals, placed = statistics.problem.measure, statistics.totals, statistics.placed
    if placed.any() and (worst := totals[placed].min()) < totals[placed].max():
        what = f"{'total ' if statistics.takes_several else ''}{measure.name}"
        yield f"the highest {what}, {measure.text(worst)}", placed & (totals == worst)


def _lowest_total(statistics: Statistics, judged: Mask) -> Iterator[tuple[str, Mask]]:
    problem, totals = statistics.problem, statistics.totals
    median = f"the median is {rounded(float(np.median(totals[judged])))}"
    if np.ptp(problem.takes[judged]):
        # Whoever asked for one place, and got the best, is no worse off than those with two.
        judged = judged & (totals < own_best(problem) - 1e-12 * np.abs(totals))
        if judged.any():
            least = totals[judged].min()
            way = f"the lowest total score of those who missed a choice, {rounded(least)}"
            yield f"{way} ({median})", judged & (totals == least)
    elif (least := totals[judged].min()) < totals[judged].max():
        yield f"the lowest total score, {rounded(least)} ({median})", judged & (totals == least)


def short_of_places(statistics: Statistics) -> Mask:
    """The placed items that have fewer places than they take, under `assign: most`."""
    problem = statistics.problem
    return statistics.placed & (statistics.places < problem.takes) & (problem.assign == "most")


def too_few(statistics: Statistics) -> Iterator[str]:
    problem, words = statistics.problem, statistics.problem.words
    if (few := short_of_places(statistics)).any():
        yield (
            f"{have(int(few.sum()), words.item)} fewer than the "
            f"{ranging(problem.takes[few], words.platform)} wanted: {named(problem.items, few)}."
        )


def worst_off(statistics: Statistics) -> Iterator[str]:
    problem, ways = statistics.problem, hardships(statistics)
    for way, items in ways:
        yield f"{have(int(items.sum()), problem.words.item)} {way}: {named(problem.items, items)}."
    if not ways and statistics.has_preferences and statistics.placed.all():
        if not statistics.takes_several:
            yield "Nobody: all who chose have a 1st choice."
        elif len(np.unique(statistics.totals[statistics.chose])) > 1:
            yield "Nobody: all have the best that was open to them."
        else:
            yield "Nobody: all have the same total score."


def below_floor(statistics: Statistics, floor: float | None) -> Mask:
    """The placed items whose own best, or whose total with an unlisted pin, is below the floor."""
    if floor is None or statistics.problem.floor is None:
        return np.zeros(len(statistics.placed), dtype=bool)
    problem = statistics.problem
    best = np.where(problem.has_unlisted_pin, statistics.totals, own_best(problem))
    return statistics.placed & (best < floor - 1e-12 * abs(floor))


def floor_kept(statistics: Statistics, floor: float | None, below: Mask) -> Iterator[str]:
    problem = statistics.problem
    if floor is None or problem.floor is None or not statistics.utilities_differ:
        return
    measure, total = problem.measure, "total " if statistics.takes_several else ""
    score = f"a {total}{measure.name} {measure.worse} {amount(measure, floor)}"
    if below.any():
        yield (
            f"Nobody has {score}, except {counted(int(below.sum()), problem.words.item)} "
            f"with no better option: {named(problem.items, below)}."
        )
    elif problem.floor != "max":
        yield f"Nobody with a place has {score}."


def how_groups_fared(
    statistics: Statistics, outcomes: Sequence[tuple[str, list[Outcome]]]
) -> Iterator[str]:
    for title, groups in outcomes:
        of = f" by {title}" if title else ""
        if not statistics.placed.all():
            yield from _shares(f"Placed{of}", [(g.name, g.placed, g.size) for g in groups])
        if statistics.has_preferences:
            yield from _shares(
                f"1st choice{of}", [(g.name, g.choices[0], g.choosers) for g in groups]
            )


def _shares(subject: str, groups: list[tuple[str, int, int]]) -> Iterator[str]:
    """Each group's share. With many groups, only the lowest and highest, ignoring tiny ones."""
    groups = [group for group in groups if group[2]]
    if len(groups) > _GROUPS_NAMED:
        telling = [group for group in groups if group[2] >= _TELLING_SIZE] or groups
        telling.sort(key=lambda group: group[1] / group[2])
        least, most = (
            f"{part:,} of {whole:,} in {short(name)} ({share(part, whole)})"
            for name, part, whole in (telling[0], telling[-1])
        )
        yield f"{subject}: from {least} to {most}." if least != most else f"{subject}: {most}."
    elif groups:
        parts = [f"{share(part, whole)} in {short(name)}" for name, part, whole in groups]
        yield f"{subject}: {listing(parts)}."
