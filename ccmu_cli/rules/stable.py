"""`stable`: no pair blocks. `blocking.py` has the checker's side, and `stable_rows/` the rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.phrases import number
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Loosening
from ccmu_cli.model.rule import (
    MOST_LISTED,
    Allows,
    Assignment,
    Breach,
    Candidates,
    Remedy,
    Rows,
    Rule,
    Verdict,
)
from ccmu_cli.rules.blocking import blocking_pairs
from ccmu_cli.rules.stable_rows.rows import stable_rows


@dataclass(frozen=True)
class Stable(Rule):
    is_on: bool = True
    """False once the advice for an infeasible instance has removed it."""
    key = "stable"
    forbids_blocking = True

    def allows(self, problem: Problem) -> Allows:
        # Each copy fills, and has a cutoff, on its own.
        return Allows(flow_methods=not self.is_on, merged_copies=False)

    def rows(self, problem: Problem, candidates: Candidates) -> Rows | None:
        return stable_rows(problem, candidates) if self.is_on else None

    def verdict(self, problem: Problem, assignment: Assignment) -> Verdict:
        if not self.is_on:
            return Verdict([])
        chosen = problem.find_edges(assignment.item, assignment.platform)
        return Verdict(
            [
                f"{_pair_name(problem, edge)} block: the {problem.words.item} would gain by that "
                "place, and it has room or could replace someone of lower merit."
                for edge in blocking_pairs(problem, chosen)[:MOST_LISTED].tolist()
            ]
        )

    def loosen(self, problem: Problem, breach: Breach) -> Remedy:
        blocking = np.unique(breach.rows.source[breach.broken]).tolist()
        message = "Remove 'stable'. With 'merit' alone, the result counts the pairs that block."
        return Remedy(
            Stable(is_on=self.is_on and not blocking),
            [Loosening(rule=self.key, message=message)] if blocking else [],
            "Leaving no blocking pair",
            [_pair_name(problem, edge, "with") for edge in blocking],
        )

    def summary(self, problem: Problem) -> None:
        """The summary has a line of its own on stability."""

    def fingerprint(self, problem: Problem) -> dict[str, Any]:
        return {"stable": True}

    def platform_notes(self, problem: Problem, platform: int, members: Ints) -> Iterator[str]:
        assert problem.merit is not None
        if len(members) and len(members) >= problem.capacity[platform]:
            held = problem.find_edges(members, np.full(len(members), platform))
            if np.isfinite(lowest := problem.merit[held].min()):
                yield f"It is full, and the lowest merit there is {number(lowest)}."


def is_stable(problem: Problem) -> bool:
    """Whether the problem asks for a stable assignment."""
    return any(rule.is_on for rule in problem.rules_of(Stable))


def _pair_name(problem: Problem, edge: int, link: str = "and") -> str:
    item, platform = problem.edges.item[edge], problem.edges.platform[edge]
    return f"{problem.items[item]} {link} {problem.platforms[platform]}"
