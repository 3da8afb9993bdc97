"""Picks the few edges of a dense program that are worth handing to a solver.

Where every item may go almost anywhere, rough prices leave far too many edges in doubt. Each
item's best few edges and each cell's best few hold nearly all of the optimum, and pricing finds
the rest. The cells matter as much as the items: an unpopular platform is nobody's favourite.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.program.blocks import ItemBlock
from ccmu_cli.solvers.program.family import LOAD
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import Prices, Response, block_gains

PER_PLACE, SPARE = 3, 3
"""An item or a cell lists this many edges for each of its places, and these few more."""
_SAMPLE = 3


def is_dense(program: IntegerProgram) -> bool:
    if len(program) <= sizes.DENSE_EDGES:
        return False
    return _quotas(program)[1] <= sizes.DENSE_CELL_QUOTA and len(
        program
    ) > sizes.DENSE_THINNING * shortlist_size(program)


def shortlist_size(program: IntegerProgram) -> int:
    per_item, per_cell = _quotas(program)
    return per_item * len(program.item_low) + per_cell * program.family.cells


def shortlist(response: Response, width: float = math.inf, seed: int = 0) -> Mask:
    """Of the edges whose reduced cost is within the width, the best. The seed draws among ties."""
    program, entry = response.program, np.minimum(response.entry, 1e300)
    listed = _closest(program, response.prices, lambda block, _: entry[block.items], width, seed)
    listed[response.taken] = response.taken_reduced_cost <= width
    return listed


def first_shortlist(program: IntegerProgram, prices: Prices) -> IntegerProgram:
    """The program over its best edges at rough prices. It saves finding the items' response."""

    def entry(block: ItemBlock, gain: Floats) -> Floats:
        low, high = program.item_low[block.items], program.item_high[block.items]
        last = block.reached_by(gain, max(round(float(high.mean())), 1))
        last = np.where(np.isfinite(last), last, gain.min())
        return np.where(low < high, np.maximum(last, 0), last)

    listed = _closest(program, prices, entry, math.inf, 0) | spare_edges(program)
    inner = program.restrict(listed, np.zeros(len(program), dtype=bool))
    return replace(inner, item_low=np.minimum(inner.item_low, inner.item_high))


def spare_edges(program: IntegerProgram) -> Mask:
    """Edges without which a shortlist may hold no assignment, so that its prices run away.

    Unpopular platforms all list the same few items, so their minimums get random edges. A cell
    that is in no platform's seats, as that of going without a place is, may need all of its edges.
    """
    spare = np.zeros(len(program), dtype=bool)
    count = 2 * int(np.maximum(program.steps.low, 0).sum())
    spare[np.random.RandomState(0).randint(len(program), size=count)] = True
    is_seat = program.family.group == LOAD
    if np.any(is_seat) and (is_unseated := program.family.matrix @ is_seat == 0).any():
        unseated = is_unseated[program.cell]
        spare |= unseated & (np.count_nonzero(unseated) <= program.item_high.sum())
    return spare


def _closest(
    program: IntegerProgram,
    prices: Prices,
    entry: Callable[[ItemBlock, Floats], Floats],
    width: float,
    seed: int,
) -> Mask:
    """`entry` gives, for each item of a block, the gain at which it would take an edge."""
    per_item, per_cell = _quotas(program)
    size = abs(float(next(block_gains(program, prices))[1].max()))
    noise = np.random.RandomState(seed).random_sample(2 * max(map(len, program.blocks)))
    noise *= 1e-11 * max(size, program.step_range[0])

    def closeness() -> Iterator[tuple[ItemBlock, Floats]]:
        for block, gain in block_gains(program, prices):
            gain -= np.repeat(entry(block, gain), block.degree)
            gain += noise[block.items.start * 7919 % (len(noise) // 2) :][: len(gain)]
            yield block, gain

    # The cells' cut-offs need not be exact, and are judged on the first items.
    blocks = closeness()
    first = list(islice(blocks, -(-len(program.blocks) // _SAMPLE)))
    sample = np.concatenate([close for _, close in first])
    count = math.ceil(per_cell * len(sample) / len(program))
    of_cells = reached_in_cells(program.cell[: len(sample)], sample, program.family.cells, count)
    of_cells, listed = np.maximum(of_cells, -width), np.empty(len(program), dtype=bool)
    for block, close in chain(first, blocks):
        of_items = np.maximum(block.reached_by(close, per_item), -width)
        listed[block.edges] = (close >= np.repeat(of_items, block.degree)) | (
            close >= of_cells.take(program.cell[block.edges], mode="clip")
        )
    return listed


def _quotas(program: IntegerProgram) -> tuple[int, int]:
    places = int(program.item_high.sum())
    return (
        math.ceil(PER_PLACE * places / len(program.item_low)) + SPARE,
        math.ceil(PER_PLACE * places / program.family.cells) + SPARE,
    )


def reached_in_cells(cell: Ints, values: Floats, cells: int, count: int) -> Floats:
    """For each cell, a cut-off that at least `count` of its edges reach, and seldom many more.

    It takes the maximum of each stretch of the edges. The items are shuffled, so a cell's best
    edges mostly lie in different stretches.
    """
    maxima = np.full((2 * count, cells), -np.inf)
    parts = np.array_split(cell, len(maxima)), np.array_split(values, len(maxima))
    for row, some_cells, some_values in zip(maxima, *parts, strict=True):
        np.maximum.at(row, some_cells, some_values)
    reached: Floats = np.partition(maxima, -count, axis=0)[-count]
    return reached


def closest_calls(response: Response, count: int) -> Mask:
    """The `count` or so edges of least reduced cost in each cell, both chosen and unchosen.

    Their items' edges of lower reduced cost are included too. A flow needs some edge of every cell,
    however small, to find that cell's price.
    """
    program, reduced_cost = response.program, response.reduced_cost
    side = 2 * program.cell + response.chosen
    cutoff = -reached_in_cells(side, -reduced_cost, 2 * program.family.cells, count)
    close = np.flatnonzero(reduced_cost <= cutoff[side])
    widest = np.full(len(program.item_low), -np.inf)
    np.maximum.at(widest, program.item[close], reduced_cost[close])
    return reduced_cost <= np.repeat(widest, program.degree)
