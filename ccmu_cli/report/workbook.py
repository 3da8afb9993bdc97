"""Writes rows as an xlsx workbook, in which text stays text and is never cut."""

from __future__ import annotations

import io
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import quoted

Rows = Iterable[Sequence[Any]]
"""Rows of cells. The first row is the header."""

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS, _EXCEL_BREAKS = 2**20, 2**14, 32_767, 1023
_ROWS_ON_A_PAGE, _WIDEST, _WIDEST_PROSE = 44, 50, 90
_PORTRAIT_CHARACTERS, _LINE_POINTS, _TALLEST_POINTS = 170, 15, 409
# XML cannot hold these, and turns a carriage return into a line feed. An underscore is escaped
# where it would be read as the start of an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_LIKE_A_VALUE = re.compile(r"[\d.+-]")
_TEXT_FORMAT = "@"


@dataclass(frozen=True)
class OutputSheet:
    rows: Rows
    has_blocks: bool = False
    """A row whose first cell is filled starts a block: it gets a top border and fits a page."""
    has_prose: bool = False
    """The last column holds sentences, which wrap."""
    is_active: bool = False
    """The workbook opens on this sheet."""


def escaped(text: str) -> str:
    """The text as xlsx stores it. Raises InvalidInputError if it is too long for a cell."""
    stored = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    # Excel counts UTF-16 units.
    if (
        len(stored) > _EXCEL_CHARACTERS // 2
        and len(stored.encode("utf-16-le")) > 2 * _EXCEL_CHARACTERS
    ):
        message = f"{quoted(text)} is past a workbook cell's {_EXCEL_CHARACTERS:,} characters."
        raise InvalidInputError(Fault(message, "Shorten it, or write CSV or JSON."))
    return stored


def to_xlsx(sheets: Mapping[str, OutputSheet]) -> bytes:
    from openpyxl import Workbook

    # Check first: openpyxl prints an error when a half-written workbook is garbage-collected.
    tables = {
        name: [[escaped(v) if isinstance(v, str) else v for v in row] for row in sheet.rows]
        for name, sheet in sheets.items()
    }
    for rows in tables.values():
        for size, most, what in (
            (len(rows), _EXCEL_ROWS, "rows"),
            (len(rows[0]), _EXCEL_COLUMNS, "columns"),
        ):
            if size > most:
                message = f"A sheet would pass Excel's limit of {most:,} {what}."
                raise InvalidInputError(Fault(message, "Write CSV or JSON."))
    book = Workbook(write_only=True)
    for name, rows in tables.items():
        page = book.create_sheet(name)
        if sheets[name].is_active:
            book.active, page.sheet_view.tabSelected = book.sheetnames.index(name), True
        as_text = set() if sheets[name].has_prose else _columns_like_values(rows)
        _lay_out(page, sheets[name], rows, as_text)
        _fill(page, sheets[name], rows, as_text)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _columns_like_values(rows: list[list[Any]]) -> set[int]:
    """Columns of text such as 007 or 9:30. Unless formatted as text, an edit there is respelled."""
    return {
        column
        for column, values in enumerate(zip(*rows[1:1000], strict=True))
        if all(value is None or isinstance(value, str) for value in values)
        and any(value and _LIKE_A_VALUE.match(value) for value in values)
    }


def _lay_out(page: Any, sheet: OutputSheet, rows: list[list[Any]], as_text: set[int]) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.pagebreak import Break
    from openpyxl.worksheet.properties import PageSetupProperties

    page.freeze_panes, page.print_title_rows = "A2", "1:1"
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.page_setup.fitToHeight = 0
    for column, values in enumerate(zip(*rows[:1000], strict=True), 1):
        widest = _WIDEST_PROSE if sheet.has_prose and column == len(rows[0]) else _WIDEST
        width = max(len(str(value)) for value in values) + 3
        page.column_dimensions[get_column_letter(column)].width = min(width, widest)
    if sum(one.width for one in page.column_dimensions.values()) > _PORTRAIT_CHARACTERS:
        page.page_setup.orientation = "landscape"
    if sheet.has_prose:
        # LibreOffice does not fit a row to its wrapped text on opening.
        for number, row in enumerate(rows, 1):
            page.row_dimensions[number].height = min(_LINE_POINTS * _lines(row), _TALLEST_POINTS)
    for column in as_text:
        page.column_dimensions[get_column_letter(column + 1)].number_format = _TEXT_FORMAT
    if sheet.has_blocks:
        starts = [k for k, row in enumerate(rows) if k and row[0] is not None]
        top = 1
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
            if end - top > _ROWS_ON_A_PAGE and start > top and len(page.row_breaks) < _EXCEL_BREAKS:
                page.row_breaks.append(Break(id=start))
                top = start


def _lines(row: list[Any]) -> int:
    """How many lines a row of prose takes, once its cells are wrapped."""
    widths = [*[_WIDEST] * (len(row) - 1), _WIDEST_PROSE]
    return max(
        sum(len(textwrap.wrap(line, width)) or 1 for line in str(value).split("\n"))
        for value, width in zip(row, widths, strict=True)
    )


def _fill(page: Any, sheet: OutputSheet, rows: list[list[Any]], as_text: set[int]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Border, Font, Side

    bold, rule = Font(bold=True), Border(top=Side(style="thin"))
    wrapped = Alignment(wrap_text=True, vertical="top")
    centred = Alignment(horizontal="center")

    def cell(value: Any) -> Any:
        written = WriteOnlyCell(page, value)
        if isinstance(value, str):
            # openpyxl takes text that starts with = for a formula, and #N/A for an error.
            written.data_type = "s"
        return written

    for number, row in enumerate(rows):
        opens_block = sheet.has_blocks and row[0] is not None
        is_styled = not number or opens_block or sheet.has_prose
        cells = [cell(value) if is_styled or isinstance(value, str) else value for value in row]
        for column, written in enumerate(cells if is_styled else ()):
            if not number or (opens_block and not column):
                written.font = bold
            if opens_block:
                written.border = rule
            if sheet.has_prose:
                written.alignment = wrapped
        for column, value in enumerate(row if sheet.has_blocks else ()):
            if isinstance(value, int | float):
                # At the right, a number would touch the name beside it.
                cells[column] = cells[column] if is_styled else cell(value)
                cells[column].alignment = centred
        for column in as_text:
            if isinstance(row[column], str):
                cells[column].number_format = _TEXT_FORMAT
        page.append(cells)
