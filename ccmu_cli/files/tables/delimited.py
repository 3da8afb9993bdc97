"""Reads CSV and TSV: the standard library for most files, Arrow for long ones."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from ccmu_cli.files.tables.grid import HEADER_SEARCH, Coded, Grid, transpose
from ccmu_cli.files.tables.header import find_header
from ccmu_cli.model.errors import Fault, InvalidInputError

BULK_CHARACTERS = 500_000
"""Below this, Arrow takes longer to import than it saves."""
_HEAD_CHARACTERS = 1_000_000
_DELIMITERS = "\t;,|"


def read_delimited(text: str, file: str, wanted: Sequence[str]) -> Grid:
    declared = re.match(r'"?sep=([\t;,|])"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    head = text[:_HEAD_CHARACTERS]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _fit(head, d, wanted))
    top = _first_rows(head, delimiter)
    position, _ = find_header(top, wanted)
    header = top[position] if top else []

    columns = None
    if len(text) > BULK_CHARACTERS:
        columns = _read_in_bulk(text, delimiter, position + 1, len(header))
    if columns is None:
        columns = transpose(_read_rows(text, delimiter, file)[position + 1 :], len(header), file)
    return Grid(header, columns, position + 1, {";": ",", ",": "."}.get(delimiter))


def _first_rows(head: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
    try:
        return list(islice(reader, HEADER_SEARCH))
    except csv.Error:
        return []


def _fit(head: str, delimiter: str, wanted: Sequence[str]) -> tuple[int, bool, int]:
    """The right delimiter finds the headings, splits the header and gives even rows."""
    rows = _first_rows(head, delimiter)
    if not rows:
        return -1, False, 0
    position, hits = find_header(rows, wanted)
    width = len(rows[position])
    splits = width > 1 and (bool(hits) or position < 10)
    # In a table of one column, a comma is part of the id.
    if hits and width == 1:
        return hits, False, delimiter == "\t"
    return hits, splits, Counter(map(len, rows[position:]))[width] if splits else 0


def _read_rows(text: str, delimiter: str, file: str) -> list[list[str]]:
    if '" ' in text:
        # Spaces after a closing quote are harmless, though strict reading refuses them.
        field = rf'(?<![^{delimiter}\n]) *("(?:[^"]|"")*") *(?=[{delimiter}\n]|\Z)'
        text = re.sub(field, r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        fix = 'Close each quote that opens a cell, and write a quote inside it as "".'
        raise InvalidInputError(
            Fault(f"The row cannot be read: {error}.", fix, file, len(rows) + 1)
        ) from None
    return rows


def _read_in_bulk(text: str, delimiter: str, skip: int, width: int) -> list[Coded] | None:
    """None where the file is irregular, and needs the slower reader and its messages."""
    import pyarrow as pa
    import pyarrow.csv

    if text.count('"') % 2:
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=skip, block_size=2**22),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            memory_pool=pa.system_memory_pool(),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows + skip != text.count("\n") + (not text.endswith("\n")):
        return None
    columns = []
    for column in table.columns:
        coded = column.dictionary_encode().combine_chunks()
        values = coded.dictionary.to_pylist()
        if '"' in "".join(values):
            return None
        # Arrow's own conversion to NumPy would import pandas.
        codes = np.frombuffer(coded.indices.buffers()[1], np.int32, len(coded))
        columns.append((values, codes.astype(np.int64)))
    return columns
