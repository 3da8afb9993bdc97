"""One table, and what the cells of each of its columns are like."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.roles import IDS, PREFERENCES, Export, Role
from ccmu_cli.authoring.init.sheets.lexicon import is_blank, is_error, noun_in, says, words_of
from ccmu_cli.authoring.init.sheets.rows import RowIds
from ccmu_cli.files.numbers import read_numbers, read_times
from ccmu_cli.files.tables.column import Column, joined, loose_key
from ccmu_cli.files.tables.header import heading_key
from ccmu_cli.files.tables.table import Table
from ccmu_cli.model.arrays import Floats
from ccmu_cli.model.phrases import column_letters, listing, quoted

Kind = Literal["empty", "number", "time", "email", "text"]

_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d\d?)?")
_TIME = re.compile(
    r"(?:\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{1,4}\b|\d{1,2}:\d\d(?::\d\d)?(?: ?[ap]m)?$"
    r"|\w+,? \d{1,2},? (?:\w+ )?\d{4},? \d{1,2}:\d\d|\d{4}年)",
    re.IGNORECASE,
)
_DURATION = re.compile(r"\d{1,3}:[0-5]\d(?::[0-5]\d)?(?:[.,]\d+)?")
_EMAIL = re.compile(r"[^\s@,;]+@[^\s@,;]+")
_SAMPLED_CELLS = 40_000


def kind_of(text: str) -> Kind:
    if not text:
        return "empty"
    if len(text) < 100 and _NUMBER.fullmatch(text):
        return "number"
    return "time" if _TIME.match(text) else "email" if _EMAIL.fullmatch(text) else "text"


def usual_kind(texts: Iterable[str]) -> Kind:
    """The kind of most of the cells that hold an answer."""
    kinds = [
        kind
        for text in texts
        if (kind := kind_of(text)) != "text" or not (is_blank(text) or is_error(text))
        if text
    ]
    usual: Kind = Counter(kinds).most_common(1)[0][0] if kinds else "empty"
    return usual if kinds.count(usual) >= 0.65 * len(kinds) else "text"


def numbers_of(texts: Sequence[str]) -> Floats:
    """With either decimal mark; NaN for the rest."""
    filled = [text or "nan" for text in texts]
    numbers = read_numbers(filled, ".")
    if commas := [k for k, text in enumerate(filled) if "," in text] * ("," in "".join(filled)):
        by_comma = read_numbers([filled[k] for k in commas], ",")
        numbers[commas] = np.where(np.isnan(by_comma), numbers[commas], by_comma)
    return numbers


def keys_of(texts: Iterable[str]) -> set[str]:
    return set(map(loose_key, texts)) - {""}


def share(names: Collection[str], among: Collection[str]) -> float:
    """How many of the names are among the others, from 0 to 1."""
    return sum(name in among for name in names) / max(len(names), 1)


@dataclass(frozen=True, eq=False)
class Field:
    """A column. Evidence is taken from its first rows, and lists of names from all of them."""

    number: int
    parts: list[str]
    """Its cells in the header."""
    ref: str
    """How the instance file names it."""
    column: Column
    depth: int
    halves: tuple[Field, ...] = ()
    """The columns that it joins, such as a first and a last name."""

    def __str__(self) -> str:
        if self.halves:
            return " + ".join(map(str, self.halves))
        named = [part for part in self.parts if part != "?"] or self.parts
        return quoted(named[-1]) if named else f"column {column_letters(self.number)}"

    @cached_property
    def heading(self) -> str:
        return " ".join(self.parts)

    def says(self, *concepts: str) -> bool:
        return says(self.heading, *concepts)

    def is_named_in(self, other: Field) -> bool:
        """As `Year group` is in `Min year`, or `Age` in `Ages`."""
        own, theirs = (words_of(one.heading).split() for one in (self, other))
        return bool(own) and own[0].rstrip("s") in (word.rstrip("s") for word in theirs)

    @cached_property
    def cells(self) -> list[str]:
        return list(map(self.column.values.__getitem__, self.column.codes[: self.depth].tolist()))

    @cached_property
    def kind(self) -> Kind:
        if self.holds_durations:
            return "number"
        return usual_kind([text for text in self.cells if text][:40] or self.texts[:40])

    @cached_property
    def texts(self) -> list[str]:
        """Each text once."""
        return list(filter(None, self.column.values))

    @cached_property
    def filled(self) -> int:
        return len(self.column) - int(self.column.empty.sum())

    @property
    def sample(self) -> str:
        return next(filter(None, self.column.values), "")

    @cached_property
    def holds_durations(self) -> bool:
        """Such as 1:13.80. Times of day, such as 9:30, are names unless they are very many."""
        cells = [text for text in self.cells[:40] if text]
        times = [text for text in cells if _DURATION.fullmatch(text)]
        are_exact = any(re.search(r"[.,]|:\d[1-46-9]$", text) for text in times)
        is_sent = self.says("time") and not any("." in text for text in times)
        are_most = 2 * (len(times) + sum(kind_of(text) == "number" for text in cells)) > len(cells)
        return are_exact and are_most and not is_sent and bool(self.parts)

    @cached_property
    def figures(self) -> Floats:
        """The number in each of the column's distinct cells, or NaN."""
        figures = numbers_of(self.column.values)
        if np.isnan(figures).any() and self.holds_durations:
            return np.where(np.isnan(figures), read_times(self.column.values, "."), figures)
        return figures

    @cached_property
    def numbers(self) -> Floats:
        """Each row's number, or NaN."""
        return self.figures[self.column.codes]

    @cached_property
    def words(self) -> list[str]:
        """The texts that are no numbers."""
        positions = np.flatnonzero(np.isnan(self.figures)).tolist()
        return list(filter(None, map(self.column.values.__getitem__, positions)))

    @cached_property
    def is_whole(self) -> bool:
        return self.kind == "number" and not (self.figures % 1 > 0).any()

    @cached_property
    def names(self) -> set[str]:
        """As the loader compares them. Measurements name nothing."""
        if self.kind == "number" and len(self.texts) > 2000 and not self.is_whole:
            return set()
        return keys_of(self.texts)

    @property
    def is_unique(self) -> bool:
        return len(self.texts) == len(self.column)

    @cached_property
    def is_counter(self) -> bool:
        """Whether it only numbers the rows."""
        return self.is_whole and self.is_unique and bool((np.diff(self.numbers) == 1).all())

    @cached_property
    def is_stamp(self) -> bool:
        """Whether it says when a form was sent."""
        has_clock = any(text.count(":") > (not self.parts) for text in self.texts[:5])
        return (
            self.kind == "time"
            and (self.says("time") or (len(self.texts) > 0.7 * self.filled and has_clock))
            and not self.says("choice", "rank", "tick")
        )

    @cached_property
    def is_prose(self) -> bool:
        """Whether it holds remarks that people wrote."""
        if self.kind != "text" or len(self.texts) < 0.8 * self.filled:
            return False
        is_more_choices = self.says("choice") and not says(
            self.heading.lower().replace("other", ""), "comment"
        )
        return self.says("comment") and not self.says("rank", "tick") and not is_more_choices

    def place_of(self, text: str) -> str:
        """Words for the first cell with this text."""
        row = self.column.first_row(self.column.values.index(text))
        return f"{quoted(text)} in {self.column.where(row)} under {self}"


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    label: str
    """What flags call it, before `::`."""
    names: list[str]
    """Its other names."""
    table: Table
    """Its rows of data."""
    header: list[list[str]]
    """The header's cells above each column."""
    keys: dict[str, Any]
    """What tells the loader to read the same rows."""
    interview: Interview
    seats: dict[str, dict[int, int]] = field(default_factory=dict)
    """The capacity or min of each column, from a row that gives them."""
    captions: list[str] = field(default_factory=list)
    """Titles, legends and footnotes."""
    stated_rows: dict[str, str] = field(default_factory=dict)
    """The --header and --skip-rows that frame it in the same way."""
    export: Export | None = None
    neighbours: list[Sheet] = field(default_factory=list)
    """The other tables that init was given."""
    told: dict[Field, Role] = field(default_factory=dict)
    fixed: dict[Field, Role] = field(default_factory=dict)
    """The roles that the user told, and those of a signature."""
    _ids: dict[tuple[Field, ...], RowIds] = field(default_factory=dict)

    @property
    def name(self) -> str | None:
        return self.keys.get("sheet")

    def fix_roles(self, told: dict[Field, Role], known: dict[Field, Role]) -> None:
        self.told.update(told)
        self.fixed.update(known | told)
        for stale in ("fields", "has_seats"):
            self.__dict__.pop(stale, None)

    def ids(self, fields: Sequence[Field]) -> RowIds:
        return self._ids.setdefault(tuple(fields), RowIds(self, list(fields)))

    def not_used(self, fields: Sequence[Field]) -> str:
        return f"Not used in {self}: {headings(sorted(fields, key=lambda one: one.number), 40)}."

    def __str__(self) -> str:
        return f"{self.path.name} (sheet {self.name})" if self.name else self.path.name

    @property
    def title(self) -> str:
        return f"{self.path.stem} {self.name or ''}"

    @property
    def rows(self) -> int:
        return len(self.table.rows)

    @cached_property
    def all_fields(self) -> list[Field]:
        depth = min(max(_SAMPLED_CELLS // len(self.header), 30), 2000)
        counts: dict[str, int] = {}
        for parts in self.header:
            for key in set(map(heading_key, [*parts, " ".join(parts)])):
                counts[key] = counts.get(key, 0) + 1

        def ref(number: int, parts: list[str]) -> str:
            usable = (
                text
                for text in [*parts[-1:], " ".join(parts)]
                if text and counts[heading_key(text)] == 1 and "*" not in text and len(text) < 200
            )
            return next(usable, f"column {number}")

        columns = zip(self.table.column_numbers, self.header, self.table.columns, strict=True)
        return [Field(k, parts, ref(k, parts), column, depth) for k, parts, column in columns]

    @cached_property
    def fields(self) -> list[Field]:
        """Without those that are fixed as something other than an id or a preference."""
        kept = (None, *IDS, *PREFERENCES)
        return [one for one in self.all_fields if self.fixed.get(one) in kept]

    @cached_property
    def by_heading(self) -> dict[str, list[Field]]:
        found: dict[str, list[Field]] = {}
        for one in self.all_fields:
            for key in set(map(heading_key, [*one.parts, one.heading])) - {""}:
                found.setdefault(key, []).append(one)
        return found

    @property
    def is_form(self) -> bool:
        return any(one.is_stamp for one in self.all_fields[:8])

    @cached_property
    def has_seats(self) -> bool:
        if "seats" in self.fixed.values():
            return True
        counts = [one for one in self.fields[:40] if one.kind == "number"]
        return any(one.says("seats") for one in counts) or (
            len(self.fields) <= 3
            and any(one.says("size") or says(self.title, "seats") for one in counts)
        )

    def listing(self, names: Collection[str]) -> tuple[float, Field | None]:
        """The column that best lists these names, and the share of them that it has."""
        lists = [
            one
            for one in self.all_fields[:40]
            if 0.2 * self.rows <= len(one.texts) <= 50 * len(names) + 1000 and not _is_count(one)
        ]
        best = max(lists, key=lambda one: (share(names, one.names), len(one.texts)), default=None)
        return (share(names, best.names), best) if best else (0.0, None)


def _is_count(one: Field) -> bool:
    return one.kind == "number" and one.says("seats", "least")


def joined_field(fields: Sequence[Field]) -> Field:
    """One column for an id that takes several, such as a first and a last name."""
    if len(fields) == 1:
        return fields[0]
    column, parts = joined([one.column for one in fields]), [one.heading for one in fields]
    return replace(fields[0], parts=[" ".join(parts)], column=column, halves=tuple(fields))


def listed_in(names: Collection[str], others: Sequence[Sheet]) -> Sheet | None:
    """Another table that lists these names confirms them."""
    keys = keys_of(names) if others else set()
    for other in others:
        found, one = other.listing(keys)
        if one is None or found < 0.6 or len(one.texts) < 0.5 * other.rows:
            continue
        # Anything may be numbered from 1, so a list of numbers must also be about as long.
        if one.kind != "number" or (share(one.names, keys) >= 0.4 and not lists_people(other, one)):
            return other
    return None


def lists_people(sheet: Sheet, names: Field) -> bool:
    is_titled_so = not sheet.has_seats and noun_in(sheet.title, "people")
    return bool(noun_in(names.heading, "people") or is_titled_so)


def headings(fields: Iterable[Field], most: int = 6) -> str:
    return listing(list(map(str, fields)), most)


def some(names: Iterable[str], most: int = 4) -> str:
    return listing(list(map(quoted, names)), most)
