"""Reads who is where from one table: a list of pairs, the --people table, or the rosters."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ccmu_cli.files.faults import Faults, Place
from ccmu_cli.files.formula_guard import unguarded
from ccmu_cli.files.tables.column import Column, folded, trimmed, without_decimals
from ccmu_cli.files.tables.table import Table
from ccmu_cli.instance.lists.respelled import IdMatcher, as_ids, as_value
from ccmu_cli.model.errors import InvalidInputError
from ccmu_cli.model.phrases import listing, quoted
from ccmu_cli.model.problem import People, Problem

_NOBODY = ("", "(closed)", "(empty)")


@dataclass(frozen=True)
class PlaceList:
    """One statement of the assignment. A file may hold several."""

    name: str
    rows: list[tuple[str, str]]
    """An item and its platform, which is empty for no place."""
    at: Callable[[int], Place]
    is_pairs: bool = False
    choices: dict[str, str] = field(default_factory=dict)
    """Each item's cell under `Assigned choice`."""

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return [row for row in self.rows if row[1]]


def assigned_heading(problem: Problem) -> str:
    return f"Assigned {problem.words.platform}"


def place_lists(
    table: Table, problem: Problem, items: Sequence[str], faults: Faults
) -> list[PlaceList]:
    """`items` are the ids that may occur, which can include some that have left the instance."""
    words = problem.words
    has_pairs = bool(table.positions("item") and table.positions("platform"))
    if all(map(table.positions, (words.platform, "No.", words.item))) and (
        not has_pairs or table[words.platform].empty.any() or table.sheet == "rosters"
    ):
        return [_from_rosters(table, problem, items, faults)]
    has_places = _last_column(table, assigned_heading(problem)) is not None
    if has_places or (not has_pairs and _sessions(table, problem, 1)):
        return _from_people(table, problem, items, faults)
    if not has_pairs:
        message = f"The columns item and platform are needed, and it has {listing(table.headings)}."
        fix = f"Rename those two, or give a --people file with {quoted(assigned_heading(problem))}."
        raise InvalidInputError(table.at_header(message, fix))
    _require_items(table["item"], np.flatnonzero(table["item"].empty).tolist(), faults)
    sides = (
        as_ids(table["item"], items, faults),
        as_ids(table["platform"], problem.platforms, faults),
    )
    rows = list(zip(*sides, strict=True))
    return [PlaceList(f"sheet {table.sheet}", rows, table["platform"].at, is_pairs=True)]


def _require_items(column: Column, rows: Sequence[int], faults: Faults) -> None:
    faults.each(
        rows, lambda row: column.at(row)("The item is missing.", "Fill it in, or delete the row.")
    )


def _from_rosters(
    table: Table, problem: Problem, items: Sequence[str], faults: Faults
) -> PlaceList:
    words, known = problem.words, {trimmed(item): item for item in items}
    members, named = table[words.item], table[words.platform]

    def without_name(member: str) -> str:
        """A roster shows the id, and then the name if the user's table has one."""
        ends = [len(member), *reversed([space.start() for space in re.finditer(" ", member)])]
        return next((known[member[:end]] for end in ends if member[:end] in known), member)

    ids = as_ids(members, items, faults)
    filled = table.filled_down(table.position(words.platform))[words.platform]
    platforms = as_ids(filled, problem.platforms, faults)
    used = [row for row, member in enumerate(ids) if member not in _NOBODY or member in known]
    lacks_a_name = not set(platforms).issuperset(problem.platforms)
    if strays := _stray_rows(table["No."], named, used, lacks_a_name):
        message = f"The row's {words.platform} is unclear, as rows were sorted or deleted."
        fix = f"Write the {words.platform} in the row, or edit the sheet people."
        faults.each(strays, lambda row: named.at(row)(message, fix))
    rows = [(without_name(trimmed(ids[row])), platforms[row]) for row in used]
    return PlaceList(f"sheet {table.sheet}", rows, lambda row: members.at(used[row]))


def _stray_rows(numbers: Column, named: Column, used: list[int], lacks_a_name: bool) -> list[int]:
    """A roster names its platform only once. These rows have lost the row that names theirs."""
    is_blank = named.empty.tolist()
    if used and all(is_blank[: used[0] + 1]):
        return used[:1]
    counted = [(row, int(text[:9])) for row in used if (text := numbers[row]).isdecimal()]
    falls = [row for (_, above), (row, own) in pairwise(counted) if is_blank[row] and own <= above]
    # A few rows that are out of order were moved on purpose.
    is_sorted = len(falls) >= max(3, sum(is_blank) / 3)
    return falls if lacks_a_name or is_sorted else []


def _from_people(
    table: Table, problem: Problem, items: Sequence[str], faults: Faults
) -> list[PlaceList]:
    """The column of all places, and the columns for the sessions, each as a list of its own."""
    position = _last_column(table, assigned_heading(problem))
    sessions = _sessions(table, problem, (position or 0) + 1)
    whole = None if position is None else table.column(position)
    columns = [table.column(k) for k in sessions]
    everywhere = [[] for _ in table.rows] if whole is None else _places(whole, problem, faults)
    covered = {problem.platforms[p] for tag in sessions.values() for p in problem.tags[tag]}
    by_session = [
        list(dict.fromkeys([p for p in held if p not in covered] + [p for c in cells for p in c]))
        for held, *cells in zip(
            everywhere, *(_places(c, problem, faults) for c in columns), strict=True
        )
    ]
    ids = _row_items(table, problem, items, faults)
    nameless = [k for k, item in enumerate(ids) if not item and (everywhere[k] or by_session[k])]
    message, fix = f"The row fits none of the {problem.words.items}.", "Restore its other cells."
    faults.each(
        nameless, lambda row: (columns or [table.column(position or 0)])[0].at(row)(message, fix)
    )
    choices: dict[str, str] = {}
    if (shown := _last_column(table, "Assigned choice")) not in (None, position):
        for item, cell in zip(ids, table.column(shown or 0).texts(), strict=True):
            choices[item] = choices.get(item) or cell

    def as_list(name: str, places: list[list[str]], column: Column) -> PlaceList:
        cells = [(row, p) for row, held in enumerate(places) if ids[row] for p in held or [""]]
        rows = [(ids[row], platform) for row, platform in cells]
        name += f" of sheet {table.sheet}" if table.sheet else ""
        return PlaceList(name, rows, lambda k: column.at(cells[k][0]), choices=choices)

    lists = []
    if whole is not None:
        lists.append(as_list(f"the column {quoted(assigned_heading(problem))}", everywhere, whole))
    if columns:
        headings = listing([quoted(table.headings[k]) for k in sessions], 3)
        lists.append(as_list(f"the columns {headings}", by_session, columns[0]))
    return lists


def _bare(heading: str) -> str:
    """Without the " (new)" that tells an added column from one of the user's own."""
    return folded(re.sub(r"( \(new\))+$", "", unguarded(heading)))


def _last_column(table: Table, heading: str) -> int | None:
    found = (k for k, other in enumerate(table.headings) if _bare(other) == folded(heading))
    return max(found, default=None)


def _sessions(table: Table, problem: Problem, first: int) -> dict[int, str]:
    """The tag of each added column that is named after one."""
    tags = {folded(name): tag for tag in problem.tags for name in (tag.partition("=")[2], tag)}
    own = set(map(folded, problem.people.headings)) if problem.people else set()
    return {
        k: tags[_bare(heading)]
        for k, heading in enumerate(table.headings)
        if k >= first and heading and _bare(heading) in tags and folded(heading) not in own
    }


def _places(column: Column, problem: Problem, faults: Faults) -> list[list[str]]:
    """Each row's platforms. They are separated by semicolons, which an id may hold too."""
    matcher = IdMatcher(column, problem.platforms)
    match = matcher.find

    def split(cell: str) -> list[str]:
        parts, found = unguarded(cell).split(";"), []
        while parts:
            ends = range(min(len(parts), 20), 1, -1)
            end = next((k for k in ends if match(";".join(parts[:k]), cell)), 1)
            name, parts = trimmed(";".join(parts[:end])), parts[end:]
            found += [match(name, cell) or name] if name else []
        return found

    places = list(map(split, column.values))
    matcher.warn(faults)
    return [places[code] for code in column.codes.tolist()]


def _row_items(table: Table, problem: Problem, items: Sequence[str], faults: Faults) -> list[str]:
    """Each row's item, found by its cells, so that the rows may be sorted. Empty if it has none."""
    people = problem.people
    has_heading = table.positions(problem.words.item)
    # A public list adds a column of ids if the user's table has none.
    if people is None or (
        has_heading and folded(problem.words.item) not in map(folded, people.headings)
    ):
        return as_ids(table[problem.words.item] if has_heading else table.column(0), items, faults)
    headings = [folded(unguarded(heading)) for heading in table.headings]
    shared = {
        k: table.column(headings.index(folded(heading)))
        for k, heading in enumerate(people.headings)
        if heading and folded(heading) in headings
    }
    rows = np.flatnonzero(people.item >= 0)
    ids = problem.item_names(people.item[rows])
    own = {k: _own_cells(people, k, rows.tolist()) for k in shared}
    for k, cells in own.items():
        if cells == list(map(_key, ids)):
            return as_ids(shared[k], items, faults)
    # The id joins several columns, or else it is the row's number and only all cells tell.
    parts = [k for k in shared if all(map(str.__contains__, map(_key, ids), own[k]))]
    is_joined = len(set(zip(*(own[k] for k in parts), strict=True))) == len(set(ids))
    used = parts if is_joined else list(shared)
    waiting, by_value = defaultdict(list), defaultdict(list)
    for item, *own_cells in zip(ids, *(own[k] for k in used), strict=True):
        waiting[tuple(own_cells)].append(item)
    for key in waiting:
        by_value[tuple(map(as_value, key))].append(key)
    found = []
    for row in range(len(table.rows)):
        texts = [shared[k][row] for k in used]
        key = tuple(map(_key, texts))
        if key not in waiting and len(same := by_value[tuple(map(as_value, key))]) == 1:
            key = same[0]
        alike = waiting.get(key) or [" ".join(texts).strip() * is_joined]
        found.append(alike.pop(0) if len(alike) > 1 else alike[0])
    return found


def _own_cells(people: People, column: int, rows: list[int]) -> list[str]:
    texts, codes = people.cells[column]
    return [_key(texts[code]) for code in codes[rows].tolist()]


def _key(cell: str) -> str:
    return without_decimals(trimmed(unguarded(cell)))
