"""Finds the two columns that name a pair, and the one that gives its worth."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from ccmu_cli.authoring.init.layouts.sides import NOUNS, REVIEWED
from ccmu_cli.authoring.init.propose.weights import Evidence, weigh
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.roles import IDS, VALUES
from ccmu_cli.authoring.init.scales.cells import holds_scale_words, labelled
from ccmu_cli.authoring.init.scales.ratings import cells_by
from ccmu_cli.authoring.init.sheets.lexicon import (
    is_only,
    noun_in,
    numbered,
    words_of,
)
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, joined_field, listed_in, share

_WORTH = ("score", "rank", "choice", "cost", "tick")
_SAMPLE = 20_000

Found = tuple[Evidence, Field | None, tuple[Field, Field]]
"""The evidence, the column of the worth, and those of the pair."""


def noun_text(one: Field, beside: Field | None = None) -> str:
    """OpenReview's profiles start with a tilde, and whoever stands beside a paper reviews it."""
    is_reviewer = one.sample.startswith("~") or (
        beside and noun_in(beside.heading, "work") in REVIEWED and not noun_in(one.heading, *NOUNS)
    )
    return "reviewer" if is_reviewer else one.heading


def distinct_pairs(first: Field, second: Field, rows: int) -> int:
    codes = np.sort(
        first.column.codes[:rows] * len(second.column.values) + second.column.codes[:rows]
    )
    return int((np.diff(codes) != 0).sum()) + 1


def _distinct(one: Field) -> int:
    return len(np.unique(one.column.codes[:_SAMPLE]))


def follows(one: Field, other: Field) -> bool:
    """Whether the other column settles this one, as a paper's number does its title."""
    return distinct_pairs(one, other, _SAMPLE) == _distinct(other)


def _is_one_of_a_grid(one: Field, sheet: Sheet) -> bool:
    alike = sum(share(one.names, other.names) > 0.5 for other in sheet.fields if other is not one)
    is_dump = not one.parts and not all(other.kind == "number" for other in sheet.fields[1:])
    return one.kind == "number" and not one.says("id") and not is_dump and alike > 1


def _is_counting(first: Field, second: Field) -> bool:
    """Whether one of them runs 1, 2, 3 for each of the other, under no heading."""
    return any(
        not one.parts
        and all(cells == [str(k + 1) for k in range(len(cells))] for cells in cells_by(side, one))
        for side, one in ((first, second), (second, first))
    )


def _says_id(one: Field) -> bool:
    """A `Preference number` is a rank."""
    is_place_in_line = one.says("choice", "rank") and "id" not in words_of(one.heading).split()
    return one.says("id") and not (is_place_in_line and len(words_of(one.heading).split()) > 1)


def _is_worth(one: Field) -> bool:
    return (
        one.kind == "number"
        or holds_scale_words(one)
        or (
            one.kind == "text"
            and all(
                labelled(text) is not None or text.lstrip("-").isdigit() for text in one.texts[:30]
            )
        )
    )


def worth_column(sheet: Sheet, pair: Sequence[Field]) -> Field | None:
    if fixed := [one for one, role in sheet.fixed.items() if role in VALUES]:
        return fixed[0]
    ids = [half for one in pair for half in one.halves or [one]]
    rest = [one for one in sheet.fields if one not in ids and one.filled and not one.is_stamp]
    named = [
        one
        for one in rest
        if one.says(*_WORTH)
        and (_is_worth(one) or len(one.texts) <= min(7, sheet.rows / 3))
        and not _says_id(one)
        and not (one.says("choices") and not _is_worth(one))
    ]
    if named:
        return max(
            named,
            key=lambda one: (
                not any(follows(one, side) for side in pair),
                not one.says("merit"),
                bool(noun_in(one.heading, "people")),
                one.says("choice"),
                one.says("rank", "score"),
            ),
        )
    varying = [
        one
        for one in rest
        if _is_worth(one)
        and not one.says("id", "ban", "seats")
        and not (one.is_counter and sheet.rows > 4)
    ]
    free = [one for one in varying if not any(follows(one, side) for side in pair)]
    return next(reversed(free or (varying if len(rest) == 1 and sheet.rows < 12 else [])), None)


def _may_be_id(one: Field, sheet: Sheet) -> bool:
    if (
        one.kind == "empty"
        or one.is_stamp
        or one.filled < 0.8 * sheet.rows
        or (one.kind == "number" and not one.is_whole)
    ):
        return False
    if one.says("choices") or (one.says("choice") and numbered(one.heading)):
        return False
    is_named = one.says("id", "name") or noun_in(one.heading, *NOUNS)
    if one.says("mix", "measure", "seats") and not is_named:
        return False
    has_worth = any(other.says("score", "rank") for other in sheet.fields if other is not one)
    is_worth = one.says("score", "rank", "cost") or (
        one.says("choice")
        and one.kind == "number"
        and not (
            has_worth
            and is_only(one.heading, "choice")
            and not one.heading.lower().startswith(("pr", "bid", "vot"))
        )
    )
    return not holds_scale_words(one) and not (
        is_worth and not (is_named and one.kind == "text") and not _says_id(one)
    )


def best_pair(table: TableRoles, others: Sequence[Sheet]) -> Found | None:
    """An id may take two columns: a first and a last name, or a day and a shift."""
    sheet = table.sheet
    own = {words_of(one.heading): one for one in sheet.fields[:40] if one not in table.roles}
    named = [
        table.columns(role) or [own[role]] if table.has(role) or role in own else [] for role in IDS
    ]
    fixed = [joined_field(columns) for columns in named if columns]
    if len(fixed) == 2:
        value = worth_column(sheet, fixed)
        value = value if table.has(*VALUES) else own.get("utility", value)
        return {"the sides are named": True}, value, (fixed[0], fixed[1])
    if len(sheet.fields) > 40:
        return None
    fixed = [one for one in fixed if table.has(*IDS)]
    free = [one for one in sheet.fields if one not in table.roles]
    plain = _best_of(sheet, fixed, free, others)
    halves: list[tuple[Field, Field]] = []
    for first, second in pairwise(free[:12]):
        if _are_halves(first, second, sheet) and not (halves and first in halves[-1]):
            halves.append((first, second))
    parts = [one for pair in halves for one in pair]
    if not halves or (plain and not any(one in parts for one in plain[2])):
        return plain
    whole = [*map(joined_field, halves), *(one for one in free if one not in parts)]
    return _best_of(sheet, fixed, sorted(whole, key=lambda one: one.number), others) or plain


def _are_halves(first: Field, second: Field, sheet: Sheet) -> bool:
    both = (first, second)
    is_name = all(one.says("name") for one in both) and any(
        one.says("part_of_name") for one in both
    )
    is_slot = all(
        is_only(one.heading, "when", "session")
        or (one.kind == "time" and not one.is_stamp)
        or noun_in(one.heading, "places") == "shift"
        for one in both
    )
    if not (is_name or is_slot) or not all(_may_be_id(one, sheet) for one in both):
        return False
    return is_name or not (follows(first, second) or follows(second, first))


def _best_of(
    sheet: Sheet, fixed: list[Field], free: list[Field], others: Sequence[Sheet]
) -> Found | None:
    """Every pair that is tried has the `fixed` column, if there is one."""
    ids = sorted(
        fixed + [one for one in free if _may_be_id(one, sheet)][:12], key=lambda one: one.number
    )
    found = []
    for pair in combinations(ids, 2):
        worth = worth_column(sheet, pair) if set(fixed) <= set(pair) else None
        if set(fixed) <= set(pair) and _are_pairs(sheet, pair, worth):
            rest = [one for one in free if one not in pair and one is not worth]
            found.append((_evidence(sheet, pair, worth, rest, others), worth, pair))
    best = max(found, key=lambda entry: weigh("pairs", entry[0]), default=None)
    is_needed = any(role in VALUES for role in sheet.fixed.values())
    return best if best and (is_needed or weigh("pairs", best[0]) > 1) else None


def _nouns(pair: tuple[Field, Field]) -> set[str]:
    return set(filter(None, (noun_in(noun_text(one), *NOUNS) for one in pair)))


def _are_pairs(sheet: Sheet, pair: tuple[Field, Field], worth: Field | None) -> bool:
    """Whether the ids repeat, and their pairs hardly do."""
    rows = min(sheet.rows, _SAMPLE)
    together, most = distinct_pairs(*pair, rows), max(map(_distinct, pair))
    if together < 0.85 * rows or min(len(one.texts) for one in pair) < 2:
        return False
    is_scored = worth is not None and (worth.says(*_WORTH) or worth in sheet.fixed)
    is_small = len(sheet.fields) <= 3
    is_likely = len(_nouns(pair)) == 2 or is_scored or (is_small and bool(worth))
    return most <= 0.75 * rows or (together > most and is_likely) or (is_scored and is_small)


def _plainness(one: Field) -> int:
    is_whole_name = one.says("name") and not one.says("part_of_name")
    is_label = one.says("title", "part_of_name", "group")
    return one.says("id", "contact") + 2 * is_whole_name + (one.kind == "email") - is_label


def _evidence(
    sheet: Sheet,
    pair: tuple[Field, Field],
    worth: Field | None,
    rest: list[Field],
    others: Sequence[Sheet],
) -> Evidence:
    nouns, is_wide = _nouns(pair), len(sheet.fields) > 3
    is_scored = worth is not None and worth.says(*_WORTH)
    rest = [one for one in rest if not one.is_stamp]
    own_ids = [one for one in rest if one.is_unique and not one.is_prose]
    has_own_id = any(one.kind != "number" or one is sheet.fields[0] for one in own_ids)
    varying = [one for one in rest if not any(follows(one, side) for side in pair)]
    is_listed = any(listed_in(one.texts, others) for one in pair if len(one.texts) < 20_000)
    is_in_grid = is_wide and not nouns and any(_is_one_of_a_grid(one, sheet) for one in pair)
    halves = [one for one in sheet.fields if one.says("part_of_name") and one.says("name")]
    is_label = any(
        is_only(one.heading, "group") and (not noun_in(one.heading, *NOUNS) or other.is_unique)
        for one, other in (pair, pair[::-1])
    )
    return {
        "two ids repeat, and their pairs do not": True,
        "a column gives each pair a value": worth is not None,
        "its heading says so": is_scored,
        "the headings name two kinds of thing": len(nouns) == 2,
        "a heading names a kind of thing": bool(nouns),
        "another table lists one side": is_listed,
        "the ids are plain ones": sum(map(_plainness, pair)),
        "the ids are numbers on the scale of other columns": is_in_grid,
        "the value is the other side's view of people": bool(
            others and worth and worth.says("merit")
        ),
        "an id only counts the other's rows": bool(rest) and _is_counting(*pair),
        "an id only describes people": is_label and (is_wide or any(one.is_unique for one in pair)),
        "an id is half of a name": len(halves) > 1 and any(one in halves for one in pair),
        "the ids stand to the right": sum(one.number for one in pair),
        "each row has an id of its own": has_own_id and not (len(nouns) == 2 and is_scored),
        "other columns vary from pair to pair": min(
            sum(not one.says("ban", "score") for one in varying), 4
        ),
    }
