"""Reads the sets of `together` and `apart`, and the `wishes`, from a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np

from ccmu_cli.files.faults import Place
from ccmu_cli.files.tables.cell_lists import Parts, crossed, split_cells
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.files.yaml_json import KeyPath
from ccmu_cli.instance.edges.names import is_ignored
from ccmu_cli.instance.item_rules import require_few_entries
from ccmu_cli.instance.lists.cells import without_failures
from ccmu_cli.instance.lists.copies import Platforms
from ccmu_cli.instance.lists.items import Items
from ccmu_cli.instance.rule_tables.lookup import ItemRows
from ccmu_cli.instance.schema import Wish, WishTable
from ccmu_cli.instance.schema_errors import validated
from ccmu_cli.instance.source import Source
from ccmu_cli.instance.table_schema import SetTable
from ccmu_cli.model.errors import InvalidInputError


def read_sets(
    source: Source,
    data: object,
    path: KeyPath,
    items: Items,
    platforms: Platforms,
    *,
    in_pairs: bool,
) -> Iterator[tuple[list[str], Callable[..., Place]]]:
    """The sets with two or more members.

    With `in_pairs`, an item makes a set with each of its `others`, not one set with them all.
    """
    spec, at = validated(SetTable, data, source.document, *path), source.document.at(*path)
    pairs, sets = _read_names(source, spec, path, items, in_pairs)
    sets += map(set, pairs)
    return ((sorted(members), lambda *_: at) for members in sets if len(members) > 1)


def read_wish_table(
    source: Source, data: object, path: KeyPath, items: Items, platforms: Platforms
) -> Iterator[tuple[Wish, Callable[..., Place]]]:
    """One wish for each item that names another. Each member of a set names all the rest."""
    spec = validated(WishTable, data, source.document, *path)
    pairs, sets = _read_names(source, spec, path, items, in_pairs=True)
    require_few_entries(source, "wishes", sum(len(members) ** 2 for members in sets))
    named = set(pairs).union(*(permutations(members, 2) for members in sets))
    others = defaultdict(list)
    for item, other in sorted(named):
        if item != other and (not spec.mutual or (other, item) in named):
            others[item].append(other)
    at = partial(source.document.at, *path)
    settings: dict[str, Any] = {"cost": spec.cost, "min": spec.min, "max": spec.max}
    return ((Wish.model_construct(item=i, others=o, **settings), at) for i, o in others.items())


def _read_names(
    source: Source, spec: SetTable, path: KeyPath, items: Items, in_pairs: bool
) -> tuple[list[tuple[str, str]], list[set[str]]]:
    """With `in_pairs`, each item and one that it names; and the sets that the table holds."""
    at = source.document.at(*path)
    if bool(spec.others) == (spec.label is not None):
        fix = "Give one of the two: the columns that name partners, or a column of shared labels."
        raise InvalidInputError(at("The table needs 'others' or 'label'.", fix))
    of_item = spec.item or (["item"] if spec.label else [])
    rows = ItemRows.read(
        source, spec, items, path, of_item, [spec.label] if spec.label else spec.others
    )
    ids = set(map(loose_key, items.ids.names)) if spec.rename else set()
    aliases = {text: name for text, name in spec.rename.items() if loose_key(text) not in ids}
    who = None if rows.who is None else rows.named(rows.who, items.ids, aliases)
    sets: dict[object, set[str]] = defaultdict(set)
    if spec.label and who:
        labels = split_cells(without_failures(source, rows.table[spec.label]), spec.separator)
        meant = np.flatnonzero(~is_ignored(labels.names, spec.ignore))
        keys = labels.names.take(meant).mapped(loose_key)
        for name, label in _pairs(who, Parts(keys, labels.row[meant], labels.position[meant])):
            sets[label].add(name)
    others = [rows.named(rows.table[heading], items.ids, spec.rename) for heading in spec.others]
    if who and in_pairs:
        return list(dict.fromkeys(p for parts in others for p in _pairs(who, parts))), [
            *sets.values()
        ]
    if others:
        for parts in [*others, who] if who else others:
            for row, name in zip(parts.row.tolist(), parts.names.texts(), strict=True):
                sets[row].add(name)
    return [], list(sets.values())


def _pairs(left: Parts, right: Parts) -> Iterator[tuple[str, str]]:
    of_left, of_right = crossed(left, right)
    return zip(left.names.take(of_left).texts(), right.names.take(of_right).texts(), strict=True)
