"""The ways to meet a threshold. Each returns its search, which may prove that none exists."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from ccmu_cli.checks.checker import score
from ccmu_cli.solvers.jobs.job_state import Run
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.program.integer_program import Program
from ccmu_cli.solvers.search.equal_utilities import has_equal_utilities, solve_uniform
from ccmu_cli.solvers.search.exact_search import Search
from ccmu_cli.solvers.search.free_utility import polish
from ccmu_cli.solvers.search.greedy import Strategy, greedy_assignment
from ccmu_cli.solvers.search.threshold_shortcuts import opening_prices

_STUCK = "The greedy run got stuck. ccmu solve finds an assignment wherever there is one."


def optimise(run: Run, program: Program) -> Search:
    search = run.search(program)
    search.offer(run.most.best if run.most else None)
    if has_equal_utilities(program) and program.family.is_laminar:
        solve_uniform(search)
    else:
        search.run(opening_prices(search, run.most))
    if not search.is_done and run.goal.seconds_left > 0:
        search.offer(Search(_aimed_higher(program), run.goal).run().best)
        _fall_back_on_reach(run, search)
    polish(search)
    return search


def round_lp(run: Run, program: Program) -> Search:
    search = run.search(program)
    search.relax_root(opening_prices(search, run.most))
    if search.root is not None and not search.round(program, search.root) and not search.is_optimal:
        higher = _aimed_higher(program)
        search.round(higher, relax(higher))
        _fall_back_on_reach(run, search)
    return search


def greedy(run: Run, program: Program) -> Search:
    run.announce("choosing")
    strategy: Strategy = "naive" if run.job.method == "greedy-naive" else "ratio"
    chosen, search = greedy_assignment(program, strategy), run.search(program)
    if not search.offer(chosen):
        broken = score(run.job.problem, run.translation.edges_of(chosen), run.standing.threshold)
        run.standing.reasons = [_STUCK, *broken.violations[:5]]
    return _with_lp_bound(run, search) if run.job.wants_bound else search


def _with_lp_bound(run: Run, search: Search) -> Search:
    # A search of its own, so that no assignment that it comes upon is given out.
    relaxed = Search(search.program, run.goal)
    relaxed.relax_root(opening_prices(relaxed, run.most))
    search.root = relaxed.root
    search.raise_bound(math.inf if search.root is None else search.root.bound)
    return search


def _aimed_higher(program: Program) -> Program:
    """For a second try, where a solver has missed the threshold by its own tolerance."""
    return replace(program, threshold=program.threshold + 1e-6 * program.utility_scale)


def _fall_back_on_reach(run: Run, search: Search) -> Search:
    """The most useful assignment meets the threshold if any does."""
    if search.best is None:
        most = run.reach()
        if not search.offer(most.best) and -most.bound < search.program.threshold:
            search.raise_bound(math.inf)
    return search


METHODS: dict[str, Callable[[Run, Program], Search]] = {
    "auto": optimise,
    "flow": optimise,
    "lp": round_lp,
    "greedy-ratio": greedy,
    "greedy-naive": greedy,
    "lp-bound": lambda run, program: _with_lp_bound(run, run.search(program)),
    "reach": lambda run, program: _fall_back_on_reach(run, Search(program, run.goal)),
}
