"""The solvers' own counts and totals of a set of edges.

The checker has functions for the same quantities. These are written separately, and count through
the cells, so that a bug on either side shows as a disagreement.
"""

from __future__ import annotations

import numpy as np

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.problem import Problem


def item_counts(problem: Problem, edges: Ints) -> Ints:
    """How many of the edges each item has."""
    return np.bincount(problem.edges.item[edges], minlength=len(problem.items))


def counter_counts(problem: Problem, edges: Ints) -> Ints:
    """How many of the edges each counter holds. None of them may be forbidden."""
    counters = problem.cells.counters.gather(problem.cells.of_edge[edges])[0]
    return np.bincount(counters, minlength=len(problem.counters))
