"""A sheet of text cells, from any kind of table file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ccmu_cli.files import limits
from ccmu_cli.files.tables.column import encode
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import Fault, InvalidInputError

HEADER_SEARCH = 30
"""How many rows may stand above the header."""

Coded = tuple[list[str], Ints]


@dataclass(frozen=True)
class Grid:
    header: list[str]
    columns: list[Coded]
    """The cells below the header. There may be more columns than headings."""
    header_row: int
    """From 1, as a spreadsheet counts."""
    usual_mark: str | None = None
    """The decimal mark that goes with the file's delimiter."""
    sheet: str | None = None


def transpose(rows: Sequence[Sequence[str]], width: int, file: str) -> list[Coded]:
    width = max(width, max(map(len, rows), default=0))
    if width * len(rows) > limits.TABLE_CELLS:
        message = f"The table has more than the limit of {limits.TABLE_CELLS:,} cells."
        raise InvalidInputError(Fault(message, "Remove the columns that are not used.", file))
    columns = [encode(column) for column in zip_longest(*rows, fillvalue="")]
    return columns + [encode([""] * len(rows))] * (width - len(columns))
