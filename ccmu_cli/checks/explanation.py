"""Why an item is not somewhere better, and what holds at a platform.

Each figure comes from making the move and having the checker score the outcome.
"""

from __future__ import annotations

from typing import Literal

import numpy as np

from ccmu_cli.checks.audit import ThresholdSource
from ccmu_cli.checks.checker import Score, score
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.phrases import number, signed
from ccmu_cli.model.problem import NO_LIMIT, Problem
from ccmu_cli.model.result import FORMAT_VERSION, Number, Record

_SWAPS_TRIED = 12


class Swap(Record):
    """The item and this one change places. It is the best such exchange that was tried."""

    item: str
    cost_change: Number
    utility_change: Number


class Option(Record):
    """A platform that the item would have preferred."""

    platform: str
    utility: Number
    leaves: str | None
    obstacle: Literal["rule", "cost", "tie", "none"]
    rules: list[str]
    """The rules that the move alone would break."""
    cost_change: Number | None
    utility_change: Number
    swap: Swap | None
    message: str


class ItemStory(Record):
    item: str
    groups: list[str]
    places: dict[str, Number]
    """Its platforms, with their utilities."""
    options: list[Option]


class Count(Record):
    """A platform's load, a group there, or a pool that it is in."""

    platform: str | None
    group: str | None
    pool: str | None
    count: int
    cost: Number
    one_more: Number | None
    """What one more would add to this cost; null where the cost has no such value."""
    one_fewer: Number | None
    binding: list[str]


class Explanation(Record):
    """What ccmu explain returns."""

    version: int = FORMAT_VERSION
    status: Literal["feasible"] = "feasible"
    threshold: Number | None
    threshold_source: ThresholdSource | None
    cost: Number | None
    utility: Number
    item: ItemStory | None = None
    platform: str | None = None
    counts: list[Count] = []
    """A platform's counts. With no item or platform, those at which a rule binds."""
    warnings: list[Fault] = []


class Explainer:
    def __init__(self, problem: Problem, chosen: Ints, threshold: float | None) -> None:
        self.problem, self.chosen, self.threshold = problem, chosen, threshold
        self.now = score(problem, chosen, threshold)
        self.noise = 1e-12 * float(np.abs(self.now.costs).sum())

    def item(self, item: int) -> ItemStory:
        problem, edges = self.problem, self.problem.edges
        own = np.flatnonzero(edges.item == item)
        held = np.intersect1d(own, self.chosen)
        wanted, given_up = np.setdiff1d(own, held), None
        if len(held) >= max(problem.takes[item], 1):
            given_up = int(held[np.lexsort((edges.utility[held], edges.pinned[held]))[0]])
            wanted = wanted[edges.utility[wanted] > edges.utility[given_up]]
        wanted = wanted[np.argsort(-edges.utility[wanted], kind="stable")]
        return ItemStory(
            item=problem.items[item],
            groups=[problem.groups[group] for group in problem.group_sets[problem.group_set[item]]],
            places={self._platform(edge): float(edges.utility[edge]) for edge in held.tolist()},
            options=[self._option(edge, given_up) for edge in wanted.tolist()],
        )

    def platform(self, platform: int) -> list[Count]:
        counters, pools = self.problem.counters, self.problem.pool_platforms
        here = (counters.platform == platform) | np.isin(
            counters.pool, pools.owners[pools.entries == platform]
        )
        return list(map(self._count, np.flatnonzero(here).tolist()))

    def binding(self) -> list[Count]:
        counters, counts = self.problem.counters, self.now.counts
        edging = map(
            self._count,
            np.flatnonzero((counts == counters.low) | (counts == counters.high)).tolist(),
        )
        return [count for count in edging if count.binding]

    def _platform(self, edge: int) -> str:
        return self.problem.platforms[int(self.problem.edges.platform[edge])]

    def _after(self, removed: list[int], added: list[int]) -> tuple[Score, float | None, float]:
        """The score after a change, and the change in cost and in utility."""
        after = score(
            self.problem,
            np.append(self.chosen[~np.isin(self.chosen, removed)], added),
            self.threshold,
        )
        cost = None if after.cost is None else float((after.costs - self.now.costs).sum())
        utility = self.problem.edges.utility
        gain = float(utility[added].sum() - utility[removed].sum())
        exact = abs(gain) > 1e-14 * float(np.abs(utility[added]).sum())
        return (
            after,
            cost if cost is None or abs(cost) > self.noise else 0.0,
            gain if exact else 0.0,
        )

    def _option(self, edge: int, given_up: int | None) -> Option:
        after, cost, utility = self._after([] if given_up is None else [given_up], [edge])
        swap = None if self.problem.edges.forbidden[edge] else self._best_swap(edge, given_up)
        obstacle: Literal["rule", "cost", "tie", "none"]
        if after.violations:
            obstacle, message = "rule", f"The move would break a rule: {' '.join(after.violations)}"
        elif cost is None:
            obstacle, message = "cost", "The move would raise the cost past what can be computed."
        elif cost > 0:
            obstacle, message = (
                "cost",
                f"The move would raise the cost by {number(cost, 6)} ({self._parts(after)}).",
            )
        elif cost == utility == 0:
            obstacle, message = (
                "tie",
                "The move changes neither cost nor utility: a tie, which the seed decided.",
            )
        else:
            obstacle, message = (
                "none",
                f"No rule forbids the move, and the cost would change by {signed(cost)}.",
            )
        if swap is not None and swap.cost_change == swap.utility_change == 0 and obstacle != "none":
            obstacle = "tie"
            message += (
                f" Changing places with {swap.item} is just as good: a tie, which the seed decided."
            )
        elif swap is not None:
            message += (
                f" Changing places with {swap.item} would change "
                f"the cost by {signed(swap.cost_change)}"
                f" and the total utility by {signed(swap.utility_change)}."
            )
        return Option(
            platform=self._platform(edge),
            utility=float(self.problem.edges.utility[edge]),
            leaves=None if given_up is None else self._platform(given_up),
            obstacle=obstacle,
            rules=after.violations,
            cost_change=cost,
            utility_change=utility,
            swap=swap,
            message=message,
        )

    def _parts(self, after: Score) -> str:
        change = after.costs - self.now.costs
        return ", ".join(
            f"{self.problem.counter_name(c)} {signed(change[c])}"
            for c in np.flatnonzero(change).tolist()
        )

    def _best_swap(self, edge: int, given_up: int | None) -> Swap | None:
        """Of each mix of groups, tries the item there that would lose the least."""
        problem, edges = self.problem, self.problem.edges
        theirs = self.chosen[
            (edges.platform[self.chosen] == edges.platform[edge]) & ~edges.pinned[self.chosen]
        ]
        instead, loss = np.full(len(theirs), -1), edges.utility[theirs]
        if given_up is not None:
            instead = problem.find_edges(
                edges.item[theirs], np.full(len(theirs), edges.platform[given_up])
            )
            possible = (instead >= 0) & ~edges.forbidden[instead] & ~np.isin(instead, self.chosen)
            theirs, instead, loss = (
                theirs[possible],
                instead[possible],
                (loss - edges.utility[instead])[possible],
            )
        sets = problem.group_set[edges.item[theirs]]
        order = np.lexsort((loss, sets != problem.group_set[edges.item[edge]]))
        swaps = []
        for k in order[np.sort(np.unique(sets[order], return_index=True)[1])][
            :_SWAPS_TRIED
        ].tolist():
            removed, added = (
                ([theirs[k]], [edge])
                if given_up is None
                else ([theirs[k], given_up], [edge, instead[k]])
            )
            after, cost, utility = self._after(removed, added)
            if cost is not None and not after.violations:
                swaps.append(
                    Swap(
                        item=problem.items[edges.item[theirs[k]]],
                        cost_change=cost,
                        utility_change=utility,
                    )
                )
        return min(swaps, key=lambda swap: (swap.cost_change, -swap.utility_change), default=None)

    def _count(self, counter: int) -> Count:
        problem, counters, curves = (
            self.problem,
            self.problem.counters,
            self.problem.counters.curves,
        )
        count, cost = int(self.now.counts[counter]), float(self.now.costs[counter])
        changes, poles = [], []
        for other in (count + 1, count - 1):
            position = curves.start[counter] + other
            value = curves.values[position] if 0 <= other <= counters.degree[counter] else np.nan
            changes.append(
                float(value - cost)
                if np.isfinite(value) and not curves.estimated[position]
                else None
            )
            poles += [f"infinite cost at {other}"] if value == np.inf else []
        capacity = problem.capacity[counter] if counter < len(problem.platforms) else NO_LIMIT
        limits = [
            ("capacity", capacity),
            ("capacity" if counters.pool[counter] >= 0 else "max", counters.maximum[counter]),
            ("min", counters.minimum[counter] or -1),
        ]
        platform, group, pool = problem.counter_ids(counter)
        binding = [f"{rule} {limit}" for rule, limit in limits if limit == count] + poles
        return Count(
            platform=platform,
            group=group,
            pool=pool,
            count=count,
            cost=cost,
            one_more=changes[0],
            one_fewer=changes[1],
            binding=binding,
        )
