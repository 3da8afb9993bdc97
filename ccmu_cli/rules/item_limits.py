"""`item_rules`: limits on how many places each item has among some platforms."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from ccmu_cli.model.arrays import Ints, Mask, Ragged, by_setting, digest, spans
from ccmu_cli.model.phrases import counted, listing, number, ordinal
from ccmu_cli.model.problem import NO_LIMIT, Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.model.rule import (
    MOST_LISTED,
    Allows,
    Assignment,
    Breach,
    Candidates,
    PriceLabel,
    Pricing,
    Remedy,
    Rows,
    Rule,
    Verdict,
    first_few,
)


@dataclass(frozen=True)
class PlaceLimit:
    """Each of the items has between `minimum` and `maximum` places among the platforms."""

    items: Mask
    platforms: Mask
    minimum: int
    maximum: int
    where: str
    """The platforms, in words that follow "places": `with the tag AM`."""
    entry: int
    """Its position under `item_rules`. An entry with several tags makes a limit for each."""


@dataclass(frozen=True)
class ItemLimits(Rule):
    limits: tuple[PlaceLimit, ...]
    key = "item_rules"
    limits_each_item = True

    def allows(self, problem: Problem) -> Allows:
        is_like_first_copy = np.ones(len(problem.platforms), dtype=bool)
        for limit in self.limits if problem.has_copies else ():
            is_like_first_copy &= limit.platforms == limit.platforms[problem.original]
        return Allows(flow_methods=False, merged_copies=is_like_first_copy)

    def rows(self, problem: Problem, candidates: Candidates) -> Rows:
        """A row for each limit, and each item that could break it."""
        item, platform = candidates.item, candidates.platform
        by_item = cache(lambda: Ragged.from_pairs(item, np.arange(len(item)), len(problem.items)))
        by_platform = Ragged.from_pairs(platform, np.arange(len(item)), len(problem.platforms))
        pairs, rows, subjects, count = [], [], [], 0
        for limit in self.limits:
            # There may be thousands of limits, so each starts from its narrower side.
            if limit.items.mean() < limit.platforms.mean():
                pair = by_item().gather(np.flatnonzero(limit.items))[0]
                pair = pair[limit.platforms[platform[pair]]]
            else:
                pair = by_platform.gather(np.flatnonzero(limit.platforms))[0]
                pair = pair if limit.items.all() else pair[limit.items[item[pair]]]
            owner = item[pair]
            has_row = limit.items if limit.minimum else np.bincount(owner) > limit.maximum
            limited, kept = np.flatnonzero(has_row), has_row[owner]
            pairs.append(pair[kept])
            rows.append((count - 1 + np.cumsum(has_row))[owner[kept]])
            subjects.append(limited)
            count += len(limited)
        source = np.repeat(np.arange(len(self.limits)), list(map(len, subjects)))
        return Rows(
            pair=np.concatenate(pairs),
            row=np.concatenate(rows),
            source=source,
            subject=np.concatenate(subjects),
            low=np.array([limit.minimum for limit in self.limits])[source],
            high=np.array([limit.maximum for limit in self.limits])[source],
        )

    def verdict(self, problem: Problem, assignment: Assignment) -> Verdict:
        violations: list[str] = []
        for limit in self.limits:
            inside = assignment.item[limit.platforms[assignment.platform]]
            held = np.bincount(inside, minlength=len(problem.items))
            violations += [
                f"{problem.items[item]} has {counted(held[item], 'place')} {limit.where}, "
                f"and an item rule says at {side} {bound}."
                for broken, side, bound in (
                    (held > limit.maximum, "most", limit.maximum),
                    (held < limit.minimum, "least", limit.minimum),
                )
                for item in first_few(broken & limit.items)
            ]
            if len(violations) >= 3 * MOST_LISTED:
                break
        return Verdict(violations[: 3 * MOST_LISTED])

    def price_label(self, problem: Problem, source: int, subject: int) -> PriceLabel:
        return self.key, self._names[source], problem.items[subject]

    def pricing(self, problem: Problem, unclaimed: dict[PriceLabel, float]) -> Pricing | None:
        """Each pair pays its item's price for each limit on it, and the limits are repaid."""
        limit_of = {name: position for position, name in enumerate(self._names)}
        item_of = problem.item_index
        of_limits: dict[int, dict[int, float]] = defaultdict(dict)
        for label in list(unclaimed):
            key, name, item = label
            is_known = key == self.key and name in limit_of and item in item_of
            if name and is_known and self.limits[limit_of[name]].items[item_of[item]]:
                of_limits[limit_of[name]][item_of[item]] = unclaimed.pop(label)
        if not of_limits:
            return None
        edges, charges, repaid = problem.edges, np.zeros(len(problem.edges)), []
        starts = np.searchsorted(edges.item, np.arange(len(problem.items) + 1))
        for position, prices in of_limits.items():
            limit = self.limits[position]
            items, price = np.array(list(prices)), np.array(list(prices.values()))
            edge, owner = spans(starts[items], starts[items + 1] - starts[items])
            charges[edge] += price[owner] * limit.platforms[edges.platform[edge]]
            most = np.minimum(limit.maximum, problem.takes[items])
            repaid.append(price * np.where(price > 0, most, limit.minimum))
        size = sum(abs(price) for prices in of_limits.values() for price in prices.values())
        return Pricing(charges, -np.concatenate(repaid), size * int(problem.takes.max()))

    @cached_property
    def _names(self) -> list[str]:
        """Each limit in words. A hash of their items and platforms tells alike ones apart."""
        words = [f"{places_between(one.minimum, one.maximum)} {one.where}" for one in self.limits]
        uses = Counter(words)
        return [
            name if uses[name] == 1 else f"{name} ({digest(limit.items, limit.platforms)[:8]})"
            for name, limit in zip(words, self.limits, strict=True)
        ]

    def loosen(self, problem: Problem, breach: Breach) -> Remedy:
        """Changes whole entries, because the format cannot exempt one item from an entry."""
        rows, broken = breach.rows, np.flatnonzero(breach.broken)
        entries = np.array([limit.entry for limit in self.limits])
        changes = []
        bounds: dict[int, dict[str, Any]] = {}
        for entry, part in by_setting(entries[rows.source[broken]]):
            own = broken[part]
            limit, held = self.limits[rows.source[own[0]]], breach.values[own]
            least, most = min(limit.minimum, int(held.min())), max(limit.maximum, int(held.max()))
            bounds[entry] = {"minimum": least, "maximum": most}
            for old, new, needing in (
                (limit.minimum, least, own[held < limit.minimum]),
                (limit.maximum, most, own[held > limit.maximum]),
            ):
                if len(needing):
                    where = self.limits[rows.source[needing[0]]].where
                    names = problem.item_names(np.unique(rows.subject[needing]))
                    changes.append(_change(entry, old, new, where, names))
        limits = tuple(replace(limit, **bounds.get(limit.entry, {})) for limit in self.limits)
        culprits = problem.item_names(rows.subject[broken])
        return Remedy(ItemLimits(limits), changes, "The limit on each one's places", culprits)

    def summary(self, problem: Problem) -> str:
        return f"{counted(len(self.limits), 'limit')} on each {problem.words.item}'s places"

    def fingerprint(self, problem: Problem) -> dict[str, Any]:
        distinct = {
            digest(limit.items, limit.platforms, [limit.minimum, limit.maximum])
            for limit in self.limits
        }
        return {"item_rules": sorted(distinct)}

    def item_notes(self, problem: Problem, item: int) -> Iterator[str]:
        for limit in self.limits:
            if limit.items[item]:
                places = places_between(limit.minimum, limit.maximum)
                yield f"{problem.items[item]} may have {places} {limit.where}."

    def platform_notes(self, problem: Problem, platform: int, members: Ints) -> Iterator[str]:
        for limit in self.limits:
            if limit.platforms[platform]:
                who = counted(int(limit.items.sum()), problem.words.item)
                places = places_between(limit.minimum, limit.maximum)
                yield f"{who} may each have {places} {limit.where}, this among them."


def _change(entry: int, old: int, new: int, where: str, names: list[str]) -> Loosening:
    verb = "Lower the min" if new < old else "Raise the max"
    message = (
        f"{verb} of the {ordinal(entry + 1)} item rule from {number(old)} to {number(new)}, "
        f"for the places of {listing(names)} {where}."
    )
    return Loosening(
        rule="item_rules",
        entry=entry,
        item=names[0],
        items=names,
        old=old,
        new=new,
        message=message,
    )


def place_limits(problem: Problem) -> list[PlaceLimit]:
    return [limit for rule in problem.rules_of(ItemLimits) for limit in rule.limits]


def places_between(least: int, most: int) -> str:
    """`exactly 2 places`, `1 to 3 places`, and so on."""
    if most >= NO_LIMIT:
        return f"at least {counted(least, 'place')}"
    start = "exactly" if least == most else f"{least:,} to" if least else "at most"
    return f"{start} {counted(most, 'place')}"
