"""Reads the listed pairs: inline, or from a table in list, matrix or ranked layout."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.faults import Place
from ccmu_cli.files.numbers import read_numbers, to_number
from ccmu_cli.files.tables.column import Column, encode, folded, trimmed, without_decimals
from ccmu_cli.files.tables.table import Table
from ccmu_cli.instance import schema, table_schema
from ccmu_cli.instance.schema_errors import validated
from ccmu_cli.instance.source import Source
from ccmu_cli.model.arrays import Floats, Ints, offsets
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import did_you_mean, quoted

BANNED = -np.inf
"""Stands for the utility of a pair that a table marks as forbidden."""
_FIELDS = ("item", "platform", "utility")


@dataclass(frozen=True)
class Pairs:
    """Pair k joins row `item_row[k]` of `items` to row `platform_row[k]` of `platforms`.

    A row array of None means that the column has one row for each pair.
    """

    items: Column
    platforms: Column
    utility: Floats
    at: Callable[[int], Place]
    item_row: Ints | None = None
    platform_row: Ints | None = None


def read_pairs(source: Source) -> Pairs:
    data = source.document.data.get("edges")
    if not isinstance(data, dict):
        return _inline(source)
    spec = validated(table_schema.EdgeTable, data, source.document, "edges")
    read, keys = {
        "list": (_list_layout, {"platform", "utility", "values"}),
        "matrix": (_matrix_layout, {"values", "columns"}),
        "ranked": (_ranked_layout, {"choices", "scores", "separator", "ignore"}),
    }[spec.layout]
    for key in sorted(
        spec.model_fields_set - keys - {"layout", "item", *table_schema.Table.model_fields}
    ):
        message = f"{quoted(key)} has no meaning in the {spec.layout} layout."
        raise InvalidInputError(
            source.document.at("edges", key)(message, "Remove it, or set 'layout'.")
        )
    return read(source, spec)


def _inline(source: Source) -> Pairs:
    entries, document = source.entries("edges"), source.document
    positions: Sequence[int] = range(len(entries))
    if not (set(map(type, entries)) <= {list, tuple} and set(map(len, entries)) <= {3}):
        triples = list(map(_as_triple, entries))
        malformed = [row for row, triple in enumerate(triples) if triple is None]
        for row in malformed[: limits.ERRORS_OF_A_KIND]:
            with source.faults.collecting():
                _refuse_edge(source, entries[row], row)
        positions = [row for row, triple in enumerate(triples) if triple is not None]
        entries = [triples[row] for row in positions]

    def at(row: int) -> Place:
        return document.at("edges", positions[row])

    items, platforms, utilities = (list(map(itemgetter(k), entries)) for k in range(3))
    return Pairs(
        source.id_column(items, at),
        source.id_column(platforms, at),
        _inline_utilities(source, utilities, at),
        at,
    )


def _as_triple(entry: Any) -> Any:
    if isinstance(entry, dict):
        return itemgetter(*_FIELDS)(entry) if entry.keys() == set(_FIELDS) else None
    return entry if isinstance(entry, list | tuple) and len(entry) == 3 else None


def _refuse_edge(source: Source, entry: Any, row: int) -> None:
    if isinstance(entry, dict):
        validated(schema.Edge, entry, source.document, "edges", row)
    fix = "Write [item, platform, utility], with a point in decimals and quotes round commas."
    raise InvalidInputError(
        source.document.at("edges", row)(f"{quoted(entry)} is not an edge.", fix)
    )


def _inline_utilities(source: Source, values: list[Any], at: Callable[[int], Place]) -> Floats:
    kinds = set(map(type, values))
    if kinds <= {str, int, float}:
        texts, codes = encode(values if kinds <= {str} else list(map(str, values)))
        numbers = read_numbers(texts, ".")
        if "," not in "".join(texts) and not np.isnan(numbers).any():
            return numbers[codes]
    return np.array(source.convert(values, to_number, at, 0.0))


def _list_layout(source: Source, spec: table_schema.EdgeTable) -> Pairs:
    headings = [*(spec.item or ["item"]), *(spec.platform or ["platform"]), spec.utility]
    table = source.table(spec, headings)
    items, platforms, cells = (table[heading] for heading in headings)
    return Pairs(items, platforms, _utilities(source, table, cells, spec), items.at)


def _matrix_layout(source: Source, spec: table_schema.EdgeTable) -> Pairs:
    table = source.table(spec, [*(spec.item or []), *spec.columns])
    first = table.position(spec.item[0]) if spec.item else 0
    across = [_grid_position(table, name) for name in spec.columns] or [
        k for k in range(len(table.columns)) if k != first
    ]
    if not across:
        fix = "Put items down the first column and platforms across the top."
        raise InvalidInputError(table.at_header("The matrix has one column.", fix))
    headings = list(spec.columns) or [table.headings[k] for k in across]
    platforms = Column(*encode(headings), lambda _: table.at_header, in_table=True)
    cells, item_row, platform_row = _stack([table.columns[k] for k in across])
    utility = _utilities(source, table, cells, spec)
    return Pairs(table.columns[first], platforms, utility, cells.at, item_row, platform_row)


def _grid_position(table: Table, name: str) -> int:
    """Forms head the columns of a grid `Question [name]`."""
    ending = folded(f"[{name}]")
    found = [k for k, heading in enumerate(table.headings) if folded(heading).endswith(ending)]
    return found[0] if len(found) == 1 and not table.positions(name) else table.position(name)


def _ranked_layout(source: Source, spec: table_schema.EdgeTable) -> Pairs:
    table = source.table(spec, [*(spec.item or ["item"]), *(tie[0] for tie in spec.choices)])
    columns = [table[tie[0]] for tie in spec.choices]
    if spec.separator:
        columns = [
            part for column in columns for part in _split(column, spec.separator, len(spec.scores))
        ]
    scores = spec.scores or list(map(float, range(len(columns), 0, -1)))
    if not columns or len(scores) != len(columns):
        message = f"There are {len(columns)} choices and {len(scores)} scores."
        fix = "List the columns under 'choices', with one score for each."
        raise InvalidInputError(source.document.at("edges", "choices")(message, fix))
    if ignored := set(map(folded, spec.ignore)):
        columns = [
            column.mapped(lambda text: "" if folded(text) in ignored else text)
            for column in columns
        ]
    cells, item_row, choice = _stack(columns)
    return Pairs(
        table[(spec.item or ["item"])[0]], cells, np.array(scores)[choice], cells.at, item_row
    )


def _split(column: Column, separator: str, least: int) -> list[Column]:
    parts = {
        text: list(filter(None, map(trimmed, text.split(separator)))) for text in column.values
    }
    count = max([least, *map(len, parts.values())])
    if count * len(column) > limits.TABLE_CELLS:
        message = f"Once split, the table has more than the limit of {limits.TABLE_CELLS:,} cells."
        raise InvalidInputError(column.at(0)(message, "Check the separator."))

    def nth(k: int) -> Column:
        return column.mapped(lambda text: "".join(parts[text][k : k + 1]))

    return list(map(nth, range(count)))


def _stack(columns: list[Column]) -> tuple[Column, Ints, Ints]:
    """The filled cells of several columns as one, with the row and the column of each."""
    values, recoded = encode([value for column in columns for value in column.values])
    shifts = offsets(np.array([len(column.values) for column in columns]))
    codes = np.stack(
        [recoded[shifts[k] + column.codes] for k, column in enumerate(columns)], axis=1
    )
    row, which = np.nonzero(np.stack([~column.empty for column in columns], axis=1))
    cells = Column(values, codes[row, which], lambda k: columns[which[k]].at(int(row[k])), True)
    return cells, row, which


def _utilities(source: Source, table: Table, cells: Column, spec: table_schema.EdgeTable) -> Floats:
    words = {
        folded(word): BANNED if score is None else score for word, score in spec.values.items()
    }
    if not words:
        numbers = table.numbers(cells)
    else:
        scores = [
            words.get(key := folded(text), words.get(without_decimals(key)))
            for text in cells.values
        ]
        unworded = [
            text if s is None else "0" for text, s in zip(cells.values, scores, strict=True)
        ]
        worded = np.array(scores, dtype=float)
        numbers = np.where(np.isnan(worded), table.numbers(cells, unworded), worded)
    utility = numbers[cells.codes]

    def describe(row: int) -> Fault:
        if not (text := cells[row]):
            return cells.at(row)("The utility is missing.", "Fill it in, or delete the row.")
        otherwise = f"Correct it, or give the word a utility: values: {{{quoted(text)}: 1}}."
        if spec.layout == "matrix":
            otherwise += " If the column is no platform, set 'item' and 'columns'."
        fix = did_you_mean(text, spec.values, otherwise)
        return cells.at(row)(f"{quoted(text)} is not a finite number.", fix)

    source.faults.each(np.flatnonzero(np.isnan(utility)), describe)
    return np.where(np.isnan(utility), 0.0, utility)
