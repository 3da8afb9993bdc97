"""Replaces each table under `rules`, `pools` and the like with the entries that it holds."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ccmu_cli.files.faults import Place
from ccmu_cli.files.yaml_json import KeyPath
from ccmu_cli.instance import schema
from ccmu_cli.instance.lists.copies import Platforms
from ccmu_cli.instance.lists.items import Items
from ccmu_cli.instance.rule_tables.item_sets import read_sets
from ccmu_cli.instance.rule_tables.lookup import tables_under
from ccmu_cli.instance.rule_tables.pools import read_pools
from ccmu_cli.instance.rule_tables.rule_rows import read_rules
from ccmu_cli.instance.source import Source

_Entries = Iterable[tuple[Any, Callable[..., Place]]]


def with_tables_read(
    source: Source, spec: schema.Instance, items: Items, platforms: Platforms
) -> schema.Instance:
    """Notes the place of every entry in `source.places`."""
    lists = {}
    for key in ("rules", "item_rules", "pools", "together", "apart"):
        if not (tables := tables_under(source, key)):
            continue
        entries: list[tuple[Any, Callable[..., Place]]] = []
        for position, inline in enumerate(getattr(spec, key)):
            with source.faults.collecting():
                if position in tables:
                    entries += _read(source, *tables[position], items, platforms)
                else:
                    entries.append((inline, partial(source.document.at, key, position)))
        lists[key] = [entry for entry, _ in entries]
        source.places[key] = [place for _, place in entries]
    return spec.model_copy(update=lists)


def _read(
    source: Source, data: object, path: KeyPath, items: Items, platforms: Platforms
) -> _Entries:
    if path[0] in ("rules", "item_rules"):
        return read_rules(source, data, path, items, platforms)
    found: Iterable[tuple[Any, Place]] = (
        read_pools(source, data, path, platforms)
        if path[0] == "pools"
        else read_sets(source, data, path, items)
    )
    return ((entry, partial(_whatever_the_key, place)) for entry, place in found)


def _whatever_the_key(place: Place, *_: str) -> Place:
    return place
