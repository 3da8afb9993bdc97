"""Writes what the options ask of their members, from the roles has, needs-all and needs-one."""

from __future__ import annotations

import math
import re

from ccmu_cli.authoring.init.builder.options import option_rows
from ccmu_cli.authoring.init.builder.people import item_keys
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.layouts.answers import Answers, is_answer, split_alike
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.sheets.lexicon import is_only, says
from ccmu_cli.authoring.init.sheets.sheet import Field, some
from ccmu_cli.files.tables.column import loose_key


def add_required_traits(plan: Plan) -> None:
    """An option that runs has at least one member with each trait that it asks for."""
    people, options = plan.reading.people, option_rows(plan)
    if people is None or options is None or not people.has("has"):
        return
    for need in plan.take(options, "needs-one"):
        own, asked = _matching_trait(plan, people, need)
        keys, trait = item_keys(plan), own.field.ref
        keys["groups"] = list(dict.fromkeys([*keys.get("groups", []), trait]))
        keys |= {"separator": own.separator} if own.separator else {}
        groups = {loose_key(part): f"{trait}={part}" for part in reversed(own.parts)}
        for name, cell in _cells(options, need):
            for key in filter(groups.__contains__, map(loose_key, asked.split(cell))):
                rule = {"platform": name, "group": groups[key], "min": 1, "if_open": True}
                plan.append("rules", rule)
        if plan.request.balance:
            plan.append("rules", {"group": f"{trait}=*", "cost": 0})
        plan.remark("rules", f"One member at least has each trait under {need}, as copied here.")
        if lacking := [
            part for part in asked.parts if is_answer(part) and loose_key(part) not in groups
        ]:
            plan.interview.doubt(
                f"Nobody has {some(lacking)} under {own.field}, so it is not required."
            )


def add_eligibility(plan: Plan) -> None:
    people, is_copied = plan.reading.people, option_rows(plan) is None
    options = option_rows(plan) or next(iter(plan.reading.option_lists), None)
    if people is None or options is None or not people.has("has"):
        return
    for need in options.columns("needs-all"):
        own, asked = _matching_trait(plan, people, need)
        if not own.separator and (is_copied or _needs_reading(own, asked)):
            _ban_by_trait(plan, options, own.field, asked)
        elif not is_copied:
            entry = {"item": own.field.ref, "platform": need.ref}
            separator = own.separator or asked.separator
            remark = f"Each goes only where {need} matches their {own.field}, or is empty."
            plan.append("eligible", entry | ({"separator": separator} if separator else {}), remark)
        else:
            continue
        plan.used.add(need)
        item_keys(plan)


def _is_open(cell: str) -> bool:
    return not is_answer(cell) or is_only(cell, "everyone")


def _needs_reading(own: Answers, asked: Answers) -> bool:
    """`eligible` only compares texts, so it cannot read `All`, `7-9` or a minimum."""
    others = [part for part in asked.parts if loose_key(part) not in own.field.names]
    are_numbered = all(_number_in(label) is not None for label in own.parts)
    has_numbers = asked.field.says("least", "seats") or any(map(_span_of, others))
    return any(map(_is_open, others)) or (are_numbered and has_numbers)


def _ban_by_trait(plan: Plan, options: TableRoles, trait: Field, asked: Answers) -> None:
    """Each label of the people stands for the options that do not admit it."""
    need, rows = asked.field, _cells(options, asked.field)
    if plan.listed_as:
        cells = {loose_key(name): cell for name, cell in rows}
        rows = [(name, cells.get(loose_key(base), "")) for name, base in plan.listed_as.items()]
    labels = list(filter(is_answer, trait.texts))
    barred = {
        label: "|".join(name for name, cell in rows if not _admits(asked, cell, label))
        for label in labels
    }
    for cell in need.texts:
        if not any(_admits(asked, cell, label) for label in labels):
            plan.interview.doubt(f"Nobody's {trait} fits {need.place_of(cell)}.")
    entry = {
        "platform": trait.ref,
        "separator": "|",
        "rename": {label: names for label, names in barred.items() if names},
        "ignore": [text for text in trait.texts if not barred.get(text)],
    }
    remark = f"Each goes only where {need} admits their {trait}, as copied here."
    plan.append("forbidden", {key: value for key, value in entry.items() if value}, remark)


def _admits(asked: Answers, cell: str, label: str) -> bool:
    if _is_open(cell):
        return True
    number, parts = _number_in(label), re.split(r"[,;/&]|\b(?:and|or)\b", cell)
    spans = filter(None, (_span_of(part, asked.field.heading) for part in [cell, *parts]))
    if number is not None and (found := list(spans)):
        return any(low <= number <= high for low, high in found)
    return loose_key(label) in map(loose_key, [*asked.split(cell), *parts])


def _span_of(text: str, heading: str = "") -> tuple[float, float] | None:
    """The numbers that `8`, `Years 7-9` or `9+` covers, or a cell under `Min age`."""
    numbers = [float(found) for found in re.findall(r"\d+(?:\.\d+)?", text)]
    if len(numbers) == 2 and re.search(r"[-–]|\bto\b", text):
        return numbers[0], numbers[1]
    if len(numbers) != 1:
        return None
    if says(text, "downwards") or says(heading, "seats"):
        return -math.inf, numbers[0]
    is_least = "+" in text or says(text, "upwards") or says(heading, "least")
    return numbers[0], math.inf if is_least else numbers[0]


def _number_in(label: str) -> float | None:
    """8 for `Year 8`."""
    span = _span_of(label)
    return span[0] if span and span[0] == span[1] else None


def _cells(options: TableRoles, need: Field) -> list[tuple[str, str]]:
    """Each option's id in the instance, with its cell."""
    sessions = options.columns("session")[:1] if options.repeats_by_session else []
    ids = options.sheet.ids(options.columns("platform") + sessions)
    return [row for row in zip(ids.column.texts(), need.column.texts(), strict=True) if row[0]]


def _matching_trait(plan: Plan, people: TableRoles, need: Field) -> tuple[Answers, Answers]:
    """The column with the role `has` that is most like this one; then this one."""
    splits = [split_alike(own, need) for own in people.columns("has")]
    own, other = max(splits, key=_likeness)
    plan.used.add(own.field)
    return own, other


def _likeness(pair: tuple[Answers, Answers]) -> tuple[bool, int]:
    own, asked = pair
    return own.field.is_named_in(asked.field), len(own.vocabulary & asked.vocabulary)
