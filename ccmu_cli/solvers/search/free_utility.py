"""Raises the utility of an assignment without raising its cost, and proves that it is the most.

Where the answer costs the LP's bound and utility has no price, the cheapest assignments are those
of zero reduced cost, and the most useful of them is taken. Otherwise the answer first takes the
most utility that its counts allow. The proof then asks for a little more utility at the same cost,
until that is infeasible.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ccmu_cli.model.arrays import Mask, is_all_zero
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.local.counting import is_indifferent
from ccmu_cli.solvers.lp.pricing.price_estimate import Estimate
from ccmu_cli.solvers.lp.relaxation import Relaxation
from ccmu_cli.solvers.program.divisors import lifted_threshold
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.program.prices import Prices, optimal_face
from ccmu_cli.solvers.search.equal_utilities import has_equal_utilities
from ccmu_cli.solvers.search.exact_search import Goal, Search

_SEARCH_ROUNDS = 2
_PROOF_ROUNDS, _PROOF_TRIALS = 4, 20
"""The limits on a proof that nobody asked for."""
_MANY_ROUNDS = 1000
"""Any limit on rounds keeps out the local search, which cannot prove that nothing is there."""


def add_free_utility(search: Search, most: Search | None = None, must_prove: bool = False) -> bool:
    """Returns whether it is proven that no assignment has more utility at the same cost.

    `most` is the search for the most utility, if that has been made. Unless it `must_prove`, the
    proof is tried only briefly, and only on a small program.
    """
    program, root = search.program, search.root
    if search.best is None or _has_the_most(search, most):
        return search.best is not None
    if inner := search.rewritten():
        return add_free_utility(inner, None, must_prove)
    if root is None:
        return False
    must_prove &= search.is_optimal
    tries_proof = must_prove or len(program) <= sizes.UTILITY_PROOF_EDGES
    if search.wastes_no_utility and not tries_proof:
        return False
    search.set_phase("polishing")
    search.raise_bound(search.bound)
    rounding = min(search.tolerance / 2, 1e-7 * program.step_range[0]) + root.response.noise
    spare = max(search.cost - root.bound, 0) + rounding
    free = root.response.within(spare) | (search.best != root.response.chosen)
    is_slack = not root.pays_for_utility and search.cost <= root.bound + search.tolerance
    if is_slack and not program.cost.any():
        cheapest = optimal_face(root.response, free, search.best, spare)
        if _improve(search, cheapest, free, search.goal if tries_proof else _brief_goal(search)):
            return True
    if not search.wastes_no_utility:
        _keep_counts(search, free)
    return tries_proof and _prove_the_most(search, root, free, must_prove)


def _has_the_most(search: Search, most: Search | None) -> bool:
    """Whether what is known already shows that more utility would cost more."""
    assert search.best is not None
    program, root = search.program, search.root
    if is_all_zero(program.utility):
        return True
    if most is not None and program.utility_of(search.best) >= -most.bound - most.tolerance:
        return True
    if root is None:
        return False
    if root.pays_for_utility and program.is_flow and has_equal_utilities(program):
        return search.is_optimal
    if search.wastes_no_utility and search.cost <= root.bound + search.tolerance:
        return True
    return program.is_full and is_indifferent(program)


def _prove_the_most(search: Search, root: Relaxation, free: Mask, must_prove: bool) -> bool:
    """Only the free edges can differ in an assignment of the same cost."""
    rounds, trials = (_MANY_ROUNDS, math.inf) if must_prove else (_PROOF_ROUNDS, _PROOF_TRIALS)
    goal = replace(search.goal, gap=0, rounds=min(rounds, search.goal.rounds))
    if search.seconds_left > 0:
        search.find_divisor()
    while trials > 0 and search.seconds_left > 0:
        assert search.best is not None
        program, best = search.program, search.best
        more = _next_utility(program, best)
        paid = root.prices.utility * (more - program.threshold) if root.prices.utility else 0
        if root.bound + paid > search.cost + search.tolerance:
            return True
        inner = replace(program, threshold=more).restrict(free, best)
        # The cutoff is the next cost above the best one.
        step, tolerance = search.divisor, search.tolerance / 2
        trial = Search(
            inner,
            replace(goal, deadline=search.deadline),
            cost=search.cost + (step or 2 * tolerance),
            tolerance=tolerance,
            divisor=step,
        ).run(Estimate(root.prices, root.width))
        if trial.best is None or not search.offer(expand(free, best, trial.best), tolerance):
            return trial.bound > search.cost + tolerance / 2
        _keep_counts(search, free)
        trials -= 1
    return False


def close_utility_gap(most: Search) -> None:
    """Finishes a search for the most utility that rounding has left unproven.

    SCIP cannot see a cent beside a billion in its objective, but it can in an exact threshold.
    """
    wants_proof = most.goal.rounds == math.inf
    while wants_proof and most.best is not None and not most.is_done and most.seconds_left > 0:
        bare = most.program.with_edge_costs(np.zeros(len(most.program)))
        higher = replace(bare, threshold=_next_utility(bare, most.best))
        trial = Search(higher, replace(most.goal, deadline=most.deadline)).run()
        if trial.is_infeasible:
            most.raise_bound(most.cost)
        if not most.offer(trial.best):
            return


def _next_utility(program: IntegerProgram, chosen: Mask) -> float:
    """The least threshold that this assignment misses by more than rounding."""
    smallest = np.abs(program.utility[program.utility != 0]).min()
    rounding = max(program.utility_slack(chosen), program.slack_for(smallest))
    return lifted_threshold(replace(program, threshold=program.utility_of(chosen) + 4 * rounding))


def _brief_goal(search: Search) -> Goal:
    """With weighted counters, a search for utility that nobody asked for could use all the time."""
    return replace(search.goal, rounds=_SEARCH_ROUNDS) if search.program.weighted else search.goal


def _keep_counts(search: Search, free: Mask) -> None:
    assert search.best is not None
    program, root = search.program, search.root
    of_counters = of_cells = None
    if root is not None and root.pays_for_utility and not program.cost.any():
        # With the counts fixed, the LP's prices in units of utility are nearly right.
        worth, error = root.prices.counters / root.prices.utility, root.width / root.prices.utility
        of_counters = Estimate(Prices(worth), error)
        of_cells = Estimate(Prices(program.family.matrix @ worth), error)
    if program.cost.any() or not program.family.is_laminar:
        by_cell = program.with_cell_counts(program.cell_counts(search.best))
        _improve(search, by_cell.restrict(free, search.best), free, _brief_goal(search), of_cells)
    if program.is_flow or np.count_nonzero(free) <= sizes.FIXED_COUNT_EDGES:
        counts = program.counts(search.best)
        by_counter = program.with_ranges(counts, counts).restrict(free, search.best)
        _improve(search, by_counter, free, replace(search.goal, rounds=_SEARCH_ROUNDS), of_counters)


def _improve(
    search: Search, inner: IntegerProgram, free: Mask, goal: Goal, hint: Estimate | None = None
) -> bool:
    """Offers the inner program's most useful assignment. True if that is proven and no dearer."""
    assert search.best is not None
    most = Search(inner.for_most_utility(), replace(goal, gap=0) if inner.is_flow else goal)
    start = search.best[free]
    most.offer(start)
    if hint is not None:
        kept = inner.with_edge_costs(inner.cost).binding_counters()
        hint = Estimate(Prices(hint.prices.counters[kept]), hint.error)
    if most.run(hint).cost >= most.program.cost_of(start) - most.tolerance:
        return most.is_optimal
    is_kept = search.offer(expand(free, search.best, most.best), search.tolerance / 2)
    return is_kept and most.is_optimal
