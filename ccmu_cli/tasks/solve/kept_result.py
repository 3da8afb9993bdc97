"""The result given to --keep, matched to the instance as it is now, and who moved since."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from ccmu_cli.checks.audit import Solution, locate
from ccmu_cli.model.arrays import Ints, Mask
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Move, Pair, Revision
from ccmu_cli.rules.move_limit import MoveLimit


@dataclass(frozen=True)
class KeptResult:
    platforms: dict[str, list[str]]
    """Where each item of the old result was. An unassigned one has an empty list."""
    returning: Mask
    """The items that the old result knew."""
    places: Ints
    """How many places each item had."""
    had: Mask
    """The edges that the old result chose."""
    move_cost: float | None
    most_utility: float
    """The most that the old run found, if it solved this same instance; else infinite."""

    @classmethod
    def of(cls, problem: Problem, solution: Solution, move_cost: float | None) -> KeptResult:
        platforms: dict[str, list[str]] = {item: [] for item in solution.unassigned} | _by_item(
            dict.fromkeys(solution.pairs)
        )
        places = np.array(
            [len(platforms[item]) if item in platforms else -1 for item in problem.items],
            dtype=np.int64,
        )
        had = np.zeros(len(problem.edges), dtype=bool)
        edges = locate(problem, solution.pairs)
        had[edges[edges >= 0]] = True
        return cls(
            platforms,
            places >= 0,
            np.maximum(places, 0),
            had,
            move_cost,
            _most_utility(problem, solution),
        )

    @classmethod
    def behind(cls, problem: Problem, solution: Solution) -> KeptResult | None:
        """Rebuilds the result that was given to --keep, by undoing the solution's moves."""
        if (revision := solution.revision) is None:
            return None
        gained = {(move.item, move.new) for move in revision.moves}
        arrived = set(revision.arrived)
        pairs = [pair for pair in solution.pairs if pair not in gained and pair[0] not in arrived]
        pairs += [(move.item, move.old) for move in revision.moves if move.old is not None]
        returning = [item for item in problem.items if item not in arrived]
        return cls.of(problem, Solution(pairs, unassigned=returning), revision.move_cost)

    def limiting(self, problem: Problem, max_moves: int) -> Problem:
        """The problem with a hard rule on the moves from this result."""
        limit = MoveLimit(max_moves, self.returning, self.places, self.had)
        return replace(problem, rules=(*problem.rules, limit))

    def compared_with(self, problem: Problem, assignment: list[Pair]) -> Revision:
        now = _by_item((pair.item, pair.platform) for pair in assignment)
        moves = [
            Move(item=item, old=left, new=joined)
            for item in problem.items
            if (old := self.platforms.get(item)) is not None and old != (new := now.get(item, []))
            for left, joined in zip_longest(
                [p for p in old if p not in new], [p for p in new if p not in old]
            )
        ]
        return Revision(
            move_cost=self.move_cost,
            moves=moves,
            arrived=[item for item in problem.items if item not in self.platforms],
            departed=[item for item in self.platforms if item not in problem.item_index],
        )


def with_recorded_limit(problem: Problem, solution: Solution) -> Problem:
    """The problem as it was solved: with the --max-moves that the result records, if any."""
    revision = solution.revision
    if revision is None or revision.max_moves is None:
        return problem
    kept = KeptResult.behind(problem, solution)
    assert kept is not None
    return kept.limiting(problem, revision.max_moves)


def _most_utility(problem: Problem, solution: Solution) -> float:
    old = solution.result
    steps = old.priorities if old is not None and old.fingerprint == problem.fingerprint else []
    return next(
        (step.values[0] for step in steps if step.step == "utility" and step.values), math.inf
    )


def _by_item(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    platforms = defaultdict(list)
    for item, platform in pairs:
        platforms[item].append(platform)
    return dict(platforms)
