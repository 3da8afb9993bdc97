"""Tells a sheet's rows of data from its titles, headers, totals and footnotes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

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
    words_of,
)
from ccmu_cli.authoring.guessing.sheets.opening import Opened
from ccmu_cli.authoring.guessing.sheets.sheet import Sheet, keys_of, kind_of, numbers_of, usual_kind
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.files.tables.header import find_header, heading_cells
from ccmu_cli.files.tables.table import Table
from ccmu_cli.model.phrases import quoted

Row = list[str]
_TOP, _END, _WIDTH = 80, 12, 60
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


def frame(opened: Opened, interview: Interview) -> Sheet:
    table, keys, interview = opened.turned or opened.table, dict(opened.keys), interview.aside()
    name = f"{opened.path.name}"
    if opened.doubt:
        interview.doubt(opened.doubt)
    top = _rows(table, range(min(_TOP, len(table.rows))))
    start = 0 if opened.turned else _first_full_row(top)
    header = [0] if opened.turned else _header_rows(top, start, name, interview)
    first = header[-1] + 1 if header else start
    captions = [" ".join(row).strip() for row in top[: min([start, *header])]]

    skipped, seats = _odd_rows(table, first, [top[k] for k in header], name, interview)
    captions += [" ".join(row).strip() for row in _rows(table, sorted(skipped))]
    numbers = [int(table.rows[k]) for k in header]
    is_plain = numbers == [1] and find_header(top[:30], [])[0] == 0
    if opened.delimiter == " " or (opened.delimiter and not is_plain):
        keys["delimiter"] = {" ": "whitespace", "\t": "tab"}.get(opened.delimiter, opened.delimiter)
    if opened.turned:
        keys["transpose"], skipped = True, set()
    elif not is_plain:
        keys["header"] = numbers[0] if len(numbers) == 1 else numbers or "none"
    if left_out := sorted(skipped | set(range(0 if header else start))):
        keys["skip_rows"] = [int(table.rows[k]) for k in left_out]

    kept = np.ones(len(table.rows), dtype=bool)
    kept[[*range(first), *skipped]] = False
    table = table.take(np.flatnonzero(kept))
    above = heading_cells([top[k] for k in header], len(table.columns))
    used = [k for k, column in enumerate(table.columns) if above[k] or any(column.values)] or [0]
    sheet_name = opened.keys.get("sheet")
    parts = [above[k] for k in used]
    return Sheet(opened.path, sheet_name, table.only(used), parts, keys, interview, seats, captions)


def _rows(table: Table, rows: Sequence[int]) -> list[Row]:
    return [[column[row] for column in table.columns] for row in rows]


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _first_full_row(top: list[Row]) -> int:
    """A title fills fewer cells than the table does."""
    widths = sorted(map(_filled, top))
    usual = widths[len(widths) * 2 // 3] if widths else 0
    for k, row in enumerate(top[:30]):
        is_comment = row[0].startswith(("# ", "//")) and _filled(row) < usual
        if is_comment or (_filled(row) < 2 <= usual and row[0]):
            continue
        if _filled(row) + (not row[0]) >= 0.6 * usual or _votes(row, top[k + 1 :]).data >= 1:
            return k
    return 0


def _header_rows(top: list[Row], start: int, name: str, interview: Interview) -> list[int]:
    if not top:
        return []
    votes = _votes(top[start], top[start + 1 :])
    is_header = votes.header >= votes.data
    if not is_header and start and _filled(top[start - 1]) > 1 and _is_heading(top[start - 1][0]):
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
    if start and len(set(cells)) < len(cells) and _filled(top[start - 1][1:]):
        rows.insert(0, start - 1)
    return rows


def _is_lower_header(top: list[Row], k: int) -> bool:
    if k + 1 >= len(top) or _is_machine_row(top[k]):
        return False
    row, votes = top[k], _votes(top[k], top[k + 1 :])
    cells = list(filter(None, row))
    if votes.data or len(set(cells)) < 2:
        return False
    fills_gaps = any(cell and not above for above, cell in zip(top[k - 1], row, strict=True))
    return (
        (votes.clashes > votes.typed / 2 and (votes.clashes > 1 or votes.header > 3))
        or (fills_gaps and votes.header >= 2)
        or sum(says(cell, "choice", "name") and not rank_in(cell) for cell in cells)
        > max(len(cells) / 2, 1)
    )


def _is_machine_row(row: Row) -> bool:
    """Qualtrics writes its own ids under the headings."""
    return any(cell.startswith(('{"ImportId"', "{'ImportId'")) for cell in row[:3])


def _is_heading(text: str) -> bool:
    return says(text, *_HEADING_WORDS) or bool(noun_in(text, "people", "places", "work", "hosts"))


def _shape(text: str) -> str:
    return re.sub(r"\d+|(?<=[ _-])[A-Z]$", "#", text)


def _pieces(text: str) -> set[str]:
    return keys_of(re.split(r"[;,|]", text))


def _votes(row: Row, below: list[Row]) -> _Votes:
    votes, like_numbers = _Votes(), 0.0
    below = [other for other in below if not _is_machine_row(other)]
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
                like_numbers += 0.7 if is_within else -0.7
        elif kind not in ("text", "empty") and kind == kind_of(cell):
            votes.data += 2
        elif loose_key(cell) in keys_of(body) and not is_only(cell, *_HEADING_WORDS):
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
            or says(cell, "choice")
        ):
            votes.header += 1.5
        elif 2 * len(set(body)) <= len(body):
            votes.header += 0.5
    votes.data += min(max(like_numbers, 0), 1.4)
    votes.header += min(max(-like_numbers, 0), 1.4)
    return votes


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


def _odd_rows(
    table: Table, first: int, header: list[Row], name: str, interview: Interview
) -> tuple[set[int], dict[str, dict[int, int]]]:
    """The rows that are no data, and the seats that some of them give."""
    count = len(table.rows)
    near = sorted({*range(first, min(first + 3, count)), *range(max(first, count - _END), count)})
    if header and header[-1][0]:
        column = table.columns[0]
        again = np.flatnonzero(column.codes == column.values.index(header[-1][0]))
        near = sorted({*near, *again[again >= first][:100].tolist()})
    skipped: set[int] = set()
    seats: dict[str, dict[int, int]] = {}
    for k, row in reversed(list(zip(near, _rows(table, near), strict=True))):
        label = next(filter(None, row), "")
        is_last = skipped.issuperset(range(k + 1, min(k + 2 + _END, count)))
        figures = {
            number: cell
            for number, cell in zip(table.column_numbers, row, strict=True)
            if kind_of(cell) == "number"
        }
        has_only_figures = _filled(row) <= len(figures) + 1
        if _is_machine_row(row) or row in header:
            what = "it repeats the header"
        elif len(figures) > 1 and has_only_figures and (key := _limit_named(label)):
            what = f"it gives each column's {key}"
            amounts = numbers_of(list(figures.values())).tolist()
            seats[key] = {
                at: int(n) for at, n in zip(figures, amounts, strict=True) if 0 <= n < 1e9
            }
        elif (
            is_only(label, "total")
            or (is_last and says(label, "total") and has_only_figures)
            or (is_last and not row[0] and _adds_up(table, first, k, figures))
        ):
            what = "it holds totals"
        elif is_last and _filled(row) == 1 < len(row) and _is_remark(label, table, k):
            what = "it is a note"
        else:
            continue
        skipped.add(k)
        if not _is_machine_row(row):
            interview.notes.append(
                f"Row {table.rows[k]} of {name}, {quoted(label)}, is left out: {what}."
            )
    return skipped, seats


def _limit_named(label: str) -> str | None:
    """Max and Min are also people's names."""
    words = words_of(label).split()
    if len(words) == 1 and re.fullmatch("(ma[xk]|massim|макс|min|мин)(?!imum|imal).*", words[0]):
        return None
    rest = words[1:] and not (says(label, "size") or noun_in(label, "people"))
    if rest and not all(says(word, "seats", "least") for word in words):
        return None
    return "min" if says(label, "least") else "capacity" if says(label, "seats") else None


def _adds_up(table: Table, first: int, last: int, figures: dict[int, Any]) -> bool:
    def is_sum(number: int) -> bool:
        column = table.columns[table.column_numbers.index(number)]
        values = numbers_of(column.values)[column.codes]
        return bool(np.isclose(np.nansum(values[first:last]), values[last]))

    return bool(figures) and last - first > 1 and all(map(is_sum, list(figures)[:3]))


def _is_remark(text: str, table: Table, row: int) -> bool:
    """Someone who chose nothing also fills one cell, but with a name."""
    longest = max((len(table.columns[0][k].split()) for k in range(min(row, 50))), default=0)
    is_apart = row > 0 and table.rows[row] - table.rows[row - 1] > 1
    return (
        len(text.split()) > longest + 2
        or bool(re.match(r"[#*(]|//", text) and not table.columns[0][row - 1].startswith(text[0]))
        or (bool(re.search("[:=]", text)) and (is_apart or len(text.split()) > longest))
    )
