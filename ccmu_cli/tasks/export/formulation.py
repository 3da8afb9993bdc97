"""The variables and rows of the exported model. It knows counters and `Rows`, and no rule."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ccmu_cli.checks.outcomes import utility_levels
from ccmu_cli.model.arrays import Floats, Ints, Ragged, spans
from ccmu_cli.model.phrases import listing, number
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Priority
from ccmu_cli.model.rule import NEVER, WHEN_EMPTY, Rows
from ccmu_cli.solvers.translation.floors import FloorMeasure, claimants
from ccmu_cli.solvers.translation.rule_counters import rule_rows
from ccmu_cli.tasks.export.breakpoints import MOST_PIECES, breakpoints
from ccmu_cli.tasks.export.linear_model import LinearModel, safe_names

_STEEPEST = 1e18
"""Solvers take a cost of 1e20 for infinite."""


class Formulation:
    """There is a 0/1 variable `x(item,platform)` for each allowed pair."""

    def __init__(self, problem: Problem, steps: Sequence[Priority], threshold: float | None):
        self.problem, self.model = problem, LinearModel()
        self._items, self._platforms = safe_names(problem.items), safe_names(problem.platforms)
        self._edges = np.flatnonzero(~problem.edges.forbidden)
        self._item = problem.edges.item[self._edges]
        self._platform = problem.edges.platform[self._edges]
        self._utility = problem.edges.utility[self._edges]
        self._too_steep: list[str] = []
        self._off_grid: list[str] = []

        self._x = self._add_pairs()
        self._add_counters()
        for rule, rows in rule_rows(problem, self._edges, with_meetings=True):
            self._add_rule(rule.key, rows)
        if isinstance(problem.floor, float):
            self._add_floor(FloorMeasure.usual(problem).least_totals(problem.floor))
        self._add_steps(steps)
        if threshold is not None:
            self.model.add_rows(["utility"], [(0, self._x, self._utility)], low=threshold)

    def approximations(self) -> list[str]:
        causes = (
            (self._off_grid, f"its sums lie on no grid, so {MOST_PIECES:,} chords stand above it"),
            (self._too_steep, f"a slope past {_STEEPEST:g} is written as that"),
        )
        return [
            f"The cost is approximate in {listing(rows)}: {why}." for rows, why in causes if rows
        ]

    def _add_pairs(self) -> Ints:
        problem, model = self.problem, self.model
        x = model.add_binaries(self._for_pairs("x", self._edges))
        least = np.where(problem.least_takes > 0, problem.least_takes, -np.inf)
        model.add_rows(self._for_each_item("takes"), [(self._item, x, 1)], least, problem.takes)
        # The row of a pin that is also forbidden stays empty, and so cannot hold.
        pins, is_pin = np.flatnonzero(problem.edges.pinned), problem.edges.pinned[self._edges]
        terms = [(np.searchsorted(pins, self._edges[is_pin]), x[is_pin], 1)]
        model.add_rows(self._for_pairs("pinned", pins), terms, 1, 1)
        return x

    def _for_pairs(self, kind: str, edges: Ints) -> list[str]:
        items, platforms = self.problem.edges.item[edges], self.problem.edges.platform[edges]
        return [
            f"{kind}({self._items[item]},{self._platforms[platform]})"
            for item, platform in zip(items.tolist(), platforms.tolist(), strict=True)
        ]

    def _for_each_item(self, kind: str) -> list[str]:
        return [f"{kind}({item})" for item in self._items]

    def _add_counters(self) -> None:
        problem, counters, curves = (
            self.problem,
            self.problem.counters,
            self.problem.counters.curves,
        )
        groups, pools = safe_names(problem.groups), safe_names(problem.pools)
        names = []
        for platform, group, pool in zip(
            counters.platform, counters.group, counters.pool, strict=True
        ):
            kind, site = ("", self._platforms[platform]) if pool < 0 else ("pool_", pools[pool])
            names.append(
                f"{kind}load({site})" if group < 0 else f"{kind}group({site},{groups[group]})"
            )
        counter, pair = problem.cells.counters.gather(problem.cells.of_edge[self._edges])
        # A group that only its platform's seats limit needs no row of its own.
        is_implied = (counters.group >= 0) & (counters.high >= counters.high[counters.load])
        low = np.where(counters.low > 0, counters.low, -np.inf)
        high = np.where(is_implied | (counters.high >= counters.degree), np.inf, counters.high)
        self.model.add_rows(names, [(counter, self._x[pair], 1)], low, high)

        self.model.add_constant(counters.absent_cost)
        pieces = {}
        for k in np.flatnonzero((curves.source > 0) & (counters.low <= counters.high)).tolist():
            counts = np.arange(counters.low[k], counters.high[k] + 1)
            pieces[k] = 1.0 * counts, curves.values[curves.start[k] + counts]
        self._add_costs(names, (counter, self._x[pair], np.ones(len(pair))), pieces)

    def _add_costs(
        self,
        names: Sequence[str],
        entries: tuple[Ints, Ints, Floats],
        pieces: Mapping[int, tuple[Floats, Floats]],
    ) -> None:
        """Each of these rows has breakpoints, and a convex cost at each.

        Its value is the first breakpoint plus a variable for each piece. The cheaper pieces come
        first, so a solver fills them in order.
        """
        terms: list[tuple[Any, Any, Any]] = [entries]
        low, high = np.full(len(names), -np.inf), np.full(len(names), np.inf)
        for row, (points, costs) in pieces.items():
            slopes = np.diff(costs) / np.diff(points)
            if (np.abs(slopes) > _STEEPEST).any():
                self._too_steep.append(names[row])
                slopes = np.clip(slopes, -_STEEPEST, _STEEPEST)
            bends = np.flatnonzero(np.diff(slopes, prepend=np.inf))
            labels = [f"{names[row]}.piece{k + 1}" for k in range(len(bends))]
            widths = np.diff(points[bends], append=points[-1])
            terms.append((row, self.model.add_variables(labels, widths, slopes[bends]), -1))
            self.model.add_constant(float(costs[0]))
            low[row] = high[row] = points[0]
        self.model.add_rows([f"{name}.cost" for name in names], terms, low, high)

    def _add_rule(self, key: str, rows: Rows) -> None:
        variables, kind = self._x, safe_names([key])[0]
        if flags := rows.flags:
            labels = [f"{kind}.flag{k + 1}" for k in range(flags.count)]
            cost = 0.0 if flags.cost is None else flags.cost
            variables = np.append(variables, self.model.add_binaries(labels, cost))
            self.model.add_constant(flags.constant)
        names = [f"{kind}({subject})" for subject in self._subjects(rows)]
        weight = np.broadcast_to(rows.weight, len(rows.pair)).astype(float)
        entries = rows.row, variables[rows.pair], weight
        self._add_ranges(names, entries, rows.low, rows.high, rows.waiver)
        if (costs := rows.costs) is None:
            return
        of_row, pieces = Ragged.from_pairs(rows.row, np.arange(len(weight)), len(rows)), {}
        for row in np.flatnonzero(costs.curve >= 0).tolist():
            points, is_exact = breakpoints(weight[of_row[row]], costs.first[row], costs.last[row])
            curve = costs.curves[costs.curve[row]]
            pieces[row] = points, curve(points, np.full(len(points), costs.platform[row]))
            if not is_exact:
                self._off_grid.append(names[row])
        self._add_costs(names, entries, pieces)

    def _subjects(self, rows: Rows) -> list[str]:
        """For each row, the item and the platform that all its pairs share; or else its number."""
        is_pair = rows.pair < len(self._edges)
        row, pair = rows.row[is_pair], rows.pair[is_pair]
        shared: list[list[str]] = [[] for _ in range(len(rows))]
        for of_pair, names in ((self._item, self._items), (self._platform, self._platforms)):
            some = np.full(len(rows), -1)
            some[row] = of_pair[pair]
            some[row[some[row] != of_pair[pair]]] = -1
            for k in np.flatnonzero(some >= 0).tolist():
                shared[k].append(names[some[k]])
        return [",".join(parts) or str(k + 1) for k, parts in enumerate(shared)]

    def _add_ranges(
        self,
        names: Sequence[str],
        entries: tuple[Ints, Ints, Floats],
        low: Any,
        high: Any,
        waiver: Any,
    ) -> None:
        """A row that may be waived gets a 0/1 switch, which multiplies both of its limits."""
        model, (row, variable, weight), size = self.model, entries, len(names)
        low, high, waiver = (np.broadcast_to(part, size) for part in (low, high, waiver))
        is_hard = (waiver == NEVER) | ((low <= 0) & (high >= 0))
        model.add_rows(
            names, [entries], np.where(is_hard, low, -np.inf), np.where(is_hard, high, np.inf)
        )
        if not len(waived := np.flatnonzero(~is_hard)):
            return
        switch = model.add_binaries([f"{names[k]}.on" for k in waived.tolist()])
        least = np.maximum(low, np.bincount(row, np.minimum(weight, 0), size))[waived]
        most = np.minimum(high, np.bincount(row, np.maximum(weight, 0), size))[waived]
        zero = np.where(is_hard, np.inf, 0.0)
        model.add_rows(names, [entries, (waived, switch, -least)], low=-zero)
        model.add_rows(names, [entries, (waived, switch, -most)], high=zero)
        members = np.bincount(row, minlength=size)[waived]
        model.add_rows(
            [f"{name}.used" for name in names],
            [(row, variable, 1), (waived, switch, -members)],
            high=np.where(waiver == WHEN_EMPTY, zero, np.inf),
        )

    def _add_floor(self, least: Floats) -> None:
        """An item with a place has at least this utility. With one place, that needs no switch."""
        is_single = (self.problem.takes <= 1) & np.isfinite(least)
        weight = self._utility - np.where(is_single, least, 0)[self._item]
        waiver = np.where(is_single, NEVER, WHEN_EMPTY)
        entries, low = (self._item, self._x, weight), np.where(is_single, 0, least)
        self._add_ranges(self._for_each_item("floor"), entries, low, np.inf, waiver)

    def _add_steps(self, steps: Sequence[Priority]) -> None:
        problem, model = self.problem, self.model
        reached = {step.step: step for step in steps}
        if "most" in reached or "floor" in reached:
            item, place, has = self._places()
        if most := reached.get("most"):
            names = [f"most(place{k + 1})" for k in range(len(most.values))]
            is_counted = place < len(names)
            model.add_rows(names, [(place[is_counted], has[is_counted], 1)], low=most.values)
        if floor := reached.get("floor"):
            has_claim = claimants(problem)
            first = has[(place == 0) & has_claim[item]]
            model.add_rows(["floor.placed"], [(0, first, 1)], low=has_claim.sum() - floor.left_out)
            measure = FloorMeasure.when_seats_are_short if floor.left_out else FloorMeasure.usual
            if floor.values:
                self._add_floor(measure(problem).least_totals(floor.values[0]))
        if profile := reached.get("profile"):
            levels = utility_levels(problem)
            texts = safe_names(number(level).replace("-", "minus") for level in levels.tolist())
            terms = [(np.searchsorted(-levels, -self._utility), self._x, 1)]
            model.add_rows([f"profile({text})" for text in texts], terms, *[profile.values] * 2)

    def _places(self) -> tuple[Ints, Ints, Ints]:
        """Items, places from 0, and variables that add up to 1 where the item has that place."""
        problem, model = self.problem, self.model
        if not problem.takes_several:
            return self._item, np.zeros_like(self._item), self._x
        most = np.minimum(problem.takes, np.bincount(self._item, minlength=len(problem.items)))
        place, item = spans(np.zeros_like(most), most)
        names = [f"has({self._items[i]},place{k + 1})" for i, k in zip(item, place, strict=True)]
        has = model.add_binaries(names)
        model.add_rows(
            self._for_each_item("places"), [(item, has, 1), (self._item, self._x, -1)], 0, 0
        )
        later = np.flatnonzero(place > 0)
        row = np.arange(len(later))
        terms = [(row, has[later], 1), (row, has[later - 1], -1)]
        model.add_rows([f"{names[k]}.order" for k in later.tolist()], terms, high=0)
        return item, place, has
