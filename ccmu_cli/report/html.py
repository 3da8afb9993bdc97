"""Self-contained HTML reports. Jinja escapes every value that goes into them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import jinja2
import numpy as np

from ccmu_cli.model import phrases
from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.problem import NO_LIMIT, Problem
from ccmu_cli.report import verdicts
from ccmu_cli.report.summary import wording
from ccmu_cli.report.summary.about_items import hardships, short_of_places
from ccmu_cli.report.summary.about_platforms import subject_of
from ccmu_cli.report.summary.mix import Mix, mix_of
from ccmu_cli.report.summary.odds import in_percent
from ccmu_cli.report.summary.report import Report, is_unconfirmed
from ccmu_cli.report.summary.statistics import NO_PLACE, NOT_LISTED, rank_name
from ccmu_cli.report.terminal.frontier import solve_command, suggested

_PLATFORMS, _BARS, _COLOURS, _NAMES, _ROSTER_PAIRS = 2000, 3, 7, 300, 30_000
_OWN_CHANCES = 3000


@dataclass(frozen=True)
class _Slice:
    """One part of a stacked bar."""

    colour: int
    name: str
    count: int


def result_page(report: Report) -> bytes:
    problem, result = report.problem, report.result
    values: dict[str, Any] = {
        "problem": problem,
        "result": result,
        "report": report,
        "verdict": verdicts.verdict(result, problem.measure),
    }
    if result.has_assignment:
        statistics = report.statistics
        largest = int(statistics.loads.max(initial=1))
        values |= {
            "statistics": statistics,
            "platforms": statistics.fullest(_PLATFORMS),
            "scale": max(largest, min(int(statistics.seats.max(initial=0)), 3 * largest))
            if statistics.seats.max(initial=0) < NO_LIMIT
            else largest,
            "mixes": _charted(report),
            "slices": _slices,
            "subject_of": subject_of,
            "lists": [_names(report, *entry) for entry in _lists(report) if entry[2].any()],
            "has_rosters": len(statistics.chosen) <= _ROSTER_PAIRS,
            "rostered": np.flatnonzero((statistics.loads > 0) | statistics.closed).tolist(),
            "not_listed": NOT_LISTED,
            "table": _assignment_table(report),
        }
    if chances := report.chances:
        order = np.lexsort((chances.first, chances.place))
        values |= {"chances": chances, "unluckiest": order[:_OWN_CHANCES].tolist()}
    return _render("result.html", values)


def frontier_page(problem: Problem, frontier: Frontier) -> bytes:
    points = frontier.points
    values: dict[str, Any] = {
        "problem": problem,
        "result": frontier,
        "verdict": verdicts.frontier_verdict(frontier),
    }
    if points:
        point = suggested(points)
        values |= {
            "suggested": point,
            "command": solve_command(problem, frontier, point),
            "across": _Axis.of(points[0].utility, points[-1].utility, 80, 690),
            "up": _Axis.of(points[0].cost, points[-1].cost, 330, 20),
        }
    return _render("frontier.html", values)


@dataclass(frozen=True)
class _Axis:
    ticks: list[float]
    start: float
    end: float

    @classmethod
    def of(cls, least: float, most: float, start: float, end: float) -> _Axis:
        rough = max(most - least, 1e-9 * abs(most)) / 5 or 1.0
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        first = math.floor(least / step)
        return cls(
            [step * k for k in range(first, max(math.ceil(most / step), first + 1) + 1)], start, end
        )

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)


def _charted(report: Report) -> list[Mix]:
    """The first few attributes, and every other that has a cost or a limit."""
    counters = report.problem.counters
    has_rule = (counters.curves.source > 0) | (counters.minimum > 0) | (counters.maximum < NO_LIMIT)
    balanced = set(np.unique(counters.group[has_rule]).tolist())
    return [
        mix_of(report.statistics, attribute)
        for position, attribute in enumerate(report.attributes)
        if position < _BARS or not balanced.isdisjoint(attribute.groups)
    ]


def _slices(mix: Mix, platform: int | None) -> list[_Slice]:
    """The bar for one platform, or for all. Small groups and ungrouped items become 'other'."""
    which = slice(None) if platform is None else slice(platform, platform + 1)
    counts = mix.counts[which, :_COLOURS].sum(axis=0).tolist()
    named = [_Slice(k, mix.attribute.labels[k], count) for k, count in enumerate(counts)]
    other = _Slice(_COLOURS, "other", int(mix.loads[which].sum()) - sum(counts))
    return [part for part in (*named, other) if part.count]


def _lists(report: Report) -> list[tuple[str, str, Mask]]:
    """The items that a coordinator may have to write to: an anchor, a heading and who."""
    statistics, trade = report.statistics, report.trade
    lists = [
        ("unassigned", "With no place", ~statistics.placed),
        ("few", f"With too few {report.problem.words.platforms}", short_of_places(statistics)),
    ]
    lists += [
        (f"worst-{k}", f"With {way}", items) for k, (way, items) in enumerate(hardships(statistics))
    ]
    lists.append(("friendless", "With none of their friends", report.friends.has_none))
    lists.append(("unwanted", "With someone that they would avoid", report.avoided.shared > 0))
    if statistics.has_preferences:
        lists.append(("floor", "Below the floor, with no better option", report.below_floor))
        lists.append(
            ("silent", "Placed without having chosen", statistics.placed & ~statistics.chose)
        )
    if trade is not None and trade.is_made:
        lists.append(("paid", "Moved down for balance", trade.down))
    return lists


def _names(report: Report, anchor: str, heading: str, items: Mask) -> tuple[str, str, int, str]:
    found = np.flatnonzero(items).tolist()
    names = phrases.listing([report.names[item] for item in found], _NAMES)
    return anchor, heading, len(found), names


def _assignment_table(report: Report) -> dict[str, Any]:
    """Data for the searchable table. Names are stored once and indexed, to keep the page small."""
    problem, statistics = report.problem, report.statistics
    left_out = np.flatnonzero(~statistics.placed)
    item = np.concatenate((statistics.item, left_out))
    order = np.argsort(item, kind="stable")

    def column(values: Any, filler: int) -> Any:
        return np.concatenate((values, np.full(len(left_out), filler)))[order]

    sets = problem.group_sets
    ranks, rank = np.unique(column(statistics.ranks, NO_PLACE), return_inverse=True)
    utility = column(problem.edges.utility[statistics.chosen], 0)
    return {
        "platforms": problem.platforms,
        "sets": [
            ", ".join(problem.groups[g].replace("=", ": ", 1) for g in sets[k])
            for k in range(len(sets))
        ],
        "ranks": [
            rank_name(k) if k != NO_PLACE and statistics.has_preferences else ""
            for k in ranks.tolist()
        ],
        "item": [report.names[k] for k in item[order].tolist()],
        "group_set": problem.group_set[item[order]].tolist(),
        "platform": column(statistics.platform, -1).tolist(),
        "utility": list(map(problem.measure.cell, utility.tolist())),
        "rank": rank.tolist(),
    }


def environment() -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.PackageLoader("ccmu_cli.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters |= {
        "number": phrases.number,
        "percent": phrases.percent,
        "in_percent": in_percent,
        "counted": phrases.counted,
        "capitalised": phrases.capitalised,
        "rounded": wording.rounded,
        "share": wording.share,
    }
    made.tests["unconfirmed"] = is_unconfirmed
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return made


def _render(template: str, values: dict[str, Any]) -> bytes:
    problem = values["problem"]
    pages = environment()
    pages.filters["amount"] = lambda utility: wording.amount(problem.measure, utility)
    shared = {
        "verdicts": verdicts,
        "words": problem.words,
        "measure": problem.measure,
        "heading": wording.title_of(problem),
    }
    return pages.get_template(template).render(values | shared).encode()
