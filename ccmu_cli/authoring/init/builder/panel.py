"""Writes the panel that --panel asks for, from a pool of people and any quotas."""

from __future__ import annotations

from typing import Any

import numpy as np

from ccmu_cli.authoring.init.builder.edges.tables import Preferences
from ccmu_cli.authoring.init.builder.merit import add_merit
from ccmu_cli.authoring.init.builder.people import add_people
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.command import role_flags
from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.propose.identity import find_ids
from ccmu_cli.authoring.init.reading import MERITS, Reading, TableRoles
from ccmu_cli.authoring.init.request import refusal
from ccmu_cli.authoring.init.roles import Role
from ccmu_cli.authoring.init.sheets.sheet import Field, headings, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.files.tables.header import heading_key
from ccmu_cli.model.phrases import counted, did_you_mean, quoted

_QUOTA_COLUMNS: tuple[tuple[Role, tuple[str, ...]], ...] = (
    ("group", ("feature", "category")),
    ("group", ("value", "name")),
    ("min", ("min", "minimum")),
    ("seats", ("max", "maximum")),
)


def quota_columns(table: TableRoles) -> list[Field]:
    """The feature, the value, the least and the most; or nothing, for any other table."""
    told = [one for role in ("group", "min", "seats") for one in table.columns(role)]
    if [table.roles[one] for one in told] == [role for role, _ in _QUOTA_COLUMNS]:
        return told
    found = [
        [one for name in names for one in table.sheet.by_heading.get(name, [])]
        for _, names in _QUOTA_COLUMNS
    ]
    return [columns[0] for columns in found] if all(found) else []


def ask_for_panel_size(reading: Reading) -> None:
    """Quotas on the columns of the only other table are for a panel, whose size they leave open."""
    if len(reading.tables) != 2 or any(table.roles for table in reading.tables):
        return
    for quotas, pool in (reading.tables, reading.tables[::-1]):
        features = [text for one in quota_columns(quotas)[:1] for text in one.texts]
        if features and all(heading_key(text) in pool.sheet.by_heading for text in features):
            message = f"{quotas.sheet} holds quotas for a panel from {pool.sheet}."
            raise refusal(message, "Give the panel's size, as in --panel 30.")


def build_panel(reading: Reading, interview: Interview) -> Plan:
    """It gives the columns their roles too, since the quotas name all that matter."""
    plan, size = Plan(reading, interview), interview.request.panel
    quotas, pool = _quotas_and_pool(reading)
    columns = quota_columns(quotas) if quotas else []
    features = {text: _feature(pool, quotas, text) for text in columns[0].texts} if quotas else {}
    _give_roles(pool, dict.fromkeys(features.values(), "group"), ("item", "group", *MERITS))
    if not pool.has("item"):
        # A form numbers its answers, and to send two must not double a chance.
        ids = find_ids(pool.sheet, pool.roles, (), interview).fields if pool.sheet.is_form else []
        pool.give("item", ids or [_id_column(pool)])

    plan.words |= {"item": "person", "platform": "panel"}
    add_people(plan, Preferences())
    if groups := pool.columns("group"):
        plan.keys["items"]["groups"] = [one.ref for one in groups]
    panel = {"id": "Panel", "min": size, "capacity": size}
    plan.put("platforms", [panel], f"One panel of exactly {size}.")
    remark = "Each seat counts 1, so an expected utility is a chance."
    if quotas and not pool.has(*MERITS):
        plan.put("default_utility", 1, remark)
    else:
        plan.put("edges", _everyone_applies(plan, pool), remark)
    plan.put("threshold", 0, f"Any panel {'that meets the quotas ' * bool(quotas)}will do.")
    if quotas:
        roles = {one: role for one, (role, _) in zip(columns, _QUOTA_COLUMNS, strict=True)}
        _give_roles(quotas, roles, ())
        rules = _quotas(plan, columns, features)
        remark = f"{counted(len(rules), 'quota')}, copied from {quotas.sheet}."
        plan.put("rules", rules, f"{remark} If that table changes, run init again.")
    add_merit(plan)
    for one in [one for one in pool.free if one.says("precedence") and not pool.has(*MERITS)]:
        text = f"In {pool.sheet}, {one} gives nobody priority. If its yes or its highest goes first"
        interview.doubt_role(text, role_flags("merit", pool.sheet, [one]))
        pool.give("ignore", [one])
    for table in reading.tables:
        if unused := table.free + table.columns("ignore"):
            interview.notes.append(table.sheet.not_used(unused))
    return plan


def _everyone_applies(plan: Plan, pool: TableRoles) -> dict[str, Any]:
    """A priority and a waiting list count only the pairs that a table lists."""
    keys = {key: value for key, value in plan.keys["items"].items() if key not in ("id", "groups")}
    ids = pool.ids("item")
    return keys | {"item": ids.ref, "platform": ids.ref, "score": 1, "rename": {"*": "Panel"}}


def _quotas_and_pool(reading: Reading) -> tuple[TableRoles | None, TableRoles]:
    quotas = [table for table in reading.tables if quota_columns(table)]
    pools = [table for table in reading.tables if table not in quotas]
    if len(quotas) > 1 or len(pools) != 1:
        raise refusal(
            "--panel needs one table of people, and at most one of quotas.",
            "Head the quotas feature, value, min and max, or give those columns the roles group, "
            "group, min and seats with --role. In a workbook, pick two with --sheet.",
        )
    pools[0].is_roster = True
    return next(iter(quotas), None), pools[0]


def _feature(pool: TableRoles, quotas: TableRoles, name: str) -> Field:
    found = pool.sheet.by_heading.get(heading_key(name), [])
    if len(found) != 1:
        known = [one.heading for one in pool.sheet.all_fields]
        fix = "Give exactly one column that heading."
        raise refusal(
            f"{quotas.sheet} has quotas on {quoted(name)}, "
            f"and {pool.sheet} has {counted(len(found), 'column')} of that name.",
            fix if found else did_you_mean(name, known, fix),
        )
    return found[0]


def _give_roles(table: TableRoles, needed: dict[Field, Role], allowed: tuple[Role, ...]) -> None:
    for one, role in table.sheet.told.items():
        if role not in ([needed[one]] if one in needed else [*allowed, "ignore"]):
            message = f"In {table.sheet}, {one} cannot have the role {role} with --panel."
            raise refusal(message, "Leave out that flag.")
    table.roles |= needed


def _id_column(pool: TableRoles) -> Field:
    for one in pool.free:
        if one.is_unique and not one.is_stamp:
            return one
    message = f"In {pool.sheet}, no column has a different entry for each person."
    raise refusal(message, f"Name the ids with --id, among {headings(pool.sheet.all_fields)}.")


def _quotas(plan: Plan, columns: list[Field], features: dict[str, Field]) -> list[dict[str, Any]]:
    feature, value, least, most = columns
    spellings = {one: {loose_key(text): text for text in one.texts} for one in features.values()}
    rules, seen = [], set[tuple[Field, str]]()
    for row, (name, text) in enumerate(
        zip(feature.column.texts(), value.column.texts(), strict=True)
    ):
        limits = _limit("min", least, row) | _limit("max", most, row)
        if not limits:
            continue
        where = f"The quota in {value.column.where(row)}"
        if not name or not text or "*" in text:
            raise refusal(f"{where} needs a feature and a value, with no *.", "Correct the row.")
        one, key = features[name], loose_key(text)
        if (one, key) in seen:
            raise refusal(f"{where} repeats {quoted(text)} under {one}.", "Delete one of the rows.")
        seen.add((one, key))
        if key in spellings[one]:
            rules.append({"group": f"{one.ref}={spellings[one][key]}"} | limits)
        elif limits.get("min"):
            message = f"{where} needs {quoted(text)} under {one}, which nobody has."
            raise refusal(message, did_you_mean(text, one.texts, "Lower its min to 0."))
    for one, spelt in spellings.items():
        unlimited = [text for key, text in spelt.items() if (one, key) not in seen]
        if unlimited := unlimited + [""] * bool(one.column.empty.any()):
            plan.interview.doubt(
                f"Under {one}, no quota counts the people who have {some(unlimited)}. "
                "If that is a slip, correct the tables and run init again."
            )
    return rules


def _limit(key: str, one: Field, row: int) -> dict[str, int]:
    if not (text := one.column.values[one.column.codes[row]]):
        return {}
    count = one.numbers[row]
    if not np.isfinite(count) or count < 0 or count % 1:
        raise refusal(f"{one.place_of(text)} is no count.", "Give a whole number of people.")
    return {key: int(count)}
