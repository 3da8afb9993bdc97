"""Tells whether cells are points on a scale, such as `4 - Good`, `Maybe` or `2nd`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ccmu_cli.authoring.guessing.sheets.lexicon import (
    is_blank,
    is_error,
    level_of,
    rank_in,
)
from ccmu_cli.authoring.guessing.sheets.sheet import Field, numbers_of
from ccmu_cli.model.arrays import Floats

LABELLED = re.compile(r"(-?\d+)(?:\s*[-–=:.)(]\s*|\s+)(\D.*)|(\D.*?)\s*\((-?\d+)\)|(-?\d+)[XYZ%]")


def labelled(text: str) -> int | None:
    """4 for `4 - Highly appreciated`."""
    match = LABELLED.fullmatch(text)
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
