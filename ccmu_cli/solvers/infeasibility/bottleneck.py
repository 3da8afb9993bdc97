"""Finds a small set of rules that cannot hold together, and says it in one sentence.

A laminar program is a circulation. If it has none, some set of nodes must take in more
than it can pass on (Hoffman's theorem), and a maximum flow shows such sets. The arcs into
the set are the needs, and those out of it are the room.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Ints, Mask
from ccmu_cli.model.phrases import counted, listing
from ccmu_cli.model.problem import Problem
from ccmu_cli.solvers.flow.min_cost_flow import Links
from ccmu_cli.solvers.infeasibility.local_causes import POLE_ADVICE
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.translation import translate

_STARTS = 8


@dataclass(frozen=True)
class _Side:
    """Items and counters of the problem, and how many places they add up to."""

    items: Ints
    counters: Ints
    places: int


@dataclass(frozen=True)
class _Cut:
    needs: _Side
    room: _Side
    edges: int
    """Single edges that add to the room."""

    @property
    def size(self) -> int:
        return sum(len(side.items) + len(side.counters) for side in (self.needs, self.room))


def bottleneck(problem: Problem) -> str | None:
    """None where only groups that cross are in conflict."""
    translation = translate(problem, 0, every_counter=True)
    program = translation.program
    first = program.family.laminar_part()
    others = np.setdiff1d(translation.counter, first[first >= len(problem.platforms)])
    for kept in (first, others[program.family.take(others).laminar_part()]):
        if cuts := list(_cuts(program.keep_counters(kept), translation.item, kept)):
            sentence = _describe(problem, min(cuts, key=lambda cut: cut.size))
            return sentence + (" Pinned pairs are counted out." if len(translation.pinned) else "")
    return None


def _cuts(program: IntegerProgram, items: Ints, counters: Ints) -> Iterator[_Cut]:
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    links, nodes = Links.of(program), 1 + len(items) + len(counters)
    low = np.concatenate((program.item_low, np.maximum(program.steps.low, 0)))
    high = np.concatenate((program.item_high, program.steps.high))
    # A count that is capped only by its edges, or by its platform, is no limit of its own.
    spare = (
        np.where(
            high >= np.append(program.degree, program.counter_degree),
            len(program),
            high,
        )
        - low
    )
    spare[: len(items)] = (high - low)[: len(items)]
    excess = (
        np.bincount(links.row_head, low, nodes) - np.bincount(links.row_tail, low, nodes)
    ).astype(np.int64)
    source, sink, every = nodes, nodes + 1, np.arange(nodes)
    tail = np.concatenate((links.edge_tail, links.row_tail, np.where(excess > 0, source, every)))
    head = np.concatenate((links.edge_head, links.row_head, np.where(excess > 0, every, sink)))
    capacity = np.concatenate((np.ones(len(program)), spare, np.abs(excess))).astype(np.int32)
    graph = sparse.csr_array(
        (capacity, (tail.astype(np.int32), head.astype(np.int32))), shape=(nodes + 2,) * 2
    )
    residual = (graph - maximum_flow(graph, source, sink).flow) > 0
    inner = residual[:nodes, :nodes]

    def side(rows: Mask, amounts: Ints) -> _Side:
        of_items, of_counters = rows[: len(items)], rows[len(items) :]
        return _Side(np.sort(items[of_items]), counters[of_counters], int(amounts[rows].sum()))

    for forward, stuck in ((True, residual[[source], :nodes]), (False, residual[:nodes, [sink]].T)):
        for start in stuck.nonzero()[1][:_STARTS]:
            inside = np.full(nodes, not forward)
            inside[
                breadth_first_order(inner if forward else inner.T, start, return_predecessors=False)
            ] = forward
            entering = inside[links.row_head] & ~inside[links.row_tail] & (low > 0)
            leaving = inside[links.row_tail] & ~inside[links.row_head]
            edges = np.count_nonzero(inside[links.edge_tail] & ~inside[links.edge_head])
            yield _Cut(side(entering, low), side(leaving, high), int(edges))


def _describe(problem: Problem, cut: _Cut) -> str:
    needs, room = cut.needs, cut.room
    only_platforms = bool((room.counters < len(problem.platforms)).all())
    if not (len(needs.counters) or len(room.items) or cut.edges) and only_platforms:
        wanted = "" if needs.places == len(needs.items) else f" need {needs.places} places and"
        verb = "has" if len(room.counters) == 1 else "have"
        return (
            f"{_items(problem, needs.items)}{wanted} can only go "
            f"to {_counters(problem, room.counters)}, "
            f"which {verb} {counted(room.places, 'seat')}."
        )
    from_poles = needs.counters[
        problem.counters.low[needs.counters] > problem.counters.minimum[needs.counters]
    ]
    wants = []
    if len(needs.counters):
        rule = (
            f"the cost {problem.cost_source(int(from_poles[0])).text} needs"
            if len(from_poles)
            else "the minimums need"
        )
        wants.append(f"{rule} places filled for {_counters(problem, needs.counters)}")
    if len(needs.items):
        wants.append(f"'assign: all' must place {_items(problem, needs.items)}")
    sentence = f"{listing(wants)}. That adds up to {needs.places}, but {_room(problem, cut)}."
    return sentence[0].upper() + sentence[1:] + (f" {POLE_ADVICE}" if len(from_poles) else "")


def _room(problem: Problem, cut: _Cut) -> str:
    room, total = cut.room, cut.room.places + cut.edges
    if not len(room.counters) and not cut.edges and room.places == len(room.items) > 0:
        return f"only {_items(problem, room.items)} can fill them"
    limits = [
        *([f"the limits on {_counters(problem, room.counters)}"] if len(room.counters) else []),
        *([f"what {_items(problem, room.items)} can take"] if len(room.items) else []),
        *([counted(cut.edges, "other allowed pair")] if cut.edges else []),
    ]
    return f"there is room for only {total}" + (f", given {listing(limits)}" if limits else "")


def _items(problem: Problem, items: Ints) -> str:
    return f"{counted(len(items), 'item')} ({listing([problem.items[item] for item in items], 8)})"


def _counters(problem: Problem, counters: Ints) -> str:
    groups, platforms = problem.counters.group[counters], problem.counters.platform[counters]
    if len(counters) and (platforms >= 0).all() and (groups == groups[0]).all():
        names = listing([problem.platforms[platform] for platform in platforms])
        where = f"{counted(len(counters), 'platform')} ({names})"
        return where if groups[0] < 0 else f"group {problem.groups[groups[0]]} at {where}"
    return listing([problem.counter_name(counter) for counter in counters.tolist()])
