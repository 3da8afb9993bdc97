"""What an edit by hand changed, who lost by it, and who is where a limit is passed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ccmu_cli.checks.audit import Edit, Solution, locate
from ccmu_cli.checks.checker import count
from ccmu_cli.checks.outcomes import choices
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.phrases import labelled, listing, ordinal
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.rule import first_few

_MOST_NAMES = 40


def by_item(pairs: Iterable[tuple[str, str]]) -> defaultdict[str, list[str]]:
    places = defaultdict(list)
    for item, platform in sorted(pairs):
        places[item].append(platform)
    return places


def edits_of(problem: Problem, solution: Solution) -> list[Edit]:
    """Empty unless the file still shows the original: on another sheet, or by its choices."""
    if solution.original is None and not solution.choices:
        return []
    now, ranked = by_item(solution.pairs), _Ranked(problem)
    if solution.original is None:
        changed = [
            (item, ranked.places_shown(item, cell, now[item]))
            for item, cell in solution.choices.items()
            if item in problem.item_index
        ]
    else:
        before = by_item(solution.original)
        changed = [(item, before[item]) for item in sorted({*before, *now})]
    return [ranked.edit(item, old, now[item]) for item, old in changed if old != now[item]]


def missing_rows(problem: Problem, solution: Solution) -> list[str]:
    """A note on the items that a table of people has no row for, since no edit shows those."""
    if solution.original is not None or not solution.choices:
        return []
    missing = [item for item in problem.items if item not in solution.choices]
    return [f"The list has no row, and so no place, for {listing(missing)}."] * bool(missing)


class _Ranked:
    """Each item's platforms, with the choice that each is (0 if unlisted) and its utility."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.choice = problem, choices(problem, np.arange(len(problem.edges)))
        self.starts = np.searchsorted(problem.edges.item, np.arange(len(problem.items) + 1))

    def of(self, item: str) -> dict[str, tuple[int, float]]:
        if (number := self.problem.item_index.get(item)) is None:
            return {}
        edges, own = self.problem.edges, slice(*self.starts[number : number + 2])
        columns = edges.platform[own], self.choice[own], edges.utility[own]
        return {
            self.problem.platforms[platform]: (choice, utility)
            for platform, choice, utility in zip(*(c.tolist() for c in columns), strict=True)
        }

    def places_shown(self, item: str, cell: str, now: list[str]) -> list[str]:
        """The places that a cell of choices stands for. Tied ones are joined by " or "."""
        if cell == "did not choose":
            return now
        ranks, left, old = self.of(item), list(now), []
        for part in filter(None, map(str.strip, cell.split(";"))):
            if not part.isdecimal() and part != "not listed":
                return now
            choice = int(part[:9]) if part.isdecimal() else 0
            fitting = [platform for platform, (rank, _) in ranks.items() if rank == choice]
            if kept := next((platform for platform in left if platform in fitting), None):
                left.remove(kept)
            elif not fitting:
                return now
            old.append(kept or " or ".join(fitting))
        return sorted(old)

    def edit(self, item: str, old: list[str], new: list[str]) -> Edit:
        problem, ranks = self.problem, self.of(item)
        are_choices = len({u for _, u in ranks.values()}) > 1 and not problem.measure.lowest_is_best

        def worth(place: str) -> tuple[int, float]:
            return ranks.get(place) or ranks.get(place.split(" or ")[0], (0, 0.0))

        def in_words(places: list[str]) -> str:
            names = []
            for place in places:
                rank = f"{ordinal(worth(place)[0])} choice" if worth(place)[0] else "not listed"
                names.append(labelled(place, problem.words.platform) + f" ({rank})" * are_choices)
            return listing(names) or "no place"

        left, joined = [p for p in old if p not in new], [p for p in new if p not in old]
        before, after = ((len(side), sum(worth(p)[1] for p in side)) for side in (left, joined))
        message = f"{item}: from {in_words(left)} to {in_words(joined)}."
        return Edit(item=item, old=left, new=joined, lost=after < before, message=message)


def with_names(problem: Problem, solution: Solution, reasons: list[str]) -> list[str]:
    """Adds the members to each reason that says that a count is too high."""
    if not reasons:
        return reasons
    edges = locate(problem, solution.pairs)
    members = dict(_overfull(problem, np.sort(edges[edges >= 0])))
    return [
        next(
            (f"{reason} {who}" for start, who in members.items() if reason.startswith(start)),
            reason,
        )
        for reason in reasons
    ]


def _overfull(problem: Problem, chosen: Ints) -> Iterator[tuple[str, str]]:
    counters, sets, counts = problem.counters, problem.group_sets, count(problem, chosen)
    items, platforms = problem.edges.item[chosen], problem.edges.platform[chosen]
    for counter in first_few(counts > np.minimum(problem.counter_capacity, counters.maximum)):
        pool, group = counters.pool[counter], counters.group[counter]
        where = counters.platform[counter] if pool < 0 else problem.pool_platforms[pool]
        inside = np.isin(platforms, where)
        if group >= 0:
            inside &= np.isin(problem.group_set[items], sets.owners[sets.entries == group])
        names = listing(problem.item_names(items[inside]), _MOST_NAMES)
        yield f"{problem.counter_name(counter)} has {counts[counter]}, over", f"It holds {names}."
