"""Reads a table file: finds its header, trims its cells, and applies the row and column filters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.faults import Faults, Place
from ccmu_cli.files.tables.column import Column, trimmed
from ccmu_cli.files.tables.delimited import read_delimited
from ccmu_cli.files.tables.header import Header, heading_cells, heading_key
from ccmu_cli.files.tables.number_cells import NumberCells
from ccmu_cli.files.tables.options import TableOptions, in_ranges
from ccmu_cli.files.tables.raw_table import RawTable, raw_table_of, rows_of
from ccmu_cli.files.tables.records import is_records, read_records
from ccmu_cli.files.tables.table import Table, column_number
from ccmu_cli.files.tables.workbook import is_workbook, read_workbook
from ccmu_cli.files.text import decode, is_parquet, label, read_bytes
from ccmu_cli.files.workbooks.sheet import UNCOMPUTED, uncomputed_formula
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import column_letters, listing, quoted

ROW_NUMBER = heading_key("row number")


def read_table(path: Path, options: TableOptions, wanted: Sequence[str], faults: Faults) -> Table:
    """`wanted` lists the headings that the caller needs, which identify the header row."""
    return parse_table(read_bytes(path, limits.TABLE_BYTES), label(path), options, wanted, faults)


def parse_table(
    data: Any, file: str, options: TableOptions, wanted: Sequence[str], faults: Faults
) -> Table:
    """From a file's bytes, from its text once decoded, or from an Arrow table."""
    named = [*wanted, *options.where, *options.unless, *options.fill_down]
    if isinstance(data, bytes) and not is_binary_table(data):
        data = decode(data, file, faults, options.encoding)
    if isinstance(data, bytes) and is_workbook(data):
        raw = read_workbook(data, file, options, named)
    elif isinstance(data, str) and not is_records(data, file):
        raw = read_delimited(data, file, options, named)
    else:
        raw = _laid_out(read_named_columns(data, file, options.separator, wanted), file, options)
    whole = _table_of(raw, file, options, named)
    for heading in options.fill_down:
        whole = whole.filled_down(whole.position(heading))
    table = whole.take(whole.passing(options.where, options.unless))
    if options.skip_columns:
        table = _without_columns(table, options.skip_columns)
    if raw.sheet is None and raw.header and not options.transpose:
        last = max(compress(whole.column_numbers, whole.headings), default=0)
        if last + 1 not in map(column_number, named):
            _refuse_overflowing_rows(table, last + 1, faults)
    _note_hidden_rows(table, raw, faults)
    if not wanted:
        # Any column may be used, so check them all for formulas with no value.
        for position in range(len(table.columns)):
            table.column(position)
    return table if table is whole else replace(table, unfiltered=whole)


def is_binary_table(data: bytes) -> bool:
    return is_workbook(data) or is_parquet(data)


def read_named_columns(
    data: Any, file: str, separator: str | None, wanted: Sequence[str]
) -> RawTable:
    """From a format that names its own columns: JSON text, Parquet bytes or an Arrow table."""
    if isinstance(data, str):
        return read_records(data, file, separator)
    from ccmu_cli.files.tables.arrow import open_parquet, read_arrow

    table = open_parquet(data, file) if isinstance(data, bytes) else data
    return read_arrow(table, file, separator, wanted)


def _laid_out(raw: RawTable, file: str, options: TableOptions) -> RawTable:
    """Applies the keys for a text file's layout, with the columns' names as row 1."""
    has_other_header = tuple(options.header or [1]) != (1,)
    foreign = {"sheet": options.sheet, "delimiter": options.delimiter, "header": has_other_header}
    for key in filter(foreign.get, foreign):
        message = f"'{key}' has no meaning here: the table names its own columns."
        raise InvalidInputError(Fault(message, "Remove it.", file))
    if options.transpose:
        turned = raw_table_of(rows_of(raw), Header(raw.header, 0, 1, 0), options, file)
        return replace(turned, usual_mark=".", numeric=raw.numeric)
    return replace(raw, header=[]) if options.header is not None and not options.header else raw


def _table_of(raw: RawTable, file: str, options: TableOptions, wanted: Sequence[str]) -> Table:
    """Without blank rows, skipped rows, and columns that have neither a heading nor a cell."""
    numbers = raw.file_rows or list(range(1, len(raw.columns) + 1))
    cells = heading_cells(raw.header, len(raw.columns))
    headings = list(map(" ".join, cells)) if raw.header else [f"column {k}" for k in numbers]
    columns = [
        _trim(Column(*coded, partial(_cell, file, raw, number, " ".join(above)), in_table=True))
        for number, above, coded in zip(numbers, cells, raw.columns, strict=True)
    ]
    if not any(cells) and (raw.header or not any(any(column.values) for column in columns)):
        if options.header and not options.transpose:
            message = f"Row {options.header[-1]} has no headings."
            raise InvalidInputError(Fault(message, "Correct 'header'.", file, options.header[-1]))
        raise InvalidInputError(Fault("The table is empty.", "Give it a header and rows.", file, 1))
    if raw.sheet is not None and any(UNCOMPUTED in above for above in cells):
        raise uncomputed_formula(partial(Fault, file=file, line=raw.header_row))
    rows = raw.header_row + 1 + np.arange(len(columns[0]))
    kept = ~np.logical_and.reduce([column.empty for column in columns])
    if options.skip_rows and not options.transpose:
        kept &= ~options.skips(rows, rows[kept].max(initial=raw.header_row))
    table = Table(
        file,
        headings,
        columns,
        cells,
        numbers,
        rows,
        numbers[0] if options.transpose else raw.header_row,
        raw.sheet,
        raw.usual_mark,
        options.decimal,
        raw.numeric,
        raw.unusable,
    ).take(np.flatnonzero(kept))
    named = set(map(column_number, [*wanted, *options.skip_columns]))
    used = [
        k
        for k, column in enumerate(table.columns)
        if cells[k] or numbers[k] in named or any(column.values)
    ]
    table = table.only(used or [0])
    if ROW_NUMBER in map(heading_key, wanted) and not table.positions(ROW_NUMBER):
        table = _with_row_numbers(table)
    return table


def _with_row_numbers(table: Table) -> Table:
    """Adds the column `row number`, which gives ids to a form that asks for no name."""
    rows = table.rows.tolist()
    column = replace(table.columns[0], values=list(map(str, rows)), codes=np.arange(len(rows)))
    return replace(
        table,
        headings=[*table.headings, "row number"],
        columns=[*table.columns, column],
        heading_cells=[*table.heading_cells, []],
        column_numbers=[*table.column_numbers, 0],
    )


def _cell(file: str, raw: RawTable, number: int, heading: str, row: int) -> Place:
    line, column = raw.header_row + 1 + row, heading or column_letters(number)
    if raw.file_rows:
        line, column = number, column_letters(line)
    elif raw.lines:
        line = raw.lines[row]
    place = f"{f'sheet {raw.sheet}, ' if raw.sheet else ''}column {column}"
    return partial(Fault, file=file, line=line, place=place)


def _trim(column: Column) -> Column:
    if isinstance(column.values, NumberCells):
        return column
    joined = "".join(column.values)
    if joined.isascii() and joined.isprintable() and " " not in joined:
        return column
    return column.mapped(trimmed)


def _without_columns(table: Table, names: Sequence[str]) -> Table:
    """A name that matches no column is an error, or a typo would leave the column in use."""
    skipped = {
        position
        for name in names
        for position in table.positions(name) or table.like(name) or [table.position(name)]
    }
    if len(skipped) == len(table.columns):
        raise InvalidInputError(table.at_header("Every column is skipped.", "Skip fewer."))
    return table.only([k for k in range(len(table.columns)) if k not in skipped])


def _note_hidden_rows(table: Table, raw: RawTable, faults: Faults) -> None:
    """Hidden rows count: a filter that was left on must not cost anyone a place."""
    rows = np.array(raw.file_rows) if raw.file_rows else table.rows
    if hidden := rows[in_ranges(rows, raw.hidden_rows)].tolist():
        numbers = listing(list(map(str, hidden)))
        subject = f"Rows {numbers} are" if len(hidden) > 1 else f"Row {numbers} is"
        message = f"{subject} hidden or filtered out, and read like the others."
        fix = "To leave a row out, delete it or list it in 'skip_rows'."
        faults.notes.append(Fault(message, fix, table.file, hidden[0], f"sheet {raw.sheet}"))


def _refuse_overflowing_rows(table: Table, number: int, faults: Faults) -> None:
    """A cell past the last heading means that an unquoted delimiter has shifted the row."""
    if number in table.column_numbers:
        column = table.columns[table.column_numbers.index(number)]
        faults.each(
            np.flatnonzero(~column.empty),
            lambda row: column.at(row)(
                f"The row has more cells than the header: {quoted(column[row])} is extra.",
                "Quote a cell that holds the delimiter. "
                f"If it is a note, add 'skip_columns: [column {number}]'.",
            ),
        )
