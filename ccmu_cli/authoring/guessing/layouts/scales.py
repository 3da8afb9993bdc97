"""What the cells of a grid, or of a column of bids, are worth: scores, ranks or words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ccmu_cli.authoring.guessing.interview import Interview
from ccmu_cli.authoring.guessing.sheets.lexicon import (
    LEVELS,
    is_blank,
    is_error,
    level_of,
    rank_in,
    says,
)
from ccmu_cli.authoring.guessing.sheets.sheet import Field, Sheet, numbers_of, some
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.instance.schema import FORBIDDEN
from ccmu_cli.model.arrays import Floats
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import listing, number, plain, quoted

_LABELLED = re.compile(r"(-?\d+)(?:\s*[-–=:.)(]\s*|\s+)(\D.*)|(\D.*?)\s*\((-?\d+)\)|(-?\d+)[XYZ%]")
_LEGEND = re.compile(r"(?<![\w.])(\d+)(?![\w.])([^\d,;]{1,40})")
_MOST_VALUES = 300


@dataclass
class Scale:
    keys: dict[str, Any] = field(default_factory=dict)
    summary: str = ""


def labelled(text: str) -> int | None:
    """4 for `4 - Highly appreciated`."""
    match = _LABELLED.fullmatch(text)
    return int(match[1] or match[4] or match[5]) if match and len(text) < 80 else None


def is_scale_word(text: str) -> bool:
    return len(text) < 80 and (level_of(text) is not None or rank_in(text) is not None)


def holds_scale_words(one: Field) -> bool:
    """Whether its answers are words such as Yes, Maybe or 2nd."""
    answers = [text for text in one.cells[:200] if not is_blank(text) and not is_error(text)]
    if one.kind != "text" or len(one.texts) > 120 or not answers:
        return False
    figures = ~np.isnan(numbers_of(answers))
    known = sum(
        is_figure or is_scale_word(text) for text, is_figure in zip(answers, figures, strict=True)
    )
    return known >= 0.7 * len(answers) or (known >= 0.4 * len(answers) and len(one.texts) <= 5)


def strictness(rows: Sequence[Floats]) -> float:
    """The share of rows whose positive numbers are 1, 2, 3 and so on, each once."""
    ranks = [np.sort(row[row > 0]) for row in rows]
    tested = [bool((row == np.arange(len(row)) + 1).all()) for row in ranks if len(row)]
    return sum(tested) / len(tested) if any(len(row) > 1 for row in ranks) else 0


def read_scale(
    sheet: Sheet,
    fields: Sequence[Field],
    rows: Sequence[Sequence[str]],
    question: str,
    interview: Interview,
) -> Scale:
    """`rows` holds the cells of some items. `question` is what the headings say of them."""
    worded = [
        one
        for one in fields
        if one.kind != "number" or np.isnan(one.numbers).sum() > len(one.column) - one.filled
    ]
    homes = {
        text: one
        for one in reversed(worded)
        for text, value in zip(one.texts, numbers_of(one.texts), strict=True)
        if np.isnan(value)
    }
    figures = np.unique(np.concatenate([one.numbers for one in fields]))
    figures = figures[~np.isnan(figures)]
    figured = {text: n for text in homes if (n := rank_in(text) or labelled(text)) is not None}
    are_ranks = any(
        (rank_in(text) and not _LABELLED.fullmatch(text))
        or (rank_in(text) and says(text, "choice", "rank"))
        for text in figured
    )
    words = [text for text in homes if text not in figured]
    if not len(figures) and not figured:
        return _word_scale(sheet, words, homes, rows, interview)

    def figure(row: Sequence[str]) -> Floats:
        values = numbers_of([str(figured.get(text, text)) for text in row])
        kept: Floats = values[~np.isnan(values)]
        return kept

    figures = np.union1d(figures, list(figured.values()))
    legend = [question, *sheet.captions, *figured]
    by_row = [figure(row) for row in rows[:500]]
    scale = _number_scale(sheet, figures, by_row, legend, are_ranks, interview)
    values: dict[Any, Any] = scale.keys.get("values", {})
    if figured:
        # Words cannot be left to 'ranks', so every rank gets its worth here.
        top = max((n for n in figures.tolist() if plain(n) not in values), default=0)
        is_ranked = scale.keys.pop("ranks", False)
        worth = {
            n: values.get(plain(n), plain(top + 1 - n if is_ranked else n))
            for n in figures.tolist()
        }
        bare = {
            plain(n): worth[n]
            for n in worth
            if is_ranked and any(n in one.numbers for one in fields)
        }
        values = (
            values
            | bare
            | {text: worth[n] for text, n in sorted(figured.items(), key=lambda pair: pair[1])}
        )
        words += [text for text in figured if level_of(text) == 0]
    bans = [text for text in words if level_of(text) == 0 or loose_key(text) == "x"]
    if marks := [text for text in bans if level_of(text)]:
        interview.doubt(
            f"In {sheet}, {homes[marks[0]].place_of(marks[0])} stands among numbers. "
            "It is read as a ban."
        )
    rest = [text for text in words if text not in bans]
    _set_aside(scale, sheet, rest, homes, interview)
    if values := values | dict.fromkeys(_once(bans), FORBIDDEN):
        scale.keys["values"] = values
    if bans:
        scale.summary += f" {some(_once(bans))} is a ban."
    _settle_decimals(scale, sheet, fields, interview)
    return scale


def _once(texts: Sequence[str]) -> list[str]:
    return list({loose_key(text): text for text in reversed(texts)}.values())[::-1]


def _set_aside(
    scale: Scale, sheet: Sheet, texts: list[str], homes: dict[str, Field], interview: Interview
) -> None:
    if texts:
        scale.keys["ignore"] = [*scale.keys.get("ignore", []), *_once(texts)]
    if dirty := [text for text in texts if not is_blank(text)]:
        cells = listing([homes[text].place_of(text) for text in dirty[:3]] + dirty[3:], 3)
        interview.doubt(
            f"In {sheet}, {cells} is no score. Such a cell is read as empty. "
            "Correct it, or give it a worth under 'values'."
        )


def _settle_decimals(
    scale: Scale, sheet: Sheet, fields: Sequence[Field], interview: Interview
) -> None:
    for one in fields[:50]:
        try:
            sheet.table.numbers(one.column, [text or "0" for text in one.column.values[:2000]])
        except InvalidInputError:
            text = next((text for text in one.texts if re.search(r"[.,]\d{3}$", text)), "")
            order = ["comma", "point"] if "," in text else ["point", "comma"]
            doubt = f"In {sheet}, {quoted(text)} is read as a decimal, not as thousands."
            mark = interview.ask(
                "decimal", doubt, {key: f"decimals follow a {key}" for key in order}
            )
            scale.keys["decimal"] = "," if mark == "comma" else "."
            return


def _word_scale(
    sheet: Sheet,
    words: list[str],
    homes: dict[str, Field],
    rows: Sequence[Sequence[str]],
    interview: Interview,
) -> Scale:
    scale = Scale()
    answers = _once([text for text in words if not is_blank(text) and not is_error(text)])
    levels = {text: level_of(text) for text in answers}
    if loose_key("x") in map(loose_key, answers) and any(
        loose_key(t) in ("o", "○", "〇", "◯") for t in answers
    ):
        # Beside a circle, a cross is a no.
        levels |= {
            t: 0 if loose_key(t) == "x" else LEVELS.index("yes")
            for t in answers
            if loose_key(t) in ("x", "o")
        }
    unknown = [text for text in answers if levels[text] is None]
    counts = Counter(loose_key(text) for row in rows for text in row)
    rare = [t for t in unknown if counts[loose_key(t)] <= 1 and len(answers) > len(unknown)]
    unknown = [text for text in unknown if text not in rare]
    placed = {
        t: LEVELS.index("maybe") if n is None else n for t, n in levels.items() if t not in rare
    }
    steps = sorted(set(placed.values()) - {0})
    lowest = 0 if steps[:1] == [LEVELS.index("worst")] else 1
    values = {
        text: steps.index(level) + lowest if level else FORBIDDEN
        for text, level in sorted(placed.items(), key=lambda pair: -pair[1])
    }
    scale.keys["values"] = values
    worths = [f"{quoted(text)} {'a ban' if n == FORBIDDEN else n}" for text, n in values.items()]
    scale.summary = f"The words count as: {listing(worths, 8)}."
    tied = [t for t, level in placed.items() if level and list(placed.values()).count(level) > 1]
    if unknown and len(placed) > 1:
        interview.doubt(
            f"In {sheet}, the worth of {some(unknown)} is a guess. {scale.summary} "
            "Correct them under 'values'."
        )
    elif any(len(text) > 5 for text in tied):
        interview.doubt(
            f"In {sheet}, {some(tied)} could differ in worth. "
            f"{scale.summary} Correct them under 'values'."
        )
    _set_aside(
        scale, sheet, [t for t in words if is_blank(t) or is_error(t)] + rare, homes, interview
    )
    return scale


def _stated_direction(legend: Sequence[str], figures: Floats) -> str | None:
    """From words such as `1 = best` or `5 (highest)`."""
    middle, found = (figures.min() + figures.max()) / 2, set()
    for text in legend:
        for digits, words in _LEGEND.findall(re.sub(r"\d+ ?[-–] ?\d+", "", text)):
            is_worst = says(words, "worst")
            if (is_worst or says(words, "best")) and int(digits) != middle:
                found.add("ranks" if (int(digits) < middle) != is_worst else "scores")
    return found.pop() if len(found) == 1 else None


def _direction(
    sheet: Sheet, figures: Floats, rows: list[Floats], legend: Sequence[str], interview: Interview
) -> str:
    if given := interview.answer("numbers"):
        return given
    positive = figures[figures > 0]
    is_countable = len(positive) > 1 and not (positive % 1).any() and (figures < 0).sum() <= 1
    if len(figures) > 1 and (stated := _stated_direction(legend, figures)):
        return "costs" if stated == "ranks" and not (is_countable and figures[0] > 0) else stated
    question, readings = (
        legend[0],
        {
            "ranks": "1 is the best",
            "scores": "the highest is the best",
            "costs": "the lowest is the best",
        },
    )

    def ask(*order: str) -> str:
        text = (
            f"The numbers in {sheet} could be {' or '.join(order)}. They are read as {order[0]}: "
            f"{readings[order[0]]}."
        )
        return interview.ask("numbers", text, {key: readings[key] for key in order})

    if says(f"{question} {sheet.title}", "cost") and not says(question, "score", "rank", "choice"):
        return ask("costs", "scores")
    if not is_countable:
        is_odd = says(question, "rank") and not says(question, "score") and len(figures) > 2
        return ask("scores", "costs") if is_odd else "scores"
    rows = [row for row in rows if (row > 0).any()]
    longest = max((int((row > 0).sum()) for row in rows), default=0)
    strict = strictness(rows) >= 0.7
    has_first = sum(1 in row for row in rows) >= 0.8 * len(rows)
    usual_top = np.median([row.max() for row in rows]) if rows else 0
    fits = (
        has_first
        and usual_top <= max(map(len, rows), default=0) + 1
        and (figures[0] >= 0 or strict)
    )
    for text in (question, sheet.title):
        is_rank = says(text, "rank") or (text is question and is_strict_choice(text, strict))
        if is_rank != says(text, "score"):
            if is_rank and (fits or strict):
                return "ranks"
            if not is_rank and not (strict and longest > 3):
                return "scores"
            if text is question:
                return (
                    ask("ranks", "scores") if is_rank and figures[0] > 0 else ask("scores", "ranks")
                )
    if strict:
        return "ranks" if longest > 10 and figures[0] > 0 else ask("ranks", "scores")
    if figures[0] <= 0:
        # Where 0 is no answer, ranks show in there being one first choice each.
        single = sum((row == 1).sum() == 1 for row in rows) >= 0.9 * len(rows) and len(rows) > 5
        return ask("ranks", "scores") if single else "scores"
    if fits:
        return ask("ranks", "scores")
    return ask("scores", "ranks") if positive[-1] <= max(longest, 6) else "scores"


def is_strict_choice(question: str, strict: bool) -> bool:
    """A `Choice` of 1, 2 and 3 is a rank. A `Preference` may be either."""
    return (
        strict and says(question, "choice") and not re.search("pr[eéä]f|bid|vote", question, re.I)
    )


def _number_scale(
    sheet: Sheet,
    figures: Floats,
    rows: list[Floats],
    legend: Sequence[str],
    are_ranks: bool,
    interview: Interview,
) -> Scale:
    way = "ranks" if are_ranks else _direction(sheet, figures, rows, legend, interview)
    if way == "costs":
        return _lowest_best(sheet, figures, "A lower number is better.")
    if way == "ranks":
        scale = Scale({"ranks": True}, "They are ranks, and 1 is the best.")
        values: dict[Any, Any] = {plain(n): FORBIDDEN for n in figures[figures < 0][:_MOST_VALUES]}
        ranks, width = figures[figures > 0], max(map(len, rows), default=0)
        if len(ranks) > 2 and ranks[-1] > max(3 * ranks[-2], 2 * width):
            values[plain(ranks[-1])] = 0
            interview.doubt(
                f"In {sheet}, {number(ranks[-1])} is far past the other ranks. "
                "It is read as the last."
            )
        if (figures < 0).any():
            interview.doubt(f"In {sheet}, {number(figures[0])} is no rank. It is read as a ban.")
        if 0 in figures:
            if sum(
                (row == 0).sum() == 1 and row.max() == len(row) - 1 for row in rows if len(row)
            ) > 0.8 * len(rows):
                return _lowest_best(sheet, figures, "They are ranks, and 0 is the best.")
            scale.keys["ignore"] = [0]
            scale.summary += " 0 is no answer."
        scale.keys |= {"values": values} if values else {}
        return scale
    scale = Scale({}, "A higher number is better.")
    if _lowest_is_banned(sheet, figures, legend, interview):
        scale.keys["values"] = {plain(figures[0]): FORBIDDEN}
        scale.summary += f" {number(figures[0])} is a ban."
    if (
        3 < len(figures) <= 12
        and figures[-1] > 5 * figures[-2] > 0
        and sum(figures[-1] in row for row in rows) == 1
    ):
        interview.doubt(
            f"In {sheet}, one score of {number(figures[-1])} is far above the others. "
            "It is read as typed."
        )
    return scale


def _lowest_best(sheet: Sheet, figures: Floats, summary: str) -> Scale:
    """As ranks, which start at 1. Smaller numbers get their worth by name."""
    small, top = figures[figures < 1].tolist(), max(float(figures[-1]), 0)
    if len(small) > _MOST_VALUES:
        message = "So many costs below 1 cannot be turned into utilities."
        raise InvalidInputError(Fault(message, "Negate them in the table.", sheet.table.file))
    values = {plain(n): plain(round(top + 1 - n, 12)) for n in small}
    return Scale({"ranks": True} | ({"values": values} if values else {}), summary)


def _lowest_is_banned(
    sheet: Sheet, figures: Floats, legend: Sequence[str], interview: Interview
) -> bool:
    if given := interview.answer("lowest"):
        return given == "banned"
    lowest, context = figures[0], f"{legend[0]} {sheet.title}"
    if any(
        labelled(text) == lowest and says(text, "exclusion")
        for text in legend
        if _LABELLED.fullmatch(text)
    ):
        return True
    options = {"banned": f"{number(lowest)} means no", "allowed": "it is only the lowest score"}
    text = f"In {sheet}, {number(lowest)} could be a ban or a low score. It is read as a "
    is_binary = figures.tolist() == [0, 1]
    if is_binary and says(context, "tick"):
        return True
    if is_binary or (
        lowest in (-100, -999, -1000) and len(figures) > 1 and figures[1] > lowest / 2
    ):
        return interview.ask("lowest", f"{text}ban.", options) == "banned"
    if len(figures) > 2 and lowest < 0 <= figures[1] and lowest != -figures[-1]:
        return (
            interview.ask("lowest", f"{text}low score.", dict(reversed(options.items())))
            == "banned"
        )
    return False
