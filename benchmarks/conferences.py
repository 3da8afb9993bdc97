"""Whole conferences, against OR-Tools' min-cost flow on the whole matrix.

python -m benchmarks.conferences [FAMILY]... [SEED]... runs only some of them.
"""

from __future__ import annotations

import math
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from pyarrow import csv

import ccmu_cli as ccmu
from benchmarks.process import print_header, print_row
from ccmu_cli.instance.loader import load_mapping
from ccmu_cli.model.arrays import Floats, Ints
from ccmu_cli.model.problem import Problem

SEEDS = (1, 2, 3)
_REVIEWS, _LOAD, _TOPICS, _DECIMALS = 3, 6, 30, 4


@dataclass(frozen=True)
class Scores:
    paper: Ints
    reviewer: Ints
    score: Floats


@dataclass(frozen=True)
class Conference:
    papers: int
    reviewers: int
    listed: int | None = None
    """How many of its best reviewers each paper lists; all of them if None."""

    def scores(self, seed: int) -> Scores:
        """Cosines of topic mixtures, with noise. Only the papers crowd into popular topics."""
        random = np.random.default_rng(seed)
        papers = random.dirichlet(0.6 / np.arange(1, _TOPICS + 1) ** 0.8, self.papers)
        reviewers = random.dirichlet(np.full(_TOPICS, 0.08), self.reviewers)
        matrix = random.random((self.papers, self.reviewers))
        matrix *= 0.2 * random.random(self.reviewers)
        papers /= np.linalg.norm(papers, axis=1)[:, None]
        reviewers /= np.linalg.norm(reviewers, axis=1)[:, None]
        matrix += 0.8 * papers @ reviewers.T
        matrix.clip(0, 1, out=matrix).round(_DECIMALS, out=matrix)
        if self.listed is None:
            paper, reviewer = np.indices(matrix.shape).reshape(2, -1)
        else:
            paper = np.repeat(np.arange(self.papers), self.listed)
            reviewer = np.concatenate(
                [np.argpartition(-row, self.listed)[: self.listed].copy() for row in matrix]
            )
        return Scores(paper, reviewer, matrix[paper, reviewer])

    def problem(self, scores: Scores) -> Problem:
        columns = {"item": scores.paper, "platform": scores.reviewer, "utility": scores.score}
        instance = {
            "threshold": "max",
            "assign": "all",
            "takes": _REVIEWS,
            "costs": {"platform": "x^2"},
            "platforms": [{"id": str(k), "capacity": _LOAD} for k in range(self.reviewers)],
            "edges": {"file": "scores.csv"},
        }
        with tempfile.TemporaryDirectory() as folder:
            plain = csv.WriteOptions(quoting_style="none")
            csv.write_csv(pa.table(columns), Path(folder, "scores.csv"), plain)
            return load_mapping(instance, Path(folder))

    def whole_flow(self, scores: Scores) -> tuple[float | None, float]:
        """The most utility, or None if there is no assignment; and the seconds of the solve."""
        flow, sink = SimpleMinCostFlow(), self.papers + self.reviewers
        flow.add_arcs_with_capacity_and_unit_cost(
            scores.paper,
            self.papers + scores.reviewer,
            np.ones_like(scores.paper),
            -np.rint(scores.score * 10**_DECIMALS).astype(np.int64),
        )
        for reviewer in range(self.papers, sink):
            flow.add_arc_with_capacity_and_unit_cost(reviewer, sink, _LOAD, 0)
        flow.set_nodes_supplies(np.arange(self.papers), np.full(self.papers, _REVIEWS))
        flow.set_node_supply(sink, -_REVIEWS * self.papers)
        started = time.perf_counter()
        status = flow.solve()
        seconds = time.perf_counter() - started
        if status not in (flow.OPTIMAL, flow.INFEASIBLE):
            sys.exit(f"The whole flow ended as {status.name}.")
        return -flow.optimal_cost() / 10**_DECIMALS if status == flow.OPTIMAL else None, seconds


CONFERENCES = {
    "conference-2600": Conference(2600, 1400),
    "conference-5000": Conference(5000, 2800),
    "conference-crowded": Conference(15000, 10000, listed=300),
}


def conferences(names: Sequence[str] = (), seeds: Sequence[int] = ()) -> None:
    title = "Conferences, in seconds, and as a share of the whole flow's time"
    print_header(title, "Family", "Seed", "Whole flow", "ccmu at max", "ccmu at 98%")
    for name in names or CONFERENCES:
        conference = CONFERENCES[name]
        for seed in seeds or SEEDS:
            scores = conference.scores(seed)
            most, peer = conference.whole_flow(scores)
            problem = conference.problem(scores)
            del scores
            thresholds = ["max"] if most is None else ["max", "98%"]
            cells = [_race(problem, threshold, most, peer) for threshold in thresholds]
            print_row(name, seed, f"{peer:.2f}", *[*cells, ""][:2])


def start_worker() -> None:
    """Imports are not timed for a peer, so those of ccmu's worker are made beforehand."""
    ccmu.solve({"items": ["a"], "platforms": ["p"], "edges": [["a", "p", 1]], "threshold": "max"})


def _race(problem: Problem, threshold: str, most: float | None, peer: float) -> str:
    """The whole call is timed: the search, the checker and the certificate."""
    start_worker()
    started = time.perf_counter()
    result = ccmu.solve(problem, threshold=threshold, time_limit=120)
    seconds = time.perf_counter() - started
    if most is None:
        agrees = result.status == "infeasible"
    else:
        agrees = result.has_assignment and math.isclose(result.max_utility, most, rel_tol=1e-10)
    if not agrees or result.stopped:
        sys.exit(f"At {threshold} ccmu ends as {result.status}, and the flow's utility is {most}.")
    state = f"gap {result.gap:.0e}" if result.status == "feasible" else result.status
    return f"{seconds:.2f} ({seconds / peer:.2f}), {state}"


if __name__ == "__main__":
    chosen = [word for word in sys.argv[1:] if not word.isdigit()]
    if unknown := set(chosen) - CONFERENCES.keys():
        sys.exit(f"There is no family {min(unknown)}. The names are: {' '.join(CONFERENCES)}.")
    conferences(chosen, [int(word) for word in sys.argv[1:] if word.isdigit()])
