"""The exact search: how soon it reaches the gap, and which engine suits its subproblems."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.process import print_header, print_row
from ccmu_cli import Problem, solve
from ccmu_cli.authoring.generator import Recipe, generate
from ccmu_cli.instance.loader import load_mapping
from ccmu_cli.solvers.lp import glop
from ccmu_cli.solvers.search import subproblem_mip
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.translation.translate import translate

_SHARES = (40, 60, 80, 90, 99)
_ENGINES = {
    "SCIP": ("scip", "limits/gap = 0"),
    "HiGHS": ("highs", "mip_rel_gap=0\noutput_flag=false"),
    "CP-SAT": ("sat", "num_workers:1 linearization_level:2"),
}


def _problems() -> Iterator[tuple[int, int, Problem]]:
    for overlap in (0, 3):
        for items in (300, 1000, 3000):
            yield (
                items,
                overlap,
                load_mapping(
                    generate(Recipe(items, items // 100, overlap=overlap)).inline(), Path()
                ),
            )


def gaps() -> None:
    print_header(
        "Seconds to the default gap",
        "Items",
        "Groups",
        *(f"{share}%" for share in _SHARES),
        "Largest gap",
    )
    for items, overlap, problem in _problems():
        results = [solve(problem, threshold=f"{share}%", time_limit=10) for share in _SHARES]
        print_row(
            items,
            "crossing" if overlap else "disjoint",
            *(f"{result.seconds:.2f}" for result in results),
            f"{max(result.gap for result in results):.1e}",
        )


def engines(cap: float = 5) -> None:
    models: list[Any] = []

    def recorded(engine: str, model: Any, *settings: Any) -> Any:
        models.append(model)
        return glop.run(engine, model, *settings)

    for _, _, problem in _problems():
        for share in (60, 99):
            threshold = solve(problem, threshold=f"{share}%", gap=1).threshold
            with mock.patch.object(subproblem_mip, "run", recorded):
                Search(
                    translate(problem, 0).with_threshold(threshold), Goal(0, math.inf, rounds=2)
                ).run()
    rows = []
    for name, (engine, settings) in _ENGINES.items():
        started = time.perf_counter()
        statuses = [glop.run(engine, model, settings, cap).status() for model in models]
        finished = sum(
            status in (glop.Status.OPTIMAL, glop.Status.INFEASIBLE) for status in statuses
        )
        rows.append((name, f"{time.perf_counter() - started:.1f}", finished))
    print_header(
        f"{len(models)} subproblems, {cap} s each at most", "Engine", "Seconds in all", "Finished"
    )
    for row in rows:
        print_row(*row)
