"""A lottery's chances, as the summary, the page, the tables and the letters give them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ccmu_cli.checks.lottery_audit import odds_of
from ccmu_cli.checks.outcomes import choices
from ccmu_cli.model.arrays import Floats
from ccmu_cli.model.lottery import LotteryResult
from ccmu_cli.model.phrases import counted, labelled, listing, quoted
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report.summary.statistics import Statistics
from ccmu_cli.report.summary.wording import amount

_DECIMALS, _PLATFORMS_NAMED = 9, 6


def in_percent(chance: float) -> str:
    """It is 0% only for no chance, and 100% only for a certainty."""
    tenths = round(1000 * chance)
    if tenths in (0, 1000) and round(chance, _DECIMALS) not in (0, 1):
        return "over 99.9%" if tenths else "under 0.1%"
    return f"{tenths / 10:g}%"


class Chances:
    def __init__(self, problem: Problem, result: LotteryResult) -> None:
        self.problem, self.result, self._odds = problem, result, odds_of(problem, result)
        self.of_edges = self._odds.of_edges()
        self._statistics = Statistics(problem, np.flatnonzero(self.of_edges))
        self.has_choices = self._statistics.has_preferences
        self.place = self._odds.of_any(np.ones(len(problem.edges), dtype=bool)).round(_DECIMALS)
        self.expected = self._odds.expected()

    @classmethod
    def of(cls, problem: Problem, result: Result | None) -> Chances | None:
        return (
            cls(problem, result) if isinstance(result, LotteryResult) and result.tickets else None
        )

    @cached_property
    def first(self) -> Floats:
        """Each item's chance of a first choice."""
        used, is_first = self._statistics.chosen, np.zeros(len(self.problem.edges), dtype=bool)
        is_first[used] = choices(self.problem, used) == 1
        return self._odds.of_any(is_first).round(_DECIMALS)

    @cached_property
    def by_platform(self) -> list[list[str]]:
        """For each item, texts such as `Chess 40%`, the likeliest first."""
        problem = self.problem
        texts: list[list[str]] = [[] for _ in problem.items]
        for entry in sorted(self.result.chances, key=lambda entry: -entry.chance):
            if (item := problem.item_index.get(entry.item)) is not None:
                name = labelled(entry.platform, problem.words.platform)
                texts[item].append(f"{name} {in_percent(entry.chance)}")
        return texts

    def columns(self) -> dict[str, Sequence[Any]]:
        """Headings, and a cell for each item."""
        measure = self.problem.measure
        columns: dict[str, Sequence[Any]] = {"Chance of a place": self.place.tolist()}
        if self.has_choices:
            columns["Chance of a first choice"] = self.first.tolist()
        expected = [measure.cell(float(f"{value:.9g}")) for value in self.expected.tolist()]
        return columns | {
            f"Expected {measure.name}": expected,
            "Chances": ["; ".join(texts) or None for texts in self.by_platform],
        }

    def for_letter(self, item: int) -> str:
        texts, place = self.by_platform[item], in_percent(self.place[item])
        parts = f": {listing(texts, _PLATFORMS_NAMED)}" if texts else ""
        sentence = f"Places were drawn by lottery. Your chance of a place was {place}{parts}."
        if (cap := self.result.max_chance) is None:
            return sentence
        return (
            f"{sentence} Unless fixed in advance, no one place was likelier than {in_percent(cap)}."
        )

    def item_notes(self, item: int) -> Iterator[str]:
        """What `explain --item` adds for an assignment that was drawn."""
        chances = listing(self.by_platform[item], _PLATFORMS_NAMED) or "no place on any ticket"
        yield f"In the lottery, {self.problem.items[item]} had {chances}."
        if self.result.max_chance is not None:
            yield "This ticket was drawn under --max-chance, so other assignments may be better."

    def sentences(self) -> Iterator[str]:
        result, measure = self.result, self.problem.measure
        if not self.problem.items:
            return
        yield self._spread("a place", self.place)
        if self.has_choices:
            yield self._spread("a first choice", self.first)
        if result.max_chance is not None:
            total = amount(measure, float(self.expected.sum()))
            yield (
                f"No pair but a pin has a chance above {in_percent(result.max_chance)}. "
                f"The expected total {measure.name} is {total}."
            )
        elif self.problem.edges.utility.any():
            worst, better = ("highest", "less") if measure.lowest_is_best else ("lowest", "more")
            bound = result.lowest_bound
            limit = (
                "" if bound is None else f"; {better} than {amount(measure, bound)} is ruled out"
            )
            value = amount(measure, float(self.expected.min()))
            yield f"The {worst} expected {measure.name} is {value}{limit}."

    def _spread(self, what: str, chances: Floats) -> str:
        noun, (least, most) = self.problem.words.item, map(in_percent, (min(chances), max(chances)))
        if least == most:
            return f"Each {noun}'s chance of {what} is {least}."
        unlucky = counted(sum(in_percent(chance) == least for chance in chances.tolist()), noun)
        return f"The chance of {what} runs from {least} ({unlucky}) to {most}."

    def the_draw(self) -> str:
        result = self.result
        if len(result.tickets) == 1:
            return "There is only one ticket, so the seed plays no part."
        return (
            f"The seed {quoted(result.seed_text)} drew ticket {result.drawn} of "
            f"{len(result.tickets):,}, counting from 0. The places here are that ticket's."
        )
