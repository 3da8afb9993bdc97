"""Writes the commented instance file that ccmu init makes from a user's tables."""

from __future__ import annotations

import json
import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ccmu_cli.authoring.guessing.layouts import find_preferences
from ccmu_cli.authoring.guessing.sheet import Sheet, read_sheets
from ccmu_cli.files.faults import Faults
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.phrases import listing


@dataclass(frozen=True)
class Entry:
    key: str
    value: Any
    comment: str


@dataclass(frozen=True)
class Starter:
    guesses: list[Entry]
    """The tables, each with what was guessed about it."""
    costs: Entry

    def entries(self, places_all: bool) -> list[Entry]:
        assign = Entry(
            "assign",
            "all",
            "Every item gets one place; 'takes' would give more. With 'any', some may be left out.",
        )
        if not places_all:
            assign = Entry(
                "assign", "any", "Not everyone can be placed. Write 'all', and ccmu solve says why."
            )
        threshold = (
            "The least total utility, as a share of the most within reach. "
            "ccmu frontier shows what each level costs."
        )
        return [*self.guesses, assign, Entry("threshold", "95%", threshold), self.costs]

    def data(self, places_all: bool) -> dict[str, Any]:
        return {entry.key: entry.value for entry in self.entries(places_all)}

    def file(self, places_all: bool, path: Path) -> bytes:
        if path.suffix.lower() == ".json":
            return (
                json.dumps({"version": 1} | self.data(places_all), indent=2, ensure_ascii=False)
                + "\n"
            ).encode()
        parts = [
            "# Made by ccmu init. Check its guesses, "
            "then run ccmu solve on this file.\nversion: 1\n"
        ]
        for entry in self.entries(places_all):
            printable = "".join(c if c.isprintable() else " " for c in entry.comment)
            comment = textwrap.fill(printable, 78, initial_indent="# ", subsequent_indent="# ")
            setting = yaml.dump(
                {entry.key: entry.value}, Dumper=_Dumper, allow_unicode=True, sort_keys=False
            )
            parts.append(f"{comment}\n{setting}")
        return "\n".join(parts).encode()


class _Dumper(yaml.SafeDumper):
    """Lists on one line, and mappings one key a line."""


_Dumper.add_representer(
    list, lambda dumper, values: dumper.represent_sequence("tag:yaml.org,2002:seq", values, True)
)


def guess_instance(paths: Sequence[Path], folder: Path, faults: Faults) -> Starter:
    """`folder` is where the instance file will be."""

    def located(sheet: Sheet) -> dict[str, Any]:
        file = Path(os.path.relpath(sheet.path.resolve(), folder.resolve())).as_posix()
        return {"file": file} | ({"sheet": sheet.name} if sheet.name else {})

    sheets = read_sheets(paths, faults)
    preferences = find_preferences(sheets)
    others = [sheet for sheet in sheets if sheet is not preferences.sheet]
    guesses = [
        Entry(
            "edges",
            located(preferences.sheet) | preferences.spec,
            f"{preferences.sheet} has {preferences.remark}",
        )
    ]

    if preferences.doubt:
        fix = "If that is wrong, change 'edges' in the instance file."
        faults.warnings.append(Fault(preferences.doubt, fix, preferences.sheet.table.file))

    has_seats = False
    if found := _take_listing(others, preferences.platforms):
        sheet, heading = found
        capacity = sheet.capacity_heading(heading)
        has_seats = capacity is not None and not sheet.columns[capacity].empty.any()
        spec = located(sheet) | {"id": heading} | ({"capacity": capacity} if capacity else {})
        if capacity is None and (numbers := sheet.number_headings(heading)):
            message = f"No column is taken for the seats, though {listing(numbers)} has numbers."
            faults.warnings.append(
                Fault(message, "If it is one, name it as 'capacity'.", sheet.table.file)
            )
        seats = f"with their seats in '{capacity}'" if capacity else "with no limit on seats"
        guesses.append(Entry("platforms", spec, f"{sheet} lists the platforms, {seats}."))

    sheet, heading = _take_listing(others, preferences.items) or (
        preferences.sheet,
        preferences.spec.get("item", ""),
    )
    groups = sheet.group_headings(preferences.used if sheet is preferences.sheet else [heading])
    if heading and (groups or sheet is not preferences.sheet):
        spec = located(sheet) | {"id": heading} | ({"groups": groups[:1]} if groups else {})
        remark = f", in groups by '{groups[0]}'" if groups else ", in no groups"
        more = (
            f" To balance {listing([repr(g) for g in groups[1:]])} too, add to 'groups'."
            if groups[1:]
            else ""
        )
        guesses.append(Entry("items", spec, f"{sheet} lists the items{remark}.{more}"))
    for unused in others:
        message = f"{unused} is not used: it names neither the items nor the platforms."
        faults.warnings.append(
            Fault(message, "Check that its ids match the preferences.", unused.table.file)
        )
    return Starter(guesses, _costs(bool(heading and groups), has_seats))


def _take_listing(sheets: list[Sheet], ids: set[str]) -> tuple[Sheet, str] | None:
    """Removes and returns the sheet that lists these ids, with its id column."""

    def fit(sheet: Sheet) -> tuple[float, int]:
        return sheet.listing_of(ids)[0], -sheet.rows

    best = max(sheets, key=fit, default=None)
    # Items and platforms may both be numbered from 1, so the sizes must agree as well.
    if best is None or fit(best)[0] < 0.5:
        return None
    heading = best.listing_of(ids)[1]
    if (
        best.rows > 3 * len(ids) + 5
        and best.group_headings([heading])
        and not best.capacity_heading(heading)
    ):
        return None
    sheets.remove(best)
    return best, heading


def _costs(has_groups: bool, has_seats: bool) -> Entry:
    if has_groups and has_seats:
        return Entry(
            "costs",
            {"group": "(x - share*capacity)^2"},
            "Each platform should mirror the population.",
        )
    if has_groups:
        return Entry(
            "costs",
            {"platform": "x^2", "group": "x^2"},
            "Spread the items, and each group, evenly.",
        )
    return Entry(
        "costs",
        {"platform": "x^2/max(capacity, 1)" if has_seats else "x^2"},
        "Fill the platforms evenly.",
    )
