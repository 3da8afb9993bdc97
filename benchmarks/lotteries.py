"""`ccmu lottery` as whole commands. The public data is left out without CCMU_DATA.

`sortition-algorithms` runs beside the panels where it is installed; its leximin needs `gurobipy`.
If it is in another environment, SORTITION_PYTHON names that interpreter.
"""

from __future__ import annotations

import json
import os
import random
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.conferences import CONFERENCES, SEEDS, Scores
from benchmarks.process import CCMU, measure, print_header, print_row
from benchmarks.published import data_folder

VALUES = (2, 5, 4, 3, 6, 2, 4)
"""How many values each feature of a made-up pool has."""
_PUBLIC_PANELS = {"fixture-150": 22, "anes-312": 35}
_WPI_TABLES = "student_info.csv", "student_preference.csv", "project_capacity.csv"
_PEER_SECONDS = 30


def write_pool(folder: Path, people: int, seats: int, seed: int) -> list[Path]:
    """The quotas ask for even shares, and a feature's last value has twice its first's people."""
    draw = random.Random(seed)

    def value_of(count: int) -> str:
        weights = [1 + value / (count - 1) for value in range(count)]
        return f"v{draw.choices(range(count), weights)[0]}"

    pool = [",".join(["id", *(f"f{feature}" for feature in range(len(VALUES)))])]
    pool += [",".join([f"i{person}", *map(value_of, VALUES)]) for person in range(people)]
    quotas = ["feature,value,min,max"] + [
        f"f{feature},v{value},{seats // count - 1},{seats // count + 2}"
        for feature, count in enumerate(VALUES)
        for value in range(count)
    ]
    tables = {folder / "people.csv": pool, folder / "quotas.csv": quotas}
    for path, lines in tables.items():
        path.write_text("\n".join(lines))
    return list(tables)


def panels() -> None:
    own, peer = ("Seconds", "Status", "Lowest, geometric mean"), ("Peer: maximin", "Peer: leximin")
    print_header("The leximin lottery of a panel", "Pool", "Panel", *own, *peer)
    with tempfile.TemporaryDirectory() as name:
        for label, tables, seats, has_peer in _pools(folder := Path(name)):
            seconds, result = _lottery(_from_init(folder, *tables, "--panel", seats))
            chances = [entry["chance"] for entry in result["chances"]]
            people = len(tables[0].read_text().splitlines()) - 1
            fairness = _fairness(chances + [0] * (people - len(chances)))
            peers = [_peer(m, tables, seats) if has_peer else "-" for m in ("maximin", "leximin")]
            print_row(label, seats, f"{seconds:.1f}", result["status"], fairness, *peers)


def _pools(folder: Path) -> Iterator[tuple[str, list[Path], int, bool]]:
    """Each pool's name, tables and seats, and whether the peer gets it too."""
    for name, seats in _PUBLIC_PANELS.items() if os.environ.get("CCMU_DATA") else ():
        tables = [data_folder() / "panels" / f"{name}-{part}.csv" for part in ("people", "quotas")]
        yield name, tables, seats, True
    for seed in SEEDS:
        yield f"2,000, seed {seed}", write_pool(folder, 2000, 200, seed), 200, seed == SEEDS[0]


def _peer(method: str, tables: list[Path], seats: int) -> str:
    python = os.environ.get("SORTITION_PYTHON", sys.executable)
    if measure(python, "-c", "import sortition_algorithms").code:
        return "-"
    command = python, "-m", "benchmarks.sortition_peer", method, *tables, seats
    run = measure(*command, cap=_PEER_SECONDS)
    if run.code:
        return f">{_PEER_SECONDS} s" if run.seconds >= _PEER_SECONDS else "failed"
    return f"{run.seconds:.1f} s: {_fairness(json.loads(run.output.splitlines()[-1]))}"


def _fairness(chances: list[float]) -> str:
    mean = statistics.geometric_mean(chances) if min(chances) > 0 else 0
    return f"{min(chances):.5f}, {mean:.5f}"


def lotteries() -> None:
    headings = "Cap", "Seconds", "Status", "Tickets", "Expected utility", "Lowest"
    print_header("Lotteries with scores", "Instance", *headings)
    with tempfile.TemporaryDirectory() as name:
        for label, instance, cap in _scored(Path(name)):
            seconds, result = _lottery(instance, *(("--max-chance", cap) if cap else ()))
            figures = (f"{result[key]:.3f}" for key in ("expected_utility", "lowest_expected"))
            tickets = len(result["tickets"])
            print_row(label, cap or "-", f"{seconds:.1f}", result["status"], tickets, *figures)


def _scored(folder: Path) -> Iterator[tuple[str, Path, float | None]]:
    if os.environ.get("CCMU_DATA"):
        tables = [data_folder() / "wpi-2017" / name for name in _WPI_TABLES]
        yield "wpi-2017", _from_init(folder, *tables), None
        matrix = np.load(data_folder() / "midl" / "scores.npy").T
        paper, reviewer = np.indices(matrix.shape).reshape(2, -1)
        midl = _write_reviews(folder, Scores(paper, reviewer, matrix.ravel()), load=4)
        yield from (("midl", midl, cap) for cap in (0.5, 0.1))
    for seed in SEEDS:
        scores = CONFERENCES["conference-2600"].scores(seed)
        yield f"conference-2600, seed {seed}", _write_reviews(folder, scores, load=6), 0.5


def _write_reviews(folder: Path, scores: Scores, load: int) -> Path:
    columns = {"item": scores.paper, "platform": scores.reviewer, "utility": scores.score}
    csv.write_csv(pa.table(columns), folder / "scores.csv")
    instance = {
        "threshold": "max",
        "assign": "all",
        "takes": 3,
        "platforms": [{"id": str(k), "capacity": load} for k in range(scores.reviewer.max() + 1)],
        "edges": {"file": "scores.csv"},
    }
    (path := folder / "reviews.json").write_text(json.dumps(instance))
    return path


def _from_init(folder: Path, *arguments: object) -> Path:
    (path := folder / "instance.yaml").unlink(missing_ok=True)
    if code := measure(*CCMU, "init", *arguments, "--no-input", "-o", path).code:
        sys.exit(f"ccmu init exits {code} on {arguments[0]}.")
    return path


def _lottery(instance: Path, *flags: object) -> tuple[float, dict[str, Any]]:
    output = instance.with_name("draw.json")
    run = measure(*CCMU, "lottery", instance, *flags, "-o", output)
    if run.code:
        sys.exit(f"ccmu lottery exits {run.code}:\n{run.output}")
    return run.seconds, json.loads(output.read_text())
