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
from ccmu_cli.rules.item_limits import place_limits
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


def stability_kinds(problem: Problem, fixed: Ints, free: Ints) -> Ints:
    """A number for each item. Two with the same number can swap places, and no pair then blocks.

    The rows of `stable` cannot show that, since each is about one item's pair. The two must also
    agree on which of their edges are `fixed` as chosen, and which are `free`.
    """
    edges, count = problem.edges, len(problem.items)
    state = np.zeros(len(edges))
    state[fixed], state[free] = 1, 2
    pairs = edges.platform, edges.utility, problem.merit, edges.listed, edges.pinned, state
    allowed = np.flatnonzero(~edges.forbidden)
    allowed = allowed[np.lexsort((edges.platform[allowed], edges.item[allowed]))]
    table = np.column_stack([np.asarray(column)[allowed] for column in pairs])
    parts = np.split(table, np.searchsorted(edges.item[allowed], np.arange(1, count)))
    own = np.column_stack((problem.takes, *(limit.items for limit in place_limits(problem))))
    keys = [(a.tobytes(), b.tobytes()) for a, b in zip(parts, own, strict=True)]
    numbers = {key: k for k, key in enumerate(keys)}
    return np.array([numbers[key] for key in keys])


def _pair_name(problem: Problem, edge: int, link: str = "and") -> str:
    item, platform = problem.edges.item[edge], problem.edges.platform[edge]
    return f"{problem.items[item]} {link} {problem.platforms[platform]}"
