"""One table, and which of its columns look like names, seats and groups."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.faults import Faults
from ccmu_cli.files.numbers import read_numbers
from ccmu_cli.files.tables.column import Column, folded, without_decimals
from ccmu_cli.files.tables.options import TableOptions
from ccmu_cli.files.tables.reader import parse_table
from ccmu_cli.files.tables.table import Table
from ccmu_cli.files.tables.workbook import is_workbook, sheet_names
from ccmu_cli.files.text import label, read_bytes
from ccmu_cli.model.errors import Fault, InvalidInputError

_TIME = r"time|\bdate|submitted"
_ASIDE = r"comment|\bwhy\b|reason|remark|notes?\b|anything"
_PERSON = r"name|e-?mail|phone"
_PART_OF_NAME = r"first|last|sur|given|family|preferred"
_ID = r"id\b|name|e-?mail|student|item|person|applicant|bidder|number"
_SEATS = r"capac|seat|places|slots|quota|limit|max|spots|spaces"
_SIZE = r"size|students|people|participants"
_DEMOGRAPHIC = r"gender|\bsex\b|ethnic|minority"


def mentions(heading: str, pattern: str) -> bool:
    return bool(re.search(pattern, folded(heading)))


def key_of(text: str) -> str:
    """Loose enough to pair two tables whose spellings the loader will then compare."""
    return without_decimals(folded(text))


def keys(column: Column) -> set[str]:
    return {key_of(value) for value in column.values if value}


def are_numbers(texts: Sequence[str]) -> bool:
    unread = np.isnan(read_numbers(texts, ".")) & np.isnan(read_numbers(texts, ","))
    return bool(texts) and not unread.any()


def _is_aside(heading: str, column: Column) -> bool:
    """The values decide too, so that a platform called Real-time Systems is kept."""
    texts = [text for text in column.values[:50] if text]
    if mentions(heading, _TIME) and not mentions(heading, "choice"):
        return all(re.search(r"\d[:/]\d|\d-\d+-\d", text) for text in texts)
    return mentions(heading, _ASIDE) and not are_numbers(texts)


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    name: str | None
    table: Table

    def __str__(self) -> str:
        return f"{self.path.name} (sheet {self.name})" if self.name else self.path.name

    @cached_property
    def columns(self) -> dict[str, Column]:
        """Without a form's time stamps and free comments."""
        pairs = zip(self.table.headings, self.table.columns, strict=True)
        return {h: column for h, column in pairs if h and not _is_aside(h, column)}

    @property
    def rows(self) -> int:
        return len(self.table.columns[0])

    @cached_property
    def _names(self) -> dict[str, set[str]]:
        """The columns that could name the rows. A form sent in twice repeats a few."""
        distinct = {heading: keys(column) for heading, column in self.columns.items()}
        return {
            heading: names for heading, names in distinct.items() if len(names) >= 0.7 * self.rows
        }

    def id_heading(self, besides: Collection[str] = ()) -> str | None:
        is_form = any(mentions(heading, _TIME) for heading in self.table.headings)

        def merit(heading: str) -> tuple[bool, bool, bool, int, bool]:
            names = self._names[heading]
            # A form's own counter would hide someone who answered twice. An address shows it.
            is_counter = is_form and folded(heading) in ("id", "#", "response id")
            shows_repeat = mentions(heading, "e-?mail") and len(names) < int(
                np.count_nonzero(~self.columns[heading].empty)
            )
            return (
                not is_counter,
                shows_repeat,
                mentions(heading, _ID),
                len(names),
                mentions(heading, "name|e-?mail") and not mentions(heading, _PART_OF_NAME),
            )

        return max(
            (heading for heading in self._names if heading not in besides), key=merit, default=None
        )

    def listing_of(self, ids: set[str]) -> tuple[float, str]:
        """The share of these ids that the best column names, and that column."""
        shares = [
            (len(names & ids) / max(len(ids), 1), heading) for heading, names in self._names.items()
        ]
        return max(shares, key=lambda pair: pair[0], default=(0.0, ""))

    def number_headings(self, besides: str) -> list[str]:
        return [
            h
            for h, column in self.columns.items()
            if h != besides and are_numbers(list(keys(column)))
        ]

    def capacity_heading(self, besides: str) -> str | None:
        numbers = [h for h in self.number_headings(besides) if not mentions(h, r"\bmin")]
        named = [h for pattern in (_SEATS, _SIZE) for h in numbers if mentions(h, pattern)]
        return next(iter(named or (numbers if len(self.columns) == 2 else [])), None)

    def group_headings(self, besides: Collection[str]) -> list[str]:
        """Mostly filled columns of a few labels: gender and the like, then the fewest labels."""
        kinds = {
            heading: len(keys(column))
            for heading, column in self.columns.items()
            if heading not in besides
            and not mentions(heading, _PERSON)
            and 2 * column.empty.sum() < self.rows
        }
        most = min(max(self.rows / 2, 2), 40, self.rows - 1)
        few = [heading for heading, count in kinds.items() if 2 <= count <= most]
        return sorted(
            few, key=lambda heading: (not mentions(heading, _DEMOGRAPHIC), kinds[heading])
        )


def read_sheets(paths: Sequence[Path], faults: Faults) -> list[Sheet]:
    sheets = []
    for path in paths:
        data, file = read_bytes(path, limits.TABLE_BYTES), label(path)
        names: Sequence[str | None] = sheet_names(data, file) if is_workbook(data) else [None]
        for name in names:
            spec = TableOptions(sheet=name)
            try:
                sheets.append(Sheet(path, name, parse_table(data, file, spec, [], faults)))
            except InvalidInputError as error:
                if len(names) < 2:
                    raise
                faults.warnings += [
                    Fault(f"Sheet {name} is left out. {fault.message}", fault.fix, file)
                    for fault in error.errors
                ]
    return sheets
