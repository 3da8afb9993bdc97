"""A table: named columns of trimmed text, with the position of each cell in the file."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ccmu_cli.files.numbers import AmbiguousNumberError, read_table_numbers
from ccmu_cli.files.tables.column import Column, joined
from ccmu_cli.files.tables.header import heading_key
from ccmu_cli.files.tables.number_cells import NumberCells
from ccmu_cli.files.tables.options import Condition
from ccmu_cli.files.tables.patterns import captures, matching
from ccmu_cli.files.workbooks.sheet import UNCOMPUTED, uncomputed_formula
from ccmu_cli.model.arrays import Floats, Ints, Mask
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import column_letters, did_you_mean, listing, quoted

_BY_NUMBER = re.compile(r"column([1-9][0-9]{0,8})")


def column_number(heading: str) -> int | None:
    """3 for `column 3`."""
    match = _BY_NUMBER.fullmatch(heading_key(heading))
    return int(match[1]) if match else None


@dataclass(frozen=True)
class Table:
    file: str
    headings: list[str]
    """Several header rows are joined by spaces. With no header: `column 1`, `column 2`, ..."""
    columns: list[Column]
    heading_cells: list[list[str]]
    """The filled header cells of each column, from the top."""
    column_numbers: list[int]
    """Where each column stands in the file, from 1."""
    rows: Ints
    """Where each row stands in the file, from 1."""
    header_row: int
    sheet: str | None
    usual_mark: str | None
    decimal: str | None
    numeric: Mapping[str, str]
    """The stored number behind the text of a workbook's numeric cell."""
    unusable: Mapping[int, tuple[str, str]]
    """See `RawTable`."""
    unfiltered: Table | None = None
    """The table before `where`, `unless` and `skip_columns`, if they left anything out."""

    @property
    def whole(self) -> Table:
        return self.unfiltered or self

    def at_header(self, message: str, fix: str | None) -> Fault:
        return Fault(message, fix, self.file, self.header_row or None)

    @cached_property
    def _by_heading(self) -> dict[str, list[int]]:
        whole, by_cell = defaultdict(list), defaultdict(list)
        for k, (heading, cells) in enumerate(zip(self.headings, self.heading_cells, strict=True)):
            if heading:
                whole[heading_key(heading)].append(k)
            for key in set(map(heading_key, cells)) if len(cells) > 1 else ():
                by_cell[key].append(k)
        return dict(by_cell | whole)

    def positions(self, heading: str) -> list[int]:
        if found := self._by_heading.get(heading_key(heading)):
            return found
        number = column_number(heading)
        return [self.column_numbers.index(number)] if number in self.column_numbers else []

    def like(self, pattern: str) -> dict[int, list[str]]:
        """The columns whose heading fits a pattern, with what each * stands for."""
        found = {}
        for k, (heading, cells) in enumerate(zip(self.headings, self.heading_cells, strict=True)):
            fits = (captures(pattern, text) for text in [*reversed(cells), heading])
            if parts := next(filter(None, fits), None):
                found[k] = parts
        return found

    def position(self, heading: str) -> int:
        found = self.positions(heading)
        if not found:
            known = [other for other in self.headings if other]
            fix = did_you_mean(heading, known, f"Its columns are {listing(known, 12)}.")
            raise InvalidInputError(self.at_header(f"There is no column {quoted(heading)}.", fix))
        if len(found) > 1:
            numbers = [self.column_numbers[position] for position in found]
            letters = listing(list(map(column_letters, numbers)))
            message = f"The heading {quoted(heading)} is repeated, in columns {letters}."
            fix = f"Rename all but one, or name it by its place, as 'column {numbers[0]}'."
            raise InvalidInputError(self.at_header(message, fix))
        return found[0]

    def column(self, position: int) -> Column:
        """The column at a position. Raises an error if its cells cannot be read."""
        column = self.columns[position]
        if flaw := self.unusable.get(self.column_numbers[position]):
            message = f"The column {quoted(self.headings[position])} {flaw[0]}."
            raise InvalidInputError(self.at_header(message, flaw[1]))
        if self.sheet is not None and UNCOMPUTED in column.values:
            row = column.first_row(column.values.index(UNCOMPUTED))
            raise uncomputed_formula(column.at(row))
        return column

    def __getitem__(self, heading: str) -> Column:
        return self.column(self.position(heading))

    def ids(self, headings: Sequence[str]) -> Column:
        """One column, or several joined by spaces. With no heading, the first."""
        return joined([self[heading] for heading in headings] or [self.column(0)])

    def left_out(self, headings: Sequence[str]) -> Column | None:
        """The ids in the rows that `where` and `unless` left out."""
        if self.unfiltered is None:
            return None
        gone = np.flatnonzero(~np.isin(self.unfiltered.rows, self.rows))
        numbers = [self.column_numbers[k] for k in list(map(self.position, headings)) or [0]]
        at = map(self.unfiltered.column_numbers.index, numbers)
        return joined([self.unfiltered.columns[position].take(gone) for position in at])

    def take(self, rows: Ints) -> Table:
        if len(rows) == len(self.rows):
            return self
        return replace(self, columns=[c.take(rows) for c in self.columns], rows=self.rows[rows])

    def only(self, positions: Sequence[int]) -> Table:
        return replace(
            self,
            headings=[self.headings[k] for k in positions],
            columns=[self.columns[k] for k in positions],
            heading_cells=[self.heading_cells[k] for k in positions],
            column_numbers=[self.column_numbers[k] for k in positions],
        )

    def filled_down(self, position: int) -> Table:
        """Each empty cell of a column gets the text of the last filled one above it."""
        column, columns = self.columns[position], list(self.columns)
        above = np.maximum.accumulate(np.where(column.empty, 0, np.arange(len(column))))
        filled = column.take(above) if len(above) else column
        columns[position] = replace(filled, at=column.at)
        return replace(self, columns=columns)

    def matches_any(self, condition: Condition) -> Mask:
        found = np.zeros(len(self.rows), dtype=bool)
        for heading, texts in condition.items():
            found |= matching(self[heading], texts)
        return found

    def passing(self, where: Condition, unless: Condition) -> Ints:
        kept = ~self.matches_any(unless)
        for heading, texts in where.items():
            kept &= matching(self[heading], texts)
        return np.flatnonzero(kept)

    def numbers(self, column: Column, texts: Sequence[str] | None = None) -> Floats:
        """The number of each distinct value, or NaN. `texts` may stand in for the values."""
        if isinstance(column.values, NumberCells):
            return column.values.numbers()
        texts = texts or column.values
        # A workbook's numeric cells are exact, so only text cells decide the decimal mark.
        exact = [k for k, text in enumerate(texts) if text in self.numeric] if self.numeric else []
        typed = ["0" if text in self.numeric else text for text in texts] if exact else texts
        try:
            numbers = read_table_numbers(typed, self.usual_mark, self.decimal)
        except AmbiguousNumberError as error:
            row = column.first_row(error.position)
            message = f"{quoted(column[row])} could have a decimal mark or a thousands separator."
            fix = 'Add decimal: "," or decimal: "." beside the table\'s file.'
            raise InvalidInputError(column.at(row)(message, fix)) from None
        numbers[exact] = read_table_numbers([self.numeric[texts[k]] for k in exact], None, ".")
        return numbers
