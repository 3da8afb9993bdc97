"""Marks the edges that are pinned, and those that are forbidden, closed or not eligible."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.tables.cell_lists import crossed
from ccmu_cli.files.tables.column import Column, encode
from ccmu_cli.files.tables.ids import repeats
from ccmu_cli.files.yaml_json import KeyPath
from ccmu_cli.instance import schema
from ccmu_cli.instance.lists.copies import Platforms
from ccmu_cli.instance.lists.items import Items
from ccmu_cli.instance.rule_tables.eligibility import ineligible
from ccmu_cli.instance.rule_tables.lookup import ItemRows, tables_under
from ccmu_cli.instance.schema_errors import validated
from ccmu_cli.instance.source import Source
from ccmu_cli.instance.table_schema import PairTable
from ccmu_cli.model.arrays import Ints, Mask, find
from ccmu_cli.model.errors import InvalidInputError
from ccmu_cli.model.phrases import counted, quoted
from ccmu_cli.model.problem import Edges


@dataclass(frozen=True)
class _Named:
    """The pairs of one list or table. A platform with copies makes several keys."""

    items: Column
    platforms: Column
    keys: Ints
    row: Ints
    """The row that names each key."""

    def describe(self, row: int) -> str:
        return f"{quoted(self.items[row])} is pinned to {quoted(self.platforms[row])}"


def with_pins_and_bans(
    source: Source, spec: schema.Instance, edges: Edges, items: Items, platforms: Platforms
) -> tuple[Edges, Ints, Mask]:
    """Returns the marked edges, item·platforms + platform for every pair under `forbidden`, and
    the items that have a pin to a pair that was no edge.
    """
    bans = _read(source, "forbidden", spec.forbidden, items, platforms)
    pins = _read(source, "pinned", spec.pinned, items, platforms)
    keys = edges.item * len(platforms.ids) + edges.platform if bans or pins else np.arange(0)
    added = np.unique(
        np.concatenate([np.arange(0), *(_unlisted_pins(source, named, keys) for named in pins)])
    )
    if len(added):
        at = np.searchsorted(keys, added)
        edges = _with_zero_edges(edges, at, *np.divmod(added, len(platforms.ids)))
        keys = np.insert(keys, at, added)
    has_unlisted_pin = np.zeros(len(items.ids), dtype=bool)
    has_unlisted_pin[edges.item[find(keys, added)]] = True
    forbidden, pinned = edges.forbidden.copy(), edges.pinned.copy()
    banned = np.concatenate([np.arange(0), *(named.keys for named in bans)])
    found = find(keys, banned)
    forbidden[found[found >= 0]] = True
    if platforms.listed.closed is not None and platforms.listed.closed.any():
        forbidden |= platforms.listed.closed[platforms.row][edges.platform]
    for position, comparison in enumerate(spec.eligible):
        is_list = isinstance(source.document.data["eligible"], list | tuple)
        path = ("eligible", position) if is_list else ("eligible",)
        with source.faults.collecting():
            forbidden |= ineligible(source, comparison, path, items, platforms, edges)
    for named in pins:
        pinned[find(keys, named.keys)] = True
    return replace(edges, pinned=pinned, forbidden=forbidden), banned, has_unlisted_pin


def _with_zero_edges(edges: Edges, at: Ints, item: Ints, platform: Ints) -> Edges:
    return Edges(
        item=np.insert(edges.item, at, item),
        platform=np.insert(edges.platform, at, platform),
        utility=np.insert(edges.utility, at, 0.0),
        pinned=np.insert(edges.pinned, at, False),
        forbidden=np.insert(edges.forbidden, at, False),
        listed=np.insert(edges.listed, at, False),
    )


def _unlisted_pins(source: Source, named: _Named, keys: Ints) -> Ints:
    """The keys of the pins that are no edges. It also refuses a pin that names several copies."""
    source.faults.each(
        np.flatnonzero(np.bincount(named.row) > 1),
        lambda row: named.platforms.at(row)(
            f"{named.describe(row)}, which has copies.",
            f"Name one of them, such as {quoted(f'{named.platforms[row]} 1')}.",
        ),
    )
    is_unlisted = find(keys, named.keys) < 0
    if rows := np.unique(named.row[is_unlisted]).tolist():
        others = f" The same goes for {counted(len(rows) - 1, 'other pin')}." if rows[1:] else ""
        message = (
            f"{named.describe(rows[0])}, a pair that nobody listed. It gets utility 0, and "
            f"{quoted(named.items[rows[0]])} is excused from the floor.{others}"
        )
        fix = "Check the pin. To give the pair a utility, add it to the edges."
        source.faults.warnings.append(named.platforms.at(rows[0])(message, fix))
    unlisted: Ints = named.keys[is_unlisted]
    return unlisted


def _read(
    source: Source, key: str, inline: Sequence[tuple[str, str]], items: Items, platforms: Platforms
) -> list[_Named]:
    found = [_inline(source, key, inline, items, platforms)] if inline else []
    for data, path in tables_under(source, key, schema.STAND_INS[key]).values():
        with source.faults.collecting():
            found.append(_from_table(source, data, path, items, platforms))
    return found


def _inline(
    source: Source, key: str, pairs: Sequence[tuple[str, str]], items: Items, platforms: Platforms
) -> _Named:
    rows = np.flatnonzero([pair != schema.STAND_INS[key] for pair in pairs])
    who, where = (
        Column(*encode([pair[side] for pair in pairs]), lambda k: source.entry(key, k)).take(rows)
        for side in (0, 1)
    )
    item = items.ids.resolve(who, source.faults)
    name = platforms.names.resolve(where, source.faults)
    source.faults.each(
        repeats(np.where((item < 0) | (name < 0), -1, item * len(platforms.names) + name))[0],
        lambda row: who.at(row)(
            f"The pair {quoted(who[row])}, {quoted(where[row])} is repeated.",
            "Keep one of the two.",
        ),
    )
    return _keyed(who, where, item, name, platforms)


def _from_table(
    source: Source, data: object, path: KeyPath, items: Items, platforms: Platforms
) -> _Named:
    spec = validated(PairTable, data, source.document, *path)
    rows = ItemRows.read(source, spec, items, path, spec.item or ["item"], spec.platform)
    assert rows.who is not None
    cells = rows.table.ids(spec.platform)
    filled = np.flatnonzero(~rows.who.empty & ~cells.empty)
    left = rows.named(rows.who.take(filled), items.ids)
    right = rows.named(cells.take(filled), platforms.names, spec.rename)
    of_left, of_right = crossed(left, right)
    who, where = left.names.take(of_left), right.names.take(of_right)
    return _keyed(who, where, items.ids.find(who), platforms.names.find(where), platforms)


def _keyed(who: Column, where: Column, item: Ints, name: Ints, platforms: Platforms) -> _Named:
    known = np.flatnonzero((item >= 0) & (name >= 0))
    if (count := np.diff(platforms.named.starts)[name[known]].sum()) > limits.EDGES:
        message = (
            f"With their copies these are {count:,} pairs, past the limit of {limits.EDGES:,}."
        )
        raise InvalidInputError(who.at(0)(message, "List only the pairs that matter."))
    platform, position = platforms.named.gather(name[known])
    row = known[position]
    return _Named(who, where, item[row] * len(platforms.ids) + platform, row)
