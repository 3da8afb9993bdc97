"""Proposes the roles that join two tables: pools, further lists of pairs, and shared labels."""

from __future__ import annotations

import re
from itertools import permutations

from ccmu_cli.authoring.init.command import role_flags
from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.layouts.answers import best_split, is_answer, names_by_row, split_alike
from ccmu_cli.authoring.init.layouts.person_names import people_by_name, split_people
from ccmu_cli.authoring.init.layouts.sides import Sides
from ccmu_cli.authoring.init.propose.direction import value_role
from ccmu_cli.authoring.init.propose.features import asks_who_to_avoid
from ccmu_cli.authoring.init.reading import Reading, TableRoles
from ccmu_cli.authoring.init.request import Request
from ccmu_cli.authoring.init.roles import Role
from ccmu_cli.authoring.init.scales.ratings import pair_ratings
from ccmu_cli.authoring.init.sheets.lexicon import noun_in, says, words_of
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, headings, share
from ccmu_cli.files.tables.column import loose_key

_POOL_LIMITS: tuple[Role, ...] = ("pool-seats", "pool-open")
_RULES: tuple[Role, ...] = ("forbidden", "pinned")


def option_table(reading: Reading) -> TableRoles | None:
    """The table whose rows are the options. It may also hold the preferences."""
    turned = [table for table in reading.preferences if table.lists_options]
    return next(iter(reading.option_lists + turned), None)


def propose_pools(reading: Reading, sides: Sides) -> None:
    """A limit for each supervisor, in a table of its own or beside their projects."""
    if not (options := option_table(reading)):
        return
    owners = options.columns("pool") or [
        one for one in options.free[:40] if one.kind != "number" or len(one.names) > 1
    ]
    tables = [table for table in reading.tables if not table.has("item", "platform", "seats")]
    tables = [table for table in tables if not table.layout]
    for owner in sorted(owners, key=lambda one: not noun_in(one.heading, "hosts")):
        for table in [*tables, options]:
            names = owner if table is options else _pool_names(table, owner)
            if names and (limit := _pool_limit(table, names, table is options)):
                options.give("pool", [owner])
                table.give("pool", [names])
                table.roles.setdefault(limit, _limit_role(limit, sides))
                return


def _pool_names(table: TableRoles, owner: Field) -> Field | None:
    if table.has("pool"):
        return table.columns("pool")[0]
    found, names = table.sheet.listing(owner.names)
    is_list = names is not None and names.filled == len(names.names) and names not in table.roles
    return names if found >= 0.6 and is_list else None


def _pool_limit(table: TableRoles, names: Field, is_beside_options: bool) -> Field | None:
    counts = [one for one in table.free if one.is_whole and one is not names]
    limits = [one for one in counts if one.says("seats", "size", "takes") and not one.says("least")]
    if is_beside_options:
        host = noun_in(names.heading, "hosts") if names.kind != "number" else None
        limits = [one for one in limits if host and noun_in(one.heading, "hosts") == host]
    elif len(table.sheet.all_fields) == 2:
        limits = counts
    is_told_owner = not is_beside_options or table.has("pool") or noun_in(names.heading, "hosts")
    return next(iter(table.columns(*_POOL_LIMITS) * bool(is_told_owner) + limits), None)


def _limit_role(limit: Field, sides: Sides) -> Role:
    counts_options = noun_in(limit.heading, "places") and not noun_in(limit.heading, "people")
    is_of_people = noun_in(limit.heading, "places") == noun_in(sides.people.heading, "places")
    return "pool-open" if counts_options and not is_of_people else "pool-seats"


def propose_pair_tables(reading: Reading, sides: Sides, interview: Interview) -> None:
    """A further list of pairs bans them, pins them, rates people, or names people twice."""
    for table in reading.tables:
        if table.sheet.is_form and not table.is_used and not reading.preferences:
            _propose_friends(table, people_by_name(reading, sides.people.texts))
        columns = [one for one in table.sheet.all_fields if table.roles.get(one) != "ignore"]
        columns = [one for one in columns if one.filled]
        is_open = all(role in ("item", "ignore", *_RULES) for role in table.roles.values())
        is_open &= not table.sheet.export
        is_taken = table in reading.preferences or table in reading.rosters or table.lists_pairs
        is_open &= not is_taken and 2 <= len(columns) <= 6 and not table.sheet.has_seats
        if is_open and not _propose_pairs(table, columns, sides, interview):
            _doubt_sets(table, columns, people_by_name(reading, sides.people.texts), interview)


def _propose_friends(table: TableRoles, people: dict[str, set[str]]) -> None:
    """A form beside the class list may ask only who people would like to be with."""
    named = [one for one in table.free if share(split_people(one, people).vocabulary, people) > 0.5]
    wishes = [one for one in named if one.says("partner", "apart", "ban")]
    if wishes and (own := [one for one in named if one not in wishes]):
        table.give("item", [max(own, key=lambda one: share(one.names, people))])
        table.roles |= {one: "avoid" if asks_who_to_avoid(one) else "friend" for one in wishes}


def _propose_pairs(
    table: TableRoles, columns: list[Field], sides: Sides, interview: Interview
) -> bool:
    """Returns whether the table pairs people with options."""
    people, options = sides.people.names, sides.options.names
    parts = {one: best_split(one, people | options).vocabulary for one in columns}

    def fit(pair: tuple[Field, ...]) -> float:
        is_named = words_of(pair[0].heading) == words_of(sides.people.heading)
        is_told = table.roles.get(pair[0]) == "item" or table.roles.get(pair[1]) in _RULES
        found = min(share(parts[pair[0]], people), share(parts[pair[1]], options))
        return found + 0.01 * is_named + is_told

    item, platform = max(permutations(columns, 2), key=fit)
    rest = [one for one in columns if one not in (item, platform)]
    if table.has(*_RULES):
        table.roles.setdefault(item, "item")
        table.roles.setdefault(platform, "platform")
    elif fit((item, platform)) < 0.6 or _are_alike(item, platform):
        return False
    elif values := [one for one in rest if one.kind == "number" and len(one.texts) > 1]:
        if rates_people(table.sheet, values[-1].heading, sides):
            ratings = pair_ratings(table.sheet, item, platform, values[-1])
            is_score = value_role(ratings, Interview(Request())) == "score"
            role: Role = "merit" if is_score else "merit-rank"
            table.roles |= {item: "item", platform: "platform", values[-1]: role}
    else:
        _ask_about_pairs(table, item, platform, rest, interview)
    return True


def _are_alike(first: Field, second: Field) -> bool:
    """Such as `Pupil A` and `Pupil B`, where people and options are both numbered."""
    noun = noun_in(first.heading, "people")
    return noun is not None and noun == noun_in(second.heading, "people")


def rates_people(sheet: Sheet, heading: str, sides: Sides) -> bool:
    words = f"{sheet.title} {heading}"
    is_theirs = says(words, "merit") or noun_in(words, "hosts", "places")
    return bool(is_theirs) and not noun_in(sides.people.heading, "work")


def _doubt_sets(
    table: TableRoles, columns: list[Field], people: dict[str, set[str]], interview: Interview
) -> None:
    """A guess never ties people together or apart, but it says how to."""
    # Small counts would match a column that only numbers the people.
    ids = {loose_key(name) for names in people.values() for name in names}
    columns = [one for one in columns if one.kind != "number" or share(one.names, ids) > 0.8]
    splits = [split_people(one, people) for one in columns]
    splits = [split for split in splits if share(split.vocabulary, people) > 0.8]
    named, rows = [split.field for split in splits], names_by_row(splits)
    if len(named) < 2 or table.is_used or _is_one_person_a_row(rows, people):
        return
    words = " ".join([table.sheet.title, *(one.heading for one in named)])
    role: Role = "apart" if says(words, "apart", "ban") else "together"
    if interview.answer("partners") == "yes":
        table.give(role, named)
        return
    text = f"{table.sheet} names people in {headings(named)}, and is not used"
    flags = role_flags(role, table.sheet, named)
    interview.doubt_role(f"{text}. If those of each row must be {role}", flags)
    table.give("ignore", table.free)


def _is_one_person_a_row(rows: list[list[str]], people: dict[str, set[str]]) -> bool:
    """As in a roster, which has each one's name and address."""
    owners = [[people[name] for name in row if name in people] for row in rows]
    return 2 * sum(len(row) > 1 and bool(set.intersection(*row)) for row in owners) > len(rows)


def _ask_about_pairs(
    table: TableRoles, item: Field, platform: Field, rest: list[Field], interview: Interview
) -> None:
    sheet = table.sheet
    words = " ".join([sheet.title, *(one.heading for one in sheet.all_fields)])
    is_ban = says(words, "ban") or any(one.texts == ["-1"] for one in rest)
    default = "banned" if is_ban else "pinned" if says(words, "pin") else "unused"
    outcome = "It is not used." if default == "unused" else f"They are read as {default}."
    text = f"{sheet} lists pairs of {item} and {platform}. {outcome}"
    options = {
        "banned": "they are banned",
        "pinned": "they are fixed",
        "unused": "they are neither",
    }
    answer = interview.ask("pairs", text, options, default)
    if answer == "unused":
        table.give("ignore", table.free)
    else:
        table.roles |= {item: "item", platform: "forbidden" if answer == "banned" else "pinned"}


def shared_labels(first: list[Field], second: list[Field]) -> tuple[Field, Field] | None:
    """Two columns of different tables that draw on the same few labels."""
    fits = {
        (own, other): _label_fit(own, other)
        for own in filter(_may_hold_labels, first)
        for other in filter(_may_hold_labels, second)
        if not (own.kind == "number" and own.says("measure"))
    }
    return max(fits, key=fits.__getitem__) if any(fits.values()) else None


def _may_hold_labels(one: Field) -> bool:
    is_measured = one.kind == "time" or (one.kind == "number" and not one.is_whole)
    return not is_measured and not one.is_prose and len(one.texts) <= 2000


def _label_fit(own: Field, other: Field) -> float:
    left, right = (answers.vocabulary for answers in split_alike(own, other))
    overlap = max(share(left, right), share(right, left))
    is_alike = words_of(own.heading).rstrip("s") == words_of(other.heading).rstrip("s") != ""
    are_marks = all(len(name) < 2 or name in ("yes", "no", "true", "false") for name in left)
    is_telling = is_alike or (own.kind == "text" and not are_marks) or other.says("eligible")
    return overlap + is_alike if overlap >= 0.6 and len(left | right) > 1 and is_telling else 0


def propose_needs(reading: Reading, people: TableRoles, interview: Interview) -> None:
    """What people have, and what options ask for. With no preferences, only that joins them."""
    options = option_table(reading)
    if options is not None and interview.answer("eligible") != "no":
        _propose_age_limits(people, options)
    if options is None or (people.has("has") and options.has("needs-all", "needs-one")):
        return
    needs = options.columns("needs-all", "needs-one")
    if not (
        found := shared_labels(
            people.columns("has") or people.free[:40], needs or options.free[:40]
        )
    ):
        return
    own, other = found
    is_skill = any(one.says("skill") for one in found) and bool(reading.preferences)
    role = options.roles.get(other, "needs-one" if is_skill else "needs-all")
    if people.has("has") or needs or _is_rule(own, other, reading, interview):
        if interview.answer("eligible") == "yes" and not needs:
            role = "needs-all"
        people.give("has", [own])
        options.give(role, [other])
        if role == "needs-one" and not needs:
            text = f"{other} is read as what at least one member must have. If all must"
            interview.doubt_role(text, role_flags("needs-all", options.sheet, [other]))
    else:
        options.give("ignore", [other])
        people.give("ignore", [own] * own.says("choice"))
        # Otherwise the next such pair would be a new doubt of the printed command.
        propose_needs(reading, people, interview)


def _propose_age_limits(people: TableRoles, options: TableRoles) -> None:
    """Such as `Min year` or `Ages`, where the people have a `Year` or an `Age`."""
    for limit in options.free[:40]:
        is_range = any(re.search(r"\d ?[-–+]", text) for text in limit.texts[:40])
        if (
            limit.says("age")
            and (limit.says("least", "seats") or is_range)
            and limit.kind != "time"
        ):
            own = [one for one in people.columns("has") + people.free if one.is_named_in(limit)]
            people.give("has", own[:1])
            options.give("needs-all", [limit] if own else [])


def _is_rule(own: Field, other: Field, reading: Reading, interview: Interview) -> bool:
    if given := interview.answer("eligible"):
        return given == "yes"
    is_said = other.says("eligible") and not own.says("choice") and all(map(is_answer, other.texts))
    if is_said or not reading.preferences:
        return True
    text = f"{own} and {other} hold the same labels. They are not used as a rule."
    options = {"no": "they are no rule", "yes": f"each goes only where {other} matches their {own}"}
    return interview.ask("eligible", text, options) == "yes"
