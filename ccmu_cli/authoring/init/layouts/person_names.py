"""The ways in which one person's answer may name another."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ccmu_cli.authoring.init.layouts.answers import Answers, best_split
from ccmu_cli.authoring.init.reading import Reading, TableRoles
from ccmu_cli.authoring.init.sheets.sheet import Field, joined_field
from ccmu_cli.files.tables.column import loose_key

BETWEEN_NAMES = re.compile(r"\s*(?:[,;&+/\n]|\b(?:and|or|und|et)\b)\s*")


def people_by_name(reading: Reading, people: Iterable[str]) -> dict[str, set[str]]:
    """The ids of all who answer to each id, name, number or address, by its loose key."""
    tables = [table for table in reading.rosters + reading.preferences if table.lists_people]
    listed = [text for table in tables[::-1] for text in table.ids("item").texts]
    ids = {loose_key(text): text for text in [*people, *listed]}
    whole, short = defaultdict(set), defaultdict(set)
    for table in tables:
        owners = [ids.get(loose_key(text)) for text in table.ids("item").column.texts()]
        for one, is_name in own_columns(table):
            for text, owner in zip(one.column.texts(), owners, strict=True):
                if text and owner:
                    whole[loose_key(text)].add(owner)
                    for form in _other_forms(text) if is_name else ():
                        short[loose_key(form)].add(owner)
    # A first name may be a column of its own and part of another, so those two add up.
    found = {key: whole.get(key, set()) | short.get(key, set()) for key in whole | short}
    return found | {key: {name} for key, name in ids.items()}


def split_people(one: Field, people: dict[str, set[str]]) -> Answers:
    """A space parts ids, numbers and addresses, but not the words of a name."""
    codes = {
        key for key, ids in people.items() if re.search(r"[@\d]", key) or key == loose_key(min(ids))
    }
    spaced = best_split(one, codes)
    return spaced if spaced.separator == " " else best_split(one, set(people), ";,|\n/&")


def own_columns(table: TableRoles) -> list[tuple[Field, bool]]:
    """Those that identify the row's own person, and whether each holds names."""
    own = [
        one
        for one in table.sheet.all_fields[:40]
        if table.roles.get(one) in (None, "ignore", "item") and not one.says("partner", "apart")
    ]
    names = [one for one in own if one.kind == "text" and one.says("name", "part_of_name")]
    names = [one for one in names if not one.says("choice", "ban", "relative")]
    if len(parts := [one for one in names if one.says("part_of_name")] or names) > 1:
        first, last = sorted(parts[:2], key=lambda one: one.says("surname"))
        names = [joined_field([first, last]), *(one for one in names if one not in parts[:2])]
    names = names or [one for one in table.columns("item") if one.kind == "text"]
    addresses = sorted((one for one in own if one.kind == "email"), key=lambda one: len(one.names))
    numbers = [one for one in own if one.says("id") and one.is_unique]
    numbers = [one for one in numbers if not (one.is_counter and table.sheet.is_form)]
    return [(one, one in names) for one in [*names, *numbers, *addresses[-1:]]]


def _other_forms(name: str) -> Iterator[str]:
    """`Ada King` or `King, Ada` in either order, as `Ada K`, and as `Ada`."""
    last, comma, first = name.partition(",")
    if not comma:
        first, _, last = name.partition(" ")
    first, last = first.strip(), last.strip()
    if first and last:
        yield from (f"{first} {last}", f"{last} {first}", f"{last}, {first}", first)
        yield from (f"{first} {last[0]}", f"{first} {last[0]}.")
