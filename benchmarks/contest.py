"""Gives one problem to ccmu and to its peers, each in a process of its own."""

from __future__ import annotations

import json
import math
import os
import pickle
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.process import measure

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from ccmu_cli.api.running import run
from ccmu_cli.api.solving import reach
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.structure import structure_of
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.solvers.translation.translate import translate
from ccmu_cli.tasks.solve.task import LpBound, RoundedLp, Solve

LP_PEERS = ("GLOP", "HiGHS", "HiGHS IPM")
INTEGER_PEERS = ("HiGHS", "CP-SAT")


@dataclass(frozen=True)
class Entry:
    value: float | None
    seconds: float
    """The cap, for a solver that did not finish."""
    megabytes: float

    def __str__(self) -> str:
        time = f">{self.seconds:g}" if self.value is None else f"{self.seconds:.2f}"
        return f"{time} ({self.megabytes:.0f})"


@dataclass(frozen=True)
class Contest:
    ours: Entry
    peers: list[Entry]

    @property
    def ratio(self) -> float:
        return min(peer.seconds for peer in self.peers) / self.ours.seconds

    @property
    def cells(self) -> list[str]:
        at_least = ">" if all(peer.value is None for peer in self.peers) else ""
        return [
            *map(str, (self.ours, *self.peers)),
            f"{at_least}{self.ratio:.{int(self.ratio < 10)}f}×",
        ]


def contest(
    problem: Problem, threshold: float | None, peers: Sequence[str], cap: float, gap: float | None
) -> Contest:
    """The LP if the gap is None. Every value that is reached must agree with ours."""
    if threshold is None:
        threshold = reach(problem, problem.threshold, 600, None).threshold
    # A peer may overrun its own time limit, so its process is ended soon after.
    setting_up = 4 + len(problem.edges) / 10**5
    with tempfile.NamedTemporaryFile() as file:
        pickle.dump((problem, threshold, cap, gap), file)
        file.flush()
        ours, *others = (_enter(file.name, solver, cap, setting_up) for solver in ("ccmu", *peers))
    if ours.value is None:
        sys.exit(f"ccmu did not finish {problem.name}.")
    for name, peer in zip(peers, others, strict=True):
        if peer.value is not None and not math.isclose(
            peer.value, ours.value, rel_tol=1e-6 + 1.01 * (gap or 0)
        ):
            sys.exit(f"{name} gives {peer.value} for {problem.name}, and ccmu {ours.value}.")
    return Contest(ours, others)


def _enter(path: str, solver: str, cap: float, setting_up: float) -> Entry:
    measured = measure(sys.executable, "-m", __name__, path, solver, cap=cap + setting_up)
    if measured.code > 0:
        sys.exit(f"{solver} failed with exit code {measured.code}.")
    value, seconds = (None, cap) if measured.code else json.loads(measured.output.splitlines()[-1])
    if value is None and seconds < cap / 2:
        sys.exit(f"{solver} gave up early, so its time would mislead.")
    return Entry(value, cap if value is None else seconds, measured.megabytes)


def _solve(
    solver: str, problem: Problem, threshold: float, cap: float, gap: float | None
) -> tuple[float | None, float]:
    if solver != "ccmu":
        from benchmarks.peers import PEERS, WholeModel

        outcome = PEERS[solver](
            WholeModel.of(translate(problem, 0).with_threshold(threshold)), cap, gap
        )
        return outcome.value, outcome.seconds
    # Imports are not timed for a peer, so the one that ccmu puts off is made here.
    import ccmu_cli.solvers.flow.primal_dual  # noqa: F401

    kind = Solve if gap is not None else LpBound if structure_of(problem).crossing else RoundedLp
    result = run(kind(problem, cap, threshold=Threshold(threshold), gap=gap or 0), None)
    if gap is None:
        return result.lp_bound, result.seconds
    return result.cost if result.gap is not None and result.gap <= gap else None, result.seconds


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as stream:  # noqa: PTH123
        print(json.dumps(_solve(sys.argv[2], *pickle.load(stream))))
