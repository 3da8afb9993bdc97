"""Everything that the reports say of one result. Each part is worked out once, on first use."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccmu_cli.checks.audit import Edit, locate
from ccmu_cli.checks.company import Company, avoided, friends
from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.comparison import OFFERS, BestSeat, Comparison
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.phrases import listing
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report import verdicts
from ccmu_cli.report.summary import about_items, about_platforms, about_wishes, stability
from ccmu_cli.report.summary.fairness import Trade, came_first, given_up
from ccmu_cli.report.summary.mix import Attribute, Mix, Spread, attributes, mix_of, spreads_of
from ccmu_cli.report.summary.odds import Chances
from ccmu_cli.report.summary.partners import repeated_partners
from ccmu_cli.report.summary.statistics import Outcome, Statistics
from ccmu_cli.rules.stable import is_stable

_ATTRIBUTES, _ATTRIBUTES_FARED, _EDITS = 6, 2, 20
NAME_HEADING = re.compile(
    r"((student|pupil|child|participant|your)(['’]?s)? ?)?"
    r"((full|first|last|given|family|sur|fore|vor|nach|voor|achter|för|efter) ?)?"
    r"(name|naam|navn|namn)|(pré)?nom|nombre|apellidos?|(cog|sobre)?nome|title|姓名|氏名|名前",
    re.I,
)


@dataclass(frozen=True)
class Fact:
    """The answer to one of the questions that people ask first."""

    label: str
    sentences: list[str]
    command: str | None = None
    essential: int | None = None
    """How many of the sentences a short summary needs, if not all."""


class Report:
    def __init__(
        self,
        problem: Problem,
        result: Result,
        comparison: Comparison | None = None,
        seat: BestSeat | None = None,
        keep_flags: Sequence[str] = (),
        edits: Sequence[Edit] = (),
    ) -> None:
        """`keep_flags` are --keep and the other flags that would repeat that run."""
        self.problem, self.result, self._comparison = problem, result, comparison
        self._seat, self._keep_flags, self._edits = seat, keep_flags, edits

    @cached_property
    def statistics(self) -> Statistics:
        pairs = [(pair.item, pair.platform) for pair in self.result.assignment]
        return Statistics(self.problem, locate(self.problem, pairs))

    @cached_property
    def attributes(self) -> list[Attribute]:
        return attributes(self.problem)

    @cached_property
    def mixes(self) -> list[Mix]:
        return [mix_of(self.statistics, one) for one in self.attributes[:_ATTRIBUTES]]

    @cached_property
    def spreads(self) -> list[Spread]:
        return spreads_of(self.statistics)

    @cached_property
    def everyone(self) -> Outcome:
        return self.statistics.outcome("Everyone", np.ones(len(self.problem.items), dtype=bool))

    def outcomes(self, attribute: Attribute) -> list[Outcome]:
        return [
            self.statistics.outcome(label, self.statistics.members(group))
            for group, label in zip(attribute.groups, attribute.labels, strict=True)
        ]

    @cached_property
    def trade(self) -> Trade | None:
        other = self._comparison
        if other is None or is_stable(self.problem):
            return None
        return Trade(self.statistics, self.mixes, other)

    @cached_property
    def chances(self) -> Chances | None:
        return Chances.of(self.problem, self.result)

    @cached_property
    def cutoffs(self) -> dict[str, str]:
        return stability.cutoff_texts(self.result)

    @cached_property
    def below_floor(self) -> Mask:
        return about_items.below_floor(self.statistics, self.result.floor)

    @cached_property
    def friends(self) -> Company:
        return friends(self.problem, self.statistics.chosen)

    @cached_property
    def avoided(self) -> Company:
        return avoided(self.problem, self.statistics.chosen)

    @cached_property
    def lead(self) -> str:
        return about_items.placement(self.statistics)

    @cached_property
    def facts(self) -> list[Fact]:
        problem, result, statistics = self.problem, self.result, self.statistics
        worst = [
            *about_items.worst_off(statistics),
            *about_items.floor_kept(statistics, result.floor, self.below_floor),
        ]
        mix = [
            *about_platforms.numbers_spread(problem, self.spreads),
            *about_platforms.evenness(problem, self.mixes),
        ]
        chances = self.chances
        facts = [
            Fact("Edited", list(self._edited())),
            Fact("Draw", [chances.the_draw()] if chances else []),
            Fact("Chances", list(chances.sentences()) if chances else []),
            Fact("Total", list(about_items.total_cost(statistics))),
            Fact("Choices", list(about_items.first_choices(statistics))),
            Fact("No place", list(about_items.without_place(statistics, result))),
            Fact("Too few", list(about_items.too_few(statistics))),
            Fact("Worst off", worst),
            Fact("Friends", list(about_wishes.friends_met(self.friends, problem))),
            Fact("Avoid", list(about_wishes.avoidance(self.avoided, problem))),
            Fact("Partners", list(repeated_partners(statistics))),
            Fact("Places", list(about_platforms.occupancy(statistics))),
            Fact("Seats", list(about_platforms.one_more_seat(problem, self._seat))),
            self._stability(),
            Fact("Cutoffs", list(stability.cutoffs(problem, result))),
            Fact(
                "Groups", list(about_items.how_groups_fared(statistics, self._fared())), essential=2
            ),
            Fact("Mix", mix, essential=len(self.spreads) + 3),
            *([] if chances else [self._trade_off()]),
            Fact("Rules", list(about_platforms.rules_kept(problem))),
            self._changes(),
        ]
        return [fact for fact in facts if fact.sentences]

    def _fared(self) -> list[tuple[str, list[Outcome]]]:
        """Each group's outcome, for the first few columns that define groups."""
        columns: dict[str | int, list[Attribute]] = {}
        for position, attribute in enumerate(self.attributes):
            columns.setdefault(attribute.title or position, []).append(attribute)
        return [
            (parts[0].title, [outcome for part in parts for outcome in self.outcomes(part)])
            for parts in list(columns.values())[:_ATTRIBUTES_FARED]
        ]

    def _edited(self) -> Iterator[str]:
        yield from (edit.message for edit in self._edits[:_EDITS])
        if len(self._edits) > _EDITS:
            yield f"And {len(self._edits) - _EDITS:,} more."
        if losers := [edit.item for edit in self._edits if edit.lost]:
            yield f"{listing(losers, _EDITS)} lost by it."

    def _changes(self) -> Fact:
        if (revision := self.result.revision) is None:
            return Fact("Changes", [])
        changes = verdicts.changes(self.problem, revision)
        if advice := verdicts.fewer_moves(self.problem, self.result, self._keep_flags):
            return Fact("Changes", [f"{changes}.", advice[0]], advice[1])
        return Fact("Changes", [changes])

    def _stability(self) -> Fact:
        sentences = list(stability.blocking_pairs(self.problem, self.result))
        if is_stable(self.problem) and self._comparison is not None:
            sentences += stability.price_of_stability(self.statistics, self._comparison)
        return Fact("Stability", sentences)

    def _trade_off(self) -> Fact:
        problem, result, trade = self.problem, self.result, self.trade
        counters, sentences, offer = problem.counters, [], None
        if trade is not None:
            sentences, offer = list(trade.sentences()), None if trade.is_made else trade.threshold
        elif self.statistics.utilities_differ and problem.has_costs and not result.revision:
            sentences = list(given_up(problem.measure, result))
            is_at_most = result.max_utility is not None and result.threshold == result.max_utility
            is_uneven = any(mix.uneven.any() for mix in self.mixes)
            weighs_mix = counters.curves.source[counters.group >= 0].any()
            if is_at_most and is_uneven and weighs_mix and problem.profile is None:
                sentences, offer = (
                    [f"{came_first(problem.measure)} To see what a little would buy:"],
                    OFFERS[0],
                )
        command = (
            None if offer is None else verdicts.solve_command(problem, str(offer), result.seed)
        )
        return Fact("Trade-off", sentences, command)

    @cached_property
    def names(self) -> list[str]:
        """Each item's id, and its name where the user's table has one beside the id."""
        names, people = list(self.problem.items), self.problem.people
        if people is None:
            return names
        rows = np.flatnonzero(people.item >= 0)
        for heading, (texts, codes) in zip(people.headings, people.cells, strict=True):
            if NAME_HEADING.fullmatch(heading.strip()):
                for item, code in zip(
                    people.item[rows].tolist(), codes[rows].tolist(), strict=True
                ):
                    if (name := texts[code].strip()).casefold() not in names[item].casefold():
                        names[item] += f" {name}"
        return names

    def roster(self, platform: int) -> list[str]:
        members = self.statistics.item[self.statistics.rosters[platform]]
        return [self.names[item] for item in members.tolist()]


def is_unconfirmed(warning: Fault) -> bool:
    return (warning.place or "").startswith("unconfirmed")
