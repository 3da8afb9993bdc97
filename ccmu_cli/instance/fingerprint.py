"""Identifies an instance whatever its file format, row order, name and threshold.

Results carry the fingerprint and ties are drawn from it, so it must never change.
Costs enter as text, because logarithms differ in their last bit between machines.
"""

from __future__ import annotations

import hashlib
import json

import numpy as np

from ccmu_cli.model.problem import Problem


def fingerprint(problem: Problem, cost_texts: list[str]) -> str:
    edges, counters = problem.edges, problem.counters
    used, source = np.unique(counters.curves.source, return_inverse=True)
    texts, cost = np.unique(
        np.array([cost_texts[k] for k in used], dtype=object), return_inverse=True
    )
    names = problem.items, problem.platforms, problem.groups, problem.pools
    absent = f"{counters.absent_cost:.9e}"
    digest = hashlib.sha256(
        json.dumps([*names, texts.tolist(), problem.assign_all, absent]).encode()
    )
    for numbers in (
        problem.takes,
        problem.capacity,
        problem.group_set,
        problem.group_sets.starts,
        problem.group_sets.entries,
        problem.pool_platforms.starts,
        problem.pool_platforms.entries,
        (edges.item * len(problem.platforms) + edges.platform) * 4
        + edges.pinned * 2
        + edges.forbidden,
        counters.platform,
        counters.group,
        counters.minimum,
        counters.maximum,
        cost[source],
    ):
        digest.update(len(numbers).to_bytes(8, "little"))
        digest.update(np.ascontiguousarray(numbers, dtype="<i8").data)
    digest.update(np.ascontiguousarray(edges.utility, dtype="<f8").data)
    return digest.hexdigest()[:32]
