"""Guesses what the cells of a table mean: scores, ranks or words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ccmu_cli.authoring.guessing.sheet import are_numbers, key_of, keys, mentions
from ccmu_cli.files.tables.column import Column, folded
from ccmu_cli.instance.schema import FORBIDDEN

CHOICE = r"choice|pref(?!erred name)|wish|pick|\boption\b|rank|priority"
_ORDINALS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)
_WORDS: dict[str, int | str] = {
    **dict.fromkeys(("eager", "love", "high", "yes", "y", "true", "x"), 2),
    **dict.fromkeys(("willing", "maybe", "ok", "medium", "neutral"), 1),
    **dict.fromkeys(("no", "n", "false", "low", "no response", "none"), 0),
    **dict.fromkeys(("conflict", "coi", "forbidden", "never", "n/a", "na", "-"), FORBIDDEN),
}


@dataclass(frozen=True)
class Meaning:
    values: dict[str, int | str]
    remark: str
    doubt: str | None = None


def ordinal(text: str) -> int | None:
    """2 for `Second` or `2nd`."""
    found = re.search(
        rf"\b(?:({'|'.join(_ORDINALS)})|([0-9]{{1,2}})(?:st|nd|rd|th))\b(?! ?name)", folded(text)
    )
    return None if found is None else _ORDINALS.index(found[1]) + 1 if found[1] else int(found[2])


def position(text: str) -> int | None:
    """2 for `Second choice`, `2nd` or `Choice 2`."""
    digits = re.findall(r"(?<![0-9])[0-9]{1,2}(?![0-9])", text) if mentions(text, CHOICE) else []
    return ordinal(text) or (int(digits[-1]) if digits else None)


def holds_scores(column: Column) -> bool:
    others = [text for text in keys(column) if text not in _WORDS and not position(text)]
    return bool(keys(column)) and (not others or are_numbers(others))


def meaning_of(
    columns: Sequence[Column], by_item: Iterable[Sequence[str]], heading: str
) -> Meaning:
    """`by_item` has each item's cells, and the heading may say which way they run."""
    texts = sorted(set().union(*map(keys, columns)))
    words = {text: _WORDS[text] for text in texts if text in _WORDS}
    ranks = {text: rank for text in texts if (rank := position(text))}
    whole = {text: int(text) for text in texts if re.fullmatch("[1-9][0-9]?", text)}
    doubt = None
    if "1" in whole and len(whole) > 1 and len(whole) + len(words) == len(texts):
        rows = [[key_of(cell) for cell in cells if key_of(cell) in whole] for cells in by_item]
        counting = [set(row) == {str(k + 1) for k in range(len(row))} for row in rows if row]
        says_rank, says_score = (
            mentions(heading, "rank|choice|order"),
            mentions(heading, "score|rating|utility|points"),
        )
        if says_rank or (not says_score and 2 * sum(counting) > len(counting)):
            ranks = whole
        if not says_rank and not says_score:
            doubt = (
                "The numbers could be ranks or scores. "
                f"They are read as {'ranks: 1' if ranks else 'scores: the highest'} is the best."
            )
    if ranks:
        values = {text: max(ranks.values()) + 1 - rank for text, rank in ranks.items()} | words
        return Meaning(values, "They are ranks, and 1 is the best.", doubt)
    if words:
        return Meaning(
            words,
            f"The words count as {', '.join(f'{word}: {score}' for word, score in words.items())}.",
            doubt,
        )
    return Meaning({}, "A higher number is better.", doubt)
