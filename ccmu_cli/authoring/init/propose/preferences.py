"""Weighs every way to read every table as preferences, and takes the best."""

from __future__ import annotations

from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.layouts.sides import sides_of
from ccmu_cli.authoring.init.propose.candidate import Candidate
from ccmu_cli.authoring.init.propose.choices.candidate import choice_candidate
from ccmu_cli.authoring.init.propose.choices.evidence import NUMBERS
from ccmu_cli.authoring.init.propose.grids.candidate import grid_candidate
from ccmu_cli.authoring.init.propose.pairs.candidate import pair_candidate
from ccmu_cli.authoring.init.propose.weights import Evidence
from ccmu_cli.authoring.init.reading import MERITS, Reading, TableRoles
from ccmu_cli.authoring.init.request import refusal
from ccmu_cli.authoring.init.roles import PREFERENCES, VALUES
from ccmu_cli.authoring.init.sheets.lexicon import noun_in, numbered, says
from ccmu_cli.authoring.init.sheets.sheet import Sheet, share
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import column_letters, listing, quoted

_CLOSE = 1.5
"""A rival within this many points of the best reading is a doubt."""
_POOR = 0.5
"""A best reading under this many points is refused."""
_MEANINGS = {
    "choices": "the cells name what each row chooses",
    "grid": "the cells rate what the headings name",
    "pairs": "each row is one pair",
}
_HOW_TO_TELL = (
    "Name the columns that hold them: --role choice=COLUMN for names of options, or --role "
    "rank=, score= or cost= for numbers, as in --role 'rank=columns D-H'. --sheet, --header and "
    "--skip-rows say where the table is. To split a list of people into teams, add --teams or "
    "--team-size. To draw N of them by lot, add --panel N."
)


def all_candidates(reading: Reading, interview: Interview) -> list[Candidate]:
    """The best first. If the preferences are fixed, there is one for each of their tables."""
    if fixed := reading.having(*PREFERENCES):
        if interview.request.wants_teams:
            return []
        return [_fixed_candidate(table, interview) for table in fixed]
    candidates = []
    for table in filter(_may_hold_preferences, reading.tables):
        for propose in (pair_candidate, choice_candidate, grid_candidate):
            found = propose(table.sheet, _others(table.sheet), interview.aside())
            if found and (found.cells or not table.has(*MERITS)):
                candidates.append(found)
    for candidate in candidates:
        candidate.table_evidence = _table_evidence(candidate, candidates)
    return sorted(candidates, key=lambda one: (-one.score, -one.sheet.rows))


def _others(sheet: Sheet) -> list[Sheet]:
    return [other for other in sheet.neighbours if other.header != sheet.header]


def _may_hold_preferences(table: TableRoles) -> bool:
    is_rule = table.has("pool-seats", "pool-open") and not table.has("platform")
    return len(table.sheet.fields) > 1 and not is_rule


def _fixed_candidate(table: TableRoles, interview: Interview) -> Candidate:
    sheet, values = table.sheet, table.columns(*VALUES)
    arguments = sheet, _others(sheet), interview.aside()
    if table.has("choice"):
        found = choice_candidate(*arguments)
    else:
        is_list = len(values) == 1 or table.lists_pairs
        found = (pair_candidate(*arguments) if is_list else None) or grid_candidate(*arguments)
    assert found is not None
    return found


def _lists_options_of(sheet: Sheet, rival: Candidate) -> bool:
    """Whether the sheet has a column of what another table plainly ranks."""
    is_ranking = rival.layout == "choices" and len(rival.cells) > 1
    is_rated = rival.layout == "pairs" and sheet.has_seats and not rival.sheet.has_seats
    if rival.sheet.header == sheet.header or rival.score < 3 or not (is_ranking or is_rated):
        return False
    names = sides_of(rival.table, []).options.names
    return any(
        share(names, one.names) > 0.6
        for one in sheet.all_fields[:6]
        if one.kind == "text"
        and not one.says("choice")
        and not numbered(one.heading)
        and (one.parts or one is sheet.all_fields[0])
    )


def _is_second_side(candidate: Candidate, rivals: list[Candidate]) -> bool:
    """Such as `project_scores` beside `student_scores`."""
    title = candidate.sheet.title
    if noun_in(title, "people") or not (noun_in(title, "places", "hosts") or says(title, "merit")):
        return False
    return any(
        noun_in(rival.sheet.title, "people")
        and rival.layout == candidate.layout
        and rival.score > 3
        for rival in rivals
        if says(rival.sheet.title, "choice", "rank", "score")
    )


def _table_evidence(candidate: Candidate, rivals: list[Candidate]) -> Evidence:
    sheet, table = candidate.sheet, candidate.table
    has_rows = candidate.layout != "pairs" and not table.lists_options
    chooser, is_one_of_several = table.ids("item").heading, bool(sheet.neighbours)
    is_named_as_wishes = says(sheet.title, "choice", "rank", "score")
    is_named_otherwise = says(sheet.title, "ban", "pin", "outcome", "seats")
    is_seated = sheet.has_seats and not noun_in(chooser, "people") and not sheet.is_form
    is_told_as_options = "platform" in sheet.fixed.values() and table.lists_options
    return {
        "its name says that it is an old copy": is_one_of_several
        and says(sheet.name or "", "copy"),
        "its name says that it is something else": is_one_of_several
        and is_named_otherwise
        and not is_named_as_wishes,
        "its name asks for wishes": is_named_as_wishes,
        "its rows are options with seats": is_one_of_several and has_rows and is_seated,
        "its rows are hosts": has_rows and bool(noun_in(chooser, "places", "hosts")),
        "it lists the options that another table ranks": (is_one_of_several and is_told_as_options)
        or any(_lists_options_of(sheet, rival) for rival in rivals),
        "it is the options' side of another table": _is_second_side(candidate, rivals),
        "the reading explains its columns": min(len(table.roles) / len(sheet.fields), 1),
    }


def take_preferences(reading: Reading, candidates: list[Candidate], interview: Interview) -> None:
    if reading.having(*PREFERENCES):
        taken = candidates
    else:
        best = _best(reading, candidates, interview)
        taken = [best, *(other for other in candidates if _is_more_of(best, other))]
    layout = interview.answer("layout")
    if layout not in (None, taken[0].layout):
        message = f"--answer layout={layout} does not fit the columns of {taken[0].sheet}."
        raise refusal(message, _HOW_TO_TELL)
    for candidate in taken:
        reading.of(candidate.sheet).roles |= candidate.table.roles
        interview.adopt(candidate.interview)


def _best(reading: Reading, candidates: list[Candidate], interview: Interview) -> Candidate:
    best = candidates[0]
    rivals = {one.layout: one for one in reversed(candidates) if one.sheet is best.sheet}
    if given := interview.answer("layout"):
        fitting = [one for one in [*rivals.values(), *candidates] if one.layout == given]
        return fitting[0] if fitting else best
    if cause := _why_poor(best):
        raise no_preferences(reading, f"No table looks like a list of preferences: {cause}.")
    close = [one for one in rivals.values() if one.score > best.score - _margin(best, one)]
    layouts = list(dict.fromkeys(one.layout for one in [best, *close]))
    is_bare_ranking = best.table.has("rank") and not best.cells[-1].parts
    if layouts == ["grid"] and is_bare_ranking:
        # With no headings, a row of ranks looks just like a list of numbered choices.
        layouts += ["choices"] * all(one.filled == best.sheet.rows for one in best.cells)
    if len(layouts) > 1:
        text = f"{best.sheet} can be read in more than one way. It is assumed that "
        options = {str(layout): _MEANINGS[layout] for layout in layouts}
        interview.ask("layout", f"{text}{_MEANINGS[best.layout]}.", options)
    return best


def _why_poor(best: Candidate) -> str | None:
    sides = sides_of(best.table, _others(best.sheet))
    people, options = len(sides.people.texts), len(sides.options.texts)
    read = f"read as {best.layout}, {best.sheet}"
    if not people or not options:
        return f"{read} names nobody, or no option"
    if best.score < _POOR:
        return f"too little shows that {best.sheet} holds {best.layout}"
    mentions = sum(one.filled for one in best.cells)
    is_listed = best.evidence.get("another table lists the names")
    if best.layout == "choices" and people >= 12 and options > 0.9 * mentions and not is_listed:
        return f"{read} has hardly an option that two people name"
    return None


def _margin(best: Candidate, rival: Candidate) -> float:
    if len(rival.table.roles.keys() & best.table.roles.keys()) <= 2:
        return _CLOSE / 3
    # Taking names for scores turns every wish into another.
    return 2 * _CLOSE if NUMBERS in rival.evidence or best.evidence.get(NUMBERS) else _CLOSE


def _is_more_of(best: Candidate, other: Candidate) -> bool:
    """The same form may come back in several files, one for each class."""
    is_alike = other.layout == best.layout and other.sheet.header == best.sheet.header
    if other.sheet is best.sheet or not is_alike:
        return False
    own, theirs = (
        {column.number: role for column, role in one.table.roles.items()} for one in (best, other)
    )
    first, second = sides_of(best.table, []), sides_of(other.table, [])
    return (
        own == theirs
        and first.people.names.isdisjoint(second.people.names)
        and share(second.options.names, first.options.names) > 0.3
    )


def no_preferences(reading: Reading, message: str = "") -> InvalidInputError:
    """A refusal that shows the columns, so that the user can name them."""
    sheets = [table.sheet for table in reading.tables]
    if mutual := next(filter(_names_its_own_rows, sheets), None):
        message = "The rows name each other, and ccmu gives people places, not partners."
        fix = (
            "If there are two sides, keep the rows of the side that is placed, with --skip-rows. "
            "To form teams, add --teams or --team-size."
        )
        return InvalidInputError(Fault(message, fix, mutual.table.file))
    shown = " ".join(f"{sheet} has {_columns_in_words(sheet)}." for sheet in sheets[:8])
    message = message or "No table looks like a list of preferences."
    return InvalidInputError(Fault(f"{message} {shown}", _HOW_TO_TELL, sheets[0].table.file))


def _columns_in_words(sheet: Sheet) -> str:
    described = [
        f"{column_letters(one.number)} {quoted(one.heading[:30] or one.sample[:30])}"
        for one in sheet.all_fields
    ]
    return f"the columns {listing(described, 20)}"


def _names_its_own_rows(sheet: Sheet) -> bool:
    first, *rest = sheet.all_fields[:20]
    named = [one for one in rest if one.kind == first.kind and share(one.names, first.names) > 0.7]
    return first.is_unique and not first.is_counter and len(named) > 1
