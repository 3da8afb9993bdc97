"""`explain --all`: tells each person what they got and why not more, and names nobody else."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from ccmu_cli.model.arrays import Ints, Ragged
from ccmu_cli.model.explanation import Letter, Loss
from ccmu_cli.model.lottery import is_capped
from ccmu_cli.model.phrases import capitalised, counted, labelled, listing, ordinal
from ccmu_cli.model.problem import Problem
from ccmu_cli.report.people import own_table, unused_heading
from ccmu_cli.report.summary.odds import Chances
from ccmu_cli.report.summary.statistics import NOT_LISTED, Statistics
from ccmu_cli.report.waiting import WaitingLists
from ccmu_cli.tasks.explain.item_story import better_edges, places_given_up
from ccmu_cli.tasks.explain.losses import LOSSES, Baseline, Finding

_PLATFORMS_NAMED = 12
_OUTRANKED = "{them} {was} full, and everyone admitted had a priority at least as high as yours."
_NOT_DRAWN = "You had a chance of {them}, but the draw went another way."
_NO_CHANCE = (
    "You had no chance of {them}: the chances were set for the best total over everyone, "
    "within the rules and the limit on each chance."
)


def missed_edges(baseline: Baseline) -> Ints:
    """The better platforms that each item asked for."""
    edges, wanted = baseline.problem.edges, better_edges(baseline)
    # With room for another place, an item still does not miss one that it rated 0.
    lowest = np.zeros(len(baseline.problem.items))
    np.minimum.at(lowest, edges.item[baseline.chosen], edges.utility[baseline.chosen])
    is_wish = edges.utility[wanted] > lowest[edges.item[wanted]]
    missed: Ints = wanted[edges.listed[wanted] & (is_wish | (edges.utility.max(initial=0) <= 0))]
    return missed


def write_letters(
    baseline: Baseline,
    missed: Ints,
    findings: Mapping[int, Finding],
    chances: Chances | None = None,
    seed: int | str | None = None,
) -> list[Letter]:
    """A missed edge with no finding is one where the item was outranked, or lost a capped draw.

    Without the solve's seed, the order of the waiting lists is not known, and is left out.
    """
    problem, size = baseline.problem, len(baseline.problem.items)
    writer = _Writer(baseline, missed, chances, seed)
    by_rank = np.argsort(writer.statistics.ranks, kind="stable")
    held = Ragged.from_pairs(writer.statistics.item[by_rank], by_rank, size)
    wishes = Ragged.from_pairs(problem.edges.item[missed], missed, size)
    return [
        writer.letter(item, held[item], wishes[item].tolist(), findings) for item in range(size)
    ]


def letter_rows(problem: Problem, letters: Sequence[Letter]) -> Iterator[Sequence[Any]]:
    """The user's own columns come along, since a mail merge needs the address."""
    headings, columns, items = own_table(problem)
    taken = {heading.casefold() for heading in headings}
    added = (f"Assigned {problem.words.platform}", "Explanation")
    yield [*headings, *(unused_heading(heading, taken) for heading in added)]
    done = {-1}
    for row, item in enumerate(items):
        if item not in done:
            done.add(item)
            places = "; ".join(letters[item].platforms) or None
            yield [*(column[row] for column in columns), places, letters[item].paragraph]


class _Writer:
    def __init__(
        self, baseline: Baseline, missed: Ints, chances: Chances | None, seed: int | str | None
    ) -> None:
        self.chances = chances
        self.is_capped = chances is not None and is_capped(chances.result)
        self.problem = problem = baseline.problem
        self.statistics = Statistics(problem, baseline.chosen)
        self.copies = np.bincount(problem.original, minlength=len(problem.platforms))
        self.is_open = problem.edges.allowed_degree(len(problem.items)) > 0
        self.consequences = _consequences(baseline)
        leaving = places_given_up(baseline, missed)
        self.given_up = dict(zip(missed.tolist(), leaving.tolist(), strict=True))
        self.waiting = waiting = (
            WaitingLists(missed[:0], missed[:0])
            if seed is None
            else WaitingLists.of(baseline, seed)
        )
        best_first = np.argsort(-problem.edges.utility[waiting.edges], kind="stable")
        self.waiting_entries = Ragged.from_pairs(
            problem.edges.item[waiting.edges[best_first]], best_first, len(problem.items)
        )
        counters, pools = problem.counters, problem.pool_platforms
        is_full = baseline.score.counts >= np.minimum(counters.maximum, problem.counter_capacity)
        full_pools = counters.pool[is_full & (counters.group < 0)]
        self.in_full_pool = np.zeros(len(problem.platforms), dtype=bool)
        self.in_full_pool[pools.entries[np.isin(pools.owners, full_pools)]] = True

    def letter(
        self, item: int, held: Ints, wanted: list[int], findings: Mapping[int, Finding]
    ) -> Letter:
        problem, statistics = self.problem, self.statistics
        wishes = [(edge, findings[edge]) for edge in wanted if edge in findings]
        platforms, ranks = statistics.platform[held].tolist(), statistics.ranks[held].tolist()
        # The copies of a platform get one reason: that of the copy with the mildest loss.
        families: dict[int, list[tuple[int, Finding]]] = defaultdict(list)
        for edge, finding in wishes:
            families[problem.original[problem.edges.platform[edge]]].append((edge, finding))
        reasons = self._plain_reasons([edge for edge in wanted if edge not in findings])
        for family, members in families.items():
            edge, finding = max(members, key=lambda member: LOSSES.index(member[1].loss))
            is_proven = all(other.is_proven for _, other in members)
            reasons[self._reason(edge, self.given_up[edge], finding.loss, is_proven)].append(family)
        sentences = [self._opening(item, held), *self._what_held_back(item, wishes)]
        for reason, missed in reasons.items():
            was, there = ("was", "there") if len(missed) == 1 else ("were", "at one of them")
            them = self._families(missed)
            one = them if len(missed) == 1 else f"one of {them}"
            sentences.append(reason.format(them=them, one=one, was=was, there=there))
        if self.chances is not None:
            sentences.insert(1, self.chances.for_letter(item))
        if positions := self._positions(item):
            ranked = [f"{ordinal(n)} for {self._name(at)}" for at, n in positions.items()]
            lists = "list" if len(ranked) == 1 else "lists"
            sentences.append(
                f"On the waiting {lists}, you are {listing(ranked, _PLATFORMS_NAMED)}."
            )
        plain_loss: Literal["merit", "draw"] = "draw" if self.is_capped else "merit"
        return Letter(
            item=problem.items[item],
            platforms=[problem.platforms[platform] for platform in platforms],
            choices=[rank if rank < NOT_LISTED else None for rank in ranks],
            losses={
                problem.platforms[problem.edges.platform[edge]]: findings[edge].loss
                if edge in findings
                else plain_loss
                for edge in wanted
            },
            proven=all(finding.is_proven for _, finding in wishes),
            paragraph=" ".join(sentences),
            waiting={problem.platforms[at]: position for at, position in positions.items()},
        )

    def _plain_reasons(self, missed: list[int]) -> dict[str, list[int]]:
        """The platforms, by their first copies, that merit or a capped draw explains."""
        families = self.problem.original[self.problem.edges.platform[missed]]
        had_chance = set(families[self.chances.of_edges[missed] > 0]) if self.chances else set()
        reasons: dict[str, list[int]] = defaultdict(list)
        for family in dict.fromkeys(families.tolist()):
            by_draw = _NOT_DRAWN if family in had_chance else _NO_CHANCE
            reasons[by_draw if self.is_capped else _OUTRANKED].append(family)
        return reasons

    def _positions(self, item: int) -> dict[int, int]:
        """The item's position on each platform's waiting list, its best choice first."""
        entries = self.waiting_entries[item]
        platforms = self.problem.edges.platform[self.waiting.edges[entries]]
        return dict(zip(platforms.tolist(), self.waiting.positions[entries].tolist(), strict=True))

    def _name(self, platform: int) -> str:
        return labelled(self.problem.platforms[platform], capitalised(self.problem.words.platform))

    def _families(self, firsts: list[int]) -> str:
        """Lists the platforms by name. `Team 1` and its copies are named once, as `Team`."""
        problem, words = self.problem, self.problem.words
        names = [problem.platforms[first] for first in firsts]
        names = [
            name.rpartition(" ")[0] if self.copies[first] > 1 else name
            for first, name in zip(firsts, names, strict=True)
        ]
        noun = capitalised(words.platforms if len(names) > 1 else words.platform)
        return f"{noun} " * all(map(str.isdigit, names)) + listing(names, _PLATFORMS_NAMED)

    def _opening(self, item: int, held: Ints) -> str:
        statistics, words = self.statistics, self.problem.words
        if not len(held):
            cause = "" if self.is_open[item] else f" No {words.platform} was open to you."
            return f"We are sorry that we could not give you a place.{cause}"
        names, is_silent = [], statistics.has_preferences and not statistics.chose[item]
        for pair in held.tolist():
            name, rank = self._name(statistics.platform[pair]), int(statistics.ranks[pair])
            if self.problem.edges.pinned[statistics.chosen[pair]]:
                name += " (fixed in advance)"
            elif (measure := self.problem.measure).lowest_is_best:
                utility = self.problem.edges.utility[statistics.chosen[pair]]
                name += f" ({measure.name} {measure.text(utility)})"
            elif statistics.has_preferences and not is_silent:
                is_listed = rank < NOT_LISTED
                name += f" (your {ordinal(rank)} choice)" if is_listed else " (not on your list)"
            names.append(name)
        text = f"You have been given {listing(names, len(names))}."
        return f"{text} We had no choices from you." if is_silent else text

    def _what_held_back(self, item: int, wishes: list[tuple[int, Finding]]) -> Iterator[str]:
        """Sentences on the rules that keep the item in its place, such as a minimum load."""
        problem, minimum = self.problem, self.problem.counters.minimum
        wanted = [edge for edge, _ in wishes if not problem.edges.forbidden[edge]]
        for rule in problem.rules if wanted else ():
            yield from rule.letter_notes(item)
        for edge in sorted({self.given_up[edge] for edge in wanted} - {-1}):
            platform = problem.edges.platform[edge]
            is_at_minimum = self.statistics.loads[platform] == minimum[platform]
            # With `or_none`, a platform's only item may leave, and the platform closes.
            may_leave = minimum[platform] <= (1 if problem.counters.is_waivable[platform] else 0)
            if is_at_minimum and not may_leave:
                least = counted(minimum[platform], problem.words.item)
                yield f"{self._name(platform)} needs at least {least}, and has no more."

    def _reason(self, edge: int, given_up: int, loss: Loss, is_proven: bool) -> str:
        """Why a platform was missed, as a template that platforms with the same reason share."""
        problem, statistics = self.problem, self.statistics
        if problem.edges.forbidden[edge]:
            return "{them} {was} not open to you."
        if loss == "unknown":
            return "We could not work out in the time allowed what giving you {one} would take."
        platform = problem.edges.platform[edge]
        copies = problem.original == problem.original[platform]
        if not problem.capacity[copies].any():
            return "{them} had no places."
        if given_up >= 0 and problem.edges.pinned[given_up]:
            return "As your place was fixed, {them} {was} not considered."
        state, giving = "", "Giving you {one}"
        if statistics.full[copies].all():
            state, giving = "{them} {was} full. ", "Making room for you {there}"
        elif statistics.closed[copies].all():
            least = counted(problem.counters.minimum[platform], problem.words.item)
            state = f"{{them}} did not run, as that takes at least {_literal(least)}. "
            giving = "Giving you a place {there}"
        elif self.in_full_pool[copies].all():
            state = "{them} {was} under a shared limit that had been reached. "
            giving = "Making room for you {there}"
        if not is_proven:
            giving += ", in the best way that we found in the time allowed,"
        return f"{state}{giving} {_literal(self.consequences[loss])}."


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _consequences(baseline: Baseline) -> dict[Loss, str]:
    problem = baseline.problem
    words, counters = problem.words, problem.counters
    has_cost = counters.curves.source > 0
    parts = {cost.part for cost in problem.rule_costs if cost}
    aspects = {
        "mixed": has_cost[counters.group >= 0].any() or "group_cost" in parts,
        "filled": has_cost[counters.group < 0].any() or bool(parts & {"load_cost", "pool_cost"}),
    }
    evenly = " or ".join(aspect for aspect, counts in aspects.items() if counts)
    loads = baseline.score.counts[: len(problem.platforms)]
    places_are_fixed = problem.assign == "most" or (problem.least_takes == problem.takes).all()
    if places_are_fixed and not parts and (loads == problem.capacity).all():
        # Every platform is full in any such plan, so only the mix can differ.
        evenly = "mixed" * bool(aspects["mixed"])
    moved = f"meant more changes to places that {words.items} had already been given"
    # Whose wish it was, and whether it was to be with someone or not, is never said.
    company = "who is with whom" * ("wish_cost" in parts)
    harms = [f"left the {words.platforms} less evenly {evenly}"] * bool(evenly)
    harms += [f"been worse overall for {company}"] * bool(company)
    if not harms or (baseline.kept is not None and baseline.kept.move_cost):
        harms.append(moved)
    dearer = ", or ".join(harms)
    others_lose = f"would have cost other {words.items} more in their choices than you gained"
    others_match = f"would have cost other {words.items} just as much as you gained"
    profile = (
        f"would have put more {words.items} in low choices"
        if problem.profile == "generous"
        else f"would have left fewer {words.items} with high choices"
    )
    if (measure := problem.measure).lowest_is_best:
        others_lose = f"would have raised the total {measure.name}"
        others_match = f"would have left the total {measure.name} the same"
        profile = f"would have given a worse spread of {measure.name}s"
    # The losses "utility" and "tie" assume that the cost and the moves get no worse.
    held = [f"the {words.platforms} were to stay as evenly {evenly}"] * bool(evenly)
    held += [f"nothing were to be lost in {company}"] * bool(company)
    held += ["no more places were to change"] * (baseline.kept is not None)
    proviso = f", if {' and '.join(held)}" if held else ""
    as_good = f"{others_match}{proviso}. Between plans that are equally good, a lottery decides"
    return {
        "rule": "was not possible within the rules",
        "most": f"would have left another {words.item} "
        + ("short of a place" if (problem.takes > 1).any() else "without a place"),
        "floor": f"would have left the least well placed {words.item} worse off",
        "profile": profile,
        "threshold": others_lose,
        "moves": f"would have {moved}",
        "cost": f"would have {dearer}",
        "utility": others_lose + proviso,
        "tie": as_good,
        "nothing": "was possible, with no loss overall",
    }
