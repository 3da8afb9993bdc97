"""Finds how many places the counts are short of, and says which rules cannot hold together.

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
from ccmu_cli.model.phrases import capitalised, counted, listing, number
from ccmu_cli.model.problem import Problem
from ccmu_cli.solvers.flow.max_flow import Circulation, circulate
from ccmu_cli.solvers.infeasibility.local_causes import POLE_ADVICE
from ccmu_cli.solvers.translation.translate import translate
from ccmu_cli.solvers.translation.translation import Translation

_STARTS = 8
_FEW = 12
"""A cut with at most this many items and counters is clear without a smaller example."""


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
    def shortfall(self) -> int:
        return self.needs.places - self.room.places - self.edges

    @property
    def counters(self) -> int:
        return len(self.needs.counters) + len(self.room.counters)

    @property
    def size(self) -> int:
        return self.counters + len(self.needs.items) + len(self.room.items)


@dataclass(frozen=True)
class Bottleneck:
    translation: Translation
    """It includes every counter of the problem, even those that cannot bind."""
    counters: Ints
    """The counters whose limits the flow enforces."""
    flow: Circulation

    @classmethod
    def find(cls, problem: Problem, stuck: tuple[Translation, Ints] | None) -> Bottleneck | None:
        """None where only groups that cross, or rules that are not counts, are in conflict.

        `stuck` is the hard rules and some of their edges, on which a flow has already failed.
        """
        if stuck is None or stuck[0].merged or stuck[0].flags or isinstance(problem.floor, float):
            translation, sample = translate(problem, 0, merge=False), None
        else:
            translation, sample = stuck
        translation = translation.with_every_counter()
        program = translation.program
        first = program.family.laminar_part()
        if (flow := circulate(program.keep_counters(first), sample)).shortfall:
            return cls(translation, first, flow)
        if program.family.is_laminar:
            return None
        others = np.setdiff1d(translation.counter, first[first >= len(problem.platforms)])
        second = others[program.family.take(others).laminar_part()]
        flow = circulate(program.keep_counters(second))
        return cls(translation, second, flow) if flow.shortfall else None

    def reasons(self) -> list[str]:
        """Describes the minimum cut, and also a much smaller violated cut if there is one."""
        problem, flow = self.translation.problem, self.flow
        cuts = [self._cut(inside) for inside in (flow.stuck, ~flow.starved)]
        whole = min(
            (cut for cut in cuts if cut.shortfall == flow.shortfall),
            key=lambda cut: (cut.edges > 0, cut.size),
        )
        pins = " Pinned pairs are counted out." * bool(len(self.translation.pinned))
        lack = counted(flow.shortfall, "place")
        reasons = [f"The shortfall is {lack}. {capitalised(_describe(problem, whole))}{pins}"]
        parts = (cut for cut in self._parts() if cut.counters <= whole.counters / 2)
        part = min(parts, key=lambda cut: cut.size, default=whole)
        if whole.size > _FEW and part.size <= whole.size / 2:
            reasons.append(f"For example, {_describe(problem, part)}")
        return reasons

    def _parts(self) -> Iterator[_Cut]:
        """Smaller cuts: the nodes that one excess reaches, or that reach one deficit."""
        flow, nodes = self.flow, self.flow.links.nodes
        if len(flow.edges) < len(flow.program):
            return
        from scipy.sparse.csgraph import breadth_first_order

        tail, head = flow.residual_arcs()
        inner = (tail < nodes) & (head < nodes)
        ends = tail[inner].astype(np.int32), head[inner].astype(np.int32)
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(nodes, nodes))
        for forward, starts in ((True, head[tail == nodes]), (False, tail[head == nodes + 1])):
            for _ in range(_STARTS):
                if not len(starts):
                    break
                inside = np.full(nodes, not forward)
                inside[breadth_first_order(graph if forward else graph.T, starts[0])[0]] = forward
                yield self._cut(inside)
                # The next start is one that shares no counter with this part, if there is one.
                is_near = np.zeros(nodes, dtype=bool)
                is_near[ends[not forward][inside[ends[forward]] == forward]] = True
                starts = starts[1:][np.argsort(is_near[starts[1:]], kind="stable")]

    def _cut(self, inside: Mask) -> _Cut:
        flow, items = self.flow, self.translation.item
        links, program = flow.links, flow.program

        def side(rows: Mask, amounts: Ints) -> _Side:
            of_items, of_counters = items[rows[: len(items)]], self.counters[rows[len(items) :]]
            return _Side(np.sort(of_items), of_counters, int(amounts[rows].sum()))

        entering = inside[links.row_head] & ~inside[links.row_tail] & (flow.low > 0)
        leaving = inside[links.row_tail] & ~inside[links.row_head]
        high = np.concatenate((program.item_high, program.steps.high))
        edges = int(np.count_nonzero(flow.crossing(inside)))
        return _Cut(side(entering, flow.low), side(leaving, high), edges)


def _describe(problem: Problem, cut: _Cut) -> str:
    needs, room = cut.needs, cut.room
    only_platforms = bool((room.counters < len(problem.platforms)).all())
    if not (len(needs.counters) or len(room.items) or cut.edges) and only_platforms:
        need = "needs" if len(needs.items) == 1 else "need"
        wanted = f" {need} {number(needs.places)} places and" * (needs.places != len(needs.items))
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
        rule = _rule_on_items(problem, needs.items)
        wants.append(f"{rule} must place {_items(problem, needs.items)}")
    total = f"That adds up to {counted(needs.places, 'place')}, but {_room(problem, cut)}."
    return f"{listing(wants)}. {total}" + (f" {POLE_ADVICE}" if len(from_poles) else "")


def _rule_on_items(problem: Problem, items: Ints) -> str:
    is_exact = (problem.least_takes == problem.takes)[items] & (problem.assign == "all")
    rules = {"'assign: all'": is_exact.any(), "the min of 'takes'": not is_exact.all()}
    return listing([rule for rule, applies in rules.items() if applies])


def _room(problem: Problem, cut: _Cut) -> str:
    room, total = cut.room, cut.room.places + cut.edges
    if not len(room.counters) and not cut.edges and room.places == len(room.items) > 0:
        return f"only {_items(problem, room.items)} can fill them"
    limits = [
        *([f"the limits on {_counters(problem, room.counters)}"] if len(room.counters) else []),
        *([f"what {_items(problem, room.items)} can take"] if len(room.items) else []),
        *([counted(cut.edges, "other allowed pair")] if cut.edges else []),
    ]
    return f"there is room for only {number(total)}" + (
        f", given {listing(limits)}" if limits else ""
    )


def _items(problem: Problem, items: Ints) -> str:
    names = listing([problem.items[item] for item in items.tolist()], 8)
    return f"{counted(len(items), problem.words.item)} ({names})"


def _counters(problem: Problem, counters: Ints) -> str:
    groups, platforms = problem.counters.group[counters], problem.counters.platform[counters]
    if len(counters) and (platforms >= 0).all() and (groups == groups[0]).all():
        names = listing([problem.platforms[platform] for platform in platforms])
        where = f"{counted(len(counters), problem.words.platform)} ({names})"
        return where if groups[0] < 0 else f"group {problem.groups[groups[0]]} at {where}"
    return listing([problem.counter_name(counter) for counter in counters.tolist()])
