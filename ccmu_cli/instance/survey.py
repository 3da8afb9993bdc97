"""Guesses what a user's tables hold: which has the preferences, and in what layout."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ccmu_cli.instance import limits, schema
from ccmu_cli.instance.column import Column, folded, without_decimals
from ccmu_cli.instance.faults import Faults
from ccmu_cli.instance.numbers import read_numbers
from ccmu_cli.instance.table import Table, parse_table
from ccmu_cli.instance.text import label, read_bytes
from ccmu_cli.instance.workbook import is_workbook, sheet_names
from ccmu_cli.model.errors import Fault, InvalidInputError

_ORDINALS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)
_CHOICE = re.compile(
    rf"choice|pref|wish|pick|option|rank|\b(?:{'|'.join(_ORDINALS)}|\d+(?:st|nd|rd|th))\b(?! ?name)"
)
_ID = re.compile(r"id\b|name|e-?mail|student|item|person|applicant|bidder|number")
_PLATFORM = re.compile(
    r"platform|project|school|course|cent(?:re|er)|server|reviewer|topic|workshop"
)
_CAPACITY = re.compile(r"capac|seat|places|slots|quota|limit|size|max|spots")
_TIME = re.compile(r"time|date|submitted")
_WORDS: dict[str, int | str] = {
    **dict.fromkeys(("eager", "love", "high", "yes", "y", "true", "x"), 2),
    **dict.fromkeys(("willing", "maybe", "ok", "medium", "neutral"), 1),
    **dict.fromkeys(("no", "n", "false", "low", "no response", "none"), 0),
    **dict.fromkeys(("conflict", "coi", "forbidden", "never", "n/a", "na", "-"), schema.FORBIDDEN),
}


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    name: str | None
    table: Table

    @cached_property
    def columns(self) -> dict[str, Column]:
        pairs = zip(self.table.headings, self.table.columns, strict=True)
        return {heading: column for heading, column in pairs if heading}

    def id_heading(self, besides: Sequence[str] = ()) -> str | None:
        """The column most like a list of names. A form sent in twice may repeat a few."""
        unique = [
            heading
            for heading, column in self.columns.items()
            if heading not in besides
            and len(_keys(column)) >= 0.7 * len(column)
            and not _TIME.search(folded(heading))
        ]
        return max(
            unique,
            key=lambda h: (bool(_ID.search(folded(h))), len(_keys(self.columns[h]))),
            default=None,
        )

    def listing_of(self, ids: set[str]) -> tuple[float, str]:
        """The column that names the most of these ids about once each, and their share."""
        return max(
            (
                (len(_keys(column) & ids) / max(len(ids), 1), heading)
                for heading, column in self.columns.items()
                if len(_keys(column)) >= 0.7 * len(column)
            ),
            key=lambda pair: pair[0],
            default=(0.0, ""),
        )

    def capacity_heading(self, besides: str) -> str | None:
        numeric = [h for h, column in self.columns.items() if h != besides and _is_numeric(column)]
        named = [heading for heading in numeric if _CAPACITY.search(folded(heading))]
        return (
            named[0]
            if named
            else numeric[0]
            if len(numeric) == 1 == len(self.columns) - 1
            else None
        )

    def group_headings(self, besides: Sequence[str]) -> list[str]:
        """Columns with a few labels that repeat, those with the fewest first."""
        kinds = {
            h: len({folded(v) for v in c.values if v})
            for h, c in self.columns.items()
            if h not in besides and not _TIME.search(folded(h))
        }
        rows = len(self.table.columns[0])
        return sorted(
            (
                h
                for h, count in kinds.items()
                if 2 <= count <= min(max(rows / 2, 2), 40) and count < rows
            ),
            key=kinds.__getitem__,
        )


@dataclass(frozen=True)
class Preferences:
    sheet: Sheet
    spec: dict[str, Any]
    """The keys of the edge table, apart from its file."""
    items: set[str]
    platforms: set[str]
    used: list[str]
    remark: str
    confidence: int


def read_sheets(paths: Sequence[Path], faults: Faults) -> list[Sheet]:
    sheets = []
    for path in paths:
        data, file = read_bytes(path, limits.TABLE_BYTES), label(path)
        names: Sequence[str | None] = sheet_names(data, file) if is_workbook(data) else [None]
        for name in names:
            try:
                sheets.append(
                    Sheet(
                        path,
                        name,
                        parse_table(data, file, schema.Table(file="table", sheet=name), [], faults),
                    )
                )
            except InvalidInputError as error:
                if len(names) < 2:
                    raise
                faults.warnings += [
                    Fault(f"Sheet {name} is left out. {f.message}", f.fix, f.file)
                    for f in error.errors
                ]
    return sheets


def find_preferences(sheets: list[Sheet]) -> Preferences:
    readings = [
        reading
        for sheet in sheets
        for guess in (_ranked, _listed, _matrix)
        for reading in guess(sheet, sheets)
    ]
    if not readings:
        fix = (
            "Give a table with a column for each choice (First, Second, ...), a column of scores "
            "for each platform, or the three columns item, platform and utility."
        )
        file = sheets[0].table.file if sheets else None
        raise InvalidInputError(Fault("No table looks like a list of preferences.", fix, file))
    return max(readings, key=lambda reading: reading.confidence)


def _keys(column: Column) -> set[str]:
    return {without_decimals(value) for value in column.values if value}


def _is_numeric(column: Column) -> bool:
    texts = [value for value in column.values if value]
    return (
        bool(texts)
        and not (np.isnan(read_numbers(texts, ".")) & np.isnan(read_numbers(texts, ","))).any()
    )


def _position(text: str) -> int | None:
    """2 for `Second choice`, `Choice 2` or `2nd`."""
    text = folded(text)
    if digits := re.search(r"[0-9]{1,3}", text):
        return int(digits[0])
    return next((k for k, word in enumerate(_ORDINALS, 1) if word in text), None)


def _is_scores(column: Column) -> bool:
    worded = [
        v
        for v in column.values
        if v and folded(v) not in _WORDS and not (_CHOICE.search(folded(v)) and _position(v))
    ]
    return not worded or _is_numeric(Column(worded, column.codes, column.at))


def _ranked(sheet: Sheet, _: list[Sheet]) -> Iterator[Preferences]:
    columns = sheet.columns
    choices = [
        h
        for h in columns
        if _CHOICE.search(folded(h))
        and (_position(h) or not _is_scores(columns[h]))
        and "[" not in h
    ]
    named = bool(choices)
    if not named:
        # In any language, choices are columns that share their labels.
        texts = {h: _keys(column) for h, column in columns.items() if not _is_scores(column)}
        choices = [
            h
            for h, own in texts.items()
            if any(2 * len(own & keys) >= len(own) for o, keys in texts.items() if o != h)
        ]
    if choices and (item := sheet.id_heading(choices)):
        if all(map(_position, choices)):
            choices.sort(key=lambda heading: _position(heading) or 0)
        spec = {
            "layout": "ranked",
            "item": item,
            "choices": choices,
            "scores": list(range(len(choices), 0, -1)),
        }
        platforms = set().union(*(_keys(columns[heading]) for heading in choices))
        remark = "one row for each item, with its choices in order"
        yield Preferences(
            sheet,
            spec,
            _keys(columns[item]),
            platforms,
            [item, *choices],
            remark,
            2 + 2 * named + (len(choices) > 1),
        )


def _listed(sheet: Sheet, _: list[Sheet]) -> Iterator[Preferences]:
    columns = {h: column for h, column in sheet.columns.items() if not _TIME.search(folded(h))}
    exact = [sheet.table.positions(name) for name in ("item", "platform", "utility")]
    if all(exact):
        item, platform, utility = (sheet.table.headings[found[0]] for found in exact)
    else:
        scored = [heading for heading in list(columns)[2:] if _is_scores(columns[heading])]
        if not scored:
            return
        utility = scored[-1]
        item, platform = list(columns)[:2]
        if len(_keys(columns[item])) == len(columns[item]) or _CAPACITY.search(folded(utility)):
            return
        if _PLATFORM.search(folded(item)) and not _PLATFORM.search(folded(platform)):
            item, platform = platform, item
    repeats = len(_keys(columns[item])) < 0.7 * len(columns[item])
    values, remark = _values([columns[utility]], "rank" in folded(utility))
    spec = {"item": item, "platform": platform, "utility": utility} | values
    remark = f"one row for each pair of an item and a platform{remark}"
    yield Preferences(
        sheet,
        spec,
        _keys(columns[item]),
        _keys(columns[platform]),
        list(sheet.columns),
        remark,
        9 if all(exact) else 6 * repeats,
    )


def _matrix(sheet: Sheet, sheets: list[Sheet]) -> Iterator[Preferences]:
    headings, columns = sheet.table.headings, sheet.columns
    first = headings[0] if not _TIME.search(folded(headings[0])) else sheet.id_heading()
    if first is None:
        return
    across = [
        h
        for h in columns
        if h != first and _is_scores(columns[h]) and not _CAPACITY.fullmatch(folded(h))
    ]
    names = {without_decimals(heading) for heading in across}
    others = [
        _keys(column) for other in sheets if other is not sheet for column in other.columns.values()
    ]
    known = max((keys & names for keys in others), key=len, default=set())
    if is_known := len(known) >= max(len(names) / 2, 2):
        across = [heading for heading in across if without_decimals(heading) in known]
    if len(across) < 2:
        return
    cells = [columns[heading] for heading in across]
    values, remark = _values(cells, _look_like_ranks(cells))
    spec: dict[str, Any] = {"layout": "matrix"} | ({"item": first} if first else {})
    if len(across) < len(headings) - 1:
        spec["columns"] = across
    items = _keys(columns[first] if first else sheet.table.columns[0])
    remark = f"items down the side and platforms across the top{remark}"
    yield Preferences(
        sheet,
        spec | values,
        items,
        set(map(without_decimals, across)),
        [first, *across],
        remark,
        8 if is_known else 1,
    )


def _look_like_ranks(columns: list[Column]) -> bool:
    """Every row counts 1, 2, 3, ... with no number twice."""
    rows = zip(*(column.texts()[:200] for column in columns), strict=True)
    filled = [
        {without_decimals(cell) for cell in row if cell}
        == {str(k + 1) for k in range(sum(map(bool, row)))}
        for row in rows
    ]
    return all(filled) and any("2" in _keys(column) for column in columns)


def _values(columns: list[Column], are_ranks: bool) -> tuple[dict[str, Any], str]:
    """A `values` key where the cells are words or ranks, and a remark on it."""
    texts = sorted({folded(text) for column in columns for text in _keys(column)})
    ranks = {
        text: _position(text)
        for text in texts
        if text not in _WORDS and (are_ranks or _CHOICE.search(text))
    }
    last = max(filter(None, ranks.values()), default=0)
    values = {text: last + 1 - rank for text, rank in ranks.items() if rank} | {
        t: _WORDS[t] for t in texts if t in _WORDS
    }
    remark = (
        "; the cells are read as ranks, with 1 the best"
        if ranks
        else "; the scores of its words are guesses"
    )
    return ({"values": values}, remark) if values else ({}, "; a higher number is better")
