"""The families of instances that the benchmarks solve: at any number of edges, and classes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ccmu_cli.authoring.draft import Draft
from ccmu_cli.authoring.generator import Recipe, generate

Family = Callable[[int], Draft]


def family(
    per_platform: int = 100,
    seats: float | None = None,
    recipe: dict[str, Any] | None = None,
    **settings: Any,
) -> Family:
    """`seats` is each platform's capacity over its even share of the items."""

    def make(edges: int) -> Draft:
        items = edges // 10
        platforms = max(items // per_platform, 3) if per_platform else 10
        draft = generate(Recipe(items, platforms, **(recipe or {})))
        capacity = None if seats is None else [math.ceil(seats * items / platforms)] * platforms
        return replace(draft, settings=draft.settings | settings, capacity=capacity)

    return make


FAMILIES: dict[str, Family] = {
    "skewed 50%": family(threshold="50%"),
    "skewed 90%": family(),
    "ratings": family(recipe={"utilities": "ratings"}),
    "decimal": family(recipe={"utilities": "decimal"}),
    "nested": family(recipe={"depth": 3}),
    "overlapping": family(recipe={"overlap": 3}),
    "tight": family(seats=1.02, assign="all", threshold="99%"),
    "takes 3": family(takes=3),
    "equal": family(recipe={"utilities": "equal"}),
    "log": family(costs={"platform": "-log(1+x)", "group": "-log(1+x)/groups"}),
    "few huge": family(per_platform=0, recipe={"choices": 40}),
    "many tiny": family(per_platform=2),
}

Instance = dict[str, Any]
_MIRROR = {"group": "(x - share*capacity)^2"}


def _students(random: np.random.Generator, count: int, levels: Sequence[int]) -> list[Instance]:
    """One attribute for each number of levels, with uneven shares."""
    columns = [random.choice(k, count, p=random.dirichlet(np.full(k, 2.0))) for k in levels]
    return [
        {"id": f"s{row}", "groups": [f"a{k}={column[row]}" for k, column in enumerate(columns)]}
        for row in range(count)
    ]


def team_class(count: int, size: int, levels: Sequence[int], seed: int) -> Instance:
    """Equal teams that mirror the class. Nobody has preferences."""
    return {
        "assign": "all",
        "default_utility": 0,
        "items": _students(np.random.default_rng(seed), count, levels),
        "platforms": [{"id": f"t{k}", "capacity": size} for k in range(-(-count // size))],
        "costs": _MIRROR,
    }


def graded_class(count: int, size: int, seed: int) -> Instance:
    """Teams with a GPA to even out, majors to spread and no woman alone."""
    random = np.random.default_rng(seed)
    items = [
        {
            "id": f"s{k}",
            "groups": [f"major={random.choice(4, p=[0.4, 0.3, 0.2, 0.1])}"]
            + ["women"] * int(random.random() < 0.3),
            "numbers": {"gpa": round(random.uniform(2, 4), 2)},
        }
        for k in range(count)
    ]
    return {
        "assign": "all",
        "default_utility": 0,
        "items": items,
        "platforms": [{"id": "Team", "copies": count // size, "capacity": size}],
        "rules": [
            {"group": "major=*", "cost": "x^2"},
            {"group": "women", "min": 2, "or_none": True},
            {"excess": "gpa", "cost": "20*x^2"},
        ],
    }


def ranked_class(
    count: int, projects: int, picks: int, levels: Sequence[int], percent: int, seed: int
) -> Instance:
    """Students rank projects, with tastes that depend on their first two attributes."""
    random = np.random.default_rng(seed)
    items, edges = _students(random, count, levels), []
    tastes: dict[str, Any] = {}
    for item in items:
        weight = 1 / np.arange(1, projects + 1) ** 0.6
        for group in item["groups"][:2]:
            weight = weight * tastes.setdefault(group, random.lognormal(0, 0.5, projects))
        picked = random.choice(projects, picks, replace=False, p=weight / weight.sum())
        edges += [[item["id"], f"p{k}", picks - rank] for rank, k in enumerate(picked)]
    seats = math.ceil(count * 1.15 / projects)
    return {
        "threshold": f"{percent}%",
        "assign": "all",
        "items": items,
        "platforms": [{"id": f"p{k}", "capacity": seats} for k in range(projects)],
        "edges": edges,
        "costs": _MIRROR,
    }


CLASSES: dict[str, Callable[[int], Instance]] = {
    "teams-120": partial(team_class, 120, 4, [2, 4, 3, 2, 5]),
    "teams-400": partial(team_class, 400, 5, [2, 6, 3, 2]),
    "teams-900": partial(team_class, 900, 6, [2, 12, 5, 3, 2]),
    "teams-9000": partial(team_class, 9000, 6, [2, 12, 5, 3, 2]),
    "graded-105": partial(graded_class, 105, 5),
    "ranked-300": partial(ranked_class, 300, 60, 7, [2, 5, 3], 90),
    "ranked-600": partial(ranked_class, 600, 40, 6, [2, 5, 3, 2], 92),
    "ranked-2000": partial(ranked_class, 2000, 100, 6, [2, 8, 3], 92),
}
"""Each takes a seed."""
