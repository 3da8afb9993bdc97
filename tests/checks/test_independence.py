"""A bug planted in the solvers or in the checker makes the two disagree. No answer is given."""

from dataclasses import replace

import numpy as np
import pytest

import ccmu_cli as ccmu
from ccmu_cli.checks import checker, item_checks, outcomes
from ccmu_cli.model.errors import InternalError
from ccmu_cli.rules import apart
from ccmu_cli.rules.sums import SumRule
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.weighted import WeightedCounters
from ccmu_cli.solvers.translation import floors, translate

PLAIN = {
    "items": [{"id": name, "numbers": {"kg": 1}} for name in ("ana", "bo")],
    "platforms": ["lab", "field"],
    "edges": [["ana", "lab", 9], ["ana", "field", 4], ["bo", "lab", 3], ["bo", "field", 1]],
    "assign": "all",
    "threshold": "max",
}
ONE_SEAT = PLAIN | {"platforms": [{"id": "lab", "capacity": 1}, "field"]}
HIGHEST_FLOOR, GIVEN_FLOOR = ONE_SEAT | {"floor": "max"}, ONE_SEAT | {"floor": 4}
PINNED = PLAIN | {"pinned": [["bo", "lab"]]}
LOAD_COST = PLAIN | {"costs": {"platform": "x^2"}}
SUM_COST = PLAIN | {"rules": [{"sum": "kg", "cost": "x^2"}]}
APART = PLAIN | {"apart": [["ana", "bo"]]}


def without_entries(rows):
    return replace(rows, pair=rows.pair[:0], row=rows.row[:0])


def dearer(steps):
    return replace(steps, values=2 * steps.values, slopes=2 * steps.slopes)


def uncounted(family):
    return replace(family, matrix=0 * family.matrix)


def doubled_loads(terms):
    return terms | {"load_cost": 2 * terms["load_cost"]}


BUGS = {
    "the solvers' own best": (HIGHEST_FLOOR, floors, "_best_totals", lambda best: best - 2),
    "the solvers' given floor": (GIVEN_FLOOR, floors, "_best_totals", lambda best: best - 2),
    "the solvers' counts": (ONE_SEAT, Family, "of", uncounted),
    "the solvers' places": (PINNED, translate, "item_counts", np.zeros_like),
    "the solvers' cost of loads": (LOAD_COST, CostSteps, "of", dearer),
    "the solvers' cost of sums": (SUM_COST, WeightedCounters, "curve_costs", lambda c: 2 * c),
    "a rule's rows": (APART, apart, "row_per_set_and_platform", without_entries),
    "the checker's own best": (HIGHEST_FLOOR, outcomes, "own_best", lambda best: best + 2),
    "the checker's given floor": (GIVEN_FLOOR, item_checks, "floor_cap", lambda best: best + 2),
    "the checker's counts": (ONE_SEAT, checker, "count", lambda counts: counts + 1),
    "the checker's places": (PINNED, item_checks, "places", np.zeros_like),
    "the checker's cost of loads": (LOAD_COST, checker, "_cost_terms", doubled_loads),
    "the checker's cost of sums": (SUM_COST, SumRule, "_costs_at", lambda costs: 2 * costs),
    "a rule's verdict": (APART, apart, "members_present", lambda at: (*at[:2], at[2] + 1)),
}


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(bug, monkeypatch, forked):
    instance, owner, name, spoil = BUGS[bug]
    assert ccmu.solve(instance).status == "optimal"
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: spoil(sound(*given)))
    with pytest.raises(InternalError, match="checker"):
        ccmu.solve(instance)
