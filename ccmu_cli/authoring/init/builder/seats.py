"""Reads the seats, minimums and closures from a table that has a row for each option."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ccmu_cli.authoring.init.builder.edges.tables import Preferences
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.request import refusal
from ccmu_cli.authoring.init.scales.cells import COUNT_RANGE
from ccmu_cli.authoring.init.sheets.lexicon import LEVELS, level_of, noun_in, words_of
from ccmu_cli.authoring.init.sheets.rows import RowIds
from ccmu_cli.authoring.init.sheets.sheet import Field, headings, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.model.phrases import counted

Limits = dict[str, dict[str, Any]]
"""The keys of each option, such as its capacity."""
_PLAIN_COUNT = re.compile(r"\d{1,15}([.,]\d*0)?|[\d.]+[eE]\+?\d\d?")


def add_listed(plan: Plan, table: TableRoles, preferences: Preferences) -> None:
    ids, given = plan.take_ids(table, "platform"), plan.request.capacity
    seats, least = plan.take(table, "seats"), plan.take(table, "min")[:1]
    plan.options |= ids.names
    remark = f"{table.sheet} lists the {plan.nouns('platform')} in {ids}"
    for what, columns in {
        "seats": seats,
        "minimum": least,
        "copies": table.columns("copies"),
    }.items():
        remark += f", their {what} in {headings(columns)}" if columns else ""
    if given is not None:
        remark += f", with {counted(given, 'seat')} {'where it gives none' if seats else 'each'}"
    plan.remark("platforms", f"{remark}.")
    _doubt_swapped(plan, ids, seats, least)
    are_plain = all(_PLAIN_COUNT.fullmatch(text) for one in seats + least for text in one.texts)
    unlisted = _unlisted(table, preferences)
    if are_plain and not preferences.offered_as and not unlisted:
        _refer_to_table(plan, table, seats, least)
        return
    if table.repeats_by_session:
        message = f"{table.sheet} has a row for each session, and limits that are no plain counts."
        raise refusal(message, f"Leave only a whole number under {headings(seats + least)}.")
    if ids.repeats and seats and not table.lists_pairs:
        text = f"{table.sheet} lists {some(ids.repeated())} more than once, so the seats add up."
        plan.interview.doubt(f"{text} If a column says when each runs, give it the role session.")
    limits = _copied_limits(plan, table, seats, least)
    names = preferences.offered_as or {name: name for name in [*ids.texts, *unlisted]}
    entries = {name: limits.get(loose_key(base), {}) for name, base in names.items()}
    plan.listed_as = dict(names)
    for tag in preferences.questions:
        # Seats with a column for each question do not add up.
        if own := [one for one in seats if f" {words_of(tag)} " in f" {words_of(one.heading)} "]:
            limits = _copied_limits(plan, table, own, least)
            for name in (name for name in names if name.endswith(f" ({tag})")):
                entries[name] = limits.get(loose_key(names[name]), {})
    write_inline(
        plan, entries, f"They are copied here, so run init again if {table.sheet} changes."
    )


def _unlisted(table: TableRoles, preferences: Preferences) -> list[str]:
    """The options that stay in though the list lacks them."""
    if not (table.sheet.export and table.sheet.export.lists_only_some):
        return []
    listed = table.ids("platform").names
    return [name for name in preferences.options.texts if loose_key(name) not in listed]


def _doubt_swapped(plan: Plan, ids: RowIds, seats: list[Field], least: list[Field]) -> None:
    if len(seats) == len(least) == 1 and (is_over := least[0].numbers > seats[0].numbers).any():
        plan.interview.doubt(
            f"In {ids.sheet}, {some([ids.column[int(np.argmax(is_over))]])} has more under "
            f"{least[0]} than under {seats[0]}, so it can take nobody. Check that the two are the "
            "right way round."
        )


def _refer_to_table(plan: Plan, table: TableRoles, seats: list[Field], least: list[Field]) -> None:
    ids, given = table.ids("platform"), plan.request.capacity
    keys: dict[str, Any] = ids.table_keys() | {"id": ids.ref}
    if seats:
        keys["capacity"] = table.ids("seats").ref
    elif "capacity" in table.sheet.by_heading:
        # The loader would take it for the seats.
        keys["skip_columns"] = [*keys.get("skip_columns", []), "capacity"]
    for key, one in {
        "min": next(iter(least), None),
        "copies": plan.take_one(table, "copies"),
    }.items():
        keys |= {key: one.ref} if one else {}
    if given is not None:
        keys["each"] = {"capacity": given}
    counts = np.sum([one.numbers for one in seats], axis=0) if seats else np.array([np.nan])
    if given is not None or not np.isnan(counts).any():
        plan.seats = set(np.nan_to_num(counts, nan=given or 0).tolist())
    plan.put("platforms", keys)
    if table.lists_pairs:
        keys["repeats"] = "first"
    elif ids.repeats and not table.repeats_by_session:
        keys["repeats"] = _settle_repeats(plan, ids, seats)
        plan.seats |= {0} if plan.seats and keys["repeats"] == "sum" else set()
        if keys["repeats"] == "copies":
            keys.pop("copies", None)
    for one in plan.take(table, "open", "closed"):
        if marks := _closing_marks(one, table.roles[one] == "closed"):
            keys.setdefault("closed_where", {})[one.ref] = marks
            plan.remark("platforms", f"Those with {some(marks)} in {one} take nobody.")
    if _may_close(plan, sum(float(np.nansum(one.numbers)) for one in least)):
        keys.setdefault("each", {})["or_none"] = True


def _settle_repeats(plan: Plan, ids: RowIds, seats: list[Field]) -> str:
    sheet, interview = ids.sheet, plan.interview
    options = {
        "copies": "each row is a team of its own",
        "sum": "the rows' seats add up",
        "last": "the last row counts",
    }
    are_even = sheet.ids(ids.fields + seats).repeats == ids.repeats
    default = "copies" if are_even else "sum"
    has_teams = any(
        noun_in(one.heading, "places") in ("team", "group")
        for one in sheet.all_fields
        if one not in ids.fields + seats
    )
    text = f"{sheet} lists {some(ids.repeated())} more than once, so {options[default]}."
    is_plain = has_teams and are_even and not interview.answer("repeated")
    answer = default if is_plain else interview.ask("repeated", text, options, default)
    plan.remark("platforms", f"Where a name repeats, {options[answer]}.")
    return answer


def _closing_marks(one: Field, yes_closes: bool) -> list[str]:
    def is_yes(text: str, figure: float) -> bool:
        return figure == 1 or (level_of(text) or 0) >= LEVELS.index("yes")

    cells = zip(one.column.values, one.figures.tolist(), strict=True)
    return [text for text, figure in cells if text and is_yes(text, figure) == yes_closes]


def _copied_limits(plan: Plan, table: TableRoles, seats: list[Field], least: list[Field]) -> Limits:
    """From cells such as `4-6` or `12 students`."""
    limits: Limits = {}
    for row, name in enumerate(table.ids("platform").column.texts()):
        entry = limits.setdefault(loose_key(name), {})
        for match in filter(None, (COUNT_RANGE.fullmatch(one.column[row]) for one in seats)):
            entry["capacity"] = entry.get("capacity", 0) + int(match[2] or match[1])
            entry |= {"min": int(match[1])} if match[2] else {}
        for key, columns in {"min": least, "copies": plan.take(table, "copies")}.items():
            if columns and (found := COUNT_RANGE.fullmatch(columns[0].column[row])):
                entry[key] = int(found[1])
    cells = [(one, text) for one in seats + least for text in one.texts]
    if odd := [one.place_of(text) for one, text in cells if not COUNT_RANGE.fullmatch(text)]:
        plan.interview.doubt(f"In {table.sheet}, {odd[0]} is no count. It is read as no limit.")
    return limits


def write_inline(plan: Plan, limits: Limits, remark: str) -> None:
    given = plan.request.capacity
    default = {} if given is None else {"capacity": given}
    entries: list[dict[str, Any]] = [
        {"id": name} | default | entry for name, entry in limits.items()
    ]
    if all("capacity" in entry for entry in entries):
        plan.seats = {entry["capacity"] for entry in entries}
    plan.put("platforms", entries, remark)
    if _may_close(plan, sum(entry.get("min", 0) for entry in entries)):
        for entry in entries:
            entry["or_none"] = True


def _may_close(plan: Plan, least_in_all: float) -> bool:
    """Whether an option that cannot reach its minimum stays closed."""
    if not least_in_all:
        return False
    noun = plan.noun("platform")
    options = {
        "may-close": f"{plan.nouns('platform')} may stay closed",
        "must-run": f"every {noun} must run",
    }
    are_too_few = least_in_all > len(plan.people) * (plan.request.takes or 1)
    default = "may-close" if are_too_few or plan.reading.having("pool-open") else "must-run"
    text = f"A table gives minimums. It is assumed that {options[default]}."
    if plan.interview.ask("minimum", text, options, default) == "must-run":
        return False
    plan.remark("platforms", f"Any {noun} that cannot reach its minimum stays closed.")
    return True
