"""Tells a sheet's rows of data from its titles, headers, totals and footnotes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ccmu_cli.authoring.guessing.interview import Interview
from ccmu_cli.authoring.guessing.sheets.lexicon import (
    is_blank,
    is_error,
    is_only,
    level_of,
    noun_in,
    rank_in,
    says,
)
from ccmu_cli.authoring.guessing.sheets.odd_rows import (
    Row,
    filled,
    is_machine_row,
    odd_rows,
    rows_of,
)
from ccmu_cli.authoring.guessing.sheets.opening import Opened
from ccmu_cli.authoring.guessing.sheets.sheet import Sheet, keys_of, kind_of, numbers_of, usual_kind
from ccmu_cli.authoring.guessing.sheets.turning import has_labels
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.files.tables.header import find_header, heading_cells
from ccmu_cli.files.tables.table import Table
from ccmu_cli.model.phrases import quoted

_TOP, _WIDTH = 80, 60
_HEADING_WORDS = (
    "name",
    "id",
    "choice",
    "rank",
    "score",
    "seats",
    "time",
    "contact",
    "mix",
    "title",
)


@dataclass
class _Votes:
    """Whether a row is unlike the rows below it, or like them."""

    header: float = 0
    data: float = 0
    clashes: int = 0
    """Words above numbers, times or addresses."""
    typed: int = 0


def frame(opened: Opened, others: Sequence[Opened], interview: Interview) -> Sheet:
    """Of several tables, an answer about the header holds only for those that are in doubt."""
    table, keys, interview = opened.turned or opened.table, dict(opened.keys), interview.aside()
    name = f"{opened.path.name}"
    if opened.doubt:
        interview.doubt(opened.doubt)
    top = rows_of(table, range(min(_TOP, len(table.rows))))
    start = 0 if opened.turned else _first_full_row(top)
    if opened.turned:
        header = [0] * has_labels(opened.table)
        if not header:
            interview.doubt(
                f"In {name}, each column is read as one person's choices, with the best at the top."
            )
    elif not others and interview.answer("header"):
        header = [start] * (interview.answer("header") == "yes" and bool(top))
    else:
        header = (
            []
            if _is_named_elsewhere(top[start:], others)
            else _header_rows(top, start, name, interview)
        )
    first = header[-1] + 1 if header else start
    captions = [" ".join(row).strip() for row in top[: min([start, *header])]]

    skipped, seats = odd_rows(table, first, [top[k] for k in header], name, interview)
    captions += [" ".join(row).strip() for row in rows_of(table, sorted(skipped))]
    numbers = [int(table.rows[k]) for k in header]
    is_plain = numbers == [1] and find_header(top[:30], [])[0] == 0
    if opened.delimiter in (" ", ":") or (opened.delimiter and not is_plain):
        keys["delimiter"] = {" ": "whitespace", "\t": "tab"}.get(opened.delimiter, opened.delimiter)
    if opened.turned:
        keys |= {"transpose": True} | ({} if header else {"header": "none"})
        skipped = set()
    elif not is_plain:
        keys["header"] = numbers[0] if len(numbers) == 1 else numbers or "none"
    if left_out := sorted(skipped | set(range(0 if header else start))):
        keys["skip_rows"] = [*(int(table.rows[k]) for k in left_out), *keys.get("skip_rows", [])]

    kept = np.ones(len(table.rows), dtype=bool)
    kept[[*range(first), *skipped]] = False
    table = table.take(np.flatnonzero(kept))
    above = heading_cells([top[k] for k in header], len(table.columns))
    used = [k for k, column in enumerate(table.columns) if above[k] or any(column.values)] or [0]
    if header and not opened.turned and _is_named_once(table, used):
        table, keys["fill_down"] = (
            table.filled_down(used[0]),
            f"column {table.column_numbers[used[0]]}",
        )
        interview.doubt(
            f"In {name}, a row with an empty first cell is read as belonging to the name above it. "
            "If it does not, delete 'fill_down'."
        )
    sheet_name = opened.keys.get("sheet")
    parts = [above[k] for k in used]
    if _are_placeholders(parts):
        parts, keys["header"] = [[] for _ in parts], numbers[0]
    return Sheet(opened.path, sheet_name, table.only(used), parts, keys, interview, seats, captions)


def _are_placeholders(parts: list[list[str]]) -> bool:
    """A program heads the columns of a bare table Column1, Column2 and so on."""
    pattern = r"(?:column|col|spalte|colonne|columna|field|var|v) ?"
    return len(parts) > 2 and all(
        len(cells) == 1 and re.fullmatch(f"{pattern}{k}", cells[0], re.I)
        for k, cells in enumerate(parts, 1)
    )


def _is_named_once(table: Table, used: list[int]) -> bool:
    """Whether a list of pairs gives each name only on the first of its rows."""
    first, *rest = (table.columns[k] for k in used)
    named = int((~first.empty).sum())
    return (
        1 < named == len(first.values) - 1 <= 0.55 * len(first)
        and 1 <= len(rest) <= 3
        and bool(first[0])
        and not any(column.empty.any() for column in rest)
    )


def _first_full_row(top: list[Row]) -> int:
    """A title fills fewer cells than the table does."""
    widths = sorted(map(filled, top))
    usual = widths[len(widths) * 2 // 3] if widths else 0
    for k, row in enumerate(top[:30]):
        is_comment = row[0].startswith(("# ", "//")) and filled(row) < usual
        if is_comment or (filled(row) < 2 <= usual and row[0]):
            continue
        if filled(row) + (not row[0]) >= 0.6 * usual or _votes(row, top[k + 1 :]).data >= 1:
            return k
    return 0


def _is_named_elsewhere(rows: list[Row], others: Sequence[Opened]) -> bool:
    """A short list starts with data if another table has its first cell among the answers."""
    if len(rows) < 2 or filled(rows[0]) > 2 or kind_of(first := rows[0][0]) != "text":
        return False
    columns = [column for other in others for column in other.table.columns[:_WIDTH]]
    if _votes(rows[0], rows[1:]).clashes or is_only(first, *_HEADING_WORDS):
        return False
    return any(first in column.values and column[0] != first for column in columns)


def _header_rows(top: list[Row], start: int, name: str, interview: Interview) -> list[int]:
    if not top:
        return []
    if machine := next(
        (k for k in range(start + 1, min(start + 4, len(top))) if is_machine_row(top[k])), 0
    ):
        return list(range(start, machine))
    if len(stacked := _beside_corner(top, start)) > 1:
        return stacked
    votes = _votes(top[start], top[start + 1 :])
    is_header = votes.header >= votes.data
    if len(top) == 1 and any(kind_of(cell) == "number" for cell in top[0]):
        return []
    if not is_header and start and filled(top[start - 1]) > 1 and _is_heading(top[start - 1][0]):
        # One heading, such as Choices, stands over several columns.
        return [start - 1]
    if abs(votes.header - votes.data) < 1 and (votes.data or not votes.header) and len(top) > 1:
        readings = {"yes": "it holds headings", "no": "it is a row like the others"}
        order = ["yes", "no"] if is_header else ["no", "yes"]
        text = (
            f"The first row of {name}, {quoted(', '.join(filter(None, top[start])))}, could be "
            f"headings or data. It is read as {'headings' if is_header else 'data'}."
        )
        is_header = interview.ask("header", text, {key: readings[key] for key in order}) == "yes"
    if not is_header:
        return []
    rows = [start]
    while len(rows) < 4 and _is_lower_header(top, rows[-1] + 1):
        rows.append(rows[-1] + 1)
    # Headings that repeat are told apart by merged cells above them.
    cells = list(filter(None, top[start]))
    if start and len(set(cells)) < len(cells) and filled(top[start - 1][1:]):
        rows.insert(0, start - 1)
    return rows


def _beside_corner(top: list[Row], start: int) -> list[int]:
    """A poll stacks month, day and hour beside an empty corner, above the names."""
    end = next((k for k in range(start, len(top)) if top[k][0]), start)
    while start and end > start and not top[start - 1][0]:
        start -= 1
    answers = {cell for row in top[end:] for cell in row}
    cells = [cell for row in top[start + 1 : end] for cell in row if cell]
    are_headings = not any(cell in answers or kind_of(cell) == "number" for cell in cells)
    is_named = all(row[0] for row in top[end : end + 3])
    return list(range(start, end)) if are_headings and is_named and end - start <= 4 else []


def _is_lower_header(top: list[Row], k: int) -> bool:
    if k + 1 >= len(top) or is_machine_row(top[k]):
        return False
    row, votes = top[k], _votes(top[k], top[k + 1 :])
    cells = list(filter(None, row))
    if votes.data or len(set(cells)) < 2:
        return False
    fills_gaps = any(
        cell and not top[k - 1][at] and (at < len(row) - 1 or not row[0])
        for at, cell in enumerate(row)
    )
    return (
        (votes.clashes > votes.typed / 2 and (votes.clashes > 1 or votes.header > 3))
        or (fills_gaps and votes.header >= 2)
        or sum(says(cell, "choice", "name") and not rank_in(cell) for cell in cells)
        > max(len(cells) / 2, 1)
    )


def _is_heading(text: str) -> bool:
    return says(text, *_HEADING_WORDS) or bool(noun_in(text, "people", "places", "work", "hosts"))


def _names_people(text: str) -> bool:
    is_person = noun_in(text, "people") and not re.search(r"\d", text) and len(text) < 20
    return is_only(text, "name", "id", "contact") or bool(is_person)


def _shape(text: str) -> str:
    return re.sub(r"^~\w+$|\d+|(?<=[ _-])[A-Z]$", "#", text)


def _pieces(text: str) -> set[str]:
    return keys_of(re.split(r"[;,|]", text))


def _votes(row: Row, below: list[Row]) -> _Votes:
    votes, like_numbers = _Votes(), 0.0
    below = [other for other in below if not is_machine_row(other)]
    bodies = [[other[k] for other in below if other[k]] for k in range(min(len(row), _WIDTH))]
    pieces = [set().union(*map(_pieces, set(body))) for body in bodies]
    counts_up = _counts_up(row)
    for k, (cell, body) in enumerate(zip(row, bodies, strict=False)):
        kind = usual_kind(body)
        votes.typed += kind not in ("text", "empty") and bool(cell)
        if not cell or not body:
            votes.header += 1.5 * (k == 0 and not cell and len(body) == len(below) > 0)
        elif kind == kind_of(cell) == "number":
            if not (counts_up and k):
                is_within = k == 0 or _is_within(cell, bodies[1:])
                like_numbers += (1 if len(row) <= 2 else 0.7) * (1 if is_within else -1)
        elif kind not in ("text", "empty") and kind == kind_of(cell):
            votes.data += 2
        elif set(body) == {cell} and len(body) < len(below) and level_of(cell) is None:
            # A ticked box may be saved as its own heading.
            votes.header += 1
        elif (cell in body or loose_key(cell) in keys_of(body[1:])) and not is_only(
            cell, *_HEADING_WORDS
        ):
            votes.data += 1
        elif is_blank(cell) or is_error(cell):
            continue
        elif kind != "text":
            if level_of(cell) is None:
                votes.header, votes.clashes = votes.header + 2, votes.clashes + 1
        elif 2 * list(map(_shape, body)).count(_shape(cell)) > len(body):
            votes.data += 1.5
        elif any(_pieces(cell) & other and pieces[k] & other for other in pieces):
            votes.data += 1
        elif (
            (_is_heading(cell) and 2 * sum(map(_is_heading, body[:10])) < len(body[:10]))
            or is_only(cell, *_HEADING_WORDS)
            or says(cell, "choice", "rank")
        ):
            votes.header += 1.5
        elif _is_outsider(cell, body, bodies):
            votes.header += 0.7
    if bodies and _names_people(row[0]) and not any(map(_is_heading, bodies[0][:10])):
        # The other headings may then be Project 1 and Project 2, as the cells are.
        votes.header += len(bodies)
    votes.header += (
        counts_up and kind_of(row[0]) == "text" and row[1] in ("0", "1") and len(row) > 5
    )
    figures = numbers_of([cell for cell in row[1:_WIDTH] if kind_of(cell) == "number"])
    if len(figures) > max(3, 0.7 * len(row[:_WIDTH])) and row[0] and like_numbers > 0:
        # Numbers that head columns come in order, and once each.
        votes.data += 2 * bool((np.diff(figures) <= 0).sum() > 1 and not _is_heading(row[0]))
    votes.data += min(max(like_numbers, 0), 1.4)
    votes.header += min(max(-like_numbers, 0), 1.4)
    return votes


def _is_outsider(cell: str, body: list[str], bodies: list[list[str]]) -> bool:
    """Where few answers come only once, a new one is unlikely to be an answer."""
    counts = Counter(text for other in bodies if not set(body).isdisjoint(other) for text in other)
    return (
        cell not in counts
        and len(body) > 2
        and sum(n == 1 for n in counts.values()) < 0.3 * counts.total()
    )


def _counts_up(row: Row) -> bool:
    numbers = numbers_of([cell for cell in row[1:_WIDTH] if kind_of(cell) == "number"]).tolist()
    return len(numbers) > 2 and all(second - first == 1 for first, second in pairwise(numbers))


def _is_within(cell: str, bodies: list[list[str]]) -> bool:
    numbers = numbers_of([text for body in bodies for text in body[:10]] + [cell])
    others = numbers[:-1][~np.isnan(numbers[:-1])]
    if not len(others):
        return True
    slack = np.ptp(others) / 2 + 1
    return bool(others.min() - slack <= numbers[-1] <= others.max() + slack)
