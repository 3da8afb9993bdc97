"""Joins the listed pairs to the items and platforms, and applies pins and bans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.tables.column import Column, encode
from ccmu_cli.files.tables.ids import Ids, refuse_repeated_ids, repeats
from ccmu_cli.instance import schema
from ccmu_cli.instance.lists.copies import Platforms
from ccmu_cli.instance.lists.edge_layouts import BANNED, Pairs
from ccmu_cli.instance.source import Source
from ccmu_cli.model.arrays import Floats, Ints, Mask, find
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import quoted
from ccmu_cli.model.problem import Edges

SKIPPED_PAIR = ("\0", "\0")
"""Holds the position of a pinned or forbidden pair that the schema has refused."""


def join_edges(
    source: Source, spec: schema.Instance, pairs: Pairs, items: Ids, platforms: Platforms
) -> Edges:
    width = max(len(platforms.ids), 1)
    keys, utility = _listed_edges(source, pairs, items, platforms)
    keys, utility, listed = _with_unlisted(
        source, spec, keys, utility, len(items), len(platforms.ids)
    )

    forbidden = utility == BANNED
    banned = find(keys, _listed_keys(source, "forbidden", spec.forbidden, items, platforms)[0])
    forbidden[banned[banned >= 0]] = True
    pins, rows = _listed_keys(source, "pinned", spec.pinned, items, platforms)
    source.faults.each(
        np.flatnonzero(np.bincount(rows) > 1),
        lambda row: source.document.at("pinned", row)(
            "{} is pinned to {}, which has copies.".format(*map(quoted, spec.pinned[row])),
            f"Name one of them, such as {quoted(f'{spec.pinned[row][1]} 1')}.",
        ),
    )
    pinned_edges = find(keys, pins)
    source.faults.each(
        np.unique(rows[pinned_edges < 0]),
        lambda row: source.document.at("pinned", row)(
            "{} is pinned to {}, which is no edge.".format(*map(quoted, spec.pinned[row])),
            "Add the pair to the edges, with its utility.",
        ),
    )
    pinned = np.zeros(len(keys), dtype=bool)
    pinned[pinned_edges[pinned_edges >= 0]] = True
    item, platform = np.divmod(keys, width)
    utility = np.where(utility == BANNED, 0.0, utility) + 0.0
    return Edges(item, platform, utility, pinned, forbidden, listed)


def _listed_edges(
    source: Source, pairs: Pairs, items: Ids, platforms: Platforms
) -> tuple[Ints, Floats]:
    """The sorted keys, item·platforms + platform, and their utilities."""
    item = _side(source, items, pairs.items, pairs.item_row)
    platform = _side(source, platforms.names, pairs.platforms, pairs.platform_row)
    pair = None
    if platforms.names is not platforms.ids:
        known = np.flatnonzero(platform >= 0)
        _require_few(source, "edges", int(np.diff(platforms.named.starts)[platform[known]].sum()))
        platform, position = platforms.named.gather(platform[known])
        item, pair = item[known[position]], known[position]
    keys = np.where((item < 0) | (platform < 0), -1, item * max(len(platforms.ids), 1) + platform)
    if pair is not None:
        place, of_pair = pairs.at, pair
        pairs = replace(pairs, utility=pairs.utility[pair], at=lambda k: place(int(of_pair[k])))
    order = np.argsort(keys)
    if not (np.diff(keys[order]) > 0).all():
        _refuse_repeated_pairs(source, pairs, keys, items, platforms.ids)
    order = order[np.count_nonzero(keys < 0) :]
    _require_few(source, "edges", len(order))
    return keys[order], pairs.utility[order]


def _with_unlisted(
    source: Source, spec: schema.Instance, keys: Ints, utility: Floats, items: int, width: int
) -> tuple[Ints, Floats, Mask]:
    """Adds the edges of `default_utility` or `without_edges`, and tells which were listed."""
    if spec.default_utility is not None:
        _require_few(source, "default_utility", items * width)
        every, position = np.arange(items * width), keys
    elif spec.without_edges == "anywhere" and width:
        silent = np.flatnonzero(np.bincount(keys // width, minlength=items) == 0)
        _require_few(source, "without_edges", len(keys) + len(silent) * width)
        added = (silent[:, None] * width + np.arange(width)).ravel()
        every = np.insert(keys, np.searchsorted(keys, added), added)
        position = np.arange(len(keys)) + np.searchsorted(added, keys)
    else:
        return keys, utility, np.ones(len(keys), dtype=bool)
    filled, listed = np.full(len(every), spec.default_utility or 0.0), np.zeros(len(every), bool)
    filled[position], listed[position] = utility, True
    return every, filled, listed


def _require_few(source: Source, key: str, edges: int) -> None:
    if edges > limits.EDGES:
        message = f"The instance has {edges:,} edges, past the limit of {limits.EDGES:,}."
        raise InvalidInputError(
            source.document.at(key)(message, "List only the pairs that matter.")
        )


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
    source: Source, key: str, listed: Sequence[tuple[str, str]], items: Ids, platforms: Platforms
) -> tuple[Ints, Ints]:
    """The keys of the pairs that are named, and the row that names each."""
    rows = np.flatnonzero([pair != SKIPPED_PAIR for pair in listed])
    item, platform = (
        ids.resolve(
            Column(
                *encode([pair[side] for pair in listed]), lambda k: source.document.at(key, k)
            ).take(rows),
            source.faults,
        )
        for side, ids in enumerate((items, platforms.names))
    )
    keys = np.full(len(listed), -1)
    keys[rows] = np.where((item < 0) | (platform < 0), -1, item * len(platforms.names) + platform)
    source.faults.each(
        repeats(keys)[0],
        lambda row: source.document.at(key, row)(
            "The pair {}, {} is repeated.".format(*map(quoted, listed[row])), "Keep one of the two."
        ),
    )
    known = (item >= 0) & (platform >= 0)
    platform, position = platforms.named.gather(platform[known])
    return item[known][position] * len(platforms.ids) + platform, rows[known][position]
