"""Finds the table that has the preferences, and its layout."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

import numpy as np

from ccmu_cli.authoring.guessing.scores import CHOICE, Meaning, holds_scores, meaning_of, position
from ccmu_cli.authoring.guessing.sheet import Sheet, key_of, keys, mentions
from ccmu_cli.files.tables.column import Column, folded
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import listing, quoted

_PLATFORM = r"platform|project|school|course|cent(?:re|er)|server|reviewer|topic|workshop"
_UTILITY = rf"{CHOICE}|util|score|\bbid\b|rating|weight|interest|points"
_ATTRIBUTE = (
    r"^(?:year|age|grade|class|gpa|id|capacity|seats|total)$|\b(?:year of|number|phone)\b|\?"
)
_NO_CHOICE = {"no preference", "none", "n/a", "na", "-", "any", "no choice"}
_GRID = re.compile(r".*\[(.+)\]", re.S)
_ROWS_READ = 2000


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
    doubt: str | None = None


def find_preferences(sheets: list[Sheet]) -> Preferences:
    readings = []
    for sheet in sheets:
        others = [
            keys(column)
            for other in sheets
            if other is not sheet
            for column in other.columns.values()
        ]
        readings += [*_ranked(sheet), *_listed(sheet), *_matrix(sheet, others)]
    if not readings:
        fix = (
            "Give a table with a column for each choice (First, Second, ...), a column of scores "
            "for each platform, or the three columns item, platform and utility."
        )
        file = sheets[0].table.file if sheets else None
        raise InvalidInputError(Fault("No table looks like a list of preferences.", fix, file))
    return max(readings, key=lambda reading: reading.confidence)


def _ranked(sheet: Sheet) -> Iterator[Preferences]:
    columns = {
        h: column
        for h, column in sheet.columns.items()
        if not _GRID.fullmatch(h) or position(_GRID.sub(r"\1", h))
    }
    choices = sorted((h for h in columns if position(h)), key=lambda h: position(h) or 0)
    packed = [
        h
        for h, column in columns.items()
        if mentions(h, CHOICE)
        and 2 * sum(";" in text for text in column.values) > len(column.values)
    ]
    confidence, doubt, spec = 4 + (len(choices) > 1), None, {}
    if packed and len(choices) < 2:
        choices, spec = packed[:1], {"separator": ";"}
    elif not choices:
        # In any language, choices are columns that share their labels.
        texts = {
            h: keys(column)
            for h, column in columns.items()
            if not holds_scores(column) and not mentions(h, "name")
        }
        choices = [
            h
            for h, own in texts.items()
            if own and any(2 * len(own & rival) >= len(own) for o, rival in texts.items() if o != h)
        ]
        confidence, doubt = 3, "The choices are taken to run from left to right, best first."
    if not choices or not (item := sheet.id_heading(choices)):
        return
    cells = [
        [part.strip() for part in (text.split(";") if spec else [text]) if part.strip()]
        for h in choices
        for text in columns[h].values
    ]
    named = sorted({name for parts in cells for name in parts})
    ignored = [name for name in named if folded(name) in _NO_CHOICE]
    count = max(map(len, cells)) if spec else len(choices)
    layout = {
        "layout": "ranked",
        "item": item,
        "choices": choices,
        **spec,
        "scores": list(range(count, 0, -1)),
    }
    remark = (
        f"one row for each {quoted(item)}, "
        f"with the choices {listing(list(map(quoted, choices)), 10)}, best first."
    )
    platforms = set(map(key_of, named)) - _NO_CHOICE
    yield Preferences(
        sheet,
        layout | ({"ignore": ignored} if ignored else {}),
        keys(columns[item]),
        platforms,
        [item, *choices],
        remark,
        confidence,
        doubt,
    )


def _listed(sheet: Sheet) -> Iterator[Preferences]:
    columns = sheet.columns
    exact = {folded(heading): heading for heading in columns}
    if is_exact := exact.keys() >= {"item", "platform", "utility"}:
        item, platform, utility = exact["item"], exact["platform"], exact["utility"]
    else:
        scored = [heading for heading in list(columns)[2:] if holds_scores(columns[heading])]
        named = [heading for heading in scored if mentions(heading, _UTILITY)]
        if not scored or not (pair := _pair_of(columns, utility := (named or scored)[-1])):
            return
        item, platform = pair
    by_item = defaultdict(list)
    for name, cell in islice(
        zip(columns[item].codes, columns[utility].codes, strict=True), _ROWS_READ
    ):
        by_item[name].append(columns[utility].values[cell])
    meaning = meaning_of([columns[utility]], by_item.values(), utility)
    spec = {"item": item, "platform": platform, "utility": utility} | _values(meaning)
    remark = (
        f"pairs of an item, {quoted(item)}, and a platform, {quoted(platform)}, "
        f"scored in {quoted(utility)}. {meaning.remark}"
    )
    repeats = len(keys(columns[item])) < 0.7 * sheet.rows
    # Any few columns of a small matrix of scores could pass for pairs.
    is_plausible = repeats and (
        mentions(utility, _UTILITY)
        or not holds_scores(columns[item])
        or item == next(iter(columns))
    )
    confidence = 9 if is_exact else 6 if is_plausible else 0
    yield Preferences(
        sheet,
        spec,
        keys(columns[item]),
        keys(columns[platform]),
        list(columns),
        remark,
        confidence,
        meaning.doubt,
    )


def _pair_of(columns: dict[str, Column], utility: str) -> tuple[str, str] | None:
    """The first two columns that repeat apart, and (nearly) never together."""
    repeating = [
        h for h, column in columns.items() if h != utility and len(column.values) < len(column)
    ]
    for first, second in combinations(repeating[:12], 2):
        together = np.unique(
            columns[first].codes * len(columns[second].values) + columns[second].codes
        )
        if len(together) >= 0.9 * len(columns[first]) and len(together) > len(
            columns[first].values
        ):
            is_reversed = mentions(first, _PLATFORM) and not mentions(second, _PLATFORM)
            return (second, first) if is_reversed else (first, second)
    return None


def _matrix(sheet: Sheet, others: list[set[str]]) -> Iterator[Preferences]:
    headings, columns = sheet.table.headings, sheet.columns
    scored = [heading for heading, column in columns.items() if holds_scores(column)]
    grid = {heading: match[1].strip() for heading in scored if (match := _GRID.fullmatch(heading))}
    is_form = bool(grid) or (headings[0] not in columns and bool(headings[0]))
    if (first := sheet.id_heading(grid) if is_form else headings[0]) is None:
        return
    names = grid or {heading: heading for heading in scored if heading != first}
    known = max(
        (rival & set(map(key_of, names.values())) for rival in others), key=len, default=set()
    )
    is_known = len(known) >= max(len(names) / 2, 2)
    names = {
        h: name
        for h, name in names.items()
        if grid or key_of(name) in known or not mentions(h, _ATTRIBUTE)
    }
    if len(names) < 2:
        return
    cells = [columns[heading] for heading in names]
    rows = islice(zip(*(column.texts() for column in cells), strict=True), _ROWS_READ)
    meaning = meaning_of(cells, rows, next(iter(grid), "").partition("[")[0])
    spec: dict[str, Any] = {"layout": "matrix"} | ({"item": first} if first else {})
    if grid or any(
        h not in names for h in headings if h != first and (h not in columns or keys(columns[h]))
    ):
        spec["columns"] = list(names.values())
    remark = (
        "items down the side, and across the top the platforms "
        f"{listing(list(names.values()), 4)}. {meaning.remark}"
    )
    items = keys(columns[first] if first else sheet.table.columns[0])
    yield Preferences(
        sheet,
        spec | _values(meaning),
        items,
        set(map(key_of, names.values())),
        [first, *names],
        remark,
        8 if is_known or grid else 1,
        meaning.doubt,
    )


def _values(meaning: Meaning) -> dict[str, Any]:
    return {"values": meaning.values} if meaning.values else {}
