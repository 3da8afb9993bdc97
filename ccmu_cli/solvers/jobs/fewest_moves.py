"""solve --keep: solves again while moving few items.

A returning item moves once for each place that it gains or loses, and a place swapped for
another is one move. So it gets an edge to nowhere for each place that it had, must take at
least that many edges, and moves once for each edge that it did not have.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.checks.kept_result import KeptResult
from ccmu_cli.model.arrays import Mask, Ragged, factorize
from ccmu_cli.model.problem import Problem
from ccmu_cli.solvers.jobs.job_state import JobState
from ccmu_cli.solvers.program.integer_program import Family, IntegerProgram, expand
from ccmu_cli.solvers.program.translation import Translation
from ccmu_cli.solvers.search.exact_search import Search
from ccmu_cli.solvers.search.free_utility import add_free_utility


@dataclass(frozen=True)
class Moves:
    translation: Translation
    of_edge: Mask
    of_cell: Mask


def solve_with_few_moves(state: JobState, program: IntegerProgram) -> Search:
    kept = state.job.kept
    assert kept is not None
    moves = _with_moves(state.job.problem, state.translation, kept)
    state.translation = moves.translation
    program = replace(moves.translation.program, threshold=program.threshold)
    if kept.move_cost is None:
        return _fewest_moves_first(state, program, moves)
    priced = replace(program, cost=kept.move_cost * moves.of_edge)

    def without_moves(search: Search) -> None:
        paid = 0.0 if search.best is None else float(priced.cost[search.best].sum())
        state.report(search.phase, search.best, search.bound - paid, search.is_optimal)

    search = Search(priced, state.goal, without_moves).run()
    add_free_utility(search)
    return search


def _fewest_moves_first(state: JobState, program: IntegerProgram, moves: Moves) -> Search:
    def with_no_bound(search: Search) -> None:
        state.report("counting moves", search.best, -math.inf, is_optimal=False)

    counting = program.with_edge_costs(moves.of_edge.astype(float))
    counting = counting.keep_counters(counting.binding_counters())
    fewest = Search(counting, state.exact_goal, with_no_bound).run()
    if (start := fewest.best) is not None and fewest.is_optimal:
        limited, free = _within_fewest_moves(program, moves, fewest)

        def in_whole(search: Search) -> None:
            state.report(
                search.phase, expand(free, start, search.best), search.bound, search.is_optimal
            )

        cheapest = Search(limited, state.goal, in_whole)
        cheapest.offer(start[free])
        add_free_utility(cheapest.run())
    return fewest


def _with_moves(problem: Problem, translation: Translation, kept: KeptResult) -> Moves:
    """Cells are split, so that all the edges of one are moves or none is."""
    program, items = translation.program, translation.item
    pins = np.bincount(problem.edges.item[translation.pinned], minlength=len(problem.items))
    owed = np.maximum(np.minimum(kept.places, problem.takes) - pins, 0)[items]
    nowhere = np.repeat(np.arange(len(items)), np.where(program.item_low > 0, 0, owed))
    order = np.argsort(np.concatenate((program.item, nowhere)), kind="stable")

    def extended(values: np.ndarray, filler: object) -> np.ndarray:
        return np.concatenate((values, np.broadcast_to(np.asarray(filler), len(nowhere))))[order]

    is_move = extended(kept.returning[items][program.item] & ~kept.had[translation.edge], True)
    cells = program.family.cells
    kinds, cell = factorize(2 * extended(program.cell, cells) + is_move, 2 * cells + 2)
    matrix = program.family.matrix
    padded = Family.of(
        Ragged(np.append(matrix.indptr, matrix.nnz), matrix.indices), matrix.shape[1]
    )
    program = replace(
        program,
        item=extended(program.item, nowhere),
        cell=cell,
        utility=extended(program.utility, 0.0),
        cost=np.zeros(len(order)),
        item_low=np.maximum(program.item_low, owed),
        item_high=np.maximum(program.item_high, owed),
        family=Family(padded.matrix[kinds // 2]),
    )
    return Moves(
        replace(translation, program=program, edge=extended(translation.edge, -1)),
        is_move,
        kinds % 2 == 1,
    )


def _within_fewest_moves(
    program: IntegerProgram, moves: Moves, fewest: Search
) -> tuple[IntegerProgram, Mask]:
    """The program with no more moves than the fewest, over the edges that this leaves free."""
    assert fewest.best is not None
    assert fewest.root is not None
    response = fewest.root.response
    free = (response.regret <= fewest.cost - fewest.root.bound + 1e-6) | (
        response.chosen != fewest.best
    )
    limited = program.with_counter(moves.of_cell, 0, round(fewest.cost)).restrict(free, fewest.best)
    needed = np.append(np.ones(len(program.steps), dtype=bool), limited.binding_counters()[-1])
    return limited.keep_counters(needed), free
