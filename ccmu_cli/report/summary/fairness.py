"""The price of fairness: who gave up a better choice, and how much balance that bought."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ccmu_cli.checks.checker import score
from ccmu_cli.checks.company import friends
from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.comparison import Comparison
from ccmu_cli.model.measure import Measure
from ccmu_cli.model.phrases import counted, listing
from ccmu_cli.model.result import Result
from ccmu_cli.report.summary.about_platforms import subject_of
from ccmu_cli.report.summary.mix import Mix, mix_of, spreads_of
from ccmu_cli.report.summary.statistics import Statistics
from ccmu_cli.report.summary.wording import amount, ranging, rounded, share, short, span
from ccmu_cli.rules.wishes import Wishes

_MOST_GAINS = _MOST_GROUPS = 3


class Trade:
    """Two assignments: one with better choices, and one with a better balance."""

    def __init__(self, statistics: Statistics, mixes: Sequence[Mix], other: Comparison) -> None:
        self.problem, self.threshold = statistics.problem, other.threshold
        self.is_made = other.threshold.amount == 100
        """True if the result is the balanced assignment, and false if that is only suggested."""
        theirs = Statistics(self.problem, other.edges)
        their_mixes = [mix_of(theirs, mix.attribute) for mix in mixes]
        sides = [(statistics, mixes), (theirs, their_mixes)]
        (self.wished, self._wished_mixes), (self.balanced, self._balanced_mixes) = (
            sides[::-1] if self.is_made else sides
        )

    @cached_property
    def down(self) -> Mask:
        return self._is_lower(self.balanced, self.wished)

    @staticmethod
    def _is_lower(first: Statistics, second: Statistics) -> Mask:
        return first.totals < second.totals - 1e-12 * np.abs(second.totals)

    def sentences(self) -> Iterator[str]:
        words, down = self.problem.words, int(self.down.sum())
        up = int(self._is_lower(self.wished, self.balanced).sum())
        lost = int((self.wished.placed & ~self.balanced.placed).sum())
        notes = [f"{lost:,} of them to no place"] * bool(lost) + [f"and {up:,} up"] * bool(up)
        movers = f"{counted(down, words.item)} moved down"
        movers += f" ({', '.join(notes)})" if notes else ""
        gains = "; ".join(list(self._gains())[:_MOST_GAINS])
        aims = "balance and wishes" if self.problem.rules_of(Wishes) else "balance"
        if not self.is_made:
            if gains:
                yield f"{came_first(self.problem.measure)} If {movers}, {gains}:"
        elif not down:
            yield f"The {aims} cost the {words.items} nothing in {_aim(self.problem.measure)}."
        else:
            yield f"For {aims}, {movers}. In return, {gains or self._saving()}."
            yield from self._payers()

    def _gains(self) -> Iterator[str]:
        words = self.problem.words
        are, is_, have = (
            ("are", "is", "have") if self.is_made else ("would be", "would be", "would have")
        )
        without, with_trade = (
            friends(self.problem, side.chosen) for side in (self.wished, self.balanced)
        )
        if (met := int(with_trade.is_shared.sum())) > (few := int(without.is_shared.sum())):
            verb = is_ if met == 1 else are
            yield f"{counted(met, 'wish')} for a friend {verb} met instead of {few:,}"
        for before, after in zip(self._wished_mixes, self._balanced_mixes, strict=True):
            were, now = (np.count_nonzero(~mix.uneven & (mix.loads > 0)) for mix in (before, after))
            worst_before, worst = (round(float(mix.misses.max()), 1) for mix in (before, after))
            if now > were:
                yield (
                    f"{counted(int(now), words.platform)} instead of {were:,} "
                    f"{is_ if now == 1 else are} less than one {words.item} off the overall mix "
                    f"of {subject_of(after)}"
                )
            elif worst < worst_before:
                yield (
                    f"the mix of {subject_of(after)} {is_} off by at most "
                    f"{counted(worst, words.item)} instead of {rounded(worst_before)}"
                )
        for old, new in zip(spreads_of(self.wished), spreads_of(self.balanced), strict=False):
            was, gap = (spread.ends[1] - spread.ends[0] for spread in (old, new))
            if gap < was and rounded(gap) != rounded(was):
                yield f"the widest gap in {new.heading} {is_} {_instead(gap, was)}"
        before_loads, loads = self.wished.loads, self.balanced.loads
        if np.ptp(loads) < np.ptp(before_loads):
            yield (
                f"the {words.platforms} {have} {ranging(loads, words.item)} each "
                f"instead of {span(before_loads)}"
            )

    def _saving(self) -> str:
        """The fall in cost, for when `_gains` finds no mix, number or load that improved."""
        before, after = (
            score(self.problem, side.chosen, None).cost or 0
            for side in (self.wished, self.balanced)
        )
        return f"the imbalance, as the file measures it, is {_instead(after, before)}"

    def _payers(self) -> Iterator[str]:
        for mix in self._balanced_mixes[:1]:
            attribute = mix.attribute
            paid = [
                (int((self.down & self.balanced.members(group)).sum()), label)
                for group, label in zip(attribute.groups, attribute.labels, strict=True)
            ]
            paid.sort(key=lambda entry: -entry[0])
            if parts := [f"{count:,} {short(label)}" for count, label in paid if count]:
                yield f"Those who moved down: {listing(parts, _MOST_GROUPS)}."


def _instead(new: float, old: float) -> str:
    return f"{rounded(new)} instead of {rounded(old)}"


def _aim(measure: Measure) -> str:
    return f"low {measure.name}s" if measure.lowest_is_best else "choices"


def came_first(measure: Measure) -> str:
    return f"{_aim(measure).capitalize()} came first."


def given_up(measure: Measure, result: Result) -> Iterator[str]:
    """Says how much utility went unused, when there is no second assignment to compare with."""
    most, utility = result.max_utility, result.utility
    if most is not None and utility is not None and utility < most - 1e-9 * abs(most):
        part = f" ({share(most - utility, most)})" if 0 <= utility < most else ""
        yield (
            f"The total {measure.name} is {measure.size(most - utility, rounded)} "
            f"{measure.worse} the {amount(measure, most)} "
            f"that could be had{part}. To compare, solve with --threshold max."
        )
    elif most is None and result.threshold is not None:
        found = [step.values[0] for step in result.priorities if step.step == "utility"]
        if found and result.threshold >= found[0]:
            return  # The threshold is already the most that was found.
        aim = _aim(measure)
        yield f"To see whether {aim} were given up for balance, solve with --threshold max."
