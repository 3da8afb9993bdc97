"""Finds the tables under a key, the rows that each one reads, and the ids in its cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ccmu_cli.files.tables.cell_lists import Parts, split_cells
from ccmu_cli.files.tables.column import Column, loose_key
from ccmu_cli.files.tables.ids import Ids
from ccmu_cli.files.tables.table import Table
from ccmu_cli.files.yaml_json import KeyPath
from ccmu_cli.instance.edges.names import Naming, is_ignored
from ccmu_cli.instance.lists.items import Items
from ccmu_cli.instance.lists.rows import OwnRows
from ccmu_cli.instance.source import Source
from ccmu_cli.instance.table_schema import PairTable, SetTable, is_table
from ccmu_cli.model.errors import InvalidInputError
from ccmu_cli.model.plurals import plural


def tables_under(source: Source, key: str, inline: object) -> dict[int, tuple[object, KeyPath]]:
    """The keys of each table and their path, by the table's position in the list."""
    data = source.document.data.get(key)
    if is_table(data, inline):
        return {0: (data, (key,))}
    entries = enumerate(data) if isinstance(data, list | tuple) else ()
    return {k: (entry, (key, k)) for k, entry in entries if is_table(entry, inline)}


def own_rows(source: Source, items: Items, wanted: Sequence[str], path: KeyPath) -> OwnRows:
    """The table of the items that has the most of the wanted columns; the first, in a tie."""
    if not items.own:
        message = f"This reads a column of the {plural(items.ids.noun)}, and they are in no table."
        fix = "Give 'items' a table. A pair or a set is written in brackets, as in [[ana, lab]]."
        raise InvalidInputError(source.document.at(*path)(message, fix))
    return max(items.own, key=lambda own: sum(bool(own.table.positions(h)) for h in wanted))


@dataclass(frozen=True)
class ItemRows:
    """A table of pairs or sets, whose cells name ids."""

    source: Source
    spec: PairTable | SetTable
    table: Table
    who: Column | None
    """The item of each row, if the table has such a column."""

    @classmethod
    def read(
        cls,
        source: Source,
        spec: PairTable | SetTable,
        items: Items,
        path: KeyPath,
        of_item: Sequence[str],
        others: Sequence[str],
    ) -> ItemRows:
        if spec.file is not None:
            table = source.table(spec, [*of_item, *others], *path)
            return cls(source, spec, table, table.ids(of_item) if of_item else None)
        source.refuse_file_keys(spec, *path)
        own = own_rows(source, items, [*(spec.item or ()), *others], path)
        rows = own.table.passing(spec.where, spec.unless)
        who = own.table.ids(spec.item) if spec.item else own.ids
        return cls(source, spec, own.table.take(rows), who.take(rows))

    def named(self, column: Column, ids: Ids, rename: Mapping[str, str] | None = None) -> Parts:
        return known_parts(
            self.source,
            column,
            ids,
            self.spec.separator,
            self.spec.unknown,
            self.spec.ignore,
            rename,
        )


def known_parts(
    source: Source,
    column: Column,
    ids: Ids,
    separator: str | None,
    unknown: str,
    ignore: Sequence[str] = (),
    rename: Mapping[str, str] | None = None,
) -> Parts:
    """The names in a column that are ids, spelt as the ids are."""
    rename = rename or {}
    parts = split_cells(column, separator, [*ids.names, *ignore, *rename] if separator else ())
    if rename:
        spelt = {loose_key(text): name for text, name in rename.items()}
        renamed = parts.names.mapped(lambda text: spelt.get(loose_key(text), text))
        # One text may stand for several ids, as "Ada and Bo" does.
        split = split_cells(renamed, separator, [*ids.names, *ignore] if separator else ())
        parts = Parts(split.names, parts.row[split.row], parts.position[split.row])
    meant = np.flatnonzero(~is_ignored(parts.names, ignore))
    names, known = Naming(ids.noun, ids, unknown == "skip").matched(source, parts.names.take(meant))
    return Parts(names, parts.row[meant[known]], parts.position[meant[known]])
