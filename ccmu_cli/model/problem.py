"""An instance, validated and frozen into arrays.

Items, platforms, groups and pools are numbered in a canonical order of their ids, so
nothing downstream can depend on the order of a file's rows.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, Ragged, find
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.threshold import Threshold

NO_LIMIT = 2**53


@dataclass(frozen=True)
class Edges:
    """The listed pairs, sorted by item and then platform."""

    item: Ints
    platform: Ints
    utility: Floats
    pinned: Mask
    forbidden: Mask

    def __len__(self) -> int:
        return len(self.item)

    def allowed_degree(self, items: int) -> Ints:
        """How many edges of each item are not forbidden."""
        return np.bincount(self.item[~self.forbidden], minlength=items)


@dataclass(frozen=True)
class CostSource:
    """A cost as the user wrote it, and where."""

    text: str
    origin: Fault


@dataclass(frozen=True)
class Curves:
    """The cost of count k at counter c is `values[start[c] + k]`; counters share curves.

    Where a formula overflows, `estimated` is set and the value continues the curve in a
    straight line, which convexity makes an underestimate.
    """

    values: Floats
    estimated: Mask
    start: Ints
    source: Ints
    sources: tuple[CostSource, ...]


@dataclass(frozen=True)
class Counters:
    """Sets of edges with a cost on how many are chosen: loads, then groups, then pools.

    `minimum` and `maximum` are the rules `min` and `max`, or a pool's capacity. `low` and
    `high` are the counts that can occur, given also capacities, pins, infinite costs and
    `degree`, the number of allowed edges.
    """

    platform: Ints
    group: Ints
    pool: Ints
    degree: Ints
    minimum: Ints
    maximum: Ints
    follows_capacity: Mask
    low: Ints
    high: Ints
    curves: Curves
    absent_cost: float
    """The sum of f(0) over groups at platforms that they cannot reach."""

    def __len__(self) -> int:
        return len(self.platform)


@dataclass(frozen=True)
class Cells:
    """Edges to one platform from items with the same groups lie in the same counters."""

    of_edge: Ints
    counters: Ragged


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """What `load` returns, and what `solve`, `greedy` and `check` take."""

    name: str
    threshold: Threshold | None
    items: tuple[str, ...]
    platforms: tuple[str, ...]
    groups: tuple[str, ...]
    pools: tuple[str, ...]
    takes: Ints
    assign_all: bool
    capacity: Ints
    group_set: Ints
    """Each item's row in `group_sets`."""
    group_sets: Ragged
    pool_platforms: Ragged
    edges: Edges
    counters: Counters
    cells: Cells
    fingerprint: str
    file: str | None
    inputs: tuple[Path, ...]
    warnings: tuple[Fault, ...]

    def __repr__(self) -> str:
        sizes = f"{len(self.items)} items, {len(self.platforms)} platforms, {len(self.edges)} edges"
        return f"<Problem {self.name!r}: {sizes}>"

    @cached_property
    def item_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.items)}

    @cached_property
    def platform_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.platforms)}

    @cached_property
    def group_sizes(self) -> Ints:
        return np.bincount(self.group_sets.gather(self.group_set)[0], minlength=len(self.groups))

    def find_edges(self, items: Ints, platforms: Ints) -> Ints:
        """The edge of each pair, or -1. A negative item or platform has none."""
        width = len(self.platforms)
        wanted = np.where((items < 0) | (platforms < 0), -1, items * width + platforms)
        return find(self.edges.item * width + self.edges.platform, wanted)

    def counter_ids(self, counter: int) -> tuple[str | None, str | None, str | None]:
        """A counter's platform, group and pool."""
        platform, group = self.counters.platform[counter], self.counters.group[counter]
        if platform < 0:
            return None, None, self.pools[self.counters.pool[counter]]
        return self.platforms[platform], self.groups[group] if group >= 0 else None, None

    def counter_name(self, counter: int) -> str:
        platform, group, pool = self.counter_ids(counter)
        if platform is None:
            return f"pool {pool}"
        return f"platform {platform}" if group is None else f"group {group} at {platform}"

    def cost_source(self, counter: int) -> CostSource:
        curves = self.counters.curves
        return curves.sources[int(curves.source[counter])]
