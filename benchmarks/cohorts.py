"""Made-up classes of students, with attributes and ranked choices."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

Instance = dict[str, Any]
_MIRROR = {"group": "(x - share*capacity)^2"}


def students(random: np.random.Generator, count: int, levels: Sequence[int]) -> list[Instance]:
    """Each attribute has so many values, of uneven frequency."""
    columns = [random.choice(k, count, p=random.dirichlet(np.full(k, 2.0))) for k in levels]
    return [
        {"id": f"s{i}", "groups": [f"a{a}={column[i]}" for a, column in enumerate(columns)]}
        for i in range(count)
    ]


def choices(
    random: np.random.Generator, items: list[Instance], projects: int, picks: int
) -> list[list[Any]]:
    """Some projects are popular, and tastes depend on a student's first two groups."""
    tastes: dict[str, Any] = {}
    edges = []
    for item in items:
        weight = 1 / np.arange(1, projects + 1) ** 0.6
        for group in item["groups"][:2]:
            weight = weight * tastes.setdefault(group, random.lognormal(0, 0.5, projects))
        picked = random.choice(projects, picks, replace=False, p=weight / weight.sum())
        edges += [[item["id"], f"p{project}", picks - rank] for rank, project in enumerate(picked)]
    return edges


def closable(count: int, topics: int, picks: int, seed: int) -> Instance:
    """Each topic has one to three teams, which run with at least three students or not at all."""
    random = np.random.default_rng(seed)
    items = students(random, count, [2])
    platforms = [
        {
            "id": f"p{topic}",
            "copies": int(random.choice([1, 1, 2, 3])),
            "capacity": int(random.choice([4, 5, 5, 6])),
            "min": 3,
            "or_none": True,
        }
        for topic in range(topics)
    ]
    edges = choices(random, items, topics, picks)
    return {
        "threshold": "max",
        "assign": "all",
        "items": items,
        "platforms": platforms,
        "edges": edges,
    }


def team_class(count: int, size: int, levels: Sequence[int], seed: int) -> Instance:
    """Equal teams that mirror the class. Nobody has preferences."""
    return {
        "assign": "all",
        "default_utility": 0,
        "items": students(np.random.default_rng(seed), count, levels),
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
    """Students rank projects, which should mirror the class."""
    random = np.random.default_rng(seed)
    items = students(random, count, levels)
    seats = math.ceil(count * 1.15 / projects)
    return {
        "threshold": f"{percent}%",
        "assign": "all",
        "items": items,
        "platforms": [{"id": f"p{k}", "capacity": seats} for k in range(projects)],
        "edges": choices(random, items, projects, picks),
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
