"""The keys by which a rule reads a table whose cells name people or options."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ccmu_cli.authoring.init.builder.people import item_keys
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.layouts.answers import Answers, best_split, is_answer
from ccmu_cli.authoring.init.layouts.person_names import (
    BETWEEN_NAMES,
    own_columns,
    people_by_name,
    split_people,
)
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.sheets.lexicon import is_only
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, headings, share, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.files.tables.header import heading_key
from ccmu_cli.model.phrases import nearest, quoted

_MOST_MATCHED = 4


def source_keys(plan: Plan, table: TableRoles) -> dict[str, Any]:
    """The keys by which a rule reads a table. It needs none for the rows of `items`."""
    if table is plan.reading.people:
        item_keys(plan)
        return {}
    if _is_read_as_own_rows(plan, table):
        return {}
    ids = plan.take_ids(table, "item")
    if not ids.fields:
        return dict(table.sheet.keys)
    is_known = ids.names <= plan.people
    if ids.repeats and table.sheet.is_form:
        text = f"{table.sheet} has several rows for {some(ids.repeated())}, and they all count."
        plan.interview.doubt(f"{text} Delete those that are outdated.")
    return ids.table_keys() | {"item": ids.ref} | ({} if is_known else {"unknown": "skip"})


def _is_read_as_own_rows(plan: Plan, table: TableRoles) -> bool:
    """The loader finds the columns in the form by itself, and then counts the same last rows."""
    people = plan.reading.people
    if people is None or plan.reading.preferences != [table] or not table.lists_people:
        return False
    rules = table.columns("pinned", "forbidden", "together", "apart", "friend", "avoid")
    return all(one.parts and heading_key(one.ref) not in people.sheet.by_heading for one in rules)


def name_keys(plan: Plan, sheet: Sheet, columns: list[Field], known: set[str]) -> dict[str, Any]:
    """The keys that split cells into names, and leave out those that are not known."""
    separator, parts = _parts([best_split(one, known) for one in columns])
    strangers = [part for part in parts if loose_key(part) not in known]
    _doubt_strangers(plan, sheet, columns, strangers, [])
    keys = {"separator": separator, "ignore": strangers}
    return {key: value for key, value in keys.items() if value}


def _parts(splits: list[Answers]) -> tuple[str | None, list[str]]:
    """The one separator of the columns, and the parts that it gives."""
    separator = next(filter(None, (split.separator for split in splits)), None)
    parts = (part for split in splits for part in Answers(split.field, separator).parts)
    return separator, list(dict.fromkeys(parts))


def _doubt_strangers(
    plan: Plan, sheet: Sheet, columns: list[Field], strangers: list[str], spellings: Sequence[str]
) -> None:
    if unknown := [name for name in strangers if is_answer(name) and not is_only(name, "negation")]:
        hints = [
            f" The nearest to {quoted(name)} is {quoted(match)}."
            for name in unknown[:_MOST_MATCHED]
            if (match := nearest(name, spellings, cutoff=0.4))
        ]
        plan.interview.doubt(
            f"In {sheet}, {headings(columns)} names {some(unknown, _MOST_MATCHED)}, which no table "
            f"lists. Those cells are not used.{''.join(hints)}"
        )


def others_keys(plan: Plan, table: TableRoles, columns: list[Field]) -> dict[str, Any]:
    """For columns that name people. One that names nobody holds a label, which a set shares."""
    owners = people_by_name(plan.reading, plan.people)
    one, known = columns[0], set(owners)
    names_nobody = len(columns) == 1 and share(best_split(one, known).vocabulary, known) == 0
    is_label = table.lists_people and names_nobody and len(one.texts) < one.filled
    if is_label and not any("@" in text for text in one.texts):
        blanks = [text for text in one.texts if not is_answer(text)]
        return {"label": one.ref} | ({"ignore": blanks} if blanks else {})
    separator, parts = _parts([split_people(one, owners) for one in columns])
    if table is not plan.reading.people and not table.layout:
        parts += table.ids("item").texts if table.has("item") else []
    names = {part: _names_in(part, known) for part in parts if loose_key(part) not in plan.people}
    matches = {name: owners.get(loose_key(name), set()) for row in names.values() for name in row}
    _doubt_unmatched(plan, table.sheet, columns, matches)
    ids = {
        part: [min(matches[name]) for name in row if len(matches[name]) == 1]
        for part, row in names.items()
    }
    if any(len(found) > 1 for found in ids.values()):
        separator = separator or "|"
    keys = {
        "others": table.sheet.ids(columns).ref,
        "separator": separator,
        # Someone who leaves is still named in other people's rows.
        "unknown": "skip",
        "ignore": [part for part, found in ids.items() if not found],
        "rename": {part: (separator or "").join(found) for part, found in ids.items() if found},
    }
    return {key: value for key, value in keys.items() if value}


def _names_in(part: str, known: set[str]) -> list[str]:
    """Each person types a list in their own way, whatever the column's usual separator."""
    is_whole = loose_key(part) in known or not is_answer(part)
    return [part] if is_whole else BETWEEN_NAMES.split(part)


def _doubt_unmatched(
    plan: Plan, sheet: Sheet, columns: list[Field], matches: dict[str, set[str]]
) -> None:
    people = plan.reading.people
    own = [one for one, _ in own_columns(people)] if people else []
    spellings = [text for one in own for text in one.texts]
    _doubt_strangers(
        plan, sheet, columns, [name for name in matches if not matches[name]], spellings
    )
    if shared := [name for name in matches if len(matches[name]) > 1]:
        plan.interview.doubt(
            f"In {sheet}, {headings(columns)} names {some(shared)}, which several people answer "
            f"to: {quoted(shared[0])} fits {some(sorted(matches[shared[0]]))}. Those names are not "
            "used. Write them in full, and run init again."
        )
