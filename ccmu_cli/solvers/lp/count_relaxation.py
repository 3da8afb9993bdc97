"""The LP of a dense program whose weighted counters are plain counts, as item rules are.

Over each item's best few edges, most of them cannot be broken. The rest become ordinary counters
of that smaller program, whose LP is solved like any other. Their prices then become costs on all
the edges, and the edges that this makes attractive are added for the next round.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Ints, Mask
from ccmu_cli.solvers.lp.pricing.first_prices import dense_prices, first_guess
from ccmu_cli.solvers.lp.pricing.price_estimate import Estimate, cooled_by_newton
from ccmu_cli.solvers.lp.pricing.shortlist import first_shortlist, is_dense, shortlist, spare_edges
from ccmu_cli.solvers.lp.relaxation import Relaxation, relax
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.program.prices import Prices, Response, respond
from ccmu_cli.solvers.program.weighted import WeightedCounters

_ROUNDS = 12
_LEVELS_A_LISTING = (1, 12)
"""Of temperature. The first prices of the counts change which edges are worth listing."""
_ACCURACY = 0.003
"""A tenth of the usual. Rougher prices make the LP of committee-2000 ten times as slow."""
_SPARE_EDGES = 4
"""A count with a minimum gets this many more edges than it needs."""


def is_dense_with_counts(program: IntegerProgram) -> bool:
    weighted = program.weighted
    return weighted is not None and is_dense(program) and bool(weighted.is_plain_count.all())


def relax_with_counts(program: IntegerProgram, deadline: float) -> Relaxation | None:
    """None for any other program, or if the listed edges hold no fractional assignment."""
    return solve_over_shortlists(program, deadline) if is_dense_with_counts(program) else None


def solve_over_shortlists(program: IntegerProgram, deadline: float) -> Relaxation | None:
    listing, temperature = _first_listing(program)
    for levels in _LEVELS_A_LISTING:
        core, prices = listing.core()
        estimate = cooled_by_newton(core, prices, temperature, levels, _ACCURACY)
        temperature = estimate.temperature / 3
        listing.update(estimate.prices, math.inf if levels == 1 else estimate.error)

    best, width = None, estimate.error
    for _ in range(_ROUNDS):
        core, prices = listing.core()
        solved = relax(core, Estimate(prices, width))
        if solved is None or solved.x is None:
            break
        x, width = expand(listing.free, np.zeros_like(listing.free), solved.x), solved.width
        response = listing.update(solved.prices, width)
        best = Relaxation(x, response, width, listing.prices.counters[len(program.steps) :])
        is_exact = response.bound >= solved.bound - core.tolerance(solved.x) / 10
        if is_exact or time.monotonic() > deadline:
            break
    return best


@dataclass
class _Listing:
    """The edges that are listed so far, and the latest prices."""

    program: IntegerProgram
    weighted: WeightedCounters
    free: Mask
    prices: Prices
    """Of the plain counters, and then of the weighted ones."""
    _in_core: Ints = field(init=False)

    def core(self) -> tuple[IntegerProgram, Prices]:
        """The program over the listed edges, with an ordinary counter for each count that binds."""
        core = replace(self.program, weighted=None).restrict(self.free, np.zeros_like(self.free))
        matrix, plain = self.weighted.matrix[np.flatnonzero(self.free)], len(core.steps)
        low, high = self.weighted.whole_range
        degree = np.bincount(matrix.indices, minlength=len(low))
        rows = np.flatnonzero((low > 0) | (high < degree))
        held = sparse.hstack((core.family.matrix[core.cell], matrix[:, rows]), format="csr")
        steps = core.steps.joined(CostSteps.free(low[rows], high[rows]))
        self._in_core = np.append(np.arange(plain), plain + rows)
        core = replace(core, cell=np.arange(len(core)), family=Family(held), steps=steps)
        return core, Prices(self.prices.counters[self._in_core], self.prices.utility)

    def update(self, of_core: Prices, width: float) -> Response:
        """Prices all the edges, and lists those that are attractive to within the width."""
        counters, plain = np.zeros_like(self.prices.counters), len(self.program.steps)
        counters[self._in_core] = of_core.counters
        self.prices = Prices(counters, of_core.utility)
        charged = self.program.with_counts_charged(counters[plain:])
        response = respond(charged, Prices(counters[:plain], of_core.utility))
        self.free = self.free | response.chosen | shortlist(response, width)
        return response


def _first_listing(program: IntegerProgram) -> tuple[_Listing, float]:
    """From rough prices that ignore the weighted counters. Also returns their temperature."""
    assert program.weighted is not None
    plain = replace(program, weighted=None)
    prices, temperature = first_guess(plain)
    prices = dense_prices(plain, prices, temperature)
    rough = cooled_by_newton(first_shortlist(plain, prices), prices, temperature, levels=2)
    response = respond(plain, rough.prices)
    free = shortlist(response) | spare_edges(plain) | _best_for_minimums(program, response)
    prices = Prices(np.pad(rough.prices.counters, (0, len(program.weighted))), rough.prices.utility)
    return _Listing(program, program.weighted, free, prices), rough.temperature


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
