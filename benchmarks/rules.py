"""Closable teams, profiles and a floor over several places, against general solvers.

A peer's model has a binary for each pair and, for closable teams, one whole number for each
topic: how many of its teams run. That leaves it none of the teams' symmetry.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from ortools.sat.python import cp_model
from scipy import optimize, sparse

import ccmu_cli as ccmu
from benchmarks.cohorts import closable
from benchmarks.conferences import Conference
from benchmarks.process import print_header, print_row

SEEDS = (1, 2, 3)
_SCALE = 10**4
"""Makes whole numbers of a conference's scores."""


@dataclass(frozen=True)
class Model:
    """low ≤ matrix·v ≤ high, over whole numbers from 0 to `upper`."""

    matrix: Any
    low: Any
    high: Any
    upper: Any

    def holding(self, aim: Any, value: int) -> Model:
        matrix = sparse.vstack((self.matrix, sparse.csr_array(aim[None, :])), format="csr")
        return replace(
            self, matrix=matrix, low=np.append(self.low, value), high=np.append(self.high, value)
        )


Peer = Callable[[Model, Any, float], tuple[int | None, bool, float]]
"""Maximises an aim under a cap. Gives the best value, whether it is proven, and the seconds."""


def highs(model: Model, aim: Any, cap: float) -> tuple[int | None, bool, float]:
    started = time.perf_counter()
    result = optimize.milp(
        -aim,
        constraints=optimize.LinearConstraint(model.matrix, model.low, model.high),
        bounds=optimize.Bounds(0, model.upper),
        integrality=np.ones(len(aim)),
        options={"time_limit": cap, "mip_rel_gap": 0},
    )
    value = None if result.x is None else round(-result.fun)
    return value, result.status == 0, time.perf_counter() - started


def cp_sat(model: Model, aim: Any, cap: float) -> tuple[int | None, bool, float]:
    built, matrix, total = cp_model.CpModel(), model.matrix, cp_model.LinearExpr.weighted_sum
    variables = [built.new_int_var(0, int(upper), "") for upper in model.upper]
    limits = np.clip([model.low, model.high], -(10**9), 10**9).astype(int).T.tolist()
    for row, (low, high) in enumerate(limits):
        part = slice(*matrix.indptr[row : row + 2])
        terms = [variables[k] for k in matrix.indices[part]]
        built.add_linear_constraint(total(terms, matrix.data[part].astype(int).tolist()), low, high)
    built.maximize(total(variables, aim.astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 2, 2
    solver.parameters.max_time_in_seconds = cap
    status = solver.solve(built)
    has_answer = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    value = round(solver.objective_value) if has_answer else None
    return value, status == cp_model.OPTIMAL, solver.wall_time


def _incidence(owner: Any, weight: Any = 1) -> Any:
    return sparse.coo_array((np.broadcast_to(weight, len(owner)), (owner, np.arange(len(owner)))))


def _closable_model(instance: dict[str, Any]) -> tuple[Model, Any]:
    """Also returns each variable's utility."""
    topics = instance["platforms"]
    student, topic, utility = np.array(
        [(int(item[1:]), int(platform[1:]), score) for item, platform, score in instance["edges"]]
    ).T
    least, most, copies = np.array([(t["min"], t["capacity"], t["copies"]) for t in topics]).T
    load = _incidence(topic)
    load.resize(len(topics), len(topic))
    matrix = sparse.block_array(
        [
            [_incidence(student), None],
            [load, sparse.diags_array(-1.0 * least)],
            [-load, sparse.diags_array(1.0 * most)],
        ],
        format="csr",
    )
    counts = [len(instance["items"]), 2 * len(topics)]
    upper = np.append(np.ones(len(student)), copies)
    model = Model(matrix, np.repeat([1, 0], counts), np.repeat([1, np.inf], counts), upper)
    return model, np.append(utility, 0 * copies)


def _in_turn(peer: Peer, model: Model, aims: list[Any], cap: float) -> tuple[list[int], float]:
    """The proven values of the aims, each held while the next is solved, and the seconds."""
    values, spent = [], 0.0
    for aim in aims:
        value, is_proven, seconds = peer(model, aim, max(cap - spent, 0.01))
        spent += seconds
        if value is None or not is_proven:
            break
        values.append(value)
        model = model.holding(aim, value)
    return values, spent


def _race(name: str, instance: dict[str, Any], profile: str | None, seed: int, cap: float) -> None:
    model, utility = _closable_model(instance)
    levels = np.unique(utility[utility > 0])
    aims_for: Callable[[Any], list[Any]] = {
        None: lambda scores: [scores],
        "generous": lambda scores: [-1 * (scores == level) for level in levels[:-1]],
        "rank-maximal": lambda scores: [1 * (scores == level) for level in levels[:0:-1]],
    }[profile]
    problem = ccmu.load(instance | ({"profile": profile} if profile else {}))
    started = time.perf_counter()
    result = ccmu.solve(problem, gap=0, time_limit=120)
    seconds = time.perf_counter() - started
    if result.status != "optimal":
        sys.exit(f"ccmu ends {name} as {result.status}.")
    ours = [aim.sum() for aim in aims_for(np.array([pair.utility for pair in result.assignment]))]
    cells, fastest = [], cap
    for peer in (highs, cp_sat):
        values, spent = _in_turn(peer, model, aims_for(utility), cap)
        if values != ours[: len(values)]:
            sys.exit(f"{peer.__name__} gives {values} for {name}, and ccmu {ours}.")
        cells.append(f"{spent:.2f}" if values == ours else f">{cap:g}")
        fastest = min(fastest, spent if values == ours else cap)
    ratio = f"{'>' * (fastest == cap)}{fastest / seconds:.1f}×"
    print_row(name, profile or "most utility", seed, f"{seconds:.2f}", *cells, ratio)


def closing(seeds: Sequence[int] = SEEDS) -> None:
    title = "Teams that may stay closed, in seconds to a proof"
    print_header(title, "Family", "Aim", "Seed", "ccmu", "HiGHS", "CP-SAT", "Ratio")
    ccmu.solve(closable(40, 10, 7, 0))  # Starts the worker, as a peer's imports are not timed.
    for profile in (None, "generous", "rank-maximal"):
        for seed in seeds:
            _race("closable-400", closable(400, 100, 7, seed), profile, seed, 6)
    for seed in seeds:
        _race("closable-4000", closable(4000, 1000, 10, seed), None, seed, 30)


def floors(seeds: Sequence[int] = SEEDS) -> None:
    """120 papers take three of 180 reviewers, who take two each."""
    print_header("The worst paper's total score", "Seed", "ccmu, 10 s", "HiGHS, 60 s")
    for seed in seeds:
        scores = Conference(120, 180).scores(seed)
        columns = scores.paper.tolist(), scores.reviewer.tolist(), scores.score.tolist()
        instance = {
            "items": list(range(120)),
            "platforms": [{"id": k, "capacity": 2} for k in range(180)],
            "edges": list(zip(*columns, strict=True)),
        }
        settings = {"takes": 3, "assign": "all", "floor": "max", "threshold": "max"}
        result = ccmu.solve(instance | settings, time_limit=10)
        matrix = sparse.block_array(
            [
                [_incidence(scores.paper), None],
                [_incidence(scores.reviewer), None],
                [_incidence(scores.paper, np.rint(scores.score * _SCALE)), -np.ones((120, 1))],
            ],
            format="csr",
        )
        low, high = (np.repeat(ends, [120, 180, 120]) for ends in ([3, 0, 0], [3, 2, np.inf]))
        aim = np.append(np.zeros(len(scores.score)), 1)
        value = highs(Model(matrix, low, high, 1 + 3 * _SCALE * aim), aim, 60)[0]
        print_row(seed, f"{result.floor:.4f}", "none" if value is None else f"{value / _SCALE:.4f}")
