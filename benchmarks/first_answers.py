"""How soon each family has a valid assignment, under the default time limit."""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import ccmu_cli as ccmu
from benchmarks import item_rules
from benchmarks.cohorts import CLASSES, Instance, closable
from benchmarks.conferences import CONFERENCES, SEEDS
from benchmarks.process import print_header, print_row
from benchmarks.servers import Placement
from ccmu_cli.api.running import TIME_LIMIT
from ccmu_cli.api.solving import GAP
from ccmu_cli.tasks.solve.task import Solve
from ccmu_cli.worker.task import Reporter, TaskReport

Maker = Callable[[int, Path], ccmu.Problem]


class _AnsweredError(Exception):
    """Ends a search at its first assignment."""


def _loaded(instance: Instance, folder: Path) -> ccmu.Problem:
    (folder / "instance.json").write_text(json.dumps(instance))
    return ccmu.load(folder / "instance.json")


def _jobs(count: int, seed: int, folder: Path) -> ccmu.Problem:
    jobs = Placement.draw(count, seed)
    return ccmu.load(jobs.write(folder, rules=jobs.rules()))


def _families() -> dict[str, Maker]:
    families: dict[str, Maker] = {}
    for name, make in CLASSES.items():
        families[name] = lambda seed, _, make=make: ccmu.load(make(seed))
    families["closable-4000"] = lambda seed, _: ccmu.load(closable(4000, 1000, 10, seed))
    for name, make in item_rules.FAMILIES.items():
        families[name] = lambda seed, at, make=make: _loaded(make(seed, at / "scores.csv"), at)
    for count in (20_000, 200_000):
        families[f"placement-{count}"] = lambda seed, at, count=count: _jobs(count, seed, at)
    conference = CONFERENCES["conference-2600"]
    families["conference-2600"] = lambda seed, _: conference.problem(conference.scores(seed))
    return families


def _seconds(problem: ccmu.Problem) -> str:
    def stop_at_an_answer(report: TaskReport) -> None:
        if report.edges is not None:
            raise _AnsweredError

    task = Solve(problem, TIME_LIMIT, threshold=problem.threshold, gap=GAP)
    work, report, started = task.load_work(), task.empty_report(), time.monotonic()
    with suppress(_AnsweredError):
        work(Reporter(report, started + TIME_LIMIT, stop_at_an_answer))
    seconds = time.monotonic() - started
    return f"{seconds:.2f}" if task.outcome(report, seconds).has_assignment else "none"


def first_answers() -> None:
    print_header("Seconds to the first checked assignment", "Family", *(f"Seed {s}" for s in SEEDS))
    for name, make in _families().items():
        with tempfile.TemporaryDirectory() as folder:
            print_row(name, *(_seconds(make(seed, Path(folder))) for seed in SEEDS))
