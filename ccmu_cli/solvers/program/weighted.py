"""Counters whose edges have weights: the form of every rule that is not a plain count.

The value of counter c is held_c + Σ weight_ec·x_e. It must lie in a range, unless a waiver
applies, and it may have a convex cost. `together` is weights of +1 and −1 held at 0, `apart` is
a maximum of 1, and `or_none` is a minimum that is waived for an empty counter.

Costs here are measured from their least value, so they are never negative. A flow or an LP that
ignores these counters therefore still gives a lower bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats, Ints, Mask, offsets
from ccmu_cli.model.rule import AT_ZERO as AT_ZERO
from ccmu_cli.model.rule import NEVER as NEVER
from ccmu_cli.model.rule import WHEN_EMPTY as WHEN_EMPTY
from ccmu_cli.model.rule import CostCurve

ROUNDING = 1e-12
_PER_EDGE = ("matrix", "curves")


@dataclass(frozen=True)
class WeightedCounters:
    matrix: Any
    """Weights, as a CSR array of edges by counters. A stored 0 still makes an edge a member."""
    held: Floats
    """What the edges that are fixed as chosen add."""
    low: Floats
    high: Floats
    slack: Floats
    """By how much rounding may put a value out of its range."""
    waiver: Ints
    batches: Ints
    """Above 1, the value may be split into up to this many parts, each in the range."""
    fine: Floats
    """The cost of being out of range: infinite for a hard rule."""
    curve: Ints
    """Each counter's position in `curves`, or -1 if it has no cost."""
    platform: Ints
    """What a curve is given besides the value."""
    least_cost: Floats
    first: Floats
    last: Floats
    """The values between which the curve holds. No allowed assignment leaves them."""
    rule: Ints
    source: Ints
    subject: Ints
    """For the certificate: the position of its rule, or -1; and the two labels of its row."""
    curves: tuple[CostCurve, ...] = ()

    @classmethod
    def of(
        cls, edges: int, count: int, edge: Ints, counter: Ints, weight: Floats | float, **given: Any
    ) -> WeightedCounters:
        """From a list of entries. Each field that is given may be one value for all."""
        # A large roster has an entry for every edge, already in order, so copies count.
        order = np.argsort(edge, kind="stable") if (edge[1:] < edge[:-1]).any() else slice(None)
        weights = weight[order] if isinstance(weight, np.ndarray) else np.full(len(edge), weight)
        index = np.int32 if max(edges, count, len(edge)) < 2**31 else np.int64
        starts = offsets(np.bincount(edge, minlength=edges)).astype(index)
        parts = weights.astype(float, copy=False), counter[order].astype(index), starts
        matrix = sparse.csr_array(parts, shape=(edges, count))
        usual = {
            "held": 0.0, "low": -np.inf, "high": np.inf, "slack": 0.0, "waiver": NEVER,
            "batches": 1, "fine": np.inf, "curve": -1, "platform": 0, "least_cost": 0.0,
            "first": -np.inf, "last": np.inf, "rule": -1, "source": 0, "subject": 0,
        }  # fmt: skip
        columns = {
            name: np.full(count, given.get(name, value), dtype=type(value))
            for name, value in usual.items()
        }
        return cls(matrix, curves=given.get("curves", ()), **columns)

    @classmethod
    def joined(cls, parts: Sequence[WeightedCounters | None]) -> WeightedCounters | None:
        given = [part for part in parts if part is not None and len(part)]
        if len(given) < 2:
            return next(iter(given), None)
        columns = {name: np.concatenate([getattr(p, name) for p in given]) for name in _columns()}
        shifts = offsets(np.array([len(part.curves) for part in given]))
        columns["curve"] = np.concatenate(
            [np.where(part.curve < 0, -1, part.curve + shifts[k]) for k, part in enumerate(given)]
        )
        matrix = sparse.hstack([part.matrix for part in given], format="csr")
        return cls(matrix, curves=sum((part.curves for part in given), ()), **columns)

    def __len__(self) -> int:
        return len(self.low)

    @cached_property
    def members(self) -> Any:
        """The matrix with every weight set to 1."""
        matrix = self.matrix
        return sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)

    @property
    def has_costs(self) -> bool:
        return bool((self.curve >= 0).any() or np.isfinite(self.fine).any())

    @cached_property
    def is_plain(self) -> Mask:
        """The counters that are only a hard range: no waiver, no batches and no cost."""
        is_hard = np.isinf(self.fine) & (self.curve < 0)
        plain: Mask = is_hard & (self.waiver == NEVER) & (self.batches == 1)
        return plain

    @cached_property
    def is_plain_count(self) -> Mask:
        """The plain counters whose weights are all 1."""
        is_count = self.is_plain.copy()
        is_count[self.matrix.indices[self.matrix.data != 1]] = False
        return is_count

    @cached_property
    def whole_range(self) -> tuple[Ints, Ints]:
        """For plain counts: how many more edges each one needs, and how many it can take."""
        degree = np.bincount(self.matrix.indices, minlength=len(self))
        low = np.clip(np.ceil(self.low - self.held - self.slack), 0, degree + 1)
        high = np.clip(np.floor(self.high - self.held + self.slack), -1, degree)
        return low.astype(np.int64), high.astype(np.int64)

    def values(self, chosen: Mask) -> Floats:
        taken = self.matrix[np.flatnonzero(chosen)]
        values: Floats = self.held + np.bincount(taken.indices, taken.data, len(self))
        return values

    def broken(self, chosen: Mask) -> Mask:
        values = self.values(chosen)
        with np.errstate(invalid="ignore", divide="ignore"):
            parts = np.where(self.batches > 1, np.ceil(values / self.high), 1)
        parts = np.clip(np.nan_to_num(parts, nan=1), 1, self.batches)
        outside: Mask = (values < parts * self.low - self.slack) | (
            values > parts * self.high + self.slack
        )
        outside &= (self.waiver != AT_ZERO) | (np.abs(values) > self.slack)
        if (outside & (self.waiver == WHEN_EMPTY)).any():
            outside &= (self.waiver != WHEN_EMPTY) | (chosen.astype(float) @ self.members > 0)
        return outside

    def allows(self, chosen: Mask) -> bool:
        return not (self.broken(chosen) & np.isinf(self.fine)).any()

    def curve_costs(self, counters: Ints, values: Floats) -> Floats:
        """The cost of each of these counters at its value, less its least cost."""
        costs = np.zeros(len(counters))
        for position, curve in enumerate(self.curves):
            part = self.curve[counters] == position
            which = counters[part]
            inside = np.clip(values[part], self.first[which], self.last[which])
            costs[part] = curve(inside, self.platform[which]) - self.least_cost[which]
        return costs

    def cost_of(self, chosen: Mask) -> float:
        if not self.has_costs:
            return 0.0
        fines = self.fine[self.broken(chosen) & np.isfinite(self.fine)].sum()
        return float(fines + self.curve_costs(np.arange(len(self)), self.values(chosen)).sum())

    def reach(self) -> tuple[Floats, Floats]:
        """The least and the most that each value could be, with every edge chosen freely."""
        counter, weight = self.matrix.indices, self.matrix.data
        least = self.held + np.bincount(counter, np.minimum(weight, 0), len(self))
        return least, self.held + np.bincount(counter, np.maximum(weight, 0), len(self))

    def restrict(self, free: Mask, fixed: Mask) -> WeightedCounters:
        """Over the free edges, with the fixed ones chosen for good."""
        held_by = self.matrix[np.flatnonzero(fixed)].indices
        is_filled = (self.waiver == WHEN_EMPTY) & (np.bincount(held_by, minlength=len(self)) > 0)
        return replace(
            self,
            matrix=self.matrix if free.all() else self.matrix[np.flatnonzero(free)],
            held=self.values(fixed),
            waiver=np.where(is_filled, NEVER, self.waiver),
        )

    def with_edges(self, source: Ints) -> WeightedCounters:
        """Over new edges: each is an old edge, or -1 for one that no counter holds."""
        matrix = self.matrix
        parts = matrix.data, matrix.indices, np.append(matrix.indptr, matrix.nnz)
        padded = sparse.csr_array(parts, shape=(matrix.shape[0] + 1, len(self)))
        return replace(self, matrix=padded[source])

    def take(self, counters: Mask) -> WeightedCounters | None:
        if counters.all() or not counters.any():
            return self if counters.any() else None
        kept = np.flatnonzero(counters)
        return replace(self, matrix=self.matrix[:, kept], **self._columns_at(kept))

    def reordered(self, order: Ints) -> WeightedCounters:
        matrix = self.matrix
        position = np.empty(len(order), dtype=matrix.indices.dtype)
        position[order] = np.arange(len(order))
        parts = matrix.data, position[matrix.indices], matrix.indptr
        return replace(
            self, matrix=sparse.csr_array(parts, matrix.shape), **self._columns_at(order)
        )

    def _columns_at(self, counters: Ints) -> dict[str, Any]:
        return {name: getattr(self, name)[counters] for name in _columns()}

    def that_matter(self) -> WeightedCounters | None:
        """Without the counters that have no cost and cannot leave their range."""
        least, most = self.reach()
        can_break = (least < self.low - self.slack) | (most > self.high + self.slack)
        is_idle = (self.waiver == WHEN_EMPTY) & (
            np.bincount(self.matrix.indices, minlength=len(self)) == 0
        )
        return self.take((can_break & ~is_idle) | (self.curve >= 0))

    def is_hopeless(self) -> bool:
        """Whether some hard counter is out of range whatever is chosen."""
        least, most = self.reach()
        missed = (most < self.low - self.slack) | (least > self.high + self.slack)
        return bool((missed & (self.waiver == NEVER) & np.isinf(self.fine)).any())

    def without_costs(self) -> WeightedCounters | None:
        """Keeps only the hard rows, and drops their costs."""
        if not self.has_costs:
            return self
        is_hard = np.isinf(self.fine) & (np.isfinite(self.low) | np.isfinite(self.high))
        return replace(self, curve=np.full(len(self), -1), curves=()).take(is_hard)


def _columns() -> list[str]:
    return [field.name for field in fields(WeightedCounters) if field.name not in _PER_EDGE]
