"""Made-up classes of students, with attributes and ranked choices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

Instance = dict[str, Any]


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
