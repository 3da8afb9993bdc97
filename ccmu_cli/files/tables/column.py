"""A column of text, stored as its distinct values and a code for each row.

Inline lists and tables both become columns, so each check is written once and runs on
the distinct values alone.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from ccmu_cli.files.faults import Faults, Place
from ccmu_cli.files.text import composed
from ccmu_cli.model.arrays import Ints, Mask, factorize
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.phrases import did_you_mean, listing, quoted

_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_WHOLE = re.compile(r"(-?(?:0|[1-9][0-9]*))[.,]0+")


def encode(texts: Sequence[str]) -> tuple[list[str], Ints]:
    values = list(dict.fromkeys(texts))
    if len(values) == len(texts):
        return values, np.arange(len(values))
    index = dict(zip(values, range(len(values)), strict=True))
    return values, np.fromiter(map(index.__getitem__, texts), np.int64, len(texts))


def trimmed(text: str) -> str:
    return composed(text.strip().strip(_INVISIBLE).strip().replace("\xa0", " "))


def folded(text: str) -> str:
    """What is left of a label once case and spacing are set aside."""
    return " ".join(trimmed(text).casefold().split())


def without_decimals(text: str) -> str:
    """`1` for `1.0`, as spreadsheets and data frames write whole numbers."""
    match = _WHOLE.fullmatch(text)
    return match[1] if match else text


@dataclass(frozen=True)
class Column:
    values: list[str]
    codes: Ints
    at: Callable[[int], Place]
    """The place of a row."""
    in_table: bool = False

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def texts(self) -> list[str]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    @property
    def empty(self) -> Mask:
        blank: Mask = self.codes == (self.values.index("") if "" in self.values else -1)
        return blank

    def mapped(self, change: Callable[[str], str]) -> Column:
        changed = list(map(change, self.values))
        if changed == self.values:
            return self
        values, recoded = encode(changed)
        return replace(self, values=values, codes=recoded[self.codes])

    def take(self, rows: Ints) -> Column:
        used, codes = factorize(self.codes[rows], len(self.values))
        values = [self.values[value] for value in used.tolist()]
        return Column(values, codes, lambda row: self.at(int(rows[row])), self.in_table)

    def where(self, row: int) -> str:
        place = self.at(row)("", None)
        if place.line:
            return f"{'row' if self.in_table else 'line'} {place.line}"
        return place.place or "another entry"


@dataclass(frozen=True)
class Ids:
    """The ids of all items, or of all platforms, in canonical order."""

    noun: str
    names: list[str]
    index: dict[str, int]
    in_table: bool
    origin: str = ""
    """Words that say which table lists them."""

    @classmethod
    def of(cls, noun: str, column: Column) -> Ids:
        names = canonical_order([name for name in column.values if name])
        origin = f" in {column.at(0)('', None).file}" if column.in_table and names else ""
        return cls(
            noun, names, dict(zip(names, range(len(names)), strict=True)), column.in_table, origin
        )

    def __len__(self) -> int:
        return len(self.names)

    def find(self, column: Column) -> Ints:
        """The number of each row's id, or -1."""
        values = column.values
        found = np.fromiter(map(self.index.get, values, repeat(-1)), np.int64, len(values))
        if (column.in_table or self.in_table) and (found < 0).any():
            spellings: dict[str, int] = {}
            for name, number in self.index.items():
                whole = without_decimals(name)
                spellings[whole] = -1 if whole in spellings else number
            for value in np.flatnonzero(found < 0).tolist():
                found[value] = spellings.get(without_decimals(values[value]), -1)
        return found[column.codes]

    def resolve(self, column: Column, faults: Faults) -> Ints:
        """As `find`, with an error for each name that is unknown."""
        found = self.find(column)

        def describe(row: int) -> Fault:
            if not (name := column[row]):
                return column.at(row)(f"The {self.noun} is missing.", "Fill it in.")
            message = f"{quoted(name)} is not one of the {self.noun}s{self.origin}."
            if len(again := np.flatnonzero(column.codes == column.codes[row])[1:]):
                places = [column.where(other) for other in again[:3].tolist()]
                message += (
                    f" It is also in {listing(places + [''] * (len(again) - len(places)), 3)}."
                )
            fix = did_you_mean(name, self.names, f"Add it to the {self.noun}s, or correct it.")
            return column.at(row)(message, fix)

        unknown = np.flatnonzero(found < 0)
        is_first = column.empty[unknown]
        is_first[np.unique(column.codes[unknown], return_index=True)[1]] = True
        faults.each(unknown[is_first], describe)
        return found


def canonical_order(names: list[str]) -> list[str]:
    """Alphabetical; but s2 before s10 where all the names are one prefix and a number."""
    ordered = sorted(names)
    prefix = ordered[0].rstrip("0123456789") if ordered else ""
    if ordered and ordered[-1].startswith(prefix):
        digits = "".join([name[len(prefix) :] for name in ordered])
        if digits.isascii() and digits.isdigit():
            ordered.sort(key=len)
    return ordered


def repeats(keys: Ints) -> tuple[Ints, Callable[[int], int]]:
    """The rows whose key an earlier row has, and a way to find that earlier row."""
    ordered = np.sort(keys)
    repeated = np.zeros(len(keys), dtype=bool)
    if (ordered[1:] == ordered[:-1]).any():
        repeated[keys >= 0] = True
        repeated[np.unique(keys, return_index=True)[1]] = False
    return np.flatnonzero(repeated), lambda row: int(np.argmax(keys == keys[row]))


def refuse_repeated_ids(noun: str, column: Column, numbers: Ints, faults: Faults) -> None:
    rows, first = repeats(numbers)
    faults.each(
        rows,
        lambda row: column.at(row)(
            f"The {noun} {quoted(column[row])} is repeated from {column.where(first(row))}.",
            "Keep one of the two, or give them different ids.",
        ),
    )
