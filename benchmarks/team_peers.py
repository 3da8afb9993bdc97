"""Gives one class to one peer: python -m benchmarks.team_peers PEER FAMILY SEED SECONDS.

It prints the peer's best answer as JSON, or null.
"""

from __future__ import annotations

import json
import sys
from typing import Any

import numpy as np
from scipy import sparse

import ccmu_cli as ccmu
from benchmarks.cohorts import CLASSES, Instance
from benchmarks.peers import PEERS, WholeModel
from ccmu_cli.solvers.translation.translate import translate


def least_cost(peer: str, instance: Instance, cap: float) -> dict[str, Any] | None:
    """The threshold is worked out for the peer, off its clock."""
    problem = ccmu.load(instance)
    threshold = ccmu.solve(problem, gap=1).threshold if problem.threshold else None
    program = translate(problem, 0).with_threshold(threshold)
    outcome = PEERS[peer](WholeModel.of(program), cap, 0)
    if outcome.best is None:
        return None
    if not program.allows(chosen := outcome.best[: len(program)] > 0.5):
        sys.exit(f"The answer of {peer} breaks a rule.")
    cost, is_proven = program.cost_of(chosen), outcome.value is not None
    return {"cost": cost, "is_proven": is_proven, "seconds": outcome.seconds}


def even_grades(peer: str, instance: Instance, cap: float) -> dict[str, Any] | None:
    """A linear model: the majors are held even, and the span of the GPA totals is minimised.

    The variables are the pairs, whether each team has women, and the highest and lowest total.
    """
    items, (team,) = instance["items"], instance["platforms"]
    count, teams, size = len(items), team["copies"], team["capacity"]
    each, ones = sparse.eye_array(teams), np.ones((teams, 1))

    def totals(weights: Any) -> Any:
        return sparse.kron(np.array([weights], dtype=float), each)

    def members(group: str) -> list[bool]:
        return [group in item["groups"] for item in items]

    grades = [round(100 * item["numbers"]["gpa"]) for item in items]
    rows = [
        ([sparse.kron(sparse.eye_array(count), ones.T), None, None, None], 1, 1),
        ([totals([1] * count), None, None, None], size, size),
        ([totals(members("women")), -2 * each, None, None], 0, np.inf),
        ([totals(members("women")), -size * each, None, None], -np.inf, 0),
        ([totals(grades), None, -ones, None], -np.inf, 0),
        ([totals(grades), None, None, -ones], 0, np.inf),
    ]
    for major in sorted({item["groups"][0] for item in items}):
        share = sum(members(major)) / teams
        rows.append(([totals(members(major)), None, None, None], np.floor(share), np.ceil(share)))
    heights = [blocks[0].shape[0] for blocks, _, _ in rows]
    low, high = (np.repeat([float(row[k]) for row in rows], heights) for k in (1, 2))
    whole = count * teams + teams
    model = WholeModel(
        sparse.block_array([blocks for blocks, _, _ in rows], format="csr"),
        low,
        high,
        np.append(np.ones(whole), [size * max(grades)] * 2),
        np.append(np.zeros(whole), [1, -1]),
        0.0,
        whole,
    )
    if (best := PEERS[peer](model, cap, 0).best) is None:
        return None
    places = best[: count * teams].reshape(count, teams).argmax(axis=1).tolist()
    return {"teams": {item["id"]: place for item, place in zip(items, places, strict=True)}}


if __name__ == "__main__":
    name, family, seed, seconds = sys.argv[1:]
    answer = even_grades if family.startswith("graded") else least_cost
    print(json.dumps(answer(name, CLASSES[family](int(seed)), float(seconds))))
