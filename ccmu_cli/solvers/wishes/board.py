"""A program as tables of items by platforms, and what a swap does to its counters and rows.

Items and platforms are the problem's. A last platform stands for having no place, and a last item
for an empty seat, so that a move is a swap too.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Floats, Ints, Mask, factorize
from ccmu_cli.model.rule import NEVER
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.program.wish_terms import FLAG, IDLE

_GENTLE = 10
"""In units of the wishes: the steepest step of a count's cost at the least weight."""
_WEIGHT_STEP = 1.02


class Board:
    def __init__(self, program: IntegerProgram) -> None:
        assert program.wishes is not None
        self.program, self.terms = program, program.wishes
        problem, source = self.terms.problem, self.terms.edge
        self.empty, self.nowhere = len(problem.items), len(problem.platforms)
        real = np.flatnonzero(source >= 0)
        owner = np.full(len(program.item_low), -1)
        owner[program.item[real]] = problem.edges.item[source[real]]
        owner[program.item_high == 0] = -1
        edges = np.flatnonzero((source != FLAG) & (owner[program.item] >= 0))
        platform = problem.edges.platform[np.maximum(source[edges], 0)]
        platform[source[edges] == IDLE] = self.nowhere
        self.edge = np.full((self.empty + 1, self.nowhere + 1), len(program))
        """The edge of each item and platform; one past the last where there is none."""
        self.edge[owner[program.item[edges]], platform] = edges
        is_allowed = self.edge < len(program)
        may_go_without = np.ones(self.empty + 1, dtype=bool)
        may_go_without[owner[(program.item_low > 0) & (owner >= 0)]] = False
        is_allowed[:, self.nowhere] |= may_go_without
        pinned = problem.edges.item[self.terms.fixed]
        is_allowed[pinned] = False
        is_allowed[pinned, problem.edges.platform[self.terms.fixed]] = is_allowed[self.empty] = True
        self.is_allowed = is_allowed
        self.cost = np.where(is_allowed, np.append(program.cost, 0)[self.edge], np.inf)
        self.utility = np.append(program.utility, 0)[self.edge]
        self._is_other = self.terms.flag < 0
        self._is_other[edges] = False

    def places(self, chosen: Mask | None, random: np.random.Generator) -> Ints:
        """Each item's platform. With no assignment, it is one of the most useful, by lot."""
        merit = self.utility + 1e-6 * random.random(self.edge.shape)
        if chosen is not None:
            merit = np.append(chosen, False)[self.edge] - 1.0 * (self.edge < len(chosen))
            merit += np.append(chosen, False)[self.edge]
        places: Ints = np.where(self.is_allowed, merit, -np.inf).argmax(axis=1)[:-1]
        return places

    def others(self, chosen: Mask | None) -> Mask:
        """The chosen edges that no swap changes, such as the flags of other rules."""
        return np.zeros_like(self._is_other) if chosen is None else self._is_other & chosen

    def chosen(self, places: Ints, others: Mask) -> Mask:
        """The flags of the wishes are left unset."""
        chosen = np.append(others, False)
        chosen[self.edge[np.arange(self.empty), places]] = True
        return chosen[:-1]


class Counts:
    """The program's counters, listed by platform. Each step out of range costs the `fine`.

    Costs far above the wishes' `unit` would allow only swaps of like for like. So swaps see them
    scaled down, by a weight that rises while the counts cost more than the least seen in this run.
    """

    def __init__(self, board: Board, fine: float, unit: float) -> None:
        program, (items, width) = board.program, board.edge.shape
        self._steps, self._fine, count = program.steps, fine, len(program.steps)
        item, platform = np.nonzero(board.edge < len(program))
        held = program.family.matrix[program.cell[board.edge[item, platform]]].tocoo()
        item, platform = item[held.row], platform[held.row]
        keys, key = factorize(platform * count + held.col, width * count)
        site, counter = np.divmod(keys, max(count, 1))
        column = np.arange(len(keys)) - np.searchsorted(site, site)
        self._counter = np.full((width, column.max(initial=0) + 1), count)
        self._counter[site, column] = counter
        self._holds = np.zeros((items, *self._counter.shape), dtype=np.int8)
        self._holds[item, platform, column[key]] = 1
        self._spans_platforms = len(np.unique(counter)) < len(counter)
        self._marginal = np.zeros((2, count + 1))
        self._weight = self._least_weight = min(_GENTLE * unit / program.step_range[1], 1.0)
        self._least_cost = np.inf

    def relax(self) -> None:
        """Starts a run."""
        self._weight, self._least_cost = self._least_weight, np.inf

    def measure(self, places: Ints, held: Ints) -> tuple[int, float]:
        """How far the counts are out of range, and their cost. `held` is what no swap changes."""
        steps, holds = self._steps, self._holds[np.arange(len(places)), places]
        counts = np.bincount(self._counter[places].ravel(), holds.ravel(), len(steps) + 1)
        near = counts[:-1].astype(np.int64) + held + [[0], [1], [-1]]
        inside = np.minimum(np.maximum(near, steps.low), steps.high)
        excess, costs = np.abs(near - inside), steps.at(inside)
        faults, cost = int(excess[0].sum()), float(costs[0].sum())
        if not faults:
            self._least_cost = min(self._least_cost, cost)
        step = _WEIGHT_STEP if faults or cost > self._least_cost else 1 / _WEIGHT_STEP
        self._weight = min(max(self._weight * step, self._least_weight), 1.0)
        rises = self._weight * (costs[1:] - costs[0])
        self._marginal[:, :-1] = rises + self._fine * (excess[1:] - excess[0])
        return faults, cost

    def swap_costs(self, pairs: Ints, members: Ints) -> Floats:
        """For each pair of platforms, a table of the first's members by the second's."""
        counter = self._counter[pairs]
        up, down = self._marginal[:, counter, None]
        if self._spans_platforms:
            # A swap inside a pool leaves the pool's counts as they are.
            is_own = ~(counter[..., None] == counter[::-1, :, None]).any(axis=3, keepdims=True)
            up, down = up * is_own, down * is_own
        leaving = self._holds[members, pairs[..., None]].astype(float)
        coming = self._holds[members[::-1], pairs[..., None]].astype(float).swapaxes(2, 3)
        costs = leaving @ down + up.swapaxes(2, 3) @ coming
        costs -= (leaving * (up + down).swapaxes(2, 3)) @ coming
        both: Floats = costs[0] + costs[1].swapaxes(1, 2)
        return both


class OtherRows:
    """The weighted counters of other rules, such as sums. Only a shortlist of swaps is costed."""

    def __init__(self, weighted: WeightedCounters, fine: float) -> None:
        self._rows, self._fine = weighted, fine
        self._matrix = weighted.with_edges(
            np.append(np.arange(weighted.matrix.shape[0]), -1)
        ).matrix
        self._scale = float(np.abs(weighted.matrix.data).mean()) if weighted.matrix.nnz else 1.0
        self._values = weighted.held

    @classmethod
    def of(cls, board: Board, fine: float) -> OtherRows | None:
        """Leaves out the rules that the search treats as wishes, such as `together`."""
        rules, weighted = board.terms.problem.rules, board.program.weighted
        restated = [k for k, rule in enumerate(rules) if rule.companions()]
        rows = weighted and weighted.take(~np.isin(weighted.rule, restated))
        return cls(rows, fine) if rows else None

    def measure(self, chosen: Mask) -> tuple[int, float]:
        """How many rows are broken, and their cost."""
        self._values, every = self._rows.values(chosen), np.arange(len(self._rows))
        cost = float(self._rows.curve_costs(every, self._values).sum())
        return int(np.count_nonzero(self._excess(every, self._values))), cost

    def swap_costs(self, edges: Ints) -> Floats:
        """Each row of `edges` has the two that a swap gives up, and the two that it takes."""
        signs, starts = np.tile([-1.0, -1, 1, 1], len(edges)), 4 * np.arange(len(edges) + 1)
        swaps = sparse.csr_array(
            (signs, edges.ravel(), starts), (len(edges), self._matrix.shape[0])
        )
        change = (swaps @ self._matrix).tocoo()
        row, old = change.col, self._values[change.col]
        rise = self._cost(row, old + change.data) - self._cost(row, old)
        return np.bincount(change.row, rise, len(edges)).astype(float)

    def _cost(self, row: Ints, values: Floats) -> Floats:
        return self._rows.curve_costs(row, values) + self._fine * self._excess(row, values)

    def _excess(self, row: Ints, values: Floats) -> Floats:
        rows = self._rows
        excess = np.maximum(rows.low[row] - values, values - rows.high[row]) - rows.slack[row]
        is_waived = (rows.waiver[row] != NEVER) & (np.abs(values) <= rows.slack[row])
        return np.where((excess <= 0) | is_waived, 0, 0.1 + excess / self._scale)
