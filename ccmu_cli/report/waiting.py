"""`--waiting`: who would take a seat that comes free at each platform, and in what order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccmu_cli.checks.audit import locate
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.lots import drawn_ranks
from ccmu_cli.model.lottery import seed_of
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.tasks.explain.item_story import better_edges
from ccmu_cli.tasks.explain.losses import Baseline


@dataclass(frozen=True)
class WaitingLists:
    edges: Ints
    """By platform, then by merit, then by the lot that broke the solve's ties."""
    positions: Ints
    """Each edge's position at its platform, from 1."""

    @classmethod
    def of(cls, baseline: Baseline, seed: int | str) -> WaitingLists:
        problem, edges = baseline.problem, baseline.problem.edges
        wanted = better_edges(baseline)
        may_wait = edges.listed[wanted] & ~edges.forbidden[wanted]
        wanted = wanted[may_wait & (problem.takes[edges.item[wanted]] > 0)]
        lot = drawn_ranks(problem, seed, "items", len(problem.items))[edges.item[wanted]]
        merit = np.zeros(len(wanted)) if problem.merit is None else problem.merit[wanted]
        wanted = wanted[np.lexsort((lot, -merit, edges.platform[wanted]))]
        platform = edges.platform[wanted]
        return cls(wanted, 1 + np.arange(len(wanted)) - np.searchsorted(platform, platform))


def waiting_rows(problem: Problem, result: Result) -> Iterator[Sequence[Any]]:
    chosen = np.sort(locate(problem, [(pair.item, pair.platform) for pair in result.assignment]))
    lists = WaitingLists.of(Baseline(problem, chosen, result.threshold), seed_of(result))
    platforms = [problem.platforms[at] for at in problem.edges.platform[lists.edges].tolist()]
    items = problem.item_names(problem.edges.item[lists.edges])
    yield "platform", "position", "item"
    yield from zip(platforms, lists.positions.tolist(), items, strict=True)
