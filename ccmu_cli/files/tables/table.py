"""A table file as named, trimmed columns that know their rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.faults import Faults, Place
from ccmu_cli.files.numbers import AmbiguousNumberError, read_table_numbers
from ccmu_cli.files.tables.column import Column, trimmed
from ccmu_cli.files.tables.delimited import read_delimited
from ccmu_cli.files.tables.grid import Grid
from ccmu_cli.files.tables.header import heading_key
from ccmu_cli.files.tables.workbook import is_workbook, read_workbook
from ccmu_cli.files.text import decode, label, read_bytes
from ccmu_cli.model.arrays import Floats
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import did_you_mean, listing, quoted


@dataclass(frozen=True)
class TableOptions:
    """How to read a file, where it cannot be told from the file itself."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class Table:
    file: str
    headings: list[str]
    columns: list[Column]
    header_row: int
    usual_mark: str | None
    decimal: str | None

    def at_header(self, message: str, fix: str | None) -> Fault:
        return Fault(message, fix, self.file, self.header_row)

    def positions(self, heading: str) -> list[int]:
        key = heading_key(heading)
        return [k for k, other in enumerate(self.headings) if other and heading_key(other) == key]

    def position(self, heading: str) -> int:
        found = self.positions(heading)
        if not found:
            known = [other for other in self.headings if other]
            fix = did_you_mean(heading, known, f"Its columns are {listing(known, 12)}.")
            raise InvalidInputError(self.at_header(f"There is no column {quoted(heading)}.", fix))
        if len(found) > 1:
            columns = listing([str(position + 1) for position in found])
            message = f"The heading {quoted(heading)} is repeated, in columns {columns}."
            raise InvalidInputError(self.at_header(message, "Rename or remove all but one."))
        return found[0]

    def __getitem__(self, heading: str) -> Column:
        return self.columns[self.position(heading)]

    def numbers(self, column: Column, texts: Sequence[str] | None = None) -> Floats:
        """The number of each distinct value, or NaN. `texts` may stand in for the values."""
        try:
            return read_table_numbers(texts or column.values, self.usual_mark, self.decimal)
        except AmbiguousNumberError as error:
            row = int(np.argmax(column.codes == error.position))
            message = f"{quoted(column[row])} could have a decimal mark or a thousands separator."
            fix = 'Add decimal: "," or decimal: "." beside the table\'s file.'
            raise InvalidInputError(column.at(row)(message, fix)) from None


def read_table(path: Path, options: TableOptions, wanted: Sequence[str], faults: Faults) -> Table:
    """`wanted` are headings that tell the header from the rows above it."""
    return parse_table(read_bytes(path, limits.TABLE_BYTES), label(path), options, wanted, faults)


def parse_table(
    data: bytes, file: str, options: TableOptions, wanted: Sequence[str], faults: Faults
) -> Table:
    if is_workbook(data):
        grid = read_workbook(data, file, options.sheet, wanted)
    else:
        grid = read_delimited(decode(data, file, faults, options.encoding), file, wanted)
    if not any(map(trimmed, grid.header)):
        raise InvalidInputError(Fault("The table is empty.", "Give it a header and rows.", file, 1))
    headings = [trimmed(heading) for heading in grid.header]
    headings += [""] * (len(grid.columns) - len(headings))
    columns = [
        _trim(Column(*coded, partial(_cell, file, grid, heading or str(k + 1)), in_table=True))
        for k, (heading, coded) in enumerate(zip(headings, grid.columns, strict=True))
    ]
    blank = np.logical_and.reduce([column.empty for column in columns])
    if blank.any():
        columns = [column.take(np.flatnonzero(~blank)) for column in columns]
    if grid.sheet is None:
        _refuse_overflowing_rows(headings, columns, faults)
    used = [k for k, column in enumerate(columns) if headings[k] or any(column.values)]
    headings, columns = [headings[k] for k in used], [columns[k] for k in used]
    return Table(file, headings, columns, grid.header_row, grid.usual_mark, options.decimal)


def _cell(file: str, grid: Grid, heading: str, row: int) -> Place:
    place = f"{f'sheet {grid.sheet}, ' if grid.sheet else ''}column {heading}"
    return partial(Fault, file=file, line=grid.header_row + 1 + row, place=place)


def _trim(column: Column) -> Column:
    joined = "".join(column.values)
    if joined.isascii() and joined.isprintable() and " " not in joined:
        return column
    return column.mapped(trimmed)


def _refuse_overflowing_rows(headings: list[str], columns: list[Column], faults: Faults) -> None:
    """A cell past the last heading means that an unquoted delimiter has shifted the row."""
    named = max(k for k, heading in enumerate(headings) if heading) + 1
    for column in columns[named:][:1]:
        faults.each(
            np.flatnonzero(~column.empty),
            lambda row: columns[named].at(row)(
                f"The row has more cells than the header: {quoted(columns[named][row])} is extra.",
                "Quote a cell that holds the delimiter, or give the column a heading.",
            ),
        )
