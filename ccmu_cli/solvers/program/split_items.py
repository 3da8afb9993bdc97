"""Makes the limits on each item's own edges part of the flow, where they nest.

An item and its limits form a tree. The edges that lie directly in one node become a *part*, which
is an item of the new program. A part has a fixed number of places, and takes a filler edge for each
that it leaves empty. A limit on several parts is then a counter of their fillers. These counters
nest, and hold no real edge, so a flow stays a flow.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats, Ints, Mask, Ragged, factorize, offsets, spans
from ccmu_cli.model.structure import ROOT, nest
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import Response
from ccmu_cli.solvers.program.rewriting import Rewriting
from ccmu_cli.solvers.program.weighted import WeightedCounters


@dataclass(frozen=True)
class SplitItems(Rewriting):
    source: Ints
    """For each edge, the original one, or -1 for a filler."""
    is_limit: Mask
    """Which of the original's weighted counters are now part of the flow."""
    nodes: _SplitTrees | None = None

    def rewrite(self, chosen: Mask) -> Mask:
        program, fillers = self.program, np.flatnonzero(self.source < 0)
        rewritten: Mask = np.append(chosen, False)[self.source]
        part = program.item[fillers]
        rank = np.arange(len(part)) - np.searchsorted(part, part)
        rewritten[fillers] = rank < (program.item_high - program.places(rewritten))[part]
        return rewritten

    def restore(self, chosen: Mask) -> Mask:
        is_real = self.source >= 0
        restored = np.zeros(np.count_nonzero(is_real), dtype=bool)
        restored[self.source[is_real & chosen]] = True
        return restored

    def weighted_prices(self, response: Response) -> Floats:
        prices = np.zeros(len(self.is_limit))
        if self.nodes is not None:
            of_nodes = self.nodes.prices(response, self.source < 0)
            prices[self.is_limit] = of_nodes[len(of_nodes) - np.count_nonzero(self.is_limit) :]
        return prices


@dataclass(frozen=True)
class _Trees:
    """The nodes are the items, and then the limits."""

    parent: Ints
    low: Ints
    high: Ints
    leaf: Ints
    """The smallest node that holds each edge."""

    def ancestry(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Pairs of a position in `nodes`, and that node or one above it."""
        owners, found = [np.arange(len(nodes))], [nodes]
        while (has_parent := self.parent[found[-1]] != ROOT).any():
            owners.append(owners[-1][has_parent])
            found.append(self.parent[found[-1][has_parent]])
        return np.concatenate(owners), np.concatenate(found)


@dataclass(frozen=True)
class _SplitTrees:
    trees: _Trees
    has_counter: Mask
    """For each node. These counters are the program's last."""
    node: Ints
    item: Ints
    low: Ints
    high: Ints
    """For each part: its node, its original item, and the range of its real edges."""

    def prices(self, response: Response, is_filler: Mask) -> Floats:
        """For each node, a price on its real edges. Exact where no limit lies inside another.

        An item takes the edges whose gain is above its level. A limit charges the difference
        between that and the level of its part, and the opposite of the price of its fillers.
        """
        trees, counters = self.trees, response.prices.counters
        prices = np.zeros(len(trees.parent))
        prices[self.has_counter] = -counters[len(counters) - np.count_nonzero(self.has_counter) :]
        level = np.zeros(len(self.node))
        level[response.program.item[is_filler]] = response.gain[is_filler]
        rise = np.clip(level, response.exit, response.entry) - level

        # A part whose range comes from a node above it moves the level of its whole item.
        is_leaf = (trees.parent[self.node] != ROOT) & ~np.isin(self.node, trees.parent)
        own_end = np.where(rise > 0, trees.high[self.node], trees.low[self.node])
        is_own = is_leaf & (own_end == np.where(rise > 0, self.high, self.low))
        up, down = np.zeros((2, len(prices)))
        np.maximum.at(up, self.item[~is_own], rise[~is_own])
        np.minimum.at(down, self.item[~is_own], rise[~is_own])
        level += (up + down)[self.item]
        rise = np.clip(level, response.exit, response.entry) - level
        prices[self.node[is_leaf]] += rise[is_leaf]
        return prices


def split_items(program: IntegerProgram) -> SplitItems | None:
    """None if there are no such limits, if they cross, or if they are too many."""
    if (weighted := program.weighted) is None or program.meetings:
        return None
    if weighted.is_plain_count.sum() > sizes.MOST_LIMITS_AN_ITEM * len(program.item_low):
        return None
    owner = row_owners(weighted, program.item)
    is_limit = weighted.is_plain_count & (owner >= 0)
    if (limits := weighted.take(is_limit)) is None:
        return None
    if (trees := _trees(program, limits, owner[is_limit])) is None:
        return None
    return _split(replace(program, weighted=weighted.take(~is_limit)), trees, is_limit)


def row_owners(weighted: WeightedCounters, item: Ints) -> Ints:
    """For each counter, the item that has all its edges, or -1."""
    entries = weighted.matrix.tocoo()
    owner = np.full(len(weighted), -1)
    owner[entries.col] = item[entries.row]
    owner[entries.col[owner[entries.col] != item[entries.row]]] = -1
    return owner


def _trees(program: IntegerProgram, limits: WeightedCounters, owner: Ints) -> _Trees | None:
    matrix, items = limits.matrix, len(program.item_low)
    of_edges = Ragged(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))
    forest = nest(of_edges, len(limits))
    if forest.crossed.any():
        return None
    low, high = limits.whole_range
    above = np.where(forest.parent == ROOT, owner, items + forest.parent)
    return _Trees(
        parent=np.append(np.full(items, ROOT), above),
        low=np.append(program.item_low, low),
        high=np.append(program.item_high, high),
        leaf=np.where(forest.leaf == ROOT, program.item, items + forest.leaf),
    )


def _split(program: IntegerProgram, trees: _Trees, is_limit: Mask) -> SplitItems:
    nodes = len(trees.parent)
    node, part = factorize(trees.leaf, nodes)
    # Parts keep the drawn order of their items.
    owner = program.item[np.unique(part, return_index=True)[1]]
    order = np.argsort(owner, kind="stable")
    node, owner, part = node[order], owner[order], np.argsort(order)[part]
    member, holder = trees.ancestry(node)

    def total(of_parts: Ints) -> Ints:
        return np.bincount(holder, of_parts[member], nodes).astype(np.int64)

    high, low = np.bincount(part), np.zeros(len(node), dtype=np.int64)
    np.minimum.at(high, member, trees.high[holder])
    room = total(high)
    np.maximum.at(low, member, high[member] - (room - trees.low)[holder])
    needed = total(low)
    if (low > high).any() or (np.maximum(needed, trees.low) > trees.high).any():
        impossible = program.with_counter(np.zeros(program.family.cells, dtype=bool), 1, 1)
        return SplitItems(impossible, np.arange(len(program)), is_limit)

    # A node needs a counter only if its parts' own ranges do not imply its range.
    binds = (room > trees.high) | (needed < trees.low)
    is_counted = np.bincount(member, binds[holder], len(node)) > 0
    filled = spans(0 * high, (high - low) * is_counted)[1]
    filler_nodes, filler_cell = factorize(_lowest(trees, binds, node[filled]), nodes)
    cell, counter = trees.ancestry(filler_nodes)
    cell, counter = cell[binds[counter]], (offsets(binds.astype(np.int64)))[counter[binds[counter]]]
    shape = program.family.cells + len(filler_nodes), int(binds.sum())
    columns = sparse.csr_array((np.ones(len(cell)), (program.family.cells + cell, counter)), shape)
    fillers = CostSteps.free(
        np.maximum(room - trees.high, 0)[binds], (room - np.maximum(trees.low, needed))[binds]
    )

    order = np.argsort(np.append(part, filled), kind="stable")
    source = np.where(order < len(program), order, -1)
    rewritten = replace(
        program,
        item=np.append(part, filled)[order],
        cell=np.append(program.cell, program.family.cells + filler_cell)[order],
        utility=np.append(program.utility, 0.0)[source],
        cost=np.append(program.cost, 0.0)[source],
        item_low=np.where(is_counted, high, low),
        item_high=high,
        family=program.family.with_empty_cells(len(filler_nodes)).joined(columns),
        steps=program.steps.joined(fillers),
        weighted=program.weighted and program.weighted.with_edges(source),
        wishes=None,
    )
    nodes_split = _SplitTrees(trees, binds, node, owner, low, high)
    split = SplitItems(replace(rewritten, market=None), source, is_limit, nodes_split)
    if (market := program.market) is None:
        return split
    market = market.rewritten(source, split.rewrite)
    return replace(split, program=replace(rewritten, market=market))


def _lowest(trees: _Trees, wanted: Mask, nodes: Ints) -> Ints:
    """For each node, the first wanted one on the way up from it. There must be one."""
    while not wanted[nodes].all():
        nodes = np.where(wanted[nodes], nodes, trees.parent[nodes])
    return nodes
