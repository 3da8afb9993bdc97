"""The relaxation of a lottery: an expected count for each slot, within the linear rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats, Ints
from ccmu_cli.solvers.lottery.item_types import ItemTypes
from ccmu_cli.solvers.lp.glop import LinearModel

_WHOLE = 1e-7
_MOST_MOVES = 150
_HEAVIEST = 1e6
"""The weight of a rule that cannot be mended must not overflow."""
_SHIFTS, _DAMPING = 5, 0.6
"""Newton steps towards the limits before any swap. Without them it takes five times the swaps."""
_LEAVERS = 16
"""How many of the chosen slots a move tries to give up."""
_NEARNESS = 0.2
"""What a count's squared distance from the wanted one weighs, against a rule that is off by 1."""


@dataclass(frozen=True)
class ExpectedCounts:
    """A `Region`. Its last variable is 1, and carries what the types have from fixed edges."""

    rules: LinearModel
    values: Any

    @classmethod
    def of(cls, types: ItemTypes, worth: Any, held: Floats) -> ExpectedCounts:
        """`worth` is a matrix of types by edges, which gives the mean value of their members."""
        program, size, slots = types.program, types.size, len(types.slot_type)
        by_type = sparse.csr_array((np.ones(slots), (types.slot_type, np.arange(slots))))
        cell = np.zeros(slots, dtype=np.int64)
        cell[types.slot] = program.cell
        leader, weighted = types.leader, program.weighted
        rows: list[tuple[Any, Any, Any]] = [
            (by_type, program.item_low[leader] * size, program.item_high[leader] * size),
            (program.family.matrix[cell].T, program.steps.low, program.steps.high),
        ]
        if weighted is not None:
            plain = np.flatnonzero(weighted.is_plain)
            low, high = weighted.low - weighted.slack, weighted.high + weighted.slack
            ranges = (low - weighted.held)[plain], (high - weighted.held)[plain]
            rows.append((weighted.matrix[:, plain].T @ types.spread, *ranges))
        if program.has_threshold:
            utility = sparse.csr_array(program.utility[None, :] / program.utility_scale)
            total = [program.threshold / program.utility_scale]
            rows.append((utility @ types.spread, total, total))
        matrices, lows, highs = zip(*rows, strict=True)
        matrix, upper = sparse.vstack(matrices, format="csr"), size[types.slot_type].astype(float)
        low, high = np.concatenate(lows).astype(float), np.concatenate(highs).astype(float)
        matters = (low > matrix.minimum(0) @ upper) | (high < matrix.maximum(0) @ upper)
        matrix = matrix[np.flatnonzero(matters)]
        rules = LinearModel(matrix, low[matters], high[matters], upper, np.zeros(slots))
        return cls(rules, sparse.hstack((worth @ types.spread, held[:, None]), format="csr"))

    def model(self) -> tuple[LinearModel, Any]:
        rules = self.rules
        matrix = sparse.block_diag((rules.matrix, np.ones((1, 1))))
        low, high, upper = (np.append(v, 1.0) for v in (rules.row_low, rules.row_high, rules.upper))
        return LinearModel(matrix, low, high, upper, 0 * upper), self.values

    def grow(self, weights: Floats, point: Floats) -> bool:
        return False

    def roundings(self, target: Floats) -> Iterator[Ints]:
        """Whole counts whose mean tends to the target, as each makes up for those before it.

        They try to keep the rules, and to sit on each limit that the target sits on. No weight in
        the rules may be other than 1.
        """
        rules, random = self.rules, np.random.default_rng(0)
        mean_loads = rules.matrix @ target
        low, high = _limits_held(mean_loads, rules.row_low, rules.row_high)
        # A last slot, in no rule, lets a move add or drop without swapping.
        table = np.pad(rules.matrix.T.toarray(), ((0, 1), (0, 0))).astype(np.float32)
        table = np.asfortranarray(table)
        least, most = _limits_held(target, 0 * target, rules.upper)
        # Rules such as one for each household are many, and seldom broken.
        is_steered = (low == high) | (mean_loads > 1)
        steered = rules.matrix[np.flatnonzero(is_steered)]
        shift = _DAMPING * np.linalg.pinv(steered.toarray() * (least < most), 1e-9)
        owed, due = random.random(len(target)) - 0.5, mean_loads.copy()
        while True:
            wanted = target + owed + 0.3 * (random.random(len(target)) - 0.5)
            aim = np.clip(due, low, high)[is_steered]
            for _ in range(_SHIFTS):
                wanted += shift @ (aim - steered @ np.clip(np.rint(wanted), least, most))
            # A load makes up for its past too, or one that is almost at a limit drifts off it.
            ranges = np.clip((np.floor(due) - 1, np.ceil(due) + 1), low, high)
            counts = _repaired(wanted, (least, most), table, (ranges[0], ranges[1]), random)
            due += mean_loads - rules.matrix @ counts
            owed += target - counts
            yield counts


def _limits_held(values: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Where a mean is at a limit, so is everything that it is the mean of."""
    return np.where(values > high - _WHOLE, high, low), np.where(values < low + _WHOLE, low, high)


def _repaired(
    wanted: Floats,
    limits: tuple[Floats, Floats],
    table: Any,
    ranges: tuple[Floats, Floats],
    random: np.random.Generator,
) -> Ints:
    """Rounds, then swaps until the rules hold. A rule that stays broken weighs more and more."""
    (least, most), (low, high), spare = limits, ranges, len(wanted)
    counts = np.append(np.clip(np.rint(wanted), least, most), 0)
    loads, weight = counts @ table, np.ones(len(low))
    for _ in range(_MOST_MOVES):
        is_under, is_over = loads < low, loads > high
        if not (is_broken := is_under | is_over).any():
            break
        up = (weight * (1.0 * (loads >= high) - is_under)).astype(np.float32)
        down = (weight * (1.0 * (loads <= low) - is_over)).astype(np.float32)
        surplus = counts[:-1] - wanted
        # Only the rules at or past a limit have a price, and with households those are few.
        priced = np.flatnonzero(((loads <= low) & (low > 0)) | (loads >= high))
        part, up, down = table[:, priced], up[priced], down[priced]
        add, drop = part @ up, part @ down
        add[:-1] += np.where(counts[:-1] < most, _NEARNESS * (1 + 2 * surplus), np.inf)
        drop[:-1] += _NEARNESS * (1 - 2 * surplus)
        leavers = np.flatnonzero(counts[:-1] > least)
        if len(leavers) > _LEAVERS:
            leavers = leavers[np.argpartition(drop[leavers], _LEAVERS)[:_LEAVERS]]
        leavers = np.append(leavers, spare)
        change = (part[leavers] * -(up + down)) @ part.T
        change += add
        joiners = change.argmin(axis=1)
        changes = change[np.arange(len(leavers)), joiners] + drop[leavers]
        if changes[move := changes.argmin()] > -1e-3:
            weight = np.minimum(weight * (1 + 2 * is_broken * random.random(len(low))), _HEAVIEST)
            continue
        counts[leavers[move]] -= 1
        counts[joiners[move]] += 1
        loads += table[joiners[move]] - table[leavers[move]]
    return counts[:-1].astype(np.int64)
