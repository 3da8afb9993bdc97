"""The families of instances that the benchmarks solve, at any number of edges."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Protocol

from ccmu_cli.authoring.draft import Draft
from ccmu_cli.authoring.generator import Recipe, generate


class Family(Protocol):
    def __call__(self, edges: int, seed: int = 0) -> Draft: ...


def family(
    per_platform: int = 100,
    seats: float | None = None,
    recipe: dict[str, Any] | None = None,
    **settings: Any,
) -> Family:
    """`seats` is each platform's capacity over its even share of the items."""

    def make(edges: int, seed: int = 0) -> Draft:
        items = edges // 10
        platforms = max(items // per_platform, 3) if per_platform else 10
        draft = generate(Recipe(items, platforms, seed=seed, **(recipe or {})))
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
