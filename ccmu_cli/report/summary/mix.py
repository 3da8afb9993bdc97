"""How the groups and numbers are spread over the platforms, counted in items."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.problem import Problem
from ccmu_cli.report.summary.statistics import Statistics
from ccmu_cli.rules.sums import SumRule

MOST_GROUPS = 200
_MARKS = ("Y", "N", "Yes", "No", "yes", "no", "TRUE", "FALSE")


@dataclass(frozen=True)
class Attribute:
    """Groups that share no member, such as the values of one column. The largest is first."""

    title: str
    """Empty for groups that come from no column."""
    groups: list[int]
    labels: list[str]
    is_part: bool = False
    """True if its column is split over several attributes, because cells hold several values."""


@dataclass(frozen=True)
class Mix:
    attribute: Attribute
    counts: Ints
    """A row for each platform, and a column for each group."""
    loads: Ints

    @cached_property
    def matching(self) -> Floats:
        """The counts that each platform would have with the same mix as all placed items."""
        return np.outer(self.loads, self.counts.sum(axis=0)) / max(self.loads.sum(), 1)

    @cached_property
    def misses(self) -> Floats:
        """For each platform, the largest difference between a count and its `matching` one."""
        misses: Floats = np.abs(self.counts - self.matching).max(axis=1)
        return misses

    @property
    def uneven(self) -> Mask:
        """The platforms where a count is not the matching one, rounded up or down."""
        return self.misses > 1 - 1e-9


@dataclass(frozen=True)
class Spread:
    """A number at each platform: its average for `excess`, and its total for `sum`."""

    rule: SumRule
    values: Floats
    """NaN where nobody has the number."""
    overall: float

    @property
    def heading(self) -> str:
        return f"{'average' if self.rule.kind == 'excess' else 'total'} {self.rule.number}"

    @property
    def ends(self) -> tuple[float, float]:
        return float(np.nanmin(self.values)), float(np.nanmax(self.values))


def attributes(problem: Problem) -> list[Attribute]:
    """Sorts the largest groups into attributes, by their column and without shared members."""
    holders = problem.group_sets.transposed(len(problem.groups))
    found: list[tuple[Attribute, set[int]]] = []
    uses = Counter(name.partition("=")[2] for name in problem.groups)
    for group in np.argsort(-problem.group_sizes, kind="stable")[:MOST_GROUPS].tolist():
        name, members = problem.groups[group], set(holders[group].tolist())
        column, _, value = name.partition("=")
        title = column if value else ""
        home = next((f for f in found if f[0].title == title and f[1].isdisjoint(members)), None)
        if home is None:
            found.append(home := (Attribute(title, [], []), set()))
        home[0].groups.append(group)
        # A bare 2 would look like a count, and a bare Y could be of any column.
        is_clear = value and not value[0].isdigit() and uses[value] == 1
        is_clear = is_clear and value not in _MARKS
        home[0].labels.append(value if is_clear else name)
        home[1].update(members)
    titles = Counter(attribute.title for attribute, _ in found)
    # Those that cover the most items come first, then those with the fewest groups.
    return sorted(
        (replace(one, is_part=titles[one.title] > 1) for one, _ in found),
        key=lambda one: (-problem.group_sizes[one.groups].sum(), len(one.groups)),
    )


def mix_of(statistics: Statistics, attribute: Attribute) -> Mix:
    problem, width = statistics.problem, len(attribute.groups)
    column = np.full(len(problem.groups), -1)
    column[attribute.groups] = np.arange(width)
    of_set = np.full(len(problem.group_sets), -1)
    np.maximum.at(of_set, problem.group_sets.owners, column[problem.group_sets.entries])
    of_pair = of_set[problem.group_set[statistics.item]]
    cells = (statistics.platform * width + of_pair)[of_pair >= 0]
    counts = np.bincount(cells, minlength=width * len(statistics.loads))
    return Mix(attribute, counts.reshape(-1, width), statistics.loads)


def spreads_of(statistics: Statistics) -> list[Spread]:
    spreads, width = [], len(statistics.loads)
    for rule in statistics.problem.rules_of(SumRule):
        if rule.of_pools:
            continue
        numbers = statistics.problem.numbers[rule.number]
        values = numbers[statistics.item]
        platform = statistics.platform[given := ~np.isnan(values)]
        if not len(platform):
            continue
        holders = np.bincount(platform, minlength=width)
        divisor = np.where(holders > 0, holders if rule.kind == "excess" else 1, np.nan)
        totals = np.bincount(platform, values[given], width)
        spreads.append(Spread(rule, totals / divisor, float(np.nanmean(numbers))))
    return spreads
