"""Writes the edges of a table whose cells name choices."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from typing import Any

from ccmu_cli.authoring.init.builder.edges.spellings import (
    PADS,
    misspellings,
    padding,
    usual_spellings,
)
from ccmu_cli.authoring.init.builder.edges.tables import Preferences, ask_if_separate, row_keys
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.layouts.answers import (
    Answers,
    is_answer,
    names_by_row,
    order_varies,
    pairs_in_order,
)
from ccmu_cli.authoring.init.layouts.positions import position_of
from ccmu_cli.authoring.init.layouts.questions import rarely_overlap, split_questions, tags_for
from ccmu_cli.authoring.init.layouts.sides import Side, choices_of
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.scales.reader import are_bans
from ccmu_cli.authoring.init.sheets.lexicon import is_error, level_of
from ccmu_cli.authoring.init.sheets.rows import RowIds
from ccmu_cli.authoring.init.sheets.sheet import Sheet, headings, keys_of, listed_in, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.model.phrases import listing, quoted

Ranking = list[list[Answers]]
"""The columns of one question, from the best down. An inner list is a tie."""


def read_choices(plan: Plan, table: TableRoles) -> Preferences:
    sheet, interview, columns = table.sheet, plan.interview, plan.take(table, "choice")
    side = "platform" if table.lists_options else "item"
    ids = plan.take_ids(table, "platform" if table.lists_options else "item")
    lists = [other.sheet for other in plan.reading.option_lists]
    rankings, tags = _rankings(choices_of(table, lists), sheet, interview)
    shared = row_keys(ids, columns, interview) | {"layout": "ranked", side: ids.ref}
    offers = Counter(name for one in rankings for name in _vocabulary(one))
    has_session_rows = any(other.repeats_by_session for other in plan.reading.option_lists)
    found, names, accounts = Preferences(questions=tags), [], []
    for ranking, tag in zip(rankings, tags or [""], strict=True):
        keys, members, account = _ranking_keys(ranking, sheet, interview)
        is_listed = listed_in(_vocabulary(ranking), lists) is not None
        own = _clean_names(keys, members, sheet, is_listed or table.lists_options, interview)
        if max(offers.values(), default=0) > 1 and not has_session_rows:
            renamed = keys.get("rename", {}) | {"*": "*"}
            keys["rename"] = {text: f"{name} ({tag})" for text, name in renamed.items()}
            found.offered_as |= {f"{name} ({tag})": name for name in own}
            own = [f"{name} ({tag})" for name in own]
        found.tables.append(shared | keys | ({"tag": tag} if tag else {}))
        names += own
        accounts.append(account)
    if len(columns) == 1 and are_bans(sheet, columns[0].heading, interview):
        found.tables[0]["forbidden_where"], found.allows_the_rest = {columns[0].ref: "*"}, True
        accounts = [f"what they cannot do in {columns[0]}"]
    plan.remark("edges", f"{sheet} has one row for each {ids}, with {'; and '.join(accounts)}.")
    _doubt_rows_as_choices(ids, names, interview)
    found.people = Side(ids.texts, ids.heading)
    found.options = Side(names, " ".join(one.heading for one in columns[:3]))
    if table.lists_options:
        found.people, found.options = found.options, found.people
        found.tables[0].pop("rename", None)
    return found


def _vocabulary(ranking: Ranking) -> set[str]:
    return {name for tie in ranking for one in tie for name in one.vocabulary}


def _rankings(
    columns: list[Answers], sheet: Sheet, interview: Interview
) -> tuple[list[Ranking], list[str]]:
    """One ranking; or several with their tags, where each gives a place."""
    questions = split_questions(columns)
    if len(questions) == 1:
        return [[[one] for one in columns]], []
    tags = tags_for([[one.field.heading for one in question] for question in questions])
    levels = [level_of(tag) or 0 for tag in tags]
    if len(set(levels) - {0}) == len(questions):
        # Such as three liked and three acceptable.
        return [[questions[levels.index(level)] for level in sorted(levels, reverse=True)]], []
    ties = defaultdict(list)
    for question in questions:
        numbers = [found[1] for one in question if (found := position_of(one.field))]
        are_numbered = len(numbers) == len(question) and numbers == sorted(numbers)
        for k, one in enumerate(question):
            ties[numbers[k] if are_numbered else k + 1].append(one)
    merged = [ties[number] for number in sorted(ties)]
    are_branches = all(rarely_overlap([[one.field] for one in tie]) for tie in merged)
    if (are_branches and not interview.answer("questions")) or not ask_if_separate(
        sheet, tags, interview
    ):
        return [merged], []
    return [[[one] for one in question] for question in questions], tags


def _ranking_keys(
    ranking: Ranking, sheet: Sheet, interview: Interview
) -> tuple[dict[str, Any], list[Answers], str]:
    """The keys of one question, its columns as the loader will split them, and it in words."""
    members = [one for tie in ranking for one in tie]
    named = headings([one.field for one in members], 5)
    refs = [[one.field.ref for one in tie] for tie in ranking]
    keys: dict[str, Any] = {"choices": [tie[0] if len(tie) == 1 else tie for tie in refs]}
    account = f"the choices {named}, best first" if len(members) > 1 else f"a choice in {named}"
    if not (lists := [one for one in members if one.separator]):
        return keys, members, account
    whole = [name for one in lists for name in one.whole]
    keys["separator"] = lists[0].separator
    if whole:
        keys["rename"] = {name: name for name in whole}
    if len(ranking) > 1 or _is_ticked(lists[0], sheet, interview):
        keys["ticked"] = True
    if len(ranking) == 1:
        account = f"a list in {named}, {'all worth the same' if 'ticked' in keys else 'best first'}"
    return keys, [Answers(one.field, lists[0].separator, whole) for one in members], account


def _clean_names(
    keys: dict[str, Any],
    members: list[Answers],
    sheet: Sheet,
    is_listed: bool,
    interview: Interview,
) -> list[str]:
    """Adds `ignore` and `rename` to the keys, and returns the options that are named."""
    names = {part: one.name_of(part) for one in reversed(members) for part in one.parts}
    if ignored := _no_choices(names, members, sheet, interview):
        keys["ignore"] = ignored
    names = {part: name for part, name in names.items() if part not in ignored}
    spelt = usual_spellings(list(names.values()), members)
    if respelt := [name for name in spelt if spelt[name] != name and not name[-1].isdigit()]:
        interview.notes.append(
            f"{sheet} spells some names in several ways: {some(respelt, 3)} is read as "
            f"{some([spelt[name] for name in respelt], 3)}."
        )
    if not is_listed and (slips := misspellings(list(dict.fromkeys(spelt.values())), members)):
        pairs = [f"{quoted(slip)} as {quoted(name)}" for slip, name in slips.items()]
        interview.doubt(
            f"{sheet} has names that look mistyped, and reads {listing(pairs, 4)}. "
            "If they are places of their own, delete them from 'rename'."
        )
        spelt = {name: slips.get(usual, usual) for name, usual in spelt.items()}
    if renamed := {part: spelt[name] for part, name in names.items() if spelt[name] != part}:
        keys["rename"] = keys.get("rename", {}) | renamed
    return list(dict.fromkeys(spelt.values()))


def _no_choices(
    names: dict[str, str], members: list[Answers], sheet: Sheet, interview: Interview
) -> list[str]:
    """The texts that say `None`, only pad a row, or are failed formulas."""
    pads = padding(names_by_row(members)) if len(members) > 1 else set()
    ignored = [
        part for part, name in names.items() if not is_answer(name) or loose_key(name) in pads
    ]
    if worded := [
        part for part in ignored if is_answer(names[part]) and loose_key(part) not in PADS
    ]:
        interview.doubt(
            f"In {sheet}, {some(worded)} only fills up rows, and is read as no choice. "
            "If it is a place, delete it from 'ignore'."
        )
    failed = [(one.field, text) for one in members for text in ignored if is_error(text)]
    if cells := [one.place_of(text) for one, text in failed if text in one.texts]:
        interview.doubt(f"In {sheet}, {cells[0]} is no choice. Such a cell is read as empty.")
    return ignored


def _is_ticked(answers: Answers, sheet: Sheet, interview: Interview) -> bool:
    """Ticks come in the order of the form, and a ranking does not."""
    if given := interview.answer("lists"):
        return given == "ticked"
    one, varies = answers.field, order_varies(answers.rows)
    if ((answers.is_numbered or answers.is_wrapped) and varies) or answers.separator in (">", "→"):
        return False
    is_even = len({len(row) for row in answers.rows if row}) == 1
    if one.says("rank") != one.says("tick") and (one.says("rank") or not varies):
        return one.says("tick")
    if varies and not one.says("tick") and (is_even or one.says("choice")):
        return False
    pairs = pairs_in_order(answers.rows)
    if not varies and len(pairs) - len(set(pairs)) > 5:
        return True
    is_ranked = (varies or (one.says("choices") and is_even)) and not one.says("tick")
    default = "ranked" if is_ranked else "ticked"
    options = {"ranked": "the first is the best", "ticked": "all are worth the same"}
    text = f"In {sheet}, the lists in {one} could be ranked or ticked. They are read as {default}."
    return interview.ask("lists", text, options, default) == "ticked"


def _doubt_rows_as_choices(ids: RowIds, options: list[str], interview: Interview) -> None:
    both = sorted(name for name in ids.names & keys_of(options) if not re.fullmatch(r"\d+", name))
    if len(both) > max(1, 0.2 * len(ids.names)):
        interview.doubt(
            f"In {ids.sheet}, {some(both, 2)} are both rows and choices. If it lists two sides, "
            "keep only the rows of the side that is placed, with --skip-rows."
        )
    elif both and not ids.heading and loose_key(first := ids.column[0]) in both:
        interview.doubt(
            f"In {ids.sheet}, the first row starts with {quoted(first)}, which others choose. "
            "If that row only lists the places, leave it out with --skip-rows."
        )
