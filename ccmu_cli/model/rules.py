"""The rules that are not a count at a platform: sums of numbers, and limits on one item."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask

Assign = Literal["any", "all", "most"]
Profile = Literal["generous", "rank-maximal"]


class SumCost(Protocol):
    """A convex cost on a sum. Its formula may name the platform's capacity."""

    @property
    def text(self) -> str: ...

    @property
    def canonical(self) -> str: ...

    def __call__(self, total: Floats, platform: Ints) -> Floats: ...


@dataclass(frozen=True)
class SumRule:
    """What holds for the sum of one number over each platform's items."""

    kind: Literal["sum", "excess"]
    number: str
    weights: Floats
    """What each item adds. For `excess`, the mean has been taken off."""
    minimum: Floats
    maximum: Floats
    or_none: Mask
    cost: Ints
    """Each platform's position in `costs`, or -1."""
    costs: tuple[SumCost, ...]
    reach: tuple[Floats, Floats]
    """Where there is a cost: the range of sums that can occur, on which it is convex."""
    least_cost: Floats

    @property
    def cost_size(self) -> float:
        """The costs at the ends of the reach, added up. Rounding errors near 0 scale with it."""
        return sum(
            float(np.abs(cost(end[where], where)).sum())
            for position, cost in enumerate(self.costs)
            for where in [np.flatnonzero(self.cost == position)]
            for end in self.reach
        )

    @classmethod
    def limiting(
        cls,
        kind: Literal["sum", "excess"],
        number: str,
        values: Floats,
        minimum: Floats,
        maximum: Floats,
        or_none: Mask,
    ) -> SumRule:
        """A rule with no cost. An item whose value is NaN adds nothing."""
        given = values[~np.isnan(values)]
        weights = np.nan_to_num(
            values - (math.fsum(given.tolist()) / len(given) if kind == "excess" else 0)
        )
        # What is left of a value that equals the mean is rounding noise.
        weights[np.abs(weights) <= 4e-16 * np.abs(np.nan_to_num(values))] = 0
        none = np.zeros(len(minimum))
        reach = none - np.inf, none + np.inf
        return cls(
            kind,
            number,
            weights,
            minimum,
            maximum,
            or_none,
            np.full(len(none), -1),
            (),
            reach,
            none,
        )

    @property
    def name(self) -> str:
        return f"the {self.kind} of {self.number}"


@dataclass(frozen=True)
class ItemRule:
    """Each of the items has between `minimum` and `maximum` places among the platforms."""

    items: Mask
    platforms: Mask
    minimum: int
    maximum: int
    where: str
    """The platforms, in words that follow "places": `with the tag AM`."""
