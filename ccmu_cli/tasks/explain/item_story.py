"""Why an item is not somewhere better.

A solver finds the best assignment with the item at each better platform. Every figure here
comes from having the checker score that one, the move alone, or one exchange.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ccmu_cli.checks.checker import Score, score
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import InternalError
from ccmu_cli.model.explanation import ItemStory, Loss, Option, Pinned, Swap
from ccmu_cli.model.phrases import capitalised
from ccmu_cli.model.problem import NO_LIMIT
from ccmu_cli.rules.item_limits import place_limits
from ccmu_cli.tasks.explain.loss_sentences import chain_of, tell_chain, tell_loss
from ccmu_cli.tasks.explain.losses import Baseline, Finding

_SWAPS_TRIED, _RULES_TOLD = 12, 3
_OBSTACLES: dict[Loss, Literal["cost", "tie", "none"]] = {
    "moves": "cost",
    "cost": "cost",
    "utility": "cost",
    "tie": "tie",
    "nothing": "none",
}


def better_edges(baseline: Baseline) -> Ints:
    """The edges that each item would rather have, best first.

    For an item with room for another place, that is every platform that it does not have.
    """
    problem, edges, chosen = baseline.problem, baseline.problem.edges, baseline.chosen
    given_up = places_given_up(baseline, np.arange(len(edges)))
    wanted = np.flatnonzero((given_up < 0) | (edges.utility > edges.utility[given_up]))

    def families(which: Ints) -> Ints:
        return edges.item[which] * len(problem.platforms) + problem.original[edges.platform[which]]

    wanted = wanted[~np.isin(families(wanted), families(chosen))]
    return wanted[np.lexsort((-edges.utility[wanted], edges.item[wanted]))]


def places_given_up(baseline: Baseline, wanted: Ints) -> Ints:
    """For each wanted edge, the chosen edge that its item would give up; -1 if it has room.

    That is the item's worst edge, unless an item rule forces it to give up a better one.
    """
    problem, edges, chosen = baseline.problem, baseline.problem.edges, baseline.chosen
    order = chosen[np.lexsort((edges.utility[chosen], edges.pinned[chosen], edges.item[chosen]))]

    def worst_at_limit(held: Ints, limit: Ints) -> Ints:
        items, first, count = np.unique(edges.item[held], return_index=True, return_counts=True)
        worst = np.full(len(problem.items), -1)
        worst[items] = np.where(count >= limit[items], held[first], -1)
        return worst[edges.item[wanted]]

    clash = np.full(len(wanted), -1)
    for rule in place_limits(problem):
        limit = np.where(rule.items, rule.maximum, NO_LIMIT)
        other = worst_at_limit(order[rule.platforms[edges.platform[order]]], limit)
        is_dearer = (clash < 0) | (edges.utility[other] > edges.utility[clash])
        applies = rule.platforms[edges.platform[wanted]] & (other >= 0)
        clash = np.where(applies & is_dearer, other, clash)
    return np.where(clash >= 0, clash, worst_at_limit(order, problem.takes))


class Explainer:
    def __init__(self, baseline: Baseline) -> None:
        self.baseline, self.problem, self.chosen = baseline, baseline.problem, baseline.chosen

    def item(self, item: int, wanted: Ints, findings: Sequence[Finding]) -> ItemStory:
        problem, edges = self.problem, self.problem.edges
        held = self.chosen[edges.item[self.chosen] == item]
        leaving = places_given_up(self.baseline, wanted).tolist()
        return ItemStory(
            item=problem.items[item],
            groups=[problem.groups[group] for group in problem.group_sets[problem.group_set[item]]],
            places={self._platform(edge): float(edges.utility[edge]) for edge in held.tolist()},
            options=[
                self._option(edge, None if given_up < 0 else given_up, finding)
                for edge, given_up, finding in zip(wanted.tolist(), leaving, findings, strict=True)
            ],
        )

    def _platform(self, edge: int) -> str:
        return self.problem.platforms[int(self.problem.edges.platform[edge])]

    def _changes(self, other: Ints) -> tuple[Score, float | None, float]:
        """The score of another assignment, and the change in cost and in utility."""
        baseline, now = self.baseline, self.baseline.score
        after = score(self.problem, other, baseline.threshold)
        cost = None if after.cost is None or now.cost is None else after.cost - now.cost
        gain = after.utility - now.utility
        return (
            after,
            cost if cost is None or abs(cost) > baseline.cost_noise else 0.0,
            gain if abs(gain) > baseline.utility_noise else 0.0,
        )

    def _after(self, removed: list[int], added: list[int]) -> tuple[Score, float | None, float]:
        return self._changes(np.append(self.chosen[~np.isin(self.chosen, removed)], added))

    def _option(self, edge: int, given_up: int | None, finding: Finding) -> Option:
        after, cost, utility = self._after([] if given_up is None else [given_up], [edge])
        is_forbidden = self.problem.edges.forbidden[edge]
        leaves = None if given_up is None else self._platform(given_up)
        finding = Finding("rule", True) if is_forbidden else finding
        pinned, outcome = self._pinned(edge, leaves, finding)
        alone = " ".join(map(self._as_sentence, after.violations[:_RULES_TOLD]))
        return Option(
            platform=self._platform(edge),
            utility=float(self.problem.edges.utility[edge]),
            leaves=leaves,
            obstacle=_OBSTACLES.get(pinned.loss, "rule" if alone or finding.is_proven else "cost"),
            rules=after.violations,
            cost_change=cost,
            utility_change=utility,
            swap=None if is_forbidden else self._best_swap(edge, given_up),
            pinned=pinned,
            message="This pair is forbidden."
            if is_forbidden
            else f"The move alone would break a rule. {alone} {outcome}"
            if alone and (len(pinned.moves) != 1 or pinned.moves[0].old != leaves)
            else outcome,
        )

    def _as_sentence(self, violation: str) -> str:
        """Capitalises the first word, unless it is an item's name."""
        openings = f"{self.problem.words.platform} ", "group ", "pool "
        return capitalised(violation) if violation.startswith(openings) else violation

    def _pinned(self, edge: int, leaves: str | None, finding: Finding) -> tuple[Pinned, str]:
        baseline = self.baseline
        if finding.changed is None and finding.loss == "moves":
            only_limit = (
                "Every chain of moves that keeps the rules is longer than --max-moves allows."
            )
            return Pinned(loss="moves", proven=finding.is_proven), only_limit
        if finding.changed is None:
            return Pinned(loss=finding.loss, proven=finding.is_proven), (
                "No chain of moves can keep all the rules."
                if finding.is_proven
                else "Time ran out before a chain of moves was found or ruled out."
            )
        other = np.setxor1d(self.chosen, finding.changed)
        if edge not in other or baseline.loss_of(other) != finding.loss:
            raise InternalError("The checker does not confirm what explain has found.")
        after, cost, utility = self._changes(other)
        pinned = Pinned(
            loss=finding.loss,
            proven=finding.is_proven,
            cost_change=cost,
            utility_change=utility,
            moves=chain_of(baseline, finding.changed, edge, leaves),
        )
        doubt = "" if finding.is_proven else " Time ran out, so a better way may exist."
        loss = tell_loss(baseline, pinned, other, after)
        return pinned, f"{tell_chain(baseline, pinned.moves, leaves)} {loss}{doubt}"

    def _best_swap(self, edge: int, given_up: int | None) -> Swap | None:
        """The best exchange with an item at the platform. It tries one item per set of groups."""
        problem, edges = self.problem, self.problem.edges
        theirs = self.chosen[
            (edges.platform[self.chosen] == edges.platform[edge]) & ~edges.pinned[self.chosen]
        ]
        instead, loss = np.full(len(theirs), -1), edges.utility[theirs]
        if given_up is not None:
            instead = problem.find_edges(
                edges.item[theirs], np.full(len(theirs), edges.platform[given_up])
            )
            possible = (instead >= 0) & ~edges.forbidden[instead] & ~np.isin(instead, self.chosen)
            theirs, instead, loss = (
                theirs[possible],
                instead[possible],
                (loss - edges.utility[instead])[possible],
            )
        sets = problem.group_set[edges.item[theirs]]
        order = np.lexsort((loss, sets != problem.group_set[edges.item[edge]]))
        swaps = []
        for k in order[np.sort(np.unique(sets[order], return_index=True)[1])][
            :_SWAPS_TRIED
        ].tolist():
            removed, added = (
                ([theirs[k]], [edge])
                if given_up is None
                else ([theirs[k], given_up], [edge, instead[k]])
            )
            after, cost, utility = self._after(removed, added)
            if cost is not None and not after.violations:
                swaps.append(
                    Swap(
                        item=problem.items[edges.item[theirs[k]]],
                        cost_change=cost,
                        utility_change=utility,
                    )
                )
        return min(swaps, key=lambda swap: (swap.cost_change, -swap.utility_change), default=None)
