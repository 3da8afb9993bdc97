"""Treats copies of a platform that no rule or cost tells apart as one large platform.

That removes their symmetry, and the rule that an item takes only one of them. The edges of the
first copy stand for all, and the items are dealt out among the copies at the end.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccmu_cli.model.arrays import Ints, Mask, Ragged, offsets
from ccmu_cli.model.problem import Problem


@dataclass(frozen=True)
class MergedCopies:
    problem: Problem
    leader: Ints
    """For each platform, the copy that it is merged into, or itself."""

    @classmethod
    def find(cls, problem: Problem) -> MergedCopies | None:
        if not problem.has_copies:
            return None
        original, every = problem.original, np.arange(len(problem.platforms))
        differs = _stands_out(problem)
        for rule in problem.rules:
            differs |= np.logical_not(rule.allows(problem).merged_copies)
        is_plain = ~_in_families(original, differs)
        if (is_plain & (original != every)).any():
            is_plain &= ~_in_families(original, _has_own_edges(problem, is_plain))
        leader = np.where(is_plain, original, every)
        return cls(problem, leader) if (leader != every).any() else None

    @property
    def batches(self) -> Ints:
        """How many counters each of the problem's counters stands for."""
        counts = np.bincount(self.leader, minlength=len(self.leader))
        return np.pad(counts, (0, len(self.problem.counters) - len(counts)), constant_values=1)

    def leading(self, edges: Ints) -> Ints:
        """Maps each edge to the one at the first copy. A forbidden edge maps to itself."""
        problem = self.problem
        leaders = self.leader[problem.edges.platform[edges]]
        found = problem.find_edges(problem.edges.item[edges], leaders)
        return np.where(problem.edges.forbidden[edges], edges, found)

    def dealt(self, edges: Ints) -> Ints:
        """Maps edges at merged platforms to edges at their copies, with the items spread evenly.

        With `or_none`, as few copies as possible are used.
        """
        problem, width = self.problem, len(self.leader)
        edges = edges[np.argsort(problem.edges.platform[edges], kind="stable")]
        platform = problem.edges.platform[edges]
        load, copies = np.bincount(platform, minlength=width), self.batches[:width]
        fewest = np.clip(-(-load // np.maximum(problem.counters.high[:width], 1)), 1, copies)
        opened = np.where(problem.counters.or_none[:width], fewest, copies)
        turn = (np.arange(len(edges)) - offsets(load)[platform]) % opened[platform]
        members = Ragged.from_pairs(self.leader, np.arange(width), width)
        return problem.find_edges(
            problem.edges.item[edges], members.entries[members.starts[platform] + turn]
        )


def _in_families(original: Ints, flagged: Mask) -> Mask:
    found: Mask = np.bincount(original[flagged], minlength=len(original))[original] > 0
    return found


def _stands_out(problem: Problem) -> Mask:
    """The platforms that cannot be merged with their copies.

    They have a cost or a limit on a group, or differ from their copies in limits or pools.
    """
    counters, original, width = problem.counters, problem.original, len(problem.platforms)
    limited = (counters.minimum > 0) | (
        counters.high < np.minimum(counters.degree, counters.high[counters.platform])
    )
    matters = (counters.curves.source > 0) | ((counters.group >= 0) & limited)
    matters &= counters.pool < 0
    differs: Mask = np.bincount(counters.platform[matters], minlength=width) > 0
    pools = problem.pool_platforms
    keys = pools.owners * width + original[pools.entries]
    _, position, inside = np.unique(keys, return_inverse=True, return_counts=True)
    differs[pools.entries[inside[position] < np.bincount(original)[original[pools.entries]]]] = True
    for values in (counters.low, counters.high, counters.minimum, counters.or_none):
        differs |= values[:width] != values[original]
    return differs


def _has_own_edges(problem: Problem, candidates: Mask) -> Mask:
    edges, original = problem.edges, problem.original
    own = np.flatnonzero(candidates[edges.platform] & ~edges.forbidden)
    twin = problem.find_edges(edges.item[own], original[edges.platform[own]])
    odd = (
        (twin < 0)
        | edges.pinned[own]
        | edges.forbidden[twin]
        | (edges.utility[own] != edges.utility[twin])
    )
    degree = problem.counters.degree[: len(original)]
    differs: Mask = degree != degree[original]
    differs[edges.platform[own[odd]]] = True
    return differs
