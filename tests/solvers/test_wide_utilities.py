"""Utilities that span many orders of magnitude, against enumeration in exact arithmetic."""

import random
from fractions import Fraction

import pytest
from pytest import approx

import ccmu_cli as ccmu
from tests.oracle import Oracle, random_instance, seeds

KINDS = {
    "tiers": lambda draw: draw.randint(0, 2) * 10**10 + draw.randint(0, 20),
    "offset": lambda draw: 10**9 + draw.randint(0, 20),
    "never": lambda draw: draw.randint(0, 9) if draw.random() < 0.7 else -(10**11),
    "powers": lambda draw: 100 ** draw.randint(0, 5),
    "tie-breaks": lambda draw: round(draw.randint(1, 3) + draw.randint(0, 20) * 1e-9, 9),
    "any size": lambda draw: float(f"{draw.randint(1, 9)}e{draw.randint(-5, 4)}"),
}


def wide_instance(seed, kind):
    """The threshold is what some assignment reaches, or the least step above that."""
    draw = random.Random(f"{seed} {kind}")
    for attempt in range(1000):
        instance = random_instance(f"{seed} {kind} {attempt}", rules=seed % 2)
        instance["edges"] = [[*edge[:2], KINDS[kind](draw)] for edge in instance["edges"]]
        if len(allowed := Oracle(instance).allowed()) > 30:
            break
    step = {"tie-breaks": Fraction(1, 10**9), "any size": Fraction(1, 10**5)}.get(kind, 1)
    threshold = draw.choice(allowed)[1] + draw.choice([0, step])
    return instance | {"threshold": float(threshold)}, allowed, threshold


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", seeds(4))
def test_the_optimum_is_proven(seed, kind):
    instance, allowed, threshold = wide_instance(seed, kind)
    most = max(utility for _, utility, _ in allowed)
    for given, least in ((None, threshold), ("max", most)):
        result = ccmu.solve(instance, threshold=given, gap=0)
        costs = [cost for cost, utility, _ in allowed if utility >= least]
        assert result.status == ("optimal" if costs else "infeasible")
        if costs:
            assert result.cost == approx(min(costs), abs=1e-8)
            assert ccmu.check(instance, result).reasons == []
    assert result.max_utility == approx(float(most), rel=1e-14)


def test_units_count_beside_tens_of_billions(root):
    result = ccmu.solve(root / "tests/cases/wide-utilities.json")
    assert (result.status, result.cost) == ("optimal", 14)
