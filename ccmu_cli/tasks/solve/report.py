"""What the worker has found so far in a task that looks for one assignment."""

from __future__ import annotations

from dataclasses import dataclass, field

from ccmu_cli.model.arrays import Floats, Ints
from ccmu_cli.model.phrases import number, percent
from ccmu_cli.model.result import relative_gap
from ccmu_cli.tasks.steps.task import StepsReport


@dataclass
class SolveReport(StepsReport):
    edges: Ints | None = None
    """The best assignment."""
    cost: float | None = None
    """Its cost, by the solvers' own arithmetic."""
    bound: float | None = None
    is_optimal: bool = False
    has_most_utility: bool = False
    """Whether it is proven that no assignment of the same cost has more utility."""
    lp_bound: float | None = None
    prices: Floats | None = None
    """The LP's price of each counter. With the next three fields, it makes the certificate."""
    utility_price: float = 0.0
    place_prices: list[float] = field(default_factory=list)
    rule_prices: list[tuple[int, int, int, float]] = field(default_factory=list)
    """A rule's position among the problem's, one row's source and subject, and the price."""

    def progress_line(self) -> str:
        parts = [super().progress_line()]
        if self.cost is not None:
            parts.append(f"best {number(self.cost, 8)}")
        if self.bound is not None:
            parts.append(f"bound {number(self.bound, 8)}")
        if self.cost is not None and self.bound is not None:
            parts.append(f"gap {percent(relative_gap(self.cost, self.bound))}")
        return "  ".join(parts)
