"""Writes the rules that roles stand for. Each step in STEPS takes the columns of its own roles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from ccmu_cli.authoring.init.builder.edges.pairs import marks_of
from ccmu_cli.authoring.init.builder.edges.tables import Preferences
from ccmu_cli.authoring.init.builder.merit import add_merit
from ccmu_cli.authoring.init.builder.names import name_keys, others_keys, source_keys
from ccmu_cli.authoring.init.builder.options import option_rows
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.builder.traits import add_eligibility, add_required_traits
from ccmu_cli.authoring.init.builder.wishes import add_wishes
from ccmu_cli.authoring.init.layouts.name_matching import match_names
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.request import refusal
from ccmu_cli.authoring.init.roles import Role
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, headings, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.model.phrases import quoted

_PAIR_RULES: dict[Role, str] = {"forbidden": "must not get", "pinned": "must get"}
_SET_RULES: dict[Role, str] = {
    "together": "must be placed with",
    "apart": "must not share a place with",
}


_POOL_LIMITS: dict[Role, tuple[str, str]] = {
    "pool-seats": ("capacity", "limits all {} together"),
    "pool-open": ("max_open", "says how many of {} may run"),
}


def add_pins_and_bans(plan: Plan) -> None:
    for table in plan.reading.having(*_PAIR_RULES):
        if table.lists_people and plan.used.issuperset(table.columns(*_PAIR_RULES)):
            continue
        if table.lists_pairs and table not in plan.reading.preferences:
            _add_marked_pairs(plan, table)
        elif table.lists_people:
            for one in plan.take(table, *_PAIR_RULES):
                role, names = table.roles[one], name_keys(plan, table.sheet, [one], plan.options)
                entry = source_keys(plan, table) | {"platform": one.ref, "unknown": "skip"} | names
                plan.append(
                    role, entry, f"In {table.sheet}, {one} names what each {_PAIR_RULES[role]}."
                )
        elif table.lists_options:
            for one in plan.take(table, *_PAIR_RULES):
                ids, role = table.ids("platform"), table.roles[one]
                entry = ids.table_keys() | {"item": one.ref, "platform": ids.ref}
                entry |= name_keys(plan, table.sheet, [one], plan.people)
                plan.append(
                    role, entry, f"In {table.sheet}, {one} names who {_PAIR_RULES[role]} each."
                )


def _add_marked_pairs(plan: Plan, table: TableRoles) -> None:
    """A list of pairs, with a column that marks the rows that count."""
    ids = {side: plan.take_ids(table, side).ref for side in ("item", "platform")}
    for one in plan.take(table, *_PAIR_RULES):
        for role in _PAIR_RULES:
            if marks := marks_of(table.sheet, one, role):
                entry = table.sheet.keys | ids | {"where": {one.ref: marks}, "unknown": "skip"}
                plan.append(role, entry, f"{table.sheet} marks {role} pairs in {one}.")


def add_sets(plan: Plan) -> None:
    for role, meaning in _SET_RULES.items():
        for table in plan.reading.having(role):
            columns = plan.take(table, role)
            keys = source_keys(plan, table)
            for part in [[one] for one in columns] if table.lists_people else [columns]:
                entry = keys | others_keys(plan, table, part)
                plan.append(
                    role, entry, f"{headings(part)} names who each {plan.noun('item')} {meaning}."
                )


def add_pools(plan: Plan) -> None:
    options = option_rows(plan)
    for table in plan.reading.having(*_POOL_LIMITS):
        if options is None or not options.has("pool") or not table.has("pool"):
            continue
        owner = plan.take(options, "pool")[0]
        entry: dict[str, Any] = {"by": owner.ref}
        for role, (key, meaning) in _POOL_LIMITS.items():
            if limit := plan.take_one(table, role):
                entry[key] = limit.ref
                whose = f"the {plan.nouns('platform')} of one {owner}"
                plan.remark("pools", f"{limit} in {table.sheet} {meaning.format(whose)}.")
        if table is not options:
            ids = plan.take_ids(table, "pool")
            entry = ids.table_keys() | {"id": ids.ref} | entry
            entry |= {} if owner.names <= ids.names else {"unknown": "skip"}
        plan.append("pools", entry)


STEPS: tuple[Callable[[Plan], None], ...] = (
    add_pins_and_bans,
    add_sets,
    add_wishes,
    add_pools,
    add_eligibility,
    add_required_traits,
    add_merit,
)


def add_sessions(plan: Plan, preferences: Preferences) -> None:
    """Each question, or each session of the options' table, gives one place at most."""
    count, options = len(preferences.questions), option_rows(plan)
    if options and options.repeats_by_session:
        _offer_in_each_session(plan, preferences, options)
    if count:
        remark = f"One {plan.noun('platform')} from each question: {some(preferences.questions)}."
        plan.append("item_rules", {"tag": preferences.questions, "max": 1}, remark)
    elif options and (session := plan.take_one(options, "session")):
        if not _has_place_in_each(plan, preferences, options.sheet, session):
            return
        count, plan.keys["platforms"]["tags"] = len(session.names), [session.ref]
        remark = f"Nobody gets two {plan.nouns('platform')} with the same {session}."
        plan.append("item_rules", {"tag": f"{session.ref}=*", "max": 1}, remark)
    _forbid_repeats(plan, preferences)
    if count and "takes" not in plan.keys:
        plan.put(
            "takes", count, f"Each {plan.noun('item')} gets up to {count} {plan.nouns('platform')}."
        )
        plan.takes_several = True


def _offer_in_each_session(plan: Plan, preferences: Preferences, options: TableRoles) -> None:
    """Each row is an option. A choice holds in its question's session, or else in them all."""
    ids, session = options.ids("platform"), plan.take(options, "session")[0]
    plan.keys["platforms"]["id"] = options.sheet.ids([*ids.fields, session]).ref
    rows = list(zip(ids.column.texts(), session.column.texts(), strict=True))
    preferences.offered_as |= {f"{name} {when}": name for name, when in rows if name}
    is_full = len(rows) == len(ids.names) * len(session.texts) or bool(preferences.questions)
    tables = []
    for edges in preferences.tables:
        for when in [_session_of(edges["tag"], session)] if "tag" in edges else session.texts:
            renamed = {
                text: f"{name} {when}"
                for text, name in (edges.get("rename", {}) | {"*": "*"}).items()
            }
            tables.append(edges | {"rename": renamed} | ({} if is_full else {"unknown": "skip"}))
    preferences.tables = tables


def _session_of(question: str, session: Field) -> str:
    """The two may be spelt differently, as `Mon` and `Monday` are, or `Block 1` and `1`."""
    matches, key = match_names([question], session), loose_key(question)
    found = [text for text in session.texts if loose_key(text) == key] or [
        *matches.renamed.values()
    ]
    found = found or [
        text
        for text in session.texts
        if key.startswith(loose_key(text)) or loose_key(text).startswith(key)
    ]
    if len(found) != 1:
        message = f"A question is for {quoted(question)}, and {session} has {some(session.texts)}."
        raise refusal(message, "Name each session as the form's headings do.")
    return found[0]


def _has_place_in_each(plan: Plan, preferences: Preferences, sheet: Sheet, session: Field) -> bool:
    if "takes" in plan.keys or plan.takes_several:
        return True
    options = {
        "each": f"each {plan.noun('item')} gets one in every session",
        "one": "each gets one in all",
    }
    count, edges = len(session.names), next(iter(preferences.tables), {})
    has_enough = "separator" in edges or len(edges.get("choices", range(99))) >= count
    default = "each" if has_enough and count <= 8 else "one"
    text = (
        f"In {sheet}, {session} puts the {plan.nouns('platform')} in {count} sessions. "
        f"It is assumed that {options[default]}."
    )
    return plan.interview.ask("sessions", text, options, default) == "each"


def _forbid_repeats(plan: Plan, preferences: Preferences) -> None:
    offers = defaultdict(list)
    for name, shared in preferences.offered_as.items():
        offers[shared].append(name)
    if repeated := {shared: names for shared, names in offers.items() if len(names) > 1}:
        text = (
            f"{some(repeated, 3)} can be had in several questions or sessions. "
            "Each has its own seats each time, and nobody gets the same twice."
        )
        if plan.interview.ask("twice", text, {"no": "nobody may", "yes": "they may"}) == "no":
            for names in repeated.values():
                plan.append("item_rules", {"platforms": names, "max": 1})
            plan.remark("item_rules", "Nobody gets the same one twice.")
