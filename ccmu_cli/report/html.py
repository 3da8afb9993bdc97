"""Self-contained HTML reports. Jinja escapes every value that goes into them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import jinja2
import numpy as np

from ccmu_cli.model import phrases
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report import verdicts
from ccmu_cli.report.statistics import Statistics
from ccmu_cli.report.terminal.frontier import solve_command, suggested

_PLATFORMS, _FAMILIES, _COLOURS, _GROUPS, _NAMES = 2000, 3, 7, 200, 300


@dataclass(frozen=True)
class _Slice:
    """One part of a stacked bar."""

    colour: int
    name: str
    count: int


def result_page(problem: Problem, result: Result) -> bytes:
    values: dict[str, Any] = {
        "problem": problem,
        "result": result,
        "verdict": verdicts.verdict(result),
    }
    if result.has_assignment:
        statistics = Statistics(problem, result)
        platforms = statistics.fullest(_PLATFORMS)
        families = list(statistics.families().items())
        capacities = [statistics.capacity(platform) for platform in platforms]
        largest = int(statistics.loads.max(initial=1))
        values |= {
            "platforms": [
                (problem.platforms[p], int(statistics.loads[p]), c)
                for p, c in zip(platforms, capacities, strict=True)
            ],
            "scale": max(largest, min(max(filter(None, capacities), default=0), 3 * largest)),
            "mixes": [
                (title, *_mix(statistics, groups, platforms))
                for title, groups in families[:_FAMILIES]
            ],
            "outcomes": [
                statistics.everyone(),
                *map(statistics.of_group, [g for _, groups in families for g in groups][:_GROUPS]),
            ],
            "most_names": _NAMES,
            "table": _assignment_table(statistics),
        }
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


def _mix(
    statistics: Statistics, groups: list[int], platforms: list[int]
) -> tuple[list[_Slice], list[tuple[str, list[_Slice]]]]:
    """The population's slices, and each platform's. Small groups and no group are 'other'."""
    problem = statistics.problem

    def slices(counts: dict[int, int], total: int) -> list[_Slice]:
        named = [
            _Slice(k, problem.groups[g], counts.get(g, 0)) for k, g in enumerate(groups[:_COLOURS])
        ]
        other = _Slice(_COLOURS, "other", total - sum(part.count for part in named))
        return [part for part in (*named, other) if part.count]

    population = slices(dict(enumerate(problem.group_sizes.tolist())), len(problem.items))
    return population, [
        (problem.platforms[p], slices(statistics.mix(p), int(statistics.loads[p])))
        for p in platforms
    ]


def _assignment_table(statistics: Statistics) -> dict[str, Any]:
    """Columns of numbers, with each name once, keep 100,000 rows small."""
    problem, chosen = statistics.problem, statistics.chosen
    left_out = np.flatnonzero(~statistics.placed)
    item = np.concatenate((problem.edges.item[chosen], left_out))
    order = np.argsort(item, kind="stable")

    def column(values: Any, filler: int) -> list[Any]:
        return list(np.concatenate((values, np.full(len(left_out), filler)))[order].tolist())

    sets = problem.group_sets
    return {
        "platforms": problem.platforms,
        "sets": [", ".join(problem.groups[g] for g in sets[k]) for k in range(len(sets))],
        "item": [problem.items[k] for k in item[order].tolist()],
        "group_set": problem.group_set[item[order]].tolist(),
        "platform": column(problem.edges.platform[chosen], -1),
        "utility": list(map(phrases.plain, column(problem.edges.utility[chosen], 0))),
        "rank": column(statistics.ranks, 0),
    }


def _render(template: str, values: dict[str, Any]) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ccmu_cli.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": phrases.number,
        "percent": phrases.percent,
        "counted": phrases.counted,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(values, verdicts=verdicts).encode()
