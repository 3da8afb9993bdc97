"""Reads a sheet as one pair a row. Each of the two ids repeats, and the pair does not."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ccmu_cli.authoring.guessing.interview import Interview
from ccmu_cli.authoring.guessing.layouts.reading import Reading, has_seats, listed_in
from ccmu_cli.authoring.guessing.scales.cells import holds_scale_words, labelled, strictness
from ccmu_cli.authoring.guessing.scales.reader import read_scale
from ccmu_cli.authoring.guessing.sheets.lexicon import (
    is_blank,
    level_of,
    noun_in,
    numbered,
    says,
    words_of,
)
from ccmu_cli.authoring.guessing.sheets.sheet import Field, Sheet, headings, numbers_of
from ccmu_cli.model.phrases import counted

_WORTH = ("score", "rank", "choice", "cost", "tick")
_NOUNS = ("people", "work", "hosts", "places")
_REVIEWED = ("paper", "submission", "proposal")
_SAMPLE = 20_000


def pair_readings(sheet: Sheet, others: Sequence[Sheet], interview: Interview) -> Iterator[Reading]:
    if not 2 <= len(sheet.fields) <= 40:
        return
    interview = interview.aside()
    exact = {words_of(one.heading): one for one in sheet.fields}
    worth: Field | None
    if exact.keys() >= {"item", "platform"}:
        item, platform = exact["item"], exact["platform"]
        worth = exact.get("utility") or _worth_column(sheet, [item, platform])
        evidence = {"the headings are ccmu's own": 20.0}
    elif found := _best_pair(sheet, others):
        evidence, worth, pair = found
        item, platform = _oriented(sheet, *pair, worth, others, interview)
    else:
        return
    table: dict[str, Any] = sheet.keys | {"item": item.ref, "platform": platform.ref}
    used = [
        item,
        platform,
        *(
            one
            for one in sheet.fields
            if one is not worth
            and (_follows(one, item) or _follows(one, platform))
            and one.says("name", "id", "title", "contact")
        ),
    ]
    summary = f"pairs of {item} and {platform}"
    if worth is None:
        table["score"], summary = 1, f"{summary}, all worth the same."
    else:
        owner = max(
            (item, platform),
            key=lambda side: strictness([numbers_of(row) for row in _cells_by(side, worth)]),
        )
        scale = read_scale(sheet, [worth], _cells_by(owner, worth), worth.heading, interview)
        table |= {"utility": worth.ref} | scale.keys
        summary = f"{summary}, with their worth in {worth}. {scale.summary}"
        used.append(worth)
        if worth.filled < sheet.rows:
            is_zero = worth.kind == "number" and "ranks" not in scale.keys
            table["empty"] = 0 if is_zero else "unlisted"
            summary += f" An empty cell is {'0' if is_zero else 'no pair'}."
    for one in sheet.fields:
        if one not in used and one.says("ban") and (marks := _ban_marks(one)):
            table.setdefault("forbidden_where", {})[one.ref] = marks
            summary += f" Rows marked in {one} are banned."
            used.append(one)
    if gaps := [one for one in (item, platform) if one.filled < sheet.rows]:
        table["unless"] = {one.ref: "" for one in gaps}
        interview.doubt(
            f"{sheet} has rows with nothing under {headings(gaps)}, such as "
            f"{gaps[0].column.where(int(np.argmax(gaps[0].column.empty)))}. They are left out."
        )
    elif (again := sheet.rows - _distinct_pairs(item, platform, sheet.rows)) > 0:
        table["repeats"] = "last"
        interview.doubt(
            f"{sheet} lists {counted(again, 'pair')} again. "
            "The last row of each counts; 'repeats' can change that."
        )
    # HotCRP's topic score only breaks ties.
    rest = [
        one for one in sheet.fields if one not in used and words_of(one.heading) != "topic score"
    ]
    if worth and (rivals := [one for one in rest if one.kind == "number" and one.says("score")]):
        interview.doubt(
            f"In {sheet}, the worth of a pair is read from {worth}, and not from "
            f"{headings(rivals)}. "
            "To use another column, change 'utility'."
        )
    yield Reading(
        "pairs",
        sheet,
        evidence,
        interview,
        [table],
        summary,
        list(dict.fromkeys(used)),
        item.names,
        platform.texts,
        _noun_text(item),
        _noun_text(platform, item),
    )


def _noun_text(one: Field, beside: Field | None = None) -> str:
    """OpenReview's profiles start with a tilde, and whoever stands beside a paper reviews it."""
    is_reviewer = one.texts[0].startswith("~") or (
        beside
        and noun_in(beside.heading, "work") in _REVIEWED
        and not noun_in(one.heading, *_NOUNS)
    )
    return "reviewer" if is_reviewer else one.heading


def _distinct_pairs(first: Field, second: Field, rows: int) -> int:
    codes = np.sort(
        first.column.codes[:rows] * len(second.column.values) + second.column.codes[:rows]
    )
    return int((np.diff(codes) != 0).sum()) + 1


def _distinct(one: Field) -> int:
    return len(np.unique(one.column.codes[:_SAMPLE]))


def _follows(one: Field, other: Field) -> bool:
    """Whether the other column settles this one, as a paper's number does its title."""
    return _distinct_pairs(one, other, _SAMPLE) == _distinct(other)


def _cells_by(side: Field, worth: Field) -> list[list[str]]:
    """All the cells of the first few ids."""
    cells = defaultdict(list)
    for row in np.flatnonzero(side.column.codes < 60)[:_SAMPLE].tolist():
        cells[side.column.codes[row]].append(worth.column[row])
    return list(cells.values())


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


def _worth_column(sheet: Sheet, pair: Sequence[Field]) -> Field | None:
    rest = [one for one in sheet.fields if one not in pair and one.filled and not one.is_stamp]
    named = [
        one
        for one in rest
        if one.says(*_WORTH)
        and (_is_worth(one) or len(one.texts) <= min(7, sheet.rows / 3))
        and not one.says("id")
    ]
    if named:
        return max(
            named,
            key=lambda one: (
                not any(_follows(one, side) for side in pair),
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
    free = [one for one in varying if not any(_follows(one, side) for side in pair)]
    return next(reversed(free or (varying if len(rest) == 1 else [])), None)


def _may_be_id(one: Field, sheet: Sheet) -> bool:
    if (
        one.kind == "empty"
        or one.is_stamp
        or one.filled < 0.8 * sheet.rows
        or (one.kind == "number" and not one.is_whole)
    ):
        return False
    if one.says("choice") and numbered(one.heading):
        return False
    is_named = one.says("id", "name") or noun_in(one.heading, *_NOUNS)
    if one.says("mix", "measure", "seats") and not is_named:
        return False
    is_worth = one.says("score", "rank", "cost") or (one.says("choice") and one.kind == "number")
    return not holds_scale_words(one) and not (
        is_worth and not (is_named and one.kind == "text") and not one.says("id")
    )


def _best_pair(
    sheet: Sheet, others: Sequence[Sheet]
) -> tuple[dict[str, float], Field | None, tuple[Field, Field]] | None:
    rows = min(sheet.rows, _SAMPLE)
    ids = [one for one in sheet.fields if _may_be_id(one, sheet)][:12]
    found = []
    for pair in combinations(ids, 2):
        together, most = _distinct_pairs(*pair, rows), max(map(_distinct, pair))
        nouns = [noun_in(_noun_text(one), *_NOUNS) for one in pair]
        are_named = all(nouns) and nouns[0] != nouns[1]
        if together < 0.85 * rows or min(len(one.texts) for one in pair) < 2:
            continue
        worth = _worth_column(sheet, pair)
        is_scored = worth is not None and worth.says(*_WORTH)
        is_small = len(sheet.fields) <= 3
        if not (
            most <= 0.75 * rows
            or (together > most and (are_named or is_scored or (is_small and worth)))
            or (is_scored and is_small)
        ):
            continue
        rest = [one for one in sheet.fields if one not in pair and one is not worth]
        has_own_id = any(
            one.is_unique
            and not one.is_stamp
            and not one.is_prose
            and (one.kind != "number" or one is sheet.fields[0])
            for one in rest
        )
        evidence = {
            "two ids repeat, and their pairs do not": 3.0,
            "a column gives each pair a worth": 1.5 * (worth is not None),
            "its heading says so": 2 * is_scored,
            "the headings name two kinds of thing": 2 * are_named + 0.5 * any(nouns),
            "another table lists one side": 3
            * any(listed_in(one.texts, others) for one in pair if len(one.texts) < 20_000),
            "the ids are plain ones": 0.1
            * sum(
                one.says("id", "contact")
                + 2 * (one.says("name") and not one.says("part_of_name"))
                - one.says("title", "part_of_name", "group")
                + (one.kind == "email")
                for one in pair
            ),
            "the ids come first": -0.01 * sum(one.number for one in pair),
            "each row has an id of its own": -4 * (has_own_id and not (are_named and is_scored)),
            "other columns vary from pair to pair": -min(
                sum(
                    not any(_follows(one, side) for side in pair)
                    and not one.is_stamp
                    and not one.says("ban", "score")
                    for one in rest
                ),
                4,
            ),
        }
        found.append((evidence, worth, pair))
    best = max(found, key=lambda entry: sum(entry[0].values()), default=None)
    return best if best and sum(best[0].values()) > 1 else None


def _oriented(
    sheet: Sheet,
    first: Field,
    second: Field,
    worth: Field | None,
    others: Sequence[Sheet],
    interview: Interview,
) -> tuple[Field, Field]:
    """The item's column, then the platform's."""
    seated = [other for other in others if has_seats(other)]

    def lean(one: Field, other: Field) -> float:
        """How much speaks for this being the item."""
        text = _noun_text(one, other)
        is_ranker = (
            worth is not None
            and strictness([numbers_of(row) for row in _cells_by(one, worth)]) > 0.7
        )
        return (
            4 * bool(noun_in(text, "work") in _REVIEWED and not noun_in(other.heading, "people"))
            + 2 * bool(noun_in(text, "people"))
            + (one.says("name", "contact") and not noun_in(text, *_NOUNS))
            - 2 * bool(noun_in(text, "places"))
            - bool(noun_in(text, "hosts"))
            + 2 * is_ranker
            - 5 * bool(len(one.texts) < 20_000 and listed_in(one.texts, seated))
        )

    lead = lean(first, second) - lean(second, first)
    item, platform = (first, second) if lead >= 0 else (second, first)
    if interview.answer("rows") or (not lead and len(first.texts) < len(second.texts)):
        text = (
            f"In {sheet}, either side could be the one that is placed. "
            f"Each {item} gets a {platform}."
        )
        options = {
            "items": f"each {item} gets a {platform}",
            "platforms": f"each {platform} gets a {item}",
        }
        if interview.ask("rows", text, options) == "platforms":
            return platform, item
    return item, platform


def _ban_marks(one: Field) -> list[str]:
    """In a column of conflicts, anything but a no."""
    if len(one.texts) > 12:
        return []
    return [
        text
        for text in one.texts
        if text not in ("0", "0.0")
        and not is_blank(text)
        and (level_of(text) != 0 or (says(text, "ban") and len(text) > 4))
    ]
