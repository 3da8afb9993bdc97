"""Sessions, committees and partners against HiGHS.

python -m benchmarks.item_rules [FAMILY]... runs only some of the families.
"""

from __future__ import annotations

import json
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv
from scipy import optimize, sparse

import ccmu_cli as ccmu
from benchmarks.cohorts import Instance, choices, students
from benchmarks.conferences import Conference
from benchmarks.process import measure, print_header, print_row
from ccmu_cli.solvers.lp.glop import LinearModel, rows_of
from ccmu_cli.solvers.lp.tangents import Tangents
from ccmu_cli.solvers.lp.weighted_rows import WeightedRows
from ccmu_cli.solvers.program.prices import Prices, respond
from ccmu_cli.solvers.program.subproblem import build_subproblem
from ccmu_cli.solvers.translation.settled_steps import with_missing_places
from ccmu_cli.solvers.translation.translate import translate

SEEDS = (1, 2, 3)
_CAP = 20
_MOST_PEER_EDGES = 100_000
"""HiGHS overruns its time limit by minutes on a larger model."""


def sessions(count: int, seed: int) -> Instance:
    """One place in each of two sessions, for as many as possible."""
    random = np.random.default_rng(seed)
    items, talks = students(random, count, [2]), count * 12 // 100
    edges = [
        [item["id"], f"p{talk}", 6 - rank]
        for item in items
        for rank, talk in enumerate(random.choice(talks, 6, replace=False))
    ]
    return {
        "threshold": "max",
        "assign": "most",
        "takes": 2,
        "items": items,
        "platforms": [
            {"id": f"p{talk}", "capacity": 20, "tags": [f"session={talk % 2}"]}
            for talk in range(talks)
        ],
        "edges": edges,
        "costs": {"group": "x^2"},
        "item_rules": [{"tag": "session=*", "max": 1}],
    }


def committee(papers: int, reviewers: int, seed: int, table: Path) -> Instance:
    """A senior on each paper, no two reviewers from one institution, and even loads."""
    scores, random = Conference(papers, reviewers).scores(seed), np.random.default_rng(seed)
    columns = {"item": scores.paper, "platform": scores.reviewer, "utility": scores.score}
    csv.write_csv(pa.table(columns), table, csv.WriteOptions(quoting_style="none"))
    size, platforms = 1 / np.arange(1, reviewers // 5 + 1) ** 0.8, []
    for reviewer in range(reviewers):
        tags = [f"at={random.choice(len(size), p=size / size.sum())}"]
        tags += ["senior"] * int(random.random() < 0.3)
        capacity = int(random.choice([3, 5, 6, 8]))
        platforms.append({"id": str(reviewer), "tags": tags, "min": 2, "capacity": capacity})
    return {
        "threshold": "98%",
        "assign": "all",
        "takes": 3,
        "platforms": platforms,
        "edges": {"file": table.name},
        "costs": {"platform": "x^2"},
        "item_rules": [{"tag": "senior", "min": 1}, {"tag": "at=*", "max": 1}],
    }


def partners(count: int, seed: int) -> Instance:
    """Topics run nearly full or not at all, and half of the students are in pairs and threes."""
    random = np.random.default_rng(seed)
    items, topics, sets, first = students(random, count, [2]), count // 4, [], 0
    edges = choices(random, items, topics, 6)
    while first < count // 2:
        size = int(random.choice([2, 2, 3]))
        sets.append([f"s{member}" for member in range(first, first + size)])
        for edge in range(6 * (first + 1), 6 * (first + size)):
            edges[edge][1] = edges[edge - 6][1]
        first += size
    return {
        "threshold": "95%",
        "assign": "all",
        "items": items,
        "platforms": [
            {"id": f"p{topic}", "min": 4, "capacity": 6, "or_none": True} for topic in range(topics)
        ],
        "edges": edges,
        "together": sets,
        "costs": {"group": "x^2"},
    }


FAMILIES: dict[str, Callable[[int, Path], Instance]] = {
    "sessions-10000": lambda seed, _: sessions(10_000, seed),
    "committee-2000": lambda seed, table: committee(2000, 1500, seed, table),
    "partners-150": lambda seed, _: partners(150, seed),
    "partners-1500": lambda seed, _: partners(1500, seed),
}


def _highs(path: Path, result: Instance) -> str:
    """The least cost alone. It is given our threshold, and our number of missing places."""
    problem = ccmu.load(path)
    if len(problem.edges) > _MOST_PEER_EDGES:
        return "not run"
    translation = translate(problem, 0)
    if problem.assign == "most":
        placed = np.array(result["priorities"][0]["values"], dtype=np.int64)
        translation = with_missing_places(translation, np.append(0, len(problem.items) - placed))
    program = translation.with_threshold(result["threshold"])
    assert program.weighted is not None
    prices = Prices.zero(program)
    part = build_subproblem(program, prices, program.steps.low, program.steps.high)
    utility = np.pad(program.utility, (0, len(part.segments.row)))
    plain = LinearModel(
        sparse.vstack((rows_of(part), sparse.coo_array(utility[None, :]))),
        np.append(part.anchor, program.threshold),
        np.append(part.anchor, np.inf),
        np.append(np.ones(len(program)), part.segments.length),
        np.append(part.edge_cost, part.segments.cost),
    )
    rows = WeightedRows.of(program.weighted, Tangents.of(program.weighted, np.inf), 1.0)
    model, started = rows.added_to(plain, 0), time.perf_counter()
    found = optimize.milp(
        model.cost,
        constraints=optimize.LinearConstraint(model.matrix, model.row_low, model.row_high),
        bounds=optimize.Bounds(0, model.upper),
        integrality=np.ones(len(model.cost)),
        options={"time_limit": _CAP, "mip_rel_gap": 0},
    )
    seconds = time.perf_counter() - started
    if found.x is None:
        return f">{_CAP}, no answer"
    cost = found.fun + respond(program, prices).bound - part.edge_cost[part.favoured].sum()
    if cost < result["bound"] - 1e-3 or (found.status == 0 and cost > result["cost"] + 1e-3):
        sys.exit(f"HiGHS gives {cost}, and ccmu {result['cost']}.")
    return f"{seconds:.1f}" if found.status == 0 else f">{_CAP}, cost {cost:.0f}"


def item_rules(names: Sequence[str] = (), seeds: Sequence[int] = SEEDS) -> None:
    title = "Item rules and partners, in seconds"
    print_header(title, "Family", "Seed", "ccmu", "Whole command", "Cost", "Gap", "HiGHS")
    for name in names or FAMILIES:
        for seed in seeds:
            with tempfile.TemporaryDirectory() as folder:
                path, output = Path(folder, "instance.json"), Path(folder, "result.json")
                path.write_text(json.dumps(FAMILIES[name](seed, Path(folder, "scores.csv"))))
                command = "solve", path, "--time-limit", _CAP, "-o", output
                run = measure(sys.executable, "-m", "ccmu_cli", *command)
                result = json.loads(output.read_text())
                times = f"{result['seconds']:.1f}", f"{run.seconds:.1f} ({run.megabytes:.0f})"
                if result["gap"] is None:
                    print_row(name, seed, *times, result["cost"], "no bound", "not run")
                    continue
                quality = f"{result['cost']:.0f}", f"{result['gap']:.2%}"
                print_row(name, seed, *times, *quality, _highs(path, result))


if __name__ == "__main__":
    item_rules(sys.argv[1:])
