"""Reads a sheet of an xlsx workbook as the text that its cells show."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

from ccmu_cli.files import limits
from ccmu_cli.files.tables.column import folded
from ccmu_cli.files.tables.grid import HEADER_SEARCH, Grid, transpose
from ccmu_cli.files.tables.header import find_header
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import did_you_mean, listing, plain, quoted

_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v\s*/>|<v></v>)?</c>'
)
_ESCAPED_CONTROL = re.compile("_x(00[01][0-9A-F])_")
_MERGED = re.compile(rb'<mergeCell ref="(\w+:\w+)"')


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheet_names(data: bytes, file: str) -> list[str]:
    return [sheet.title for sheet in _open(data, file).worksheets if sheet.sheet_state == "visible"]


def read_workbook(data: bytes, file: str, name: str | None, wanted: Sequence[str]) -> Grid:
    """Without a name: the one visible sheet that best matches the wanted headings."""
    sheets = _open(data, file).worksheets
    titles = [sheet.title for sheet in sheets]
    if name is not None:
        sheets = [sheet for sheet in sheets if folded(sheet.title) == folded(name)]
        if not sheets:
            fix = did_you_mean(name, titles, f"Its sheets are {listing(titles)}.")
            raise InvalidInputError(Fault(f"The workbook has no sheet {quoted(name)}.", fix, file))
    else:
        sheets = _best_sheets(sheets, file, wanted)
        if len(sheets) != 1:
            rivals = listing([quoted(sheet.title) for sheet in sheets])
            message = (
                f"The table could be on sheets {rivals}." if sheets else "The workbook is empty."
            )
            raise InvalidInputError(Fault(message, "Name its sheet with 'sheet:'.", file))
    rows = _rows(sheets[0], file)
    with sheets[0]._get_source() as source:
        markup = source.read()
    _refuse_uncomputed(markup, file)
    position, _ = find_header(rows[:HEADER_SEARCH], wanted)
    header = rows[position] if rows else []
    _fill_merged(rows, markup, position + 1)
    columns = transpose(rows[position + 1 :], len(header), file)
    return Grid(header, columns, position + 1, ".", sheets[0].title)


def _open(data: bytes, file: str) -> Any:
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size <= limits.WORKBOOK_BYTES:
            with warnings.catch_warnings(action="ignore"):
                return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # A damaged archive fails in too many ways to list.
        raise _damaged(file, error) from None
    message = f"The workbook unzips to more than the limit of {limits.WORKBOOK_BYTES >> 20} MiB."
    raise InvalidInputError(Fault(message, "Save the sheet as CSV.", file))


def _damaged(file: str, error: Exception) -> InvalidInputError:
    message = f"This is not a readable xlsx workbook ({error})."
    return InvalidInputError(Fault(message, "Save it again as .xlsx or CSV.", file))


def _best_sheets(sheets: list[Any], file: str, wanted: Sequence[str]) -> list[Any]:
    tops = [(s, _rows(s, file, HEADER_SEARCH)) for s in sheets if s.sheet_state == "visible"]
    fits = [(sheet, find_header(top, wanted)[1]) for sheet, top in tops if any(map(any, top))]
    best = max((fit for _, fit in fits), default=0)
    return [sheet for sheet, fit in fits if fit == best]


def _rows(sheet: Any, file: str, most: int | None = None) -> list[list[str]]:
    # The size that a workbook declares is often wrong.
    sheet.reset_dimensions()
    rows, cells = [], 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for row in sheet.iter_rows(max_row=most):
                cells += max(len(row), 1)
                if cells > limits.WORKBOOK_CELLS:
                    break
                texts = ["" if cell.value is None else _shown(cell) for cell in row]
                while texts and not texts[-1]:
                    texts.pop()
                rows.append(texts)
    except Exception as error:
        raise _damaged(file, error) from None
    if max(cells, len(rows) * max(map(len, rows), default=0)) > limits.WORKBOOK_CELLS:
        message = f"The sheet spans more than the limit of {limits.WORKBOOK_CELLS:,} cells."
        raise InvalidInputError(Fault(message, "Delete stray far cells, or save it as CSV.", file))
    return rows


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        padded = re.fullmatch("00+", cell.number_format)
        return str(plain(value)).zfill(len(padded[0]) if padded else 0)
    if isinstance(value, datetime.datetime | datetime.time):
        return str(value).removesuffix(" 00:00:00").removesuffix(":00")
    return _ESCAPED_CONTROL.sub(lambda match: chr(int(match[1], 16)), str(value))


def _refuse_uncomputed(markup: bytes, file: str) -> None:
    """Such a cell would read as empty."""
    if b"<f" in markup and (cell := _UNCOMPUTED.search(markup)):
        fix = "Open the workbook in a spreadsheet program and save it."
        place = f"cell {cell[1].decode()}"
        raise InvalidInputError(Fault("A formula has no saved value.", fix, file, place=place))


def _fill_merged(rows: list[list[str]], markup: bytes, first_row: int) -> None:
    """A merged cell shows one value on all its rows, and stores it on the first."""
    from openpyxl.utils import range_boundaries

    width = max(map(len, rows), default=0)
    for area in _MERGED.findall(markup):
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(area.decode()))
        if first_row < top <= len(rows) and left <= len(rows[top - 1]):
            right = min(right, width)
            for row in rows[top - 1 : bottom]:
                row += [""] * (right - len(row))
                row[left - 1 : right] = [rows[top - 1][left - 1]] * (right - left + 1)
