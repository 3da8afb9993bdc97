"""Writes `platforms`, from whichever table gives the options or their seats."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ccmu_cli.authoring.init.builder.edges.tables import Preferences
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.builder.seats import Limits, add_listed, write_inline
from ccmu_cli.authoring.init.layouts.name_matching import (
    Matches,
    aliases_of,
    by_position,
    match_names,
)
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.request import refusal
from ccmu_cli.authoring.init.sheets.lexicon import says
from ccmu_cli.authoring.init.sheets.sheet import Sheet, joined_field, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.model.phrases import listing, quoted

_IN_NAME = re.compile(r"[(\[]([^()\[\]\d]*)(\d{1,5})([^()\[\]\d]*)[)\]]\s*$")
_ENDS_IN_NUMBER = re.compile(r"(.*\S)(?:_| - | ?[(\[])(\d{1,3})[)\]]?")


def add_options(plan: Plan, preferences: Preferences) -> None:
    reading = plan.reading
    turned = [table for table in reading.preferences if table.lists_options]
    unnamed = [table for table in reading.having("seats") if not table.has("platform", "item")]
    if reading.option_lists:
        table = max(reading.option_lists, key=lambda table: table.has("seats"))
        lists_only_some = table.sheet.export and table.sheet.export.lists_only_some
        if preferences.tables and not lists_only_some:
            _match_with_list(plan, preferences, table)
        add_listed(plan, table, preferences)
    elif seated := [
        table for table in reading.preferences if table.lists_pairs and table.has("seats")
    ]:
        add_listed(plan, seated[0], preferences)
    elif turned and len(set(turned[0].roles.values()) - {"ignore"}) > 2:
        add_listed(plan, turned[0], preferences)
    elif (
        limits := (_seats_with_no_names(plan, unnamed[0], preferences) if unnamed else None)
        or preferences.limits
        or _limits_in_names(preferences.options.texts)
        or _bare_limits_in_names(plan, preferences.options.texts)
    ):
        entries = {name: limits.get(name, {}) for name in preferences.options.texts}
        write_inline(plan, entries, "The seats are copied into the instance file.")
    elif (capacity := plan.request.capacity) is not None:
        remark = f"Each {plan.noun('platform')} has {capacity} seats."
        plan.put("platforms", {"each": {"capacity": capacity}}, remark)
        plan.seats = {capacity}


def option_rows(plan: Plan) -> TableRoles | None:
    """The table that `platforms` reads. Only that can say more about the options."""
    keys = plan.keys.get("platforms")
    tables = [
        table
        for table in plan.reading.tables
        if table.lists_options or (table.lists_pairs and table.has("seats"))
    ]
    tables = [table for table in tables if plan.used.issuperset(table.columns("platform"))]
    is_read = isinstance(keys, dict) and "file" in keys
    return min(tables, key=lambda table: bool(table.layout)) if is_read else None


def _match_with_list(plan: Plan, preferences: Preferences, table: TableRoles) -> None:
    """Renames what the preferences spell otherwise, and leaves out what the list lacks."""
    sheet, listed, shared = (
        table.sheet,
        joined_field(table.columns("platform")),
        preferences.offered_as,
    )
    names = list(dict.fromkeys(shared.get(name, name) for name in preferences.options.texts))
    matches = match_names(names, listed, aliases_of(listed, sheet))
    if 2 * len(matches.unknown) > len(names) and (renamed := by_position(names, listed)):
        first = min(renamed, key=int)
        plan.interview.doubt(
            f"The preferences give numbers, and {sheet} gives names. Its rows are counted, so "
            f"{first} is {quoted(renamed[first])}. If not, correct 'rename'."
        )
        matches = Matches(renamed, [], [])
    if len(matches.unknown) == len(names):
        message = f"{listed} in {sheet} lists none of the choices: {some(names, 3)}."
        raise refusal(message, "Name the column that lists them, with --role platform=COLUMN.")
    if shared:
        # These options are written out one by one, under the names that the form gives.
        shared.update({name: matches.renamed.get(base, base) for name, base in shared.items()})
        return
    for edges in preferences.tables:
        _apply(matches, edges)
    if not (sheet.export and sheet.export.unless):
        _report(plan, matches, sheet)


def _apply(matches: Matches, edges: dict[str, Any]) -> None:
    if matches.renamed:
        earlier = edges.get("rename", {})
        earlier = {text: matches.renamed.get(name, name) for text, name in earlier.items()}
        edges["rename"] = matches.renamed | earlier
    if matches.unknown:
        edges["unknown"] = "skip"


def _report(plan: Plan, matches: Matches, sheet: Sheet) -> None:
    pairs = {name: f"{quoted(name)} as {quoted(other)}" for name, other in matches.renamed.items()}
    if sure := [pairs[name] for name in pairs if name not in matches.guessed]:
        plan.remark("edges", f"Names are matched with {sheet}, such as {sure[0]}.")
    if guessed := [pairs[name] for name in matches.guessed]:
        plan.interview.doubt(
            f"{sheet} lacks some names. They are read as those that look like them: "
            f"{listing(guessed, 4)}. If that is wrong, correct 'rename'."
        )
    if matches.unknown:
        plan.interview.doubt(
            f"The preferences name {some(matches.unknown)}, which {sheet} does not list. "
            f"Nobody is sent there. If that is wrong, correct the name or add it to {sheet}."
        )


def _seats_with_no_names(plan: Plan, table: TableRoles, preferences: Preferences) -> Limits:
    """Seats under the options' names as headings, or else in the order of a grid's columns."""
    columns, names = table.columns("seats"), preferences.options.texts
    bases = {name: loose_key(preferences.offered_as.get(name, name)) for name in names}
    if any(loose_key(one.heading) in bases.values() for one in columns):
        limits = _seats_across(plan, table)
        return {name: limits.get(base, {}) for name, base in bases.items()}
    counts = np.concatenate([one.numbers for one in columns])
    if len(counts) != len(names) or not ((counts >= 0) & (counts < 1e9)).all():
        return {}
    plan.take(table, "seats")
    return {name: {"capacity": int(count)} for name, count in zip(names, counts, strict=True)}


def _seats_across(plan: Plan, table: TableRoles) -> Limits:
    sheet = table.sheet
    labels = [
        one for one in sheet.all_fields if one.kind == "text" and one not in table.columns("seats")
    ]
    rows = labels[0].column.texts() if labels else [""] * sheet.rows
    least = [k for k, text in enumerate(rows) if says(text, "least")]
    others = [k for k in range(sheet.rows) if k not in least]
    most = [k for k in others if says(rows[k], "seats")] or others
    text = f"{sheet} is read as seats, added up over its {len(most)} rows."
    options = {"yes": "they are seats", "no": "they are not"}
    if len(most) > 1 and plan.interview.ask("seats", text, options) == "no":
        return {}
    return {
        loose_key(one.heading): {"capacity": int(np.nansum(one.numbers[most]))}
        | ({"min": int(np.nansum(one.numbers[least]))} if least else {})
        for one in plan.take(table, "seats")
    }


def _limits_in_names(names: list[str]) -> Limits:
    """From names such as `Kiln (max 12)`."""
    found = {name: match for name in names[:2000] if (match := _IN_NAME.search(name))}
    return {
        name: {"capacity": int(match[2])}
        for name, match in found.items()
        if says(words := f"{match[1]} {match[3]}", "seats", "size")
        and not says(words, "least", "age")
    }


def _bare_limits_in_names(plan: Plan, names: list[str]) -> Limits:
    """Asks about names such as `Kiln_3` or `Loom (12)`, which differ without their numbers."""
    found = {name: match for name in names if (match := _ENDS_IN_NUMBER.fullmatch(name))}
    are_spare = len({match[1] for match in found.values()}) == len(names) > 1
    if not are_spare or (plan.request.capacity and not plan.interview.answer("seats")):
        return {}
    text = f"Each name ends in a number, as in {some(names, 2)}. It is not read as the seats."
    options = {"no": "it is part of the name", "yes": "it gives the seats"}
    if plan.interview.ask("seats", text, options) == "no":
        return {}
    return {name: {"capacity": int(match[2])} for name, match in found.items()}
