"""Numbers rounded for reading, and the small pieces that the summary's sentences share."""

from __future__ import annotations

import math
from pathlib import Path

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.measure import Measure
from ccmu_cli.model.phrases import capitalised, counted, number
from ccmu_cli.model.phrases import named as named
from ccmu_cli.model.phrases import short as short
from ccmu_cli.model.plurals import plural
from ccmu_cli.model.problem import Problem, Words


def rounded(value: float) -> str:
    """Rounds to three digits below 1, two decimals below 1,000, and a whole number above."""
    # Equal averages, added up in different orders, must round the same way.
    value = float(f"{value:.13g}") if abs(value) < 1000 else value
    if not 0.1 <= abs(value) < 1e15:
        return number(value, 3)
    return number(round(value, 3 if abs(value) < 1 else 2 if abs(value) < 1000 else 0), 15)


def amount(measure: Measure, utility: float) -> str:
    """A utility as the user's own score, cost or time, rounded for reading."""
    return measure.size(measure.amount(utility), rounded)


def share(part: float, whole: float) -> str:
    """A whole percentage that is 0% only for none, and 100% only for all."""
    percentage = 100 * part / (whole or 1)
    if 0 < percentage < 1:
        return "<1%"
    return f"{99 if 99 < percentage < 100 else math.floor(percentage + 0.5)}%"


def span(values: Ints) -> str:
    least, most = int(values.min()), int(values.max())
    if least == most:
        return f"{least:,}"
    return f"{least:,} {'or' if most == least + 1 else 'to'} {most:,}"


def ranging(values: Ints, noun: str) -> str:
    """`3 to 5 students`."""
    return f"{span(values)} {noun if values.max() == 1 else plural(noun)}"


def every(count: int, noun: str) -> str:
    """`Both teams` or `All 5 teams`. The count must be at least 2."""
    return f"Both {plural(noun)}" if count == 2 else f"All {counted(count, noun)}"


def have(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'has' if count == 1 else 'have'}"


def are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"


def title_of(problem: Problem) -> str:
    """A page's title. Without a `name`, "Students and their projects" beats the file name."""
    words = problem.words
    if words == Words() or problem.name != Path(problem.file or "").stem:
        return problem.name
    return f"{capitalised(words.items)} and their {words.platforms}"
