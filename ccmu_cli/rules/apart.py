"""`apart`: no two items of a set share a platform.

Letters never mention it, because it may be confidential.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ccmu_cli.model.problem import Problem
from ccmu_cli.model.rule import (
    Allows,
    Assignment,
    Candidates,
    Companions,
    PriceLabel,
    Pricing,
    Rows,
    Verdict,
    first_few,
)
from ccmu_cli.rules.item_sets import SetRule, members_present, row_per_set_and_platform, who_is_at


class Apart(SetRule):
    key = "apart"
    verb = "are kept apart"

    def allows(self, problem: Problem) -> Allows:
        # On merged copies, the rule would forbid two members in different copies.
        return Allows(flow_methods=False, merged_copies=False)

    def rows(self, problem: Problem, candidates: Candidates) -> Rows:
        return replace(row_per_set_and_platform(problem, candidates, self.sets), high=1)

    def companions(self) -> Companions:
        return Companions.within(self.sets, must_share=False)

    def verdict(self, problem: Problem, assignment: Assignment) -> Verdict:
        which, platform, present = members_present(problem, assignment, self.sets)
        clashes = (
            who_is_at(problem, assignment, self.sets[which[k]], platform[k])
            for k in first_few(present > 1)
        )
        return Verdict([f"{clash}, and must be apart." for clash in clashes])

    def price_label(self, problem: Problem, source: int, subject: int) -> PriceLabel:
        return self.key, str(source), problem.platforms[subject]

    def pricing(self, problem: Problem, unclaimed: dict[PriceLabel, float]) -> Pricing | None:
        """A set's members pay its price at a platform. It is repaid once, as one may be there."""
        set_of = {str(number): number for number in range(len(self.sets))}
        platform_of = problem.platform_index
        own = [
            (set_of[number], platform_of[platform], unclaimed.pop((key, number, platform)))
            for key, number, platform in list(unclaimed)
            if key == self.key and number in set_of and platform in platform_of
        ]
        if not own:
            return None
        which, platforms, prices = map(np.array, zip(*own, strict=True))
        members, owner = self.sets.gather(which)
        edge = problem.find_edges(members, platforms[owner])
        charges = np.bincount(edge[edge >= 0], prices[owner[edge >= 0]], len(problem.edges))
        size = float(np.abs(prices[owner]).sum())
        return Pricing(charges.astype(float), -np.maximum(prices, 0), size)
