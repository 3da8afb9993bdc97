"""Writes `merit` and `stable`: how the options rate people, and whether that decides."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ccmu_cli.authoring.init.builder.edges.grid import column_keys
from ccmu_cli.authoring.init.builder.edges.pairs import settle_rows
from ccmu_cli.authoring.init.builder.edges.tables import row_keys
from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.layouts.answers import Answers, best_split, is_answer
from ccmu_cli.authoring.init.layouts.grids import Grid, grids_of
from ccmu_cli.authoring.init.layouts.name_matching import aliases_of, match_names
from ccmu_cli.authoring.init.reading import MERITS, TableRoles
from ccmu_cli.authoring.init.request import refusal
from ccmu_cli.authoring.init.scales.ratings import Ratings, grid_ratings, pair_ratings
from ccmu_cli.authoring.init.scales.reader import read_scale
from ccmu_cli.authoring.init.scales.scale import Scale
from ccmu_cli.authoring.init.sheets.sheet import Field, headings, joined_field, share, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.instance.merit import EVERY_PLATFORM
from ccmu_cli.instance.schema import FORBIDDEN
from ccmu_cli.model.phrases import plain

Keys = dict[str, Any]


def add_merit(plan: Plan) -> None:
    tables = [table for table in plan.reading.having(*MERITS) if _has_ids(table)]
    if not tables or not (plan.reading.preferences or plan.request.panel):
        return
    entries = [_read(plan, table, plan.take(table, *MERITS)) for table in tables]
    plan.put("merit", entries[0] if len(entries) == 1 else entries)
    if _should_be_stable(plan, tables):
        item, platform = plan.noun("item"), plan.noun("platform")
        remark = f"No {item} misses a better {platform} that has room, or took one of lower merit."
        plan.put("stable", True, f"{remark} To only report the merit, give --answer stable=no.")


def _has_ids(table: TableRoles) -> bool:
    return table.has("item", "platform") or table.lists_people


def _should_be_stable(plan: Plan, tables: list[TableRoles]) -> bool:
    """Stability can cost someone a place, so a guess never asks for it."""
    table = tables[0]
    columns = table.columns(*MERITS)
    if any(role in MERITS for one in tables for role in one.sheet.told.values()):
        return plan.interview.answer("stable") != "no"
    items, platforms = plan.nouns("item"), plan.nouns("platform")
    best = "the first" if table.has("merit-rank") or _name_people(plan, columns) else "the highest"
    text = (
        f"The {items}' choices are read from {plan.reading.preferences[0].sheet}. In "
        f"{table.sheet}, the values under {headings(columns, 2)} are read as how the {platforms} "
        f"rate them, with {best} as the best. That is reported, and favours nobody."
    )
    options = {"no": "only the choices count", "yes": f"the better rated {items} go first"}
    return plan.interview.ask("stable", text, options) == "yes"


def _read(plan: Plan, table: TableRoles, columns: list[Field]) -> Keys:
    is_one_value = table.lists_pairs or _rates_for_all(plan, table, columns)
    if len({table.roles[one] for one in columns}) > 1 or (is_one_value and len(columns) > 1):
        message = f"In {table.sheet}, {headings(columns)} are each given as the merit."
        raise refusal(message, "Join them in one column, such as 100 times one plus the other.")
    if table.lists_pairs:
        keys, account = _from_pairs(plan, table, columns[0])
    elif is_one_value:
        keys, account = _from_column(plan, table, columns[0])
    elif table.lists_options and _name_people(plan, columns):
        keys, account = _from_rankings(plan, table, columns)
    else:
        keys, account = _from_grid(plan, table, columns)
    whose = f"how the {plan.nouns('platform')} rate the {plan.nouns('item')}"
    plan.remark("merit", f"{table.sheet} says {whose}, in {headings(columns, 3)}. {account}")
    return keys


def _rates_for_all(plan: Plan, table: TableRoles, columns: list[Field]) -> bool:
    """Whether the columns describe a person, and are not headed by options."""
    if not table.lists_people or len(columns) == 1:
        return table.lists_people
    names = list(_grid(table, columns).names.values())
    return not any(loose_key(name) in plan.options for name in names) and len(names) < 4


def _name_people(plan: Plan, columns: list[Field]) -> bool:
    are_headed_so = share([loose_key(one.heading) for one in columns], plan.people) > 0.5
    named = best_split(columns[0], plan.people).vocabulary
    return not are_headed_so and share(named, plan.people) > 0.5


def _from_pairs(plan: Plan, table: TableRoles, value: Field) -> tuple[Keys, str]:
    sheet = table.sheet
    people, options = plan.take_ids(table, "item"), plan.take_ids(table, "platform")
    pair = joined_field(people.fields), joined_field(options.fields)
    scale = _scale(plan, table, pair_ratings(sheet, *pair, value))
    keys = sheet.keys | {"item": people.ref, "platform": options.ref, "utility": value.ref}
    keys |= ({"empty": "unlisted"} if value.filled < sheet.rows else {}) | scale.keys
    settle_rows(keys, sheet, pair, np.ones(sheet.rows, dtype=bool), plan.interview)
    return keys | _matched(plan, table, people.texts, options.texts), scale.summary


def _from_column(plan: Plan, table: TableRoles, value: Field) -> tuple[Keys, str]:
    if value.kind in ("empty", "time"):
        message = f"In {table.sheet}, {value} holds no grades, ranks, or answers such as yes."
        raise refusal(message, "For an order in time, number the rows and give that merit-rank.")
    ids = plan.take_ids(table, "item")
    scale = _scale(plan, table, Ratings(table.sheet, [value], [value.cells], value.heading))
    keys = row_keys(ids, [value], plan.interview.aside() if table.layout else plan.interview)
    keys |= {"item": ids.ref, "platform": EVERY_PLATFORM, "utility": value.ref}
    keys |= ({"empty": "unlisted"} if value.filled < table.sheet.rows else {}) | scale.keys
    keys |= {"repeats": "last"} if ids.repeats else {}
    return keys | _matched(plan, table, ids.texts, []), scale.summary


def _from_rankings(plan: Plan, table: TableRoles, columns: list[Field]) -> tuple[Keys, str]:
    ids = plan.take_ids(table, "platform")
    keys = row_keys(ids, columns, plan.interview)
    keys |= {"layout": "ranked", "platform": ids.ref, "choices": [one.ref for one in columns]}
    if separator := best_split(columns[0], plan.people).separator:
        keys["separator"] = separator
    parts = list(dict.fromkeys(part for one in columns for part in Answers(one, separator).parts))
    if blanks := [part for part in parts if not is_answer(part)]:
        keys["ignore"] = blanks
    named = list(filter(is_answer, parts))
    return keys | _matched(plan, table, named, ids.texts), "The first is the best."


def _grid(table: TableRoles, columns: list[Field]) -> Grid:
    grids = grids_of(table.sheet, columns)
    return Grid("", {one: name for grid in grids for one, name in grid.names.items()})


def _from_grid(plan: Plan, table: TableRoles, columns: list[Field]) -> tuple[Keys, str]:
    is_turned, grid = table.lists_options, _grid(table, columns)
    ids = plan.take_ids(table, "platform" if is_turned else "item")
    # Each option has a scale of its own, so the ratings are taken option by option.
    scale = _scale(plan, table, grid_ratings(table.sheet, columns, "", not is_turned))
    keys = row_keys(ids, columns, plan.interview) | {"layout": "matrix"}
    keys |= {"platform" if is_turned else "item": ids.ref} | column_keys(ids, grid) | scale.keys
    across = list(grid.names.values())
    people, options = (across, ids.texts) if is_turned else (ids.texts, across)
    return keys | _matched(plan, table, people, options), scale.summary


def _scale(plan: Plan, table: TableRoles, ratings: Ratings) -> Scale:
    """As a scale of preferences, except that a no is the lowest merit, and bans nothing."""
    answers = {**plan.request.answers, "lowest": "allowed", "marks": "wanted"}
    interview = Interview(replace(plan.request, answers=answers))
    is_told_rank = table.roles[ratings.fields[0]] == "merit-rank"
    is_rank = len(ratings.figures) > 0 and (is_told_rank or ratings.are_ordinals)
    # As a cost, rank r is the merit -r, so a cutoff still shows the rank.
    scale = read_scale(ratings, "cost" if is_rank else "score", interview)
    if is_rank and (unranked := [plain(n) for n in ratings.plain_figures.tolist() if n <= 0]):
        scale.ignore += unranked
        interview.doubt(
            f"In {table.sheet}, {some(map(str, unranked))} is read as not ranked. "
            "If it is the best, delete it from 'ignore'."
        )
    interview.settled = {
        topic: answer for topic, answer in interview.settled.items() if topic in ("data", "decimal")
    }
    plan.interview.adopt(interview)
    refusals = [text for text, worth in scale.values.items() if worth == FORBIDDEN]
    if not len(ratings.figures):
        scale.values |= dict.fromkeys(refusals, 0)
        scale.others["empty"] = 0
        order = sorted(scale.values, key=scale.values.__getitem__, reverse=True)
        scale.summary = f"From the best down: {some(order, 8)}. An empty cell is the lowest."
    elif set(ratings.figures.tolist()) == {0, 1} and not is_rank and not refusals:
        scale.others["empty"] = 0
    elif refusals:
        scale.values = {text: n for text, n in scale.values.items() if text not in refusals}
        scale.ignore += refusals
        scale.summary = f"The {'lowest' if is_rank else 'highest'} is the best."
    if refusals and (table.lists_pairs or len(ratings.fields) > 1):
        plan.interview.doubt(
            f"In {table.sheet}, {some(map(str, refusals))} is read as the lowest merit. To ban "
            "those pairs, list them under 'forbidden'."
        )
    return scale


def _matched(plan: Plan, table: TableRoles, people: list[str], options: list[str]) -> Keys:
    """The keys that rename options as their list spells them, and skip the names that are left."""
    keys: Keys = {}
    unknown = [name for name in options if loose_key(name) not in plan.options]
    for listed in plan.reading.option_lists[:1] if unknown else []:
        names = joined_field(listed.columns("platform"))
        matches = match_names(unknown, names, aliases_of(names, listed.sheet))
        if sure := {old: new for old, new in matches.renamed.items() if old not in matches.guessed}:
            keys["rename"], unknown = sure, [name for name in unknown if name not in sure]
    strangers = [name for name in people if loose_key(name) not in plan.people]
    if len(strangers) == len(people) or (options and len(unknown) == len(options)):
        message = f"{table.sheet} rates {some(strangers + unknown, 3)}, which no other table lists."
        raise refusal(message, "Spell the names as the choices do, and check --role item=COLUMN.")
    if strangers or unknown:
        keys["unknown"] = "skip"
        plan.interview.doubt(
            f"{table.sheet} names {some(strangers + unknown)}, which no other table lists. "
            "Those merits are not used."
        )
    return keys
