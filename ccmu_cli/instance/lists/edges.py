"""Joins the listed pairs to the items and platforms, and applies pins and bans."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.tables.column import Column, Ids, encode, refuse_repeated_ids, repeats
from ccmu_cli.instance import schema
from ccmu_cli.instance.lists.edge_layouts import BANNED, Pairs
from ccmu_cli.instance.source import Source
from ccmu_cli.model.arrays import Ints, find
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import quoted
from ccmu_cli.model.problem import Edges

SKIPPED_PAIR = ("\0", "\0")
"""Holds the position of a pinned or forbidden pair that the schema has refused."""


def join_edges(
    source: Source, spec: schema.Instance, pairs: Pairs, items: Ids, platforms: Ids
) -> Edges:
    width = max(len(platforms), 1)
    item = _side(source, items, pairs.items, pairs.item_row)
    platform = _side(source, platforms, pairs.platforms, pairs.platform_row)
    keys = np.where((item < 0) | (platform < 0), -1, item * width + platform)
    order = np.argsort(keys)
    if not (np.diff(keys[order]) > 0).all():
        _refuse_repeated_pairs(source, pairs, keys, items, platforms)
    order = order[np.count_nonzero(keys < 0) :]
    keys, utility = keys[order], pairs.utility[order]

    count = len(keys) if spec.default_utility is None else len(items) * len(platforms)
    if count > limits.EDGES:
        message = f"The instance has {count:,} edges, past the limit of {limits.EDGES:,}."
        place = source.document.at("edges" if spec.default_utility is None else "default_utility")
        raise InvalidInputError(place(message, "List only the pairs that matter."))
    if spec.default_utility is not None:
        filled = np.full(count, spec.default_utility)
        filled[keys] = utility
        keys, utility = np.arange(count), filled

    forbidden = utility == BANNED
    banned = find(keys, _listed_keys(source, "forbidden", spec.forbidden, items, platforms))
    forbidden[banned[banned >= 0]] = True
    pins = _listed_keys(source, "pinned", spec.pinned, items, platforms)
    pinned_edges = find(keys, pins)
    source.faults.each(
        np.flatnonzero((pinned_edges < 0) & (pins >= 0)),
        lambda row: source.document.at("pinned", row)(
            "{} is pinned to {}, which is no edge.".format(*map(quoted, spec.pinned[row])),
            "Add the pair to the edges, with its utility.",
        ),
    )
    pinned = np.zeros(len(keys), dtype=bool)
    pinned[pinned_edges[pinned_edges >= 0]] = True
    item, platform = np.divmod(keys, width)
    return Edges(item, platform, np.where(utility == BANNED, 0.0, utility) + 0.0, pinned, forbidden)


def _side(source: Source, ids: Ids, column: Column, rows: Ints | None) -> Ints:
    if column.in_table or "" not in column.values:
        numbers = ids.resolve(column, source.faults)
    else:
        # An empty inline id has had its error already.
        ids.resolve(column.take(np.flatnonzero(~column.empty)), source.faults)
        numbers = ids.find(column)
    if rows is None:
        return numbers
    refuse_repeated_ids(ids.noun, column, numbers, source.faults)
    numbers[repeats(numbers)[0]] = -1
    return numbers[rows]


def _refuse_repeated_pairs(
    source: Source, pairs: Pairs, keys: Ints, items: Ids, platforms: Ids
) -> None:
    rows, first = repeats(keys)

    def describe(row: int) -> Fault:
        item, platform = divmod(int(keys[row]), len(platforms))
        earlier = pairs.at(first(row))("", None)
        where = f"{'row' if pairs.items.in_table else 'line'} {earlier.line}"
        if earlier.line == pairs.at(row)("", None).line:
            where = str(earlier.place)
        pair = f"{quoted(items.names[item])}, {quoted(platforms.names[platform])}"
        return pairs.at(row)(f"The pair {pair} is repeated from {where}.", "Keep one of the two.")

    source.faults.each(rows, describe)


def _listed_keys(
    source: Source, key: str, listed: Sequence[tuple[str, str]], items: Ids, platforms: Ids
) -> Ints:
    rows = np.flatnonzero([pair != SKIPPED_PAIR for pair in listed])
    item, platform = (
        ids.resolve(
            Column(
                *encode([pair[side] for pair in listed]), lambda k: source.document.at(key, k)
            ).take(rows),
            source.faults,
        )
        for side, ids in enumerate((items, platforms))
    )
    keys = np.full(len(listed), -1)
    keys[rows] = np.where((item < 0) | (platform < 0), -1, item * len(platforms) + platform)
    source.faults.each(
        repeats(keys)[0],
        lambda row: source.document.at(key, row)(
            "The pair {}, {} is repeated.".format(*map(quoted, listed[row])), "Keep one of the two."
        ),
    )
    return keys
