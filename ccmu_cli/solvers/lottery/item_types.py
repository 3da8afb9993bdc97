"""Items that nothing tells apart form a type, and take turns so that their chances are equal.

A *slot* is one edge of a type's first member, and stands for that edge of every member.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats, Ints, Mask, Ragged, offsets, spans
from ccmu_cli.solvers.program.integer_program import IntegerProgram

Ticket = tuple[float, Mask]
_SAME_POINT = 1e-11
"""Shares of the total chance that are closer than this differ only by rounding."""


@dataclass(frozen=True)
class ItemTypes:
    program: IntegerProgram
    type_of: Ints

    @classmethod
    def of(
        cls, program: IntegerProgram, outside: Floats, set_aside: Sequence[int] = ()
    ) -> ItemTypes:
        """`outside` has a number for each item, for what else tells it apart, such as fixed edges.

        It must stand in for the rows of the rules at the positions `set_aside`.
        """
        if program.meetings:
            return cls(program, np.arange(len(outside)))
        matrix, platform = program.family.matrix, program.family.platform
        places = range(matrix.shape[0]) if platform is None else platform.tolist()
        counters = np.split(matrix.indices, matrix.indptr[1:-1])
        cells = _numbered(
            [(p, np.sort(c).tobytes()) for p, c in zip(places, counters, strict=True)]
        )
        table = np.column_stack((cells[program.cell], program.utility, program.cost))
        traits = zip(
            [part.tobytes() for part in np.split(table, program.first_edge[1:])],
            np.column_stack((program.item_low, program.item_high, outside)).tolist(),
            _weighted_traits(program, set_aside),
            strict=True,
        )
        return cls(program, _numbered([(edges, *own, rules) for edges, own, rules in traits]))

    @cached_property
    def size(self) -> Ints:
        return np.bincount(self.type_of)

    @cached_property
    def members(self) -> Ragged:
        return Ragged(offsets(self.size), np.argsort(self.type_of, kind="stable"))

    @cached_property
    def leader(self) -> Ints:
        return self.members.entries[self.members.starts[:-1]]

    @cached_property
    def first_slot(self) -> Ints:
        return offsets(self.program.degree[self.leader])

    @cached_property
    def slot_type(self) -> Ints:
        return np.repeat(np.arange(len(self.size)), np.diff(self.first_slot))

    @cached_property
    def slot(self) -> Ints:
        """Each edge's slot."""
        program = self.program
        shift = self.first_slot[self.type_of] - program.first_edge
        slot: Ints = np.arange(len(program)) + shift[program.item]
        return slot

    @cached_property
    def spread(self) -> Any:
        """A matrix of edges by slots, which shares a slot's count evenly among the members."""
        share = 1 / self.size[self.slot_type[self.slot]]
        return sparse.csr_array((share, (np.arange(len(share)), self.slot)))

    def dealt(self, counts: Ints) -> Mask:
        """An assignment with this count in each slot, dealt to the members in turn."""
        turn, slot = spans(offsets(counts)[:-1], counts)
        kind = self.slot_type[slot]
        item = self.members.entries[self.members.starts[kind] + turn % self.size[kind]]
        chosen = np.zeros(len(self.program), dtype=bool)
        chosen[self.program.first_edge[item] + slot - self.first_slot[kind]] = True
        return chosen

    def rotated(self, tickets: list[Ticket]) -> list[Ticket]:
        """Splits the tickets so that each member of a type has each of its shares equally often."""
        chances = np.array([chance for chance, _ in tickets])
        masks = np.array([chosen for _, chosen in tickets])
        ends = offsets_of(chances)
        turns = [self._turns(kind, masks, ends) for kind in np.flatnonzero(self.size > 1).tolist()]
        cuts = np.sort(np.concatenate([ends, *(starts for _, starts, _ in turns)]))
        cuts = cuts[np.append(True, np.diff(cuts) > _SAME_POINT)]
        middles = (cuts[:-1] + cuts[1:]) / 2
        split = masks[np.searchsorted(ends, middles) - 1]
        for edges, starts, states in turns:
            split[:, edges] = states[np.searchsorted(starts, middles) - 1]
        return list(zip((np.diff(cuts) / (cuts[-1] - cuts[0])).tolist(), split, strict=True))

    def _turns(self, kind: int, masks: Mask, ends: Floats) -> tuple[Ints, Floats, Mask]:
        """A type's edges, the points of the total chance where they change, and their values.

        Tickets that give the type the same shares are laid end to end, and cut into equal turns.
        """
        program, size = self.program, int(self.size[kind])
        members = self.members.entries[self.members.starts[kind] :][:size]
        edges = program.first_edge[members][:, None] + np.arange(program.degree[members[0]])
        sorted_shares = np.sort(_as_strings(masks[:, edges]), axis=1)
        _, pattern = np.unique(_as_strings(sorted_shares), return_inverse=True)
        alike = Ragged.from_pairs(pattern, np.arange(len(pattern)), int(pattern.max()) + 1)
        tickets, starts, states = [], [], []
        for some in np.split(alike.entries, alike.starts[1:-1]):
            shares = masks[some[0], edges]
            shares = shares[np.lexsort(shares.T)]
            count = 1 if (shares == shares[0]).all() else size
            line = offsets_of(ends[some + 1] - ends[some])
            changes = line[-1] * np.arange(count) / count
            points = np.union1d(line[:-1], changes)
            within = np.searchsorted(line[:-1], points, side="right") - 1
            turn = np.searchsorted(changes, points, side="right") - 1
            tickets.append(some[within])
            starts.append(ends[some[within]] + points - line[within])
            states.append(shares[(np.arange(size) + turn[:, None]) % size].reshape(len(turn), -1))
        # Rounding may put a turn on either side of a ticket's end, so the tickets give the order.
        order = np.argsort(np.concatenate(tickets), kind="stable")
        in_order = np.maximum.accumulate(np.concatenate(starts)[order])
        return edges.ravel(), in_order, np.concatenate(states)[order]


def offsets_of(lengths: Floats) -> Floats:
    return np.append(0.0, np.cumsum(lengths))


def _as_strings(array: Any) -> Any:
    """Each run along the last axis as one string of bytes, so that runs sort and compare."""
    return np.ascontiguousarray(array).view(f"S{array.shape[-1] * array.itemsize}")[..., 0]


def _numbered(keys: list[Any]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def _weighted_traits(program: IntegerProgram, set_aside: Sequence[int]) -> list[tuple[bytes, ...]]:
    """For each item, its entries in the weighted counters.

    A counter of one item alone is known by its settings, and any other by its number.
    """
    weighted, items = program.weighted, len(program.item_low)
    if not (weighted := weighted and weighted.take(~np.isin(weighted.rule, set_aside))):
        return [()] * items
    entries = weighted.matrix.tocoo()
    owner = program.item[entries.row]
    is_own = (
        np.bincount(np.unique(entries.col * np.int64(items) + owner) // items, None, len(weighted))
        == 1
    )
    settings = np.column_stack((
        np.where(is_own, -1, np.arange(len(weighted))), weighted.held, weighted.low, weighted.high,
        weighted.waiver, weighted.batches, weighted.fine, weighted.curve, weighted.platform,
    ))  # fmt: skip
    order = np.lexsort((entries.row, entries.col, owner))
    table = np.column_stack((entries.row - program.first_edge[owner], entries.data))[order]
    owner, counter = owner[order], entries.col[order]
    firsts = np.flatnonzero(np.diff(owner, prepend=-1) | np.diff(counter, prepend=-1))
    traits: list[list[bytes]] = [[] for _ in range(items)]
    for first, part in zip(firsts.tolist(), np.split(table, firsts[1:]), strict=False):
        traits[owner[first]].append(settings[counter[first]].tobytes() + part.tobytes())
    return [tuple(sorted(own)) for own in traits]
