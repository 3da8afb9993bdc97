"""The LP of a dense program whose weighted counters are plain counts, as item rules are.

Over each item's best few edges, most of them cannot be broken. The rest become ordinary counters
of that smaller program, whose LP is solved like any other. Their prices then become costs on all
the edges, and the edges that this makes attractive are added for the next round.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Ints, Mask, no_values
from ccmu_cli.solvers.lp.pricing.first_prices import dense_prices, first_guess
from ccmu_cli.solvers.lp.pricing.price_estimate import Estimate, cooled_by_newton
from ccmu_cli.solvers.lp.pricing.shortlist import first_shortlist, is_dense, shortlist, spare_edges
from ccmu_cli.solvers.lp.relaxation import Relaxation, relax
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.program.prices import Prices, Response, respond

_ROUNDS = 12
_LEVELS_A_LISTING = (1, 12)
"""Of temperature. The first prices of the counts change which edges are worth listing."""
_ACCURACY = 0.003
"""A tenth of the usual. With that, the last LP of committee-2000 takes twice as long."""
_SPARE_EDGES = 4
"""A count with a minimum gets this many more edges than it needs."""


def is_dense_with_counts(program: IntegerProgram) -> bool:
    weighted = program.weighted
    return weighted is not None and is_dense(program) and bool(weighted.is_plain_count.all())


def rough_prices(program: IntegerProgram) -> Estimate:
    """They ignore the weighted counters, and are good enough for a first list of edges."""
    plain = replace(program, weighted=None)
    prices, temperature = first_guess(plain)
    prices = dense_prices(plain, prices, temperature)
    return cooled_by_newton(first_shortlist(plain, prices), prices, temperature, levels=2)


class CountRelaxation:
    """Creating one lists the edges and estimates the prices. `solve` makes them exact."""

    def __init__(self, program: IntegerProgram, estimate: Estimate) -> None:
        """The estimate is that of `rough_prices`."""
        assert program.weighted is not None
        self._program, self._weighted = program, program.weighted
        plain = replace(program, weighted=None)
        self._response = respond(plain, estimate.prices)
        self._listed = shortlist(self._response) | spare_edges(plain)
        self._listed |= _best_for_minimums(program, self._response)
        self._of_weighted = np.zeros(len(program.weighted))

        temperature = estimate.temperature
        for levels in _LEVELS_A_LISTING:
            core, prices, rows = self._core()
            estimate = cooled_by_newton(core, prices, temperature, levels, _ACCURACY)
            temperature = estimate.temperature / 3
            self._update(estimate.prices, rows, math.inf if levels == 1 else estimate.error)
        self._width = estimate.error

    @property
    def proves_infeasible(self) -> bool:
        """With every cost set to 0, a bound above 0 shows that no assignment exists."""
        costless = self._program.with_edge_costs(no_values(len(self._program)))
        response = respond(costless.with_counts_charged(self._of_weighted), self._response.prices)
        return response.bound > 1e3 * response.noise

    def solve(self, deadline: float) -> Relaxation | None:
        """None if the listed edges hold no fractional assignment."""
        best = None
        for _ in range(_ROUNDS):
            core, prices, rows = self._core()
            solved = relax(core, Estimate(prices, self._width))
            if solved is None or solved.x is None:
                break
            x = expand(self._listed, np.zeros_like(self._listed), solved.x)
            self._width = solved.width
            self._update(solved.prices, rows, solved.width)
            best = Relaxation(x, self._response, solved.width, self._of_weighted)
            is_exact = self._response.bound >= solved.bound - core.tolerance(solved.x) / 10
            if is_exact or time.monotonic() > deadline:
                break
        return best

    def _core(self) -> tuple[IntegerProgram, Prices, Ints]:
        """The program over the listed edges, its prices, and the counts that can bind there.

        Those are its last counters.
        """
        plain = replace(self._program, weighted=None)
        core = plain.restrict(self._listed, np.zeros_like(self._listed))
        matrix = self._weighted.matrix[np.flatnonzero(self._listed)]
        low, high = self._weighted.whole_range
        rows = np.flatnonzero((low > 0) | (high < np.bincount(matrix.indices, minlength=len(low))))
        held = sparse.hstack((core.family.matrix[core.cell], matrix[:, rows]), format="csr")
        steps = core.steps.joined(CostSteps.free(low[rows], high[rows]))
        core = replace(core, cell=np.arange(len(core)), family=Family(held), steps=steps)
        prices = self._response.prices
        counters = np.append(prices.counters, self._of_weighted[rows])
        return core, Prices(counters, prices.utility), rows

    def _update(self, of_core: Prices, rows: Ints, width: float) -> None:
        """Prices all the edges, and lists those that are attractive to within the width."""
        plain = len(self._program.steps)
        self._of_weighted = np.zeros(len(self._weighted))
        self._of_weighted[rows] = of_core.counters[plain:]
        charged = self._program.with_counts_charged(self._of_weighted)
        self._response = respond(charged, Prices(of_core.counters[:plain], of_core.utility))
        self._listed = self._listed | self._response.chosen | shortlist(self._response, width)


def _best_for_minimums(program: IntegerProgram, response: Response) -> Mask:
    """For each count that has a minimum, its few edges of greatest gain."""
    assert program.weighted is not None
    low, picked = program.weighted.whole_range[0], np.zeros(len(program), dtype=bool)
    needy = program.weighted.matrix[:, np.flatnonzero(low > 0)].tocsc()
    gain, sizes = response.gain[needy.indices], np.diff(needy.indptr)
    first, sizes = needy.indptr[:-1][sizes > 0], sizes[sizes > 0]
    for _ in range(int(low.max()) + _SPARE_EDGES if len(gain) else 0):
        best = np.flatnonzero(gain == np.repeat(np.maximum.reduceat(gain, first), sizes))
        best = best[np.diff(np.searchsorted(first, best, "right"), prepend=0) > 0]
        picked[needy.indices[best]], gain[best] = True, -np.inf
    return picked
