"""The named tests of one column, to which weights.toml gives weights."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccmu_cli.authoring.init.layouts.answers import Answers, best_split, is_answer
from ccmu_cli.authoring.init.layouts.person_names import split_people
from ccmu_cli.authoring.init.layouts.sides import Sides
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.request import Request
from ccmu_cli.authoring.init.roles import PREFERENCES
from ccmu_cli.authoring.init.scales.cells import COUNT_RANGE, holds_scale_words
from ccmu_cli.authoring.init.sheets.lexicon import (
    is_only,
    level_of,
    noun_in,
    numbered,
    says,
    words_of,
)
from ccmu_cli.authoring.init.sheets.sheet import Field, share
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.files.tables.header import heading_key


@dataclass(frozen=True)
class Clues:
    """A column, and what is known by the time that its role is weighed."""

    column: Field
    table: TableRoles
    sides: Sides
    request: Request
    has_preferences: bool
    find_people: Callable[[], dict[str, set[str]]]
    """The ids of those who answer to each name. Only some columns need it."""

    def holds(self, feature: str) -> bool:
        if feature in FEATURES:
            return bool(FEATURES[feature](self))
        _, verb, concepts = feature.split(" ", 2)
        heading = self.column.heading
        if verb == "says":
            return says(heading, *concepts.split(" or "))
        return is_only(heading.removeprefix("is").strip(" _?"), *concepts.split(" or "))

    @cached_property
    def as_people(self) -> Answers:
        return split_people(self.column, self.find_people())

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """Each row's person, with each one that the cell can only mean."""
        rows = zip(self.table.ids("item").column.texts(), self.as_people.rows, strict=False)
        return [
            (loose_key(own), loose_key(min(found)))
            for own, names in rows
            for name in names
            if len(found := self.find_people().get(name, ())) == 1
        ]


def _holds_counts(one: Field) -> bool:
    if one.kind == "number":
        return one.is_whole
    counts = sum(bool(COUNT_RANGE.fullmatch(text)) for text in one.texts)
    return one.says("seats", "size", "least") and 2 * counts >= len(one.texts)


def _is_plain_count(one: Field) -> bool:
    is_flag = one.says("active") and one.kind == "number" and np.nanmax(one.numbers) <= 1
    is_counter = one.is_counter and len(one.column) > 3
    is_other = one.says(
        "id", "measure", "group", "session", "when", "closed", "cost", "rank", "least"
    )
    return one.is_whole and not (
        is_flag or is_counter or is_other or noun_in(one.heading, "places")
    )


def _is_only_count(clues: Clues) -> bool:
    counts = [one for one in clues.table.free if _holds_counts(one)]
    is_named = any(one.says("seats", "size") and not one.says("age", "least") for one in counts)
    is_given = clues.request.capacity is not None and "seats" not in clues.request.answers
    plain = list(filter(_is_plain_count, counts))
    return not (is_named or is_given or clues.table.layout) and plain[-1:] == [clues.column]


def _stands_alone(clues: Clues) -> bool:
    sheet, one = clues.table.sheet, clues.column
    is_open = (
        "platform" not in clues.table.roles.values() or says(sheet.title, "seats") or not one.parts
    )
    return len(sheet.all_fields) == 2 and is_open and not clues.table.layout


def _is_unheaded_minimum(clues: Clues) -> bool:
    """With no headings, `Kiln,8,16` is a range."""
    one = clues.column
    return any(
        not seats.parts and seats.number == one.number + 1 and (one.numbers <= seats.numbers).all()
        for seats in clues.table.columns("seats")
        if not one.is_counter
    )


def _has_twin_with_max(clues: Clues) -> bool:
    """Such as `Groupmin` beside `Groupmax`, where `min` is no word of its own."""
    heading = heading_key(clues.column.heading)
    return "min" in heading and heading.replace("min", "max") in clues.table.sheet.by_heading


def _counts_copies(clues: Clues) -> bool:
    one = clues.column
    has_other_seats = any(
        other is not one and other.says("seats", "size") and noun_in(other.heading, "people")
        for other in clues.table.sheet.all_fields[:40]
    )
    counts_groups = noun_in(one.heading, "places") in ("team", "group", "session", "slot", "class")
    if not counts_groups or one.says("least") or noun_in(one.heading, "people"):
        return is_only(one.heading, "copies")
    is_plural = re.search("teams|groups|gruppen", one.heading, re.I)
    is_count = one.says("size") and is_plural and not one.says("seats")
    return (
        bool(is_count) or is_only(one.heading, "copies") or (has_other_seats and one.says("seats"))
    )


def _holds_small_counts(clues: Clues) -> bool:
    one = clues.column
    is_clean = (
        one.is_whole
        and not one.words
        and not re.search("hours|stunden|heures|horas", one.heading, re.I)
    )
    return is_clean and bool(0 <= np.nanmin(one.figures) <= np.nanmax(one.figures) <= 60)


def _counts_options(clues: Clues) -> bool:
    one, is_grid = clues.column, clues.table.layout == "grid"
    words = len(words_of(one.heading).split())
    is_counted = noun_in(one.heading, "places", "hosts") and (words > 1 or not is_grid)
    is_short = not is_grid and words <= 2 and one.says("takes") and not one.says("seats")
    return clues.has_preferences and _asks_how_many(clues) and bool(is_counted or is_short)


def _asks_how_many(clues: Clues) -> bool:
    one = clues.column
    is_numbered = one.heading.startswith("#") and noun_in(one.heading, "places", "work")
    return bool(is_numbered) or one.says("takes", "seats")


def _names_options(clues: Clues) -> bool:
    one, options = clues.column, clues.sides.options.names
    is_said = one.says("pin", "outcome") or numbered(one.heading)
    if (one.kind == "number" and not is_said) or len(one.texts) > 2000 or one.is_stamp:
        return False
    if clues.request.wants_teams:
        is_team = noun_in(one.heading, "places") in ("team", "group") or one.says("pin")
        return (
            is_team
            and one.filled < len(one.column)
            and len(one.heading) < 20
            and not one.says("size", "partner")
        )
    return share(best_split(one, options).vocabulary, options) > 0.6


def _names_other_people(clues: Clues) -> bool:
    one = clues.column
    if one.is_stamp or (one.is_unique and not one.says("partner", "apart")):
        return False
    if one.kind == "number" and not one.says("partner", "apart"):
        return False
    if share(clues.as_people.vocabulary, clues.find_people()) < 0.5:
        return False
    return 2 * sum(own == other for own, other in clues.pairs) <= len(clues.pairs)


def _is_mutual(clues: Clues) -> bool:
    pairs = {(own, other) for own, other in clues.pairs if own != other}
    return bool(pairs) and sum((b, a) in pairs for a, b in pairs) >= 0.6 * len(pairs)


def asks_who_to_avoid(one: Field) -> bool:
    """The "not" of a remark after the question, as in "(not guaranteed)", does not count."""
    return says(re.split(r"[(?]|\. ", one.heading)[0], "apart", "ban")


def _is_headed_as_group(clues: Clues) -> bool:
    one, rows = clues.column, clues.table.sheet.rows
    is_few = 2 <= len(one.names) <= min(max(rows * 0.6, 2), 40, rows - 1)
    is_label = one.kind != "number" or (one.is_whole and ":" not in one.heading)
    is_other = one.says("choice", "rank", "tick", "partner", "outcome", "comment")
    return one.says("mix", "group") and is_few and is_label and not is_other


def _is_trait(clues: Clues) -> bool:
    one = clues.column
    if clues.has_preferences or one.says(
        "id", "contact", "name", "choice", "comment", "partner", "outcome"
    ):
        return False
    is_amount = one.kind == "number" and not one.is_counter and np.nanmax(one.figures) < 10_000
    is_label = one.kind != "time" and len(one.names) <= min(clues.table.sheet.rows / 2, 12)
    return len(one.column.values) > 1 and bool(is_amount or is_label)


def _is_filled_or_marks(clues: Clues) -> bool:
    """A class list marks a need with a short label, such as `Y`, and leaves the rest empty."""
    one = clues.column
    are_marks = len(one.names) <= min(4, one.filled / 2) and max(map(len, one.texts)) <= 12
    return 2 * one.filled > clues.table.sheet.rows or (are_marks and not clues.has_preferences)


def _continues_choices(clues: Clues) -> bool:
    """It is numbered as they are or, with no heading, is partly filled and comes right after."""
    one, used = clues.column, clues.table.columns(*PREFERENCES)[:300]
    if one.parts:
        series = {found[0] for other in used if (found := numbered(other.heading))}
        return (numbered(one.heading) or [None])[0] in series - {"", "q"}
    is_next = clues.table.has("choice") and one.number == max(other.number for other in used) + 1
    is_short = one.kind == "text" and len(one.sample) < 60 and not holds_scale_words(one)
    is_small = one.is_whole and np.nanmax(one.figures) <= 10 and len(one.texts) > 1
    is_bare = clues.table.sheet.keys.get("header") == "none" and not one.is_unique
    return (is_next and is_short and one.filled < len(one.column)) or bool(is_small and is_bare)


def _asks_for_a_wish(clues: Clues) -> bool:
    one = clues.column
    is_constant = len(one.texts) == 1 and one.filled == len(one.column) > 2
    if is_constant or one.says("comment", "contact", "name"):
        return False
    is_rating = one.says("score") and numbered(one.heading) and len(one.heading) < 16
    is_ban = one.says("ban") and len(one.heading) < 40
    return bool(one.says("choice", "rank", "tick", "pin") or is_rating or is_ban)


def _is_in_series_of_ticks(clues: Clues) -> bool:
    """Such as `Time 1` to `Time 8`."""

    def series(one: Field) -> str | None:
        found = numbered(one.heading)
        return found[0] if found and set(one.texts) <= {"0", "1", "x", "X"} else None

    own = series(clues.column)
    return own is not None and sum(series(one) == own for one in clues.table.free[:300]) > 3


def _counts_members(clues: Clues) -> bool:
    """A row may stand for several people: it has a `Student 2`, or a `Team size`."""
    one = clues.column
    if one.kind == "number":
        return one.says("size") and noun_in(one.heading, "places") in ("team", "group")
    is_person = noun_in(one.heading, "people") or "member" in words_of(one.heading)
    is_second = (numbered(one.heading) or ("", 0))[1] == 2
    return bool(is_person) and is_second and len(one.heading) < 40 and one.filled < len(one.column)


def _tells_repeats_apart(clues: Clues) -> bool:
    ids, one = clues.table.ids("platform"), clues.column
    is_time = one.says("when") or all(says(text, "when") for text in one.texts)
    return is_time and ids.repeats > 0 and not ids.sheet.ids([*ids.fields, one]).repeats


FEATURES: dict[str, Callable[[Clues], object]] = {
    "holds answers": lambda c: (
        not (c.column.is_prose or c.column.is_stamp) and any(map(is_answer, c.column.texts[:20]))
    ),
    "holds counts": lambda c: _holds_counts(c.column),
    "holds small counts": _holds_small_counts,
    "holds a few labels": lambda c: 2 <= len(c.column.names) < len(c.column.column),
    "holds yes and no": lambda c: (
        all(level_of(text) is not None for text in c.column.words[:9])
        and not (c.column.figures > 1).any()
    ),
    "is full": lambda c: c.column.filled == c.table.sheet.rows,
    "is mostly filled, or marks a few": _is_filled_or_marks,
    "few rows are filled": lambda c: 2 * c.column.filled <= c.table.sheet.rows,
    "heading is long": lambda c: len(c.column.heading) > 40,
    "heading names a host": lambda c: noun_in(c.column.heading, "hosts"),
    "heading asks how many": _asks_how_many,
    "heading starts with how many": lambda c: (
        re.search(r"\b(number of|how many)\b", words_of(c.column.heading))
        and c.column.says("measure", "id", "group", "score")
    ),
    "heading counts options": _counts_options,
    "heading asks who to avoid": lambda c: asks_who_to_avoid(c.column),
    "is the only count that could be seats": _is_only_count,
    "stands alone beside the names": _stands_alone,
    "numbers the rows": lambda c: c.column.is_counter and c.table.sheet.rows > 3,
    "limits an age or a mark": lambda c: c.column.says("age") and c.column.says("seats", "least"),
    "has a twin with max for min": _has_twin_with_max,
    "counts copies": _counts_copies,
    "is just before the seats, and never above them": _is_unheaded_minimum,
    "is a time, and each takes several": lambda c: (
        (c.request.takes or 1) > 1 and is_only(c.column.heading, "when")
    ),
    "tells repeated options apart by time": _tells_repeats_apart,
    "the table says how many each takes": lambda c: c.table.has("takes"),
    "names options": _names_options,
    "names people": lambda c: (
        c.column.kind == "text" and share(c.as_people.vocabulary, c.find_people()) > 0.6
    ),
    "names other people": _names_other_people,
    "the naming is mutual": _is_mutual,
    "is the only link to the options": lambda c: (
        not c.has_preferences and not c.request.wants_teams
    ),
    "there are preferences": lambda c: c.has_preferences,
    "teams are asked for": lambda c: c.request.wants_teams,
    "is headed as a group": _is_headed_as_group,
    "is a trait, and there are no preferences": _is_trait,
    "continues the choices": _continues_choices,
    "asks for a wish": _asks_for_a_wish,
    "is one of a series of ticks": _is_in_series_of_ticks,
    "counts the members of a row": _counts_members,
}
