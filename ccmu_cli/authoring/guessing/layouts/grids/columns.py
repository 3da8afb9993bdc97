"""Finds the columns of a grid. They share one scale; a column on another describes the item."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ccmu_cli.authoring.guessing.layouts.answers import is_answer
from ccmu_cli.authoring.guessing.layouts.reading import listed_in
from ccmu_cli.authoring.guessing.scales.cells import (
    holds_scale_words,
    is_tick_box,
    labelled,
    strictness,
)
from ccmu_cli.authoring.guessing.sheets.lexicon import is_only, noun_in, rank_in, says, words_of
from ccmu_cli.authoring.guessing.sheets.sheet import Field, Sheet, keys_of, share
from ccmu_cli.files.tables.column import loose_key

_QUESTION_AND_NAME = (
    re.compile(r"(.*?)\s*\[(.+)\]\s*(?:\.\d+)?", re.S),
    re.compile(r"(.{8,}?) (?:[-–—]|>>|->) (.+)", re.S),
    re.compile(r"(.{4,}?[?:])[ .]\s*(.+)", re.S),
)
_WORD = re.compile(r"[^\s_?]+|[\s_?]+")
_EDGE = 12
"""How many columns at either end may describe the item."""


@dataclass
class Grid:
    question: str
    names: dict[Field, str]


def find_grids(sheet: Sheet, others: Sequence[Sheet]) -> tuple[list[Grid], list[Field]]:
    """The grids, and the columns that are on their scale but headed as something else."""
    fields = [one for one in sheet.fields if one not in sheet.named(sheet.interview.wishes.id)]
    echoes = _echoes(fields)
    fields = [one for one in fields if one not in echoes]
    worded = _shared_words(fields)
    cells = [one for one in fields if one in worded or _is_on_a_scale(one)]
    if cells and cells[0] is sheet.fields[0] and _names_rows(cells[0], cells[1:]):
        cells = cells[1:]
    for pattern in (None, *_QUESTION_AND_NAME):
        questions: dict[str, dict[Field, str]] = defaultdict(dict)
        for one in cells:
            if (
                pattern is None
                and len(one.parts) > 1
                and not _QUESTION_AND_NAME[1].fullmatch(one.parts[-1])
            ):
                questions[" ".join(one.parts[:-1])][one] = one.parts[-1]
            elif pattern and one.parts and (match := pattern.fullmatch(one.parts[-1])):
                questions[match[1]][one] = match[2].strip()
        grids = [
            Grid(q, names)
            for q, names in questions.items()
            if len(names) > 1 and any(f.filled for f in names)
        ]
        covered = sum(len(grid.names) for grid in grids)
        is_asked = any(says(grid.question, "choice", "rank", "score", "tick") for grid in grids)
        if grids and (
            pattern is _QUESTION_AND_NAME[0]
            or covered == len(cells)
            or (is_asked and covered > min(2, len(cells) / 3))
        ):
            return grids, []
    if grids := _by_shared_words(cells):
        return grids, []
    return _plain_grid(sheet, cells, others)


def _by_shared_words(cells: list[Field]) -> list[Grid]:
    """From headings such as `How much do you like Clay?`, or `score_Clay`."""
    for side in (0, -1):
        groups = defaultdict(list)
        for one in cells[:500]:
            if len(words := _WORD.findall(one.heading)) > 1:
                groups[words[side]].append((one, words))
        group = max(groups.values(), key=len, default=[])
        if len(group) < max(2, len(cells) / 2):
            continue
        start = _shared_start([words for _, words in group])
        end = _shared_start([words[start:][::-1] for _, words in group])
        names = {one: "".join(words[start : len(words) - end]).strip(" _") for one, words in group}
        first = group[0][1]
        question = "".join(first[:start] + first[len(first) - end :]).strip(" _")
        are_names = all(
            re.search(r"[^\W\d]", name) and not rank_in(name) for name in names.values()
        )
        if are_names and says(question, "choice", "rank", "score", "tick"):
            return [Grid(question, names)]
    return []


def _shared_start(lists: list[list[str]]) -> int:
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*lists, strict=False))))


def _echoes(fields: list[Field]) -> set[Field]:
    """Moodle follows `Clay` with `Clay - Text` and `Clay - Allocation`."""
    known = {one.heading for one in fields}
    endings = {one: one.heading.rpartition(" - ") for one in fields}
    counts = Counter(end for start, _, end in endings.values() if start and start in known)
    return {
        one
        for one, (start, _, end) in endings.items()
        if (start in known and counts[end] > 1) or (start and end == "Text")
    }


def _is_on_a_scale(one: Field) -> bool:
    if one.kind in ("number", "empty"):
        return bool(one.filled or one.parts)
    answers = [text for text in one.cells[:100] if is_answer(text)]
    figures = sum(
        labelled(text) is not None or bool(re.fullmatch(r"-?[\d.,]+", text)) for text in answers
    )
    return one.kind == "text" and (
        holds_scale_words(one) or is_tick_box(one) or figures >= 0.5 * len(answers)
    )


def _shared_words(fields: list[Field]) -> set[Field]:
    """In any language, the columns of a grid of words hold the same few, many times in a row."""
    few = [one for one in fields if one.kind == "text" and len(one.texts) <= 9]
    columns = Counter(name for one in few for name in one.names)
    common = {name for name, count in columns.items() if count > 1}
    alike = [one for one in few if share(one.names, common) >= 0.6]
    rows = [
        list(filter(None, row)) for row in zip(*(one.cells[:100] for one in alike), strict=True)
    ]
    repeats = sum(len(row) - len(set(row)) for row in rows) > 0.2 * sum(map(len, rows))
    return set(alike) if repeats or (len(common) == 1 and len(alike) > 2) else set()


def _names_rows(first: Field, rest: list[Field]) -> bool:
    if first.kind != "number":
        return len(first.texts) > 0.7 * len(first.column) and not holds_scale_words(first)
    if first.heading.endswith("]") or (_ranked_too([first], rest) and not first.is_counter):
        return False
    is_named = first.says("id", "name") or bool(noun_in(first.heading, "people", "work"))
    return first.is_whole and (is_named or (len(first.texts) >= 0.9 * len(first.column) > 2))


def describes_item(one: Field) -> bool:
    """Only a short heading counts, so that a platform called Number Theory is kept."""
    concepts = (
        "id",
        "group",
        "mix",
        "measure",
        "total",
        "takes",
        "seats",
        "least",
        "contact",
        "outcome",
        "comment",
    )
    words = words_of(one.heading).split()
    if is_only(one.heading, *concepts, "rank", "score", "size", "time", "name", "active"):
        return True
    if one.heading.endswith("?") or re.match(
        r"(how many|number of|wie viele|combien|anzahl|total|max|min|is|has)\b", " ".join(words)
    ):
        return True
    known = sum(says(word, *concepts, "size") or bool(noun_in(word, "people")) for word in words)
    return len(words) > 1 and (
        known == len(words)
        or (words[-1] in ("id", "number", "no", "nr"))
        or (words[0] in ("num", "nb", "year") and words[-1].isalpha())
    )


def _range(one: Field) -> tuple[float, float]:
    numbers = one.numbers[~np.isnan(one.numbers)]
    return (float(numbers.min()), float(numbers.max())) if len(numbers) else (np.nan, np.nan)


def _is_off_scale(one: Field, rest: list[Field]) -> bool:
    rest = [other for other in rest if other.filled]
    if not one.filled or len(rest) < 2:
        return False
    numeric = [other for other in rest if other.kind == "number"]
    if (one.kind == "number") != (len(numeric) > len(rest) / 2):
        unlike = [other for other in rest if other.kind != one.kind]
        return share(one.names, set().union(*(other.names for other in unlike))) < 0.5 and not (
            one.kind == "text"
            and any(labelled(text) is not None or text.isdigit() for text in one.texts)
        )
    if one.kind != "number":
        known = set().union(*(other.names for other in rest))
        return not one.names & known and len(rest) > 2
    low, high = np.median([_range(other) for other in numeric], axis=0)
    numbers, span = one.numbers[~np.isnan(one.numbers)], max(high - low, 1)
    top = max(high + 2 * span, len(rest) + 1 if one.is_whole else 0)
    is_fractional = (numbers % 1 > 0).mean() > 0.4 and all(other.is_whole for other in numeric)
    return bool(((numbers > top) | (numbers < low - 4 * span)).mean() > 0.5 or is_fractional)


def _is_row_sum(one: Field, rest: list[Field]) -> bool:
    if one.kind != "number" or len(rest) < 2 or len(one.column) < 3:
        return False
    total = np.nansum([other.numbers[:50] for other in rest], axis=0)
    return bool(np.allclose(total, one.numbers[:50]))


def _is_ranking(fields: list[Field]) -> bool:
    return strictness(list(np.array([one.numbers[:50] for one in fields]).T)) > 0.9


def _strays(core: list[Field], sure: set[Field], listed: set[str]) -> list[Field]:
    """The columns at either end that are headed unlike all the others, or hold only a flag."""

    def shape(one: Field) -> str:
        is_slot = one.says("when") and re.search(r"\d", one.heading)
        return "slot" if is_slot else re.sub(r"\d+", "#", one.heading)

    usual, count = Counter(map(shape, core)).most_common(1)[0] if core else ("", 0)
    variety = np.median([len(one.texts) for one in core[:50]] or [0])

    def is_stray(one: Field) -> bool:
        if listed:
            return one not in sure and len(sure) == len(listed)
        is_flag = one.names <= {"0", "1"} and one.filled > 5 and variety > 4
        return is_flag or (
            count > 2 and shape(one) != usual and count > len(core) - 4 and bool(usual)
        )

    strays = [*takewhile(is_stray, core), *takewhile(is_stray, core[::-1])]
    return (
        []
        if not strays or len(core) < len(strays) + 2 or (len(core) < 200 and _is_ranking(core))
        else strays
    )


def _only_ranked(core: list[Field]) -> list[Field]:
    """Without the columns at either end that spoil what is otherwise a ranking in every row."""
    if not 3 < len(core) < 200 or len(core[0].column) < 4 or _is_ranking(core):
        return core
    parts = (core[1:], core[:-1], core[2:], core[1:-1], core[:-2])
    return next((part for part in parts if len(part) > 2 and _is_ranking(part)), core)


def _ranked_too(described: list[Field], core: list[Field]) -> list[Field]:
    """Whatever its heading, a column that completes each row's ranking is one of the grid's."""
    small = [one for one in described if _range(one)[1] <= len(described) + len(core)]
    if not small or not 1 < len(core) < 200 or _is_ranking(core):
        return []
    return next(
        (more for more in [small, *([one] for one in small)] if _is_ranking(core + more)), []
    )


def _plain_grid(
    sheet: Sheet, cells: list[Field], others: Sequence[Sheet]
) -> tuple[list[Grid], list[Field]]:
    has_header = any(one.parts for one in sheet.fields)
    cells = [one for one in cells if one.parts or not has_header]
    listed: set[str] = set()
    tops = [one.heading for one in cells if len(cells) > 2 * _EDGE or not describes_item(one)]
    if (
        len(tops) > 1
        and (table := listed_in(tops, others))
        and (column := table.listing(keys_of(tops))[1])
    ):
        listed = column.names
    sure = {one for one in cells if loose_key(one.heading) in listed}
    edge = [one for one in dict.fromkeys(cells[:_EDGE] + cells[-_EDGE:]) if one not in sure]
    shapes = Counter(re.sub(r"\d+", "#", one.heading) for one in cells)
    edge = [one for one in edge if shapes[re.sub(r"\d+", "#", one.heading)] < 3 or not has_header]
    described = [one for one in edge if describes_item(one)]
    core = [one for one in cells if one not in described]
    ranked = _ranked_too(described, core)
    described = [one for one in described if one not in ranked]
    core = [one for one in cells if one not in described]
    middle = core[max(len(core) // 2 - 15, 0) :][:30]
    odd = [
        one for one in edge if _is_off_scale(one, [other for other in middle if other is not one])
    ]
    core = [one for one in core if one not in odd]
    if core and core[-1] in edge and _is_row_sum(core[-1], core[:-1]):
        core = core[:-1]
    strays = _strays(core, sure, listed)
    core = _only_ranked([one for one in core if one not in strays])
    run = _longest_run(sheet, core, set(cells) | _echoes(sheet.fields))
    # What is headed like an attribute in the midst of the platforms is one of them.
    inside = [
        one
        for one in described
        if run
        and run[0].number < one.number < run[-1].number
        and one not in odd
        and not is_only(one.heading, "total", "id")
    ]
    is_apart = [one for one in core if one not in run and one not in sure and one.filled]
    if len(is_apart) >= len(run) / 2:
        run, is_apart = run + is_apart, []
    chosen = sorted({*run, *inside, *sure}, key=lambda one: one.number)
    # Where every other cell is filled, an empty column at the end is not one that nobody chose.
    is_full = all(one.filled in (0, sheet.rows) for one in chosen)
    while (
        chosen
        and not chosen[-1].filled
        and chosen[-1] not in sure
        and (
            is_full
            or chosen[-1].says("outcome")
            or re.match("unnamed|column", chosen[-1].heading, re.I)
        )
    ):
        chosen.pop()
    names = {one: one.heading or str(k + 1) for k, one in enumerate(chosen)}
    near = [
        one
        for one in described + strays * (not listed)
        if one not in odd and one not in chosen and one.filled
    ] + [one for one in is_apart if one.filled]
    kinds = Counter(one.kind for one in names if one.filled)
    return ([Grid("", names)] if max(kinds.values(), default=0) > 1 else []), near


def _longest_run(sheet: Sheet, core: list[Field], passable: set[Field]) -> list[Field]:
    runs: list[list[Field]] = [[]]
    members = set(core)
    for one in sheet.fields:
        if one in members:
            runs[-1].append(one)
        elif one not in passable and not one.is_prose:
            runs.append([])
    return max(runs, key=lambda run: sum(one.filled > 0 for one in run))
