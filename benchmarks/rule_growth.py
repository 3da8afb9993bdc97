"""How the time to a gap of 1% grows with the items, under each side rule alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

import ccmu_cli as ccmu
from benchmarks.cohorts import Instance, students
from benchmarks.process import print_header, print_row

SEEDS = (1, 2, 3)
_CAP, _CHOICES = 20, 6


def ranked_topics(count: int, seed: int) -> Instance:
    """Students rank six topics of twenty places each. Some are three times as popular as others."""
    random = np.random.default_rng(seed)
    items, topics = students(random, count, [2]), count * 12 // 100
    appeal = random.uniform(1, 3, topics)
    edges = [
        [item["id"], f"p{topic}", _CHOICES - rank]
        for item in items
        for rank, topic in enumerate(random.choice(topics, _CHOICES, False, appeal / appeal.sum()))
    ]
    for item in items:
        item["numbers"] = {"hours": int(random.choice([1, 2, 4, 8]))}
    return {
        "threshold": "95%",
        "assign": "all",
        "items": items,
        "platforms": [{"id": f"p{topic}", "capacity": 20} for topic in range(topics)],
        "edges": edges,
        "costs": {"group": "x^2"},
    }


def _each_topic(instance: Instance, **keys: object) -> Instance:
    return {"platforms": [topic | keys for topic in instance["platforms"]]}


def _sessions(instance: Instance) -> Instance:
    topics = [t | {"tags": [f"session={k % 2}"]} for k, t in enumerate(instance["platforms"])]
    rules = [{"tag": "session=*", "max": 1}]
    return {"takes": 2, "assign": "most", "platforms": topics, "item_rules": rules}


def _pairs(instance: Instance, key: str) -> Instance:
    """Half of the students are in pairs, who rank the same topics."""
    edges, firsts = (
        [list(edge) for edge in instance["edges"]],
        range(0, len(instance["items"]) // 2, 2),
    )
    for first in firsts:
        for edge in range(_CHOICES * first, _CHOICES * (first + 1)):
            edges[edge + _CHOICES][1] = edges[edge][1]
    return {"edges": edges, key: [[f"s{first}", f"s{first + 1}"] for first in firsts]}


def _pools(instance: Instance, **keys: object) -> list[Instance]:
    ids = [topic["id"] for topic in instance["platforms"]]
    return [{"id": f"q{k}", "platforms": ids[k : k + 4]} | keys for k in range(0, len(ids), 4)]


def _for_first_group(instance: Instance, **keys: object) -> list[Instance]:
    """A rule on the largest group."""
    groups = [item["groups"][0] for item in instance["items"]]
    return [{"group": max(sorted(set(groups)), key=groups.count)} | keys]


RULES: dict[str, Callable[[Instance], Instance]] = {
    "sum": lambda _: {"rules": [{"sum": "hours", "max": 40}]},
    "excess": lambda _: {"rules": [{"excess": "hours", "min": -6, "max": 6}]},
    "item_rules": _sessions,
    "copies": lambda one: _each_topic(one, copies=2, capacity=10) | {"takes": 2, "assign": "most"},
    "together": lambda one: _pairs(one, "together"),
    "apart": lambda one: _pairs(one, "apart"),
    "or_none": lambda one: _each_topic(one, min=8, or_none=True),
    "pool": lambda one: {"pools": _pools(one), "rules": _for_first_group(one, pool="*", max=34)},
    "max_open": lambda one: {"pools": _pools(one, max_open=3)},
    "if_open": lambda one: {"rules": _for_first_group(one, min=4, if_open=True)},
}
"""The keys that add each rule to an instance."""


def with_one_rule(rule: str, count: int, seed: int) -> Instance:
    instance = ranked_topics(count, seed)
    return instance | RULES[rule](instance)


def rule_growth(seeds: Sequence[int] = SEEDS) -> None:
    print_header("Seconds to a gap of 1%", "Rule", "Seed", "1,000 items", "10,000", "Ratio")
    ccmu.solve(ranked_topics(100, 0))  # Starts the worker.
    for rule in RULES:
        for seed in seeds:
            small, large = (
                ccmu.solve(with_one_rule(rule, count, seed), gap=0.01, time_limit=_CAP)
                for count in (1000, 10_000)
            )
            ratio = "no gap of 1%" if large.stopped else f"{large.seconds / small.seconds:.1f}×"
            print_row(rule, seed, _seconds(small), _seconds(large), ratio)


def _seconds(result: ccmu.Result) -> str:
    if not result.stopped:
        return f"{result.seconds:.2f}"
    return f">{_CAP}" if result.gap is None else f">{_CAP}, at {result.gap:.1%}"
