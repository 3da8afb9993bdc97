"""Whether a laminar program has any assignment at all, by one maximum flow.

An assignment is a circulation: hub → item → the smallest counter of an edge → its parents →
hub. Send each row's minimum along its link. That leaves some nodes with an excess and others
with a deficit, and an assignment exists exactly when the spare capacity can carry the one to
the other.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from ortools.graph.python import max_flow

from ccmu_cli.model.arrays import Ints, Mask
from ccmu_cli.model.errors import InternalError
from ccmu_cli.solvers.flow.min_cost_flow import Links
from ccmu_cli.solvers.program.integer_program import IntegerProgram


def maximum_flow(tail: Ints, head: Ints, capacity: Ints, source: int, sink: int) -> Ints:
    """The units on each arc."""
    solver = max_flow.SimpleMaxFlow()
    arcs = solver.add_arcs_with_capacity(tail, head, capacity)
    if (status := solver.solve(source, sink)) != solver.OPTIMAL:
        raise InternalError(f"The maximum flow ended as {status.name}.")
    units: Ints = solver.flows(arcs)
    return units


@dataclass(frozen=True)
class Circulation:
    """The arcs are the edges, then the rows, then one from the source or to the sink per node."""

    links: Links
    low: Ints
    """The least count of each row: the items, then the counters."""
    high: Ints
    tail: Ints
    head: Ints
    capacity: Ints

    @classmethod
    def of(cls, program: IntegerProgram) -> Circulation:
        """No range may be empty."""
        links, steps = Links.of(program), program.steps
        low = np.maximum(np.concatenate((program.item_low, steps.low)), 0)
        high = np.concatenate((program.item_high, steps.high))
        # A count that only its edges cap is no limit of its own, and so is kept out of any cut.
        limits = np.where(
            steps.high >= program.counter_degree, low.sum() + len(program), steps.high
        )
        spare = np.concatenate((program.item_high, limits)) - low
        nodes = links.nodes
        sent = np.bincount(links.row_head, low, nodes) - np.bincount(links.row_tail, low, nodes)
        excess, every = sent.astype(np.int64), np.arange(nodes)
        tail = links.edge_tail, links.row_tail, np.where(excess > 0, nodes, every)
        head = links.edge_head, links.row_head, np.where(excess > 0, every, nodes + 1)
        capacity = np.concatenate((np.ones(len(program), dtype=np.int64), spare, np.abs(excess)))
        return cls(
            links,
            low,
            high,
            np.concatenate(tail, dtype=np.int32),
            np.concatenate(head, dtype=np.int32),
            capacity,
        )

    @property
    def source(self) -> int:
        return self.links.nodes

    @property
    def sink(self) -> int:
        return self.links.nodes + 1

    @cached_property
    def units(self) -> Ints:
        """A maximum flow."""
        return maximum_flow(self.tail, self.head, self.capacity, self.source, self.sink)

    @property
    def is_feasible(self) -> bool:
        ends = slice(-self.links.nodes, None)
        return bool((self.units[ends] == self.capacity[ends]).all())

    @property
    def chosen(self) -> Mask:
        return self.units[: len(self.links.edge_tail)] > 0

    def residual_arcs(self) -> tuple[Ints, Ints]:
        """The tails and heads of the arcs along which more could flow."""
        ahead, back = self.units < self.capacity, self.units > 0
        return (
            np.concatenate((self.tail[ahead], self.head[back])),
            np.concatenate((self.head[ahead], self.tail[back])),
        )


def feasible_flow(program: IntegerProgram) -> Mask | None:
    """An assignment that keeps every range, whatever its cost and utility; None if none does."""
    steps = program.steps
    if (np.maximum(steps.low, 0) > steps.high).any() or (
        np.maximum(program.item_low, 0) > program.item_high
    ).any():
        return None
    circulation = Circulation.of(program)
    return circulation.chosen if circulation.is_feasible else None
