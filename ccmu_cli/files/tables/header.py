"""Finds a table's header among the titles and notes that may stand above it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ccmu_cli.files.tables.column import folded


def heading_key(heading: str) -> str:
    """Headings match whatever their case, spaces and underscores."""
    return re.sub(r"[\s_]", "", folded(heading))


def find_header(rows: Sequence[Sequence[str]], wanted: Sequence[str]) -> tuple[int, int]:
    """The header's position, and how many of the wanted headings it has.

    It is the first row with the most wanted headings. Failing that, it is the first row
    about as wide as the table: a title fills fewer cells.
    """
    keys = set(map(heading_key, wanted))
    hits = [len(keys.intersection(map(heading_key, row))) for row in rows] if keys else []
    if any(hits):
        return hits.index(max(hits)), max(hits)
    filled = [[k for k, cell in enumerate(row) if cell.strip()] for row in rows]
    widest = max(map(len, filled), default=0)
    for position, cells in enumerate(filled):
        # The corner of a matrix may be blank.
        corner = bool(cells) and cells[0] == 1
        is_note = bool(cells) and rows[position][0].startswith("# ")
        if not is_note and len(cells) + corner >= max(min(widest, 2), 0.6 * widest, 1):
            return position, 0
    return 0, 0
