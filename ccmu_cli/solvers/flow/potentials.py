"""Potentials that prove a flow optimal, and that stay close to 0.

An arc of negative cost is mended by lowering its head or by raising its tail, and either change
spreads. Where ties join most of the network, the wrong choice moves most of the prices, and
pricing then finds thousands of edges that only look attractive.
"""

from __future__ import annotations

import numpy as np

from ccmu_cli.model.arrays import Ints, offsets, spans

_ANCHORS = 12
_FAR = 2**61


class _Arcs:
    def __init__(self, nodes: int, tail: Ints, head: Ints, cost: Ints) -> None:
        size = len(tail)
        order = np.sort(tail * size + np.arange(size)) % max(size, 1)
        self.degree = np.bincount(tail, minlength=nodes)
        self.first, self.head, self.cost = offsets(self.degree), head[order], cost[order]

    def lowered(self, potential: Ints, changed: Ints) -> Ints:
        """Bellman-Ford, on the arcs out of the nodes that changed. No cycle may be negative."""
        slot = np.empty_like(potential)
        while len(changed):
            arcs, owner = spans(self.first[changed], self.degree[changed])
            offer, reached = potential[changed][owner] + self.cost[arcs], self.head[arcs]
            better = np.flatnonzero(offer < potential[reached])
            reached = reached[better]
            np.minimum.at(potential, reached, offer[better])
            slot[reached] = better
            changed = reached[slot[reached] == better]
        return potential


def nearest_potentials(nodes: int, tail: Ints, head: Ints, cost: Ints, hub: int) -> Ints:
    """At these, no arc has cost + potential[tail] − potential[head] below 0."""
    ahead, back = _Arcs(nodes, tail, head, cost), _Arcs(nodes, head, tail, cost)
    every = np.arange(nodes)

    def holding(anchors: Ints, others: int) -> Ints:
        """Raises what the anchors force up, then lowers what must be lowered."""
        depth = np.full(nodes, others)
        depth[anchors] = 0
        return ahead.lowered(np.maximum(-back.lowered(depth, anchors), 0), every)

    potential = holding(np.array([hub]), 0)
    moved = np.abs(potential.astype(float))
    if nodes > 100 * _ANCHORS and np.quantile(moved, 0.8) > 0.2 * moved.max():
        # The best connected nodes have the surest prices.
        anchors = np.argsort(-ahead.degree, kind="stable")[:_ANCHORS]
        if np.abs((held := holding(anchors, _FAR)).astype(float)).sum() < moved.sum():
            return held
    return potential
