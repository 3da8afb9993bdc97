"""Matches the cells of an edited list to ids that a person or a spreadsheet has respelled."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ccmu_cli.files.faults import Faults
from ccmu_cli.files.formula_guard import unguarded
from ccmu_cli.files.tables.column import Column, loose_key, trimmed, without_decimals
from ccmu_cli.model.errors import InvalidInputError
from ccmu_cli.model.phrases import listing, quoted

_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?(e[+-]?\d{1,2})?", re.ASCII)
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?([ap]m)?", re.ASCII)
_DATES = (
    re.compile(r"\d\d(?P<year>\d\d)[-/](?P<one>\d\d?)[-/](?P<other>\d\d?)", re.ASCII),
    re.compile(r"(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.](\d\d)?(?P<year>\d\d)", re.ASCII),
)
_EXACT_DIGITS = 15


def as_value(text: str) -> str:
    """Equal for texts that a spreadsheet takes for one value: 007 and 7, 9:30 and 09:30:00 AM."""
    key = loose_key(unguarded(text))
    if _NUMBER.fullmatch(key) and len(key) <= _EXACT_DIGITS:
        return repr(float(key.replace(",", ".")))
    if time := _TIME.fullmatch(key):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        return f"{hour}:{time[2]}:{time[3] or '00'}"
    if date := _DATES[0].fullmatch(key) or _DATES[1].fullmatch(key):
        # The day or the month may come first, so two ids that fit are an error.
        return f"{date['year']} {sorted([int(date['one']), int(date['other'])])}"
    return key


class IdMatcher:
    """Finds the id that a name in a column stands for."""

    def __init__(self, column: Column, ids: Sequence[str]) -> None:
        self.column, self.ids = column, ids
        self.exact, self.whole = _by(map(trimmed, ids), ids), _by(map(_whole, ids), ids)
        self.by_case: dict[str, list[str]] = {}
        self.by_value: dict[str, list[str]] = {}
        self.respelled: dict[str, tuple[str, str]] = {}
        """The id and the cell of each name that was not spelled as its id."""

    def find(self, name: str, cell: str) -> str | None:
        bare = trimmed(unguarded(name))
        found = self.exact.get(bare) or self.exact.get(name) or self.whole.get(_whole(bare))
        if not found and bare and (found := self._alike(bare)):
            self.respelled[bare] = found[0], cell
        if found and len(found) > 1:
            message = f"{quoted(name)} could be any of {listing(list(map(quoted, found)))}."
            fix = "Spell it exactly, as text, or give the JSON result."
            raise InvalidInputError(self.column.at(self._row(cell))(message, fix))
        return found[0] if found else None

    def warn(self, faults: Faults) -> None:
        if self.respelled:
            told = [f"{quoted(a)} is read as {quoted(b)}" for a, (b, _) in self.respelled.items()]
            at = self.column.at(self._row(next(iter(self.respelled.values()))[1]))
            faults.warnings.append(
                at(f"{listing(told, 3)}.", "If that is wrong, correct the cell.")
            )

    def _alike(self, name: str) -> list[str] | None:
        if not self.by_case:
            self.by_case = _by(map(loose_key, self.ids), self.ids)
            # A spreadsheet respells a whole column. Beside a 1.10, a 1.1 is another id.
            spelled = {trimmed(part) for cell in self.column.values for part in cell.split(";")}
            absent = [one for one in self.ids if one not in spelled]
            self.by_value = _by(map(as_value, absent), absent)
        return self.by_case.get(loose_key(name)) or self.by_value.get(as_value(name))

    def _row(self, cell: str) -> int:
        return self.column.first_row(self.column.values.index(cell))


def as_ids(column: Column, ids: Sequence[str], faults: Faults) -> list[str]:
    """Each row's id, or its text if it fits none."""
    matcher = IdMatcher(column, ids)
    found = column.mapped(lambda cell: matcher.find(cell, cell) or cell).texts()
    matcher.warn(faults)
    return found


def _whole(name: str) -> str:
    return without_decimals(trimmed(name))


def _by(keys: Iterable[str], ids: Sequence[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for key, name in zip(keys, ids, strict=True):
        found[key].append(name)
    return found
