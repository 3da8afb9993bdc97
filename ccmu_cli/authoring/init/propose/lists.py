"""Finds the table that lists the options, and the one that lists the people."""

from __future__ import annotations

from ccmu_cli.authoring.init.command import role_flags
from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.layouts.name_matching import aliases_of, by_position, match_names
from ccmu_cli.authoring.init.layouts.sides import Side, Sides, sides_of
from ccmu_cli.authoring.init.propose.candidate import Candidate
from ccmu_cli.authoring.init.propose.identity import find_ids
from ccmu_cli.authoring.init.propose.links import shared_labels
from ccmu_cli.authoring.init.reading import PERSON_FACTS, Reading, TableRoles
from ccmu_cli.authoring.init.roles import PREFERENCES, Role
from ccmu_cli.authoring.init.sheets.lexicon import noun_in, says
from ccmu_cli.authoring.init.sheets.rows import RowIds
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, lists_people, share, some
from ccmu_cli.authoring.init.told import find_columns
from ccmu_cli.files.tables.column import loose_key

_WEAK = 5
"""A reading of preferences under this score gives way to two plain lists."""
_OPTION_FACTS: tuple[Role, ...] = (
    "seats",
    "copies",
    "session",
    "open",
    "closed",
    "needs-all",
    "needs-one",
)


def _spare(reading: Reading) -> list[TableRoles]:
    """The tables that may yet list one of the sides."""
    taken: tuple[Role, ...] = ("item", "platform", "pool-seats", "pool-open", "together", "apart")
    return [table for table in reading.tables if not table.layout and not table.has(*taken)]


def balanced_in(sheet: Sheet, interview: Interview) -> list[Field]:
    found = [find_columns(text, [sheet, *sheet.neighbours]) for text in interview.request.balance]
    return [one for columns in found for one in columns.get(sheet, [])]


def _row_ids(table: TableRoles, interview: Interview) -> RowIds:
    sheet = table.sheet
    counts = [one for one in table.free if one.kind == "number" and one.says("seats", "size")]
    counts = [one for one in counts if not one.says("id")]
    return find_ids(sheet, [*table.roles, *counts, *balanced_in(sheet, interview)], (), interview)


def propose_team_roster(reading: Reading, interview: Interview) -> RowIds:
    def fit(table: TableRoles) -> tuple[bool, int, float]:
        is_told = table in reading.rosters or table.has(*PERSON_FACTS)
        # Some people send a form twice, so its rows count for a little less.
        rows = table.sheet.rows * (0.8 if table.sheet.is_form else 1)
        return is_told, len(balanced_in(table.sheet, interview)), rows

    table = max(reading.tables, key=fit)
    ids = _row_ids(table, interview)
    table.give("item", ids.fields)
    table.is_roster = True
    return ids


def propose_two_lists(
    reading: Reading, candidates: list[Candidate], interview: Interview
) -> Sides | None:
    """A job with no preferences has a list of people and a list of options."""
    tables = [table for table in reading.tables if not table.lists_pairs]
    if reading.having(*PREFERENCES) or len(tables) < 2 or (candidates and len(tables) > 2):
        return None
    ids = {table: _row_ids(table, interview.aside()) for table in tables}
    options = max(tables, key=lambda table: _signs_of_options(table, ids[table]))
    tables.remove(options)
    # A class has a teacher too, whose name would suit a person better.
    places = [one for one in options.free[:1] if one.is_unique and noun_in(one.heading, "places")]
    if places and not options.has("platform") and places[0].kind == "text":
        ids[options] = options.sheet.ids(places)
    people = max(tables, key=lambda table: (table.has("item"), len(ids[table].names)))
    is_linked = shared_labels(_beside(people, ids[people]), _beside(options, ids[options]))
    is_list = options.lists_options or options.sheet.has_seats
    is_list |= noun_in(ids[options].heading, "places") in ("team", "group", "class")
    if not ids[options].fields or options.has("item") or not (is_list or is_linked):
        return None
    if candidates and not _is_no_wish(candidates[0], ids[options], bool(is_linked)):
        return None
    people.give("item", _row_ids(people, interview).fields)
    options.give("platform", ids[options].fields)
    people.is_roster = True
    return Sides(*(Side(ids[table].texts, ids[table].heading) for table in (people, options)))


def _beside(table: TableRoles, ids: RowIds) -> list[Field]:
    return [one for one in table.free[:20] if one not in ids.fields]


def _signs_of_options(table: TableRoles, ids: RowIds) -> tuple[bool, bool, bool, bool, int]:
    is_host = noun_in(f"{ids.heading} {table.sheet.title}", "places", "hosts")
    is_told = table.has("platform", *_OPTION_FACTS)
    return is_told, not table.has("item"), table.sheet.has_seats, bool(is_host), -table.sheet.rows


def _is_no_wish(best: Candidate, options: RowIds, is_linked: bool) -> bool:
    """Whether the best reading of preferences only found labels, or a few marks."""
    named = sides_of(best.table, []).options
    if share(named.names, options.names) > 0.5:
        return False
    is_label = is_linked and len(best.table.roles) <= 2
    return is_label or (best.score < _WEAK and len(named.texts) <= 5)


def propose_option_list(reading: Reading, sides: Sides, interview: Interview) -> None:
    if reading.option_lists:
        return
    tables = _spare(reading)
    tables = [table for table in tables if table.has(*_OPTION_FACTS)] or tables
    fits = [(fit, table, one) for table in tables for one, fit in _list_fits(table, sides).items()]
    if fits:
        _, table, column = max(fits, key=lambda entry: entry[0])
        table.give("platform", [column])
        is_breakdown = len(table.free) > 1 and all(
            one.is_whole and not one.says("seats", "size", "least") for one in table.free
        )
        if column.says("seats") and is_breakdown and not table.has("seats"):
            # The corner says Seats, and each column holds one kind of them.
            table.give("seats", table.free)
        return
    for table in tables:
        names = [one for one in table.free if one.kind == "text" and one.is_unique]
        is_counted = table.sheet.has_seats and names and by_position(sides.options.texts, names[0])
        if _has_seats_across(table, sides) or _has_bare_seats(table, reading, sides, interview):
            return
        if names and (is_counted or len(table.columns(*_OPTION_FACTS)) == 1):
            table.give("platform", names[:1])
            return


def _list_fits(table: TableRoles, sides: Sides) -> dict[Field, float]:
    """How well each of the columns that could list the options does so."""
    sheet, options, people = table.sheet, sides.options, sides.people.names
    columns = [one for one in table.free[:12] if one.filled >= 0.6 * sheet.rows]
    columns = [one for one in columns if one.says("id") or not _is_count(one)]
    exact = [one for one in columns if share(options.names, one.names) == 1]
    fits: dict[Field, float] = {}
    is_named_so = sheet.has_seats or noun_in(sheet.title, "places")
    if not is_named_so and noun_in(sheet.title, "people") and sheet.listing(people)[0] > 0.8:
        return fits
    for one in exact or columns:
        if len(one.texts) < (0.1 if is_named_so else 0.7) * sheet.rows:
            continue
        same = covered = share(options.names, one.names)
        if one.kind == "text" or one.says("id") or one is columns[0]:
            unknown = match_names(options.texts, one, aliases_of(one, sheet)).unknown
            covered = 1 - len(unknown) / len(options.texts)
        overlap = covered * len(options.texts) / max(len(one.names), len(options.texts))
        as_people = len(people & one.names) / len(people | one.names)
        is_people = lists_people(sheet, one) and not noun_in(options.heading, "people")
        is_other = (is_people and as_people > 0.3) or (as_people > overlap and not sheet.has_seats)
        if covered >= 0.5 and not is_other:
            fits[one] = same + covered + overlap + sheet.has_seats - 0.001 * one.number
    return fits


def _is_count(one: Field) -> bool:
    return one.kind == "number" and one.says("seats", "least", "size")


def _has_seats_across(table: TableRoles, sides: Sides) -> bool:
    """Gives the role to a table with a column for each option, and a few rows of seats."""
    names = sides.options.names
    columns = [one for one in table.free if loose_key(one.heading) in names and one.is_whole]
    has_people = any(one.names & sides.people.names for one in table.free if one.kind == "text")
    if len(columns) >= 0.6 * len(names) and table.sheet.rows <= 12 and not has_people:
        table.give("seats", columns)
    return len(table.columns("seats")) > 1 and all(
        loose_key(one.heading) in names for one in table.columns("seats")
    )


def _has_bare_seats(
    table: TableRoles, reading: Reading, sides: Sides, interview: Interview
) -> bool:
    """Gives the role to a row or a column of counts, one for each column of a grid."""
    sheet = table.sheet
    shape = sorted([sheet.rows, len(sheet.all_fields)])
    is_grid = reading.preferences[0].layout == "grid"
    if not is_grid or shape != [1, len(sides.options.texts)]:
        return False
    if not table.has("seats") and all(one.is_whole for one in table.free):
        text = f"{sheet} is read as seats, in the order of {some(sides.options.texts, 3)}."
        if interview.ask("seats", text, {"yes": "they are seats", "no": "they are not"}) == "yes":
            table.give("seats", table.free)
    return table.has("seats")


def propose_roster(reading: Reading, sides: Sides, interview: Interview) -> None:
    """Another table that lists the people brings in those who did not answer."""
    people = sides.people.names
    if reading.rosters:
        return
    tables = [table for table in _spare(reading) if not table.has(*_OPTION_FACTS)]
    found = {table: ids for table in tables if (ids := _roster_ids(table, sides, interview))}
    if not found:
        return

    def is_needed(table: TableRoles) -> bool:
        return table.is_used or bool(balanced_in(table.sheet, interview))

    def fit(table: TableRoles) -> tuple[bool, float]:
        return is_needed(table), len(found[table].names & people) / len(found[table].names | people)

    table = max(found, key=fit)
    missing = [text for text in sides.people.texts if loose_key(text) not in found[table].names]
    if not missing or is_needed(table):
        table.give("item", found[table].fields)
        return
    text = (
        f"{table.sheet} does not list {some(missing)}. So that they keep their place, it is not "
        "used. If only those that it lists should be placed"
    )
    interview.doubt_role(text, role_flags("item", table.sheet, found[table].fields))
    table.give("ignore", table.free)


def _roster_ids(table: TableRoles, sides: Sides, interview: Interview) -> RowIds | None:
    sheet = table.sheet
    found, one = sheet.listing(sides.people.names)
    is_plain = one is not None and found >= 0.5 and one not in table.roles
    ids = (
        sheet.ids([one])
        if one and is_plain
        else find_ids(sheet, table.roles, (), interview.aside())
    )
    names_options = any(
        other.kind != "number" and share(other.names, sides.options.names) > 0.8
        for other in _beside(table, ids)
    )
    is_listed = share(sides.people.names, ids.names) >= 0.5 and ids.repeats <= 0.1 * sheet.rows
    # Any column of small numbers has the ids of people who are numbered from 1.
    is_named = says(ids.heading, "id", "name") or bool(noun_in(ids.heading, "people", "work"))
    is_named = is_named or ids.heading == sides.people.heading or ids.fields == sheet.all_fields[:1]
    if not is_named and all(one.kind == "number" for one in ids.fields):
        return None
    is_pairs = names_options and len(sheet.all_fields) <= 3
    return ids if is_listed and ids.fields and not is_pairs else None
