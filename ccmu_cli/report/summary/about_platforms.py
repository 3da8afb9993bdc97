"""Sentences on the platforms: which are full or closed, how even they are, and the rules kept."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ccmu_cli.model.comparison import BestSeat
from ccmu_cli.model.measure import Measure
from ccmu_cli.model.phrases import counted, labelled, listing, number
from ccmu_cli.model.problem import NO_LIMIT, Problem
from ccmu_cli.report.summary.mix import Mix, Spread
from ccmu_cli.report.summary.statistics import Statistics
from ccmu_cli.report.summary.wording import are, every, have, named, ranging, rounded, short, span

_GROUPS_NAMED = 3


def occupancy(statistics: Statistics) -> Iterator[str]:
    problem, loads, full = statistics.problem, statistics.loads, statistics.full
    words, partly = problem.words, (loads > 0) & ~full
    if len(loads) > 1 and full.all():
        subject = every(len(loads), words.platform)
        yield f"{subject} are full, with {ranging(loads, words.item)} each."
        return
    if len(loads) > 1 and loads.min() > 0 and np.ptp(loads) <= 1 and not statistics.has_preferences:
        # For teams of near-equal size, listing the full ones would add nothing.
        yield f"{every(len(loads), words.platform)} have {ranging(loads, words.item)} each."
        return
    if full.any():
        yield (
            f"{full.sum():,} of {counted(len(loads), words.platform)} "
            f"{'is' if full.sum() == 1 else 'are'} full: {named(problem.platforms, full)}."
        )
    if count := int(partly.sum()):
        seats, subject = statistics.seats[partly], counted(count, words.platform)
        if count == 1:
            subject = f"{named(problem.platforms, partly)} has"
        elif partly.all():
            subject = f"{every(count, words.platform)} have"
        else:
            subject = f"The other {count:,} have" if (full | partly).all() else f"{subject} have"
        free = ""
        if (seats < NO_LIMIT).all():
            free = f", with room for {sum((seats - loads[partly]).tolist()):,} more"
        yield f"{subject} {ranging(loads[partly], words.item)}{' each' * (count > 1)}{free}."
    if (closed := statistics.closed).any():
        subject = are(int(closed.sum()), words.platform)
        yield f"{subject} closed: {named(problem.platforms, closed)}."
    if (empty := (loads == 0) & ~closed).any():
        subject = have(int(empty.sum()), words.platform)
        yield f"{subject} no {words.items}: {named(problem.platforms, empty)}."


def evenness(problem: Problem, mixes: Sequence[Mix]) -> Iterator[str]:
    words = problem.words
    mixes = [mix for mix in mixes if np.count_nonzero(mix.loads) > 1 and mix.counts.any()]
    counters = problem.counters
    is_bunched = counters.or_none & (counters.minimum > 1) & (counters.pool < 0)
    clustered = set(counters.group[is_bunched].tolist())
    # A group under a "none or at least n" rule is meant to be uneven, so it is described apart.
    bunched = [mix for mix in mixes if clustered.intersection(mix.attribute.groups)]
    mixes = [mix for mix in mixes if clustered.isdisjoint(mix.attribute.groups)]
    if even := [mix for mix in mixes if not mix.uneven.any()]:
        subjects = listing([subject_of(mix) for mix in even])
        yield (
            f"Every {words.platform} is within one {words.item} of the overall mix of {subjects}."
        )
    for mix in sorted(mixes, key=lambda mix: -mix.misses.max()):
        if mix.uneven.any():
            yield _unevenness(problem, mix)
    for mix in bunched:
        for k, group in enumerate(mix.attribute.groups):
            if group in clustered and (has := mix.counts[:, k] > 0).any():
                yield (
                    f"{short(mix.attribute.labels[k])}: {span(mix.counts[has, k])} in "
                    f"{'each of ' if has.sum() > 1 else ''}"
                    f"{counted(int(has.sum()), words.platform)}, and none in any other."
                )
    for mix in even[:1]:
        yield from _ranges(mix)


def subject_of(mix: Mix) -> str:
    title, labels = mix.attribute.title, mix.attribute.labels
    more = "/..." if len(labels) > _GROUPS_NAMED else ""
    values = "/".join(labels[:_GROUPS_NAMED]) + more
    return short(f"{title} {values}" if title and mix.attribute.is_part else title or values)


def _ranges(mix: Mix) -> Iterator[str]:
    """The range of each group's count, if the platforms are of near-equal size."""
    used, labels = mix.loads > 0, mix.attribute.labels
    if np.ptp(mix.loads[used]) <= 1 and len(labels) <= _GROUPS_NAMED:
        parts = [f"{span(mix.counts[used, k])} {short(name)}" for k, name in enumerate(labels)]
        yield f"Each has {', and '.join(parts)}."


def _unevenness(problem: Problem, mix: Mix) -> str:
    words, used = problem.words, int(np.count_nonzero(mix.loads))
    uneven, platform = int(mix.uneven.sum()), int(np.argmax(mix.misses))
    some = f"{uneven:,} of {counted(used, words.platform)} {'is' if uneven == 1 else 'are'}"
    # On a tie, name the smaller group. With two groups there is always a tie.
    off = np.abs(mix.counts[platform] - mix.matching[platform]).round(9)
    group = len(off) - 1 - int(np.argmax(off[::-1]))
    matching = round(mix.matching[platform, group])
    return (
        f"{subject_of(mix)}: {f'every {words.platform} is' if uneven == used else some} "
        f"off the overall mix by one {words.item} or more. "
        f"Furthest off is {labelled(short(problem.platforms[platform]), words.platform)}, with "
        f"{mix.counts[platform, group]:,} {short(mix.attribute.labels[group])} of "
        f"{mix.loads[platform]:,}, where about {matching:,} would match."
    )


def numbers_spread(problem: Problem, spreads: Sequence[Spread]) -> Iterator[str]:
    for spread in spreads:
        least, most = map(rounded, spread.ends)
        reach = f"is {least} in every" if least == most else f"runs from {least} to {most} by"
        overall = f"; overall it is {rounded(spread.overall)}" * (spread.rule.kind == "excess")
        limits = spread.rule.maximum
        if spread.rule.kind == "sum" and math.isfinite(limits[0]) and (limits == limits[0]).all():
            overall = f"; the limit is {rounded(limits[0])}"
        subject = spread.heading if spread.rule.kind == "excess" else f"sum of {spread.rule.number}"
        yield f"The {subject} {reach} {problem.words.platform}{overall}."


def rules_kept(problem: Problem) -> Iterator[str]:
    """The hard rules that the other sentences do not show."""
    edges, counters = problem.edges, problem.counters
    kept = [phrase for rule in problem.rules if (phrase := rule.summary(problem))]
    kept += [
        counted(count, noun) + state
        for count, noun, state in (
            (int(edges.pinned.sum()), "pair", " fixed"),
            (int(edges.forbidden.sum()), "pair", " ruled out"),
            (len(problem.pools), "shared limit", ""),
        )
        if count
    ]
    has_limit = (counters.minimum > 0) | (counters.maximum < NO_LIMIT)
    told_by_a_rule = counters.if_open | (counters.or_none & (counters.minimum > 1))
    if (limited := (counters.group >= 0) & has_limit & ~told_by_a_rule).any():
        groups = np.bincount(counters.group[limited], minlength=len(problem.groups)) > 0
        kept.append(f"the limits on {named(problem.groups, groups)}")
    if kept:
        yield f"All are kept: {'; '.join(kept)}."
    if problem.profile is not None:
        order = {
            "generous": "as few as possible have the lowest score, then the next lowest",
            "rank-maximal": "as many as possible have the highest score, then the next highest",
        }
        yield f"The aim: {order[problem.profile]}."


def one_more_seat(problem: Problem, seat: BestSeat | None) -> Iterator[str]:
    if seat is None:
        return
    where = listing([problem.platforms[platform] for platform in seat.platforms])
    among = "" if seat.is_complete else f", of {counted(seat.tried, problem.words.platform)} tried"
    change = seat_change(problem.measure, seat.worth)
    each = "at any of them " if len(seat.platforms) > 1 else ""
    yield f"One more seat would help most at {where}{among}: {each}it would {change}."


def seat_change(measure: Measure, worth: float) -> str:
    if not worth:
        return f"not change the best total {measure.name}"
    verb = "raise" if measure.amount(worth) > 0 else "lower"
    size = measure.size(abs(worth), lambda amount: number(amount, 6))
    return f"{verb} the best total {measure.name} by {size}"
