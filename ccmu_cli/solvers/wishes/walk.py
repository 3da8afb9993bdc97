"""Anneals swaps between platforms.

Each round pairs the platforms off, costs every swap within each pair, and draws one for each pair,
the cheaper the likelier. A wish bears only on its item's platform, so the swaps are independent.
"""

from __future__ import annotations

import itertools
import math
import time

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.wishes.board import Board, Counts, OtherRows
from ccmu_cli.solvers.wishes.company import Company

_HOT, _COLD = 0.9, 0.3
"""Temperatures, in units of the wishes' cost."""
_WARMTHS = (1.0, 1.0, 1.0, 1.9, 1.0, 2.0, 1.4, 2.2)
"""Factors on both, for the runs in turn. Tight circles of friends need the warmer ones."""
_QUENCHED_SHARE = 0.03
"""The end of a run takes only gains, so that costs far below the unit count too."""
_RISE, _LAST_RISE = 20, 2000
"""How many units a steep cost would gain over a whole run, at its first pace and at its last."""
_MOST_MEMBERS = 40
"""Of a larger platform, a round considers a sample."""
_SHORTLIST = 12
_FEW_PLATFORMS = 12
"""With more, a random pair of platforms seldom parts two friends, so pairs are chosen that do."""
_PRICE_STEP = 1.02


class Walk:
    def __init__(self, program: IntegerProgram) -> None:
        assert program.wishes is not None
        self._program, self._board = program, Board(program)
        self._company = Company(program.wishes, program.step_range[0])
        fine = 100 * self._company.unit + 10 * program.step_range[1]
        self._counts = Counts(self._board, fine, self._company.unit)
        self._rows = OtherRows.of(self._board, fine)
        self._random = np.random.default_rng(len(program))
        self._platforms = np.flatnonzero(self._board.is_allowed[:-1].any(axis=0))
        self._usual_price = self._price = self._company.unit / program.utility_scale
        self._noise: Floats = np.zeros(0)
        self._warmths = itertools.cycle(_WARMTHS)

    def run(self, start: Mask | None, rounds: int, target: float, deadline: float) -> Mask:
        """The best assignment on the way, which may break a rule. A near deadline cools it sooner.

        It stops at a cost of `target`.
        """
        program, board, began = self._program, self._board, time.monotonic()
        places, others = board.places(start, self._random), board.others(start)
        held, every = program.counts(others), np.arange(len(places))
        best, least, offset = places.copy(), (math.inf, math.inf), None
        warmth = next(self._warmths)
        self._company.relax()
        self._counts.relax()
        for done in range(rounds if len(self._platforms) > 1 else 0):
            utility = board.utility[every, places]
            spare = utility.sum() - program.threshold + program.slack_for(np.abs(utility).sum())
            parts = [self._company.measure(places), self._counts.measure(places, held)]
            parts.append((int(spare < 0), board.cost[every, places].sum()))
            if self._rows:
                parts.append(self._rows.measure(board.chosen(places, others)))
            faults, cost = map(sum, zip(*parts, strict=True))
            if (faults, cost) < least:
                best, least = places.copy(), (faults, cost)
                if offset is None and not faults:
                    chosen = board.terms.with_true_flags(board.chosen(places, others))
                    offset = program.cost_of(chosen) - cost
                if offset is not None and cost + offset <= target:
                    break
            progress = max(done / rounds, (time.monotonic() - began) / max(deadline - began, 1e-9))
            if progress >= 1:
                break
            rise = _RISE + _LAST_RISE * progress**8
            self._company.press(rise * progress / (done + 1))
            heat = _HOT * (_COLD / _HOT) ** progress if progress < 1 - _QUENCHED_SHARE else 1e-6
            self._swap(places, warmth * heat * self._company.unit, spare)
        return board.chosen(best, others)

    def _swap(self, places: Ints, temperature: float, spare: float) -> None:
        """Makes one round of swaps, which together lose no more than the `spare` utility."""
        board, pairs = self._board, self._pairs()
        partner = np.arange(board.nowhere + 1)
        partner[pairs] = pairs[::-1]
        members = self._members(places)[pairs]
        here, there = (members, pairs[..., None]), (members, pairs[::-1, :, None])
        alone, first, second, extra = self._company.swap_costs(partner)
        each = alone[members] + board.cost[there] - board.cost[here]
        costs = self._counts.swap_costs(pairs, members) + each[0][..., None] + each[1][:, None]
        _add_to_swaps(costs, members, len(alone), first, second, extra)
        costs = costs.reshape(len(costs), -1)
        if self._program.has_threshold:
            each = board.utility[here] - board.utility[there]
            loss = (each[0][..., None] + each[1][:, None]).reshape(costs.shape)
            costs += np.where(loss > max(spare, 0), np.inf, self._utility_price(spare) * loss)
        costs -= temperature * self._gumbel(costs.size).reshape(costs.shape)
        pair, width = np.arange(len(costs)), members.shape[2]
        drawn = self._draw(costs, pairs, members)
        if self._program.has_threshold:
            is_kept = np.cumsum(np.maximum(loss[pair, drawn], 0)) <= max(spare, 0)
            pair = np.flatnonzero(is_kept | (loss[pair, drawn] <= 0))
        swapped = members[0, pair, drawn[pair] // width], members[1, pair, drawn[pair] % width]
        moving = np.concatenate(swapped)
        moving = moving[moving != board.empty]
        places[moving] = partner[places[moving]]

    def _draw(self, costs: Floats, pairs: Ints, members: Ints) -> Ints:
        """The cheapest swap of each pair of platforms. The last one swaps two empty seats."""
        if self._rows is None:
            drawn: Ints = costs.argmin(axis=1)
            return drawn
        size, width = min(_SHORTLIST, costs.shape[1]), members.shape[2]
        listed = np.argpartition(costs, size - 1, axis=1)[:, :size]
        listed = np.pad(listed, ((0, 0), (0, 1)), constant_values=costs.shape[1] - 1)
        pair, (a, b) = np.arange(len(costs))[:, None], pairs[..., None]
        i, j, edge = (
            members[0, pair, listed // width],
            members[1, pair, listed % width],
            self._board.edge,
        )
        edges = np.stack((edge[i, a], edge[j, b], edge[i, b], edge[j, a]), axis=2).reshape(-1, 4)
        total = costs[pair, listed] + self._rows.swap_costs(edges).reshape(listed.shape)
        return np.asarray(listed[pair[:, 0], total.argmin(axis=1)])

    def _pairs(self) -> Ints:
        """Platforms paired off, as two rows."""
        order = self._random.permutation(self._platforms)
        if len(order) > _FEW_PLATFORMS and (parted := self._company.parted()).size:
            paired: dict[int, None] = {}
            for a, b in parted.T[self._random.integers(parted.shape[1], size=len(order))].tolist():
                if a != b and a not in paired and b not in paired:
                    paired[a] = paired[b] = None
            order = np.array(list(paired | dict.fromkeys(order.tolist())))
        return order[: len(order) // 2 * 2].reshape(-1, 2).T

    def _members(self, places: Ints) -> Ints:
        """A row of items for each platform. Each row ends in one or more empty seats."""
        loads = np.bincount(places, minlength=self._board.nowhere + 1)
        width = min(most := int(loads.max()), _MOST_MEMBERS)
        order = np.argsort(places + self._random.random(len(places)) if most > width else places)
        rank = np.arange(len(places)) - (np.cumsum(loads) - loads)[places[order]]
        members = np.full((len(loads), width + 1), self._board.empty)
        members[places[order], np.minimum(rank, width)] = order
        members[:, width] = self._board.empty
        return members

    def _utility_price(self, spare: float) -> float:
        """It rises while little utility is spare, so that what there is goes where it buys most."""
        is_short = spare < self._program.utility_scale
        price = self._price * (_PRICE_STEP if is_short else 1 / _PRICE_STEP)
        self._price = min(max(price, 1e-3 * self._usual_price), 1e3 * self._usual_price)
        return self._price

    def _gumbel(self, size: int) -> Floats:
        """A random stretch of stored noise, which is much quicker than drawing it afresh."""
        if len(self._noise) < 2 * size:
            self._noise = self._random.gumbel(size=max(4 * size, 2**16))
        first = self._random.integers(len(self._noise) - size)
        return self._noise[first : first + size]


def _add_to_swaps(
    costs: Floats, members: Ints, items: int, first: Ints, second: Ints, extra: Floats
) -> None:
    """Adds `extra[k]` to the swap of `first[k]` and `second[k]`, if the round considers both."""
    width = members.shape[2]
    seats, part = np.arange(members[0].size).reshape(-1, width), np.full(items, -costs.size)
    part[members[0]], part[members[1]] = seats * width, seats % width
    index = part[first] + part[second]
    np.add.at(costs.reshape(-1), index[index >= 0], extra[index >= 0])
