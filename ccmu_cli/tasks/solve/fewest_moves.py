"""solve --keep: solves again while moving few items.

An item of the kept result moves once for each place that it gains or loses, and swapping one
place for another is one move. To count that, the item gets an idle edge for each place that it
had, and must take at least that many edges. Each edge that it did not have is then one move.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.model.arrays import Mask, factorize
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.integer_program import IntegerProgram, expand
from ccmu_cli.solvers.search.exact_search import Search
from ccmu_cli.solvers.translation.translation import Translation
from ccmu_cli.tasks.solve.kept_result import KeptResult
from ccmu_cli.tasks.solve.state import SolveState


@dataclass(frozen=True)
class Moves:
    translation: Translation
    of_edge: Mask
    """Whether choosing the edge is a move."""
    of_cell: Mask


def solve_with_few_moves(kept: KeptResult, state: SolveState, program: IntegerProgram) -> Search:
    moves = _with_moves(state.translation, kept)
    state.translation = moves.translation
    program = replace(moves.translation.program, threshold=program.threshold)
    if kept.move_cost is None:
        return _fewest_moves_first(state, program, moves)
    move_costs = kept.move_cost * moves.of_edge
    priced = replace(program, cost=program.cost + move_costs)

    def announce_without_move_cost(search: Search) -> None:
        paid = 0.0 if search.best is None else float(move_costs[search.best].sum())
        state.announce_best(search.phase, search.best, search.bound - paid, search.is_optimal)

    search = Search(priced, state.goal, announce_without_move_cost).run()
    state.raise_utility(search)
    return search


def count_moves(kept: KeptResult, state: SolveState, program: IntegerProgram) -> Search:
    """Finds the fewest moves, and leaves the cost as it falls."""
    moves = _with_moves(state.translation, kept)
    state.translation = moves.translation
    program = replace(moves.translation.program, threshold=program.threshold)
    fewest = _fewest_moves(state, program, moves)
    state.announce_best("counting moves", fewest.best, -math.inf, fewest.is_optimal)
    return fewest


def _fewest_moves(state: SolveState, program: IntegerProgram, moves: Moves) -> Search:
    def announce_without_bound(search: Search) -> None:
        state.announce_best("counting moves", search.best, -math.inf, is_optimal=False)

    counting = program.with_edge_costs(moves.of_edge.astype(float))
    counting = counting.keep_counters(counting.binding_counters())
    return Search(counting, state.exact_goal, announce_without_bound).run()


def _fewest_moves_first(state: SolveState, program: IntegerProgram, moves: Moves) -> Search:
    fewest = _fewest_moves(state, program, moves)
    if (start := fewest.best) is not None and fewest.is_optimal:
        limited, free = _within_fewest_moves(program, moves, fewest)

        def announce_with_fixed_edges(search: Search) -> None:
            state.announce_best(
                search.phase, expand(free, start, search.best), search.bound, search.is_optimal
            )

        cheapest = Search(limited, state.goal, announce_with_fixed_edges)
        cheapest.offer(start[free])
        state.raise_utility(cheapest.run())
    return fewest


def _with_moves(translation: Translation, kept: KeptResult) -> Moves:
    """Marks the moves, and splits each cell so that all of its edges are moves or none is."""
    problem, program, items = translation.problem, translation.program, translation.item
    had = translation.by_item(np.minimum(kept.places, problem.takes))
    # An existing idle edge stands for a missing place, which is a move if the item had it.
    is_move = np.where(
        translation.edge >= 0,
        kept.returning[items][program.item] & ~kept.had[np.maximum(translation.edge, 0)],
        -translation.edge <= had[program.item],
    )
    owed = np.minimum(had - translation.pins, program.item_high)
    idle = np.repeat(np.arange(len(items)), np.maximum(owed - program.item_low, 0))
    translation, source = translation.with_idle_edges(idle, np.ones(len(idle), dtype=np.int64))
    program, is_move = translation.program, np.append(is_move, True)[source]
    kinds, cell = factorize(2 * program.cell + is_move, 2 * program.family.cells)
    program = replace(
        program,
        cell=cell,
        item_low=np.maximum(program.item_low, owed),
        family=Family(program.family.matrix[kinds // 2]),
    )
    return Moves(replace(translation, program=program), is_move, kinds % 2 == 1)


def _within_fewest_moves(
    program: IntegerProgram, moves: Moves, fewest: Search
) -> tuple[IntegerProgram, Mask]:
    """Limits the program to the fewest moves, and fixes the edges that reduced costs decide.

    Also returns which edges are still free.
    """
    assert fewest.best is not None
    root = fewest.root or fewest.priced
    assert root is not None
    response = root.response
    free = (response.reduced_cost <= fewest.cost - root.bound + 1e-6) | (
        response.chosen != fewest.best
    )
    limited = program.with_counter(moves.of_cell, 0, round(fewest.cost)).restrict(free, fewest.best)
    needed = np.append(np.ones(len(program.steps), dtype=bool), limited.binding_counters()[-1])
    return limited.keep_counters(needed), free
