"""Formulas, value lists and the rules that place them."""

import math

import pytest

import ccmu_cli


def cost_at(cost, count):
    instance = {
        "items": list(range(6)),
        "platforms": [{"id": "p", "capacity": 8}],
        "edges": [],
        "default_utility": 1,
        "costs": {"platform": cost},
    }
    return ccmu_cli.check(instance, [(item, "p") for item in range(count)]).cost


@pytest.mark.parametrize(
    ("cost", "count", "value"),
    [
        ("2*x^2 - -x", 3, 21),
        ("-x^1 + 2^3^2", 2, 510),
        ("x**2/4/2", 4, 2),
        ("x² − 2·x", 3, 3),
        ("0.1*x", 5, 0.5),
        ("1e9 + 0.1*x", 5, 1e9 + 0.5),
        ("max(0, x - 4, 1 - x) + min(1, 2)", 0, 2),
        ("abs(x - capacity)/platforms", 3, 5),
        ("-sqrt(x) + exp(1)", 4, math.e - 2),
        ("x*log(x)", 0, 0),
        ("-log(x)", 0, None),
        ("1/x", 0, None),
        (7, 2, 7),
        ([0, 1, 3], 5, 9),
        ([4], 3, 4),
        (["inf", 2, 1], 0, None),
    ],
)
def test_a_cost_has_its_mathematical_value(cost, count, value):
    assert cost_at(cost, count) == (None if value is None else pytest.approx(value))


def test_convexity_is_judged_only_where_counts_can_occur(tiny):
    instance = tiny | {"costs": {"platform": [0, 1, 4, 5]}}
    with pytest.raises(ccmu_cli.InvalidInputError, match="not convex"):
        ccmu_cli.load(instance)
    assert ccmu_cli.solve(instance | {"rules": [{"max": 2}]}).cost == 5


def test_a_later_rule_replaces_only_its_own_fields(tiny):
    rules = [{"platform": "f*", "cost": "10*x", "max": 1}, {"platform": "*", "cost": "x"}]
    result = ccmu_cli.solve(tiny | {"costs": {}, "rules": rules})
    assert (result.cost, [pair.platform for pair in result.assignment]) == (
        3,
        ["lab", "lab", "field"],
    )


def test_every_pair_of_platform_and_group_counts_from_zero(tiny):
    instance = tiny | {
        "platforms": ["lab", "field", "far"],
        "costs": {"group": "x + share/groups"},
        "threshold": 0,
    }
    assert ccmu_cli.solve(instance).cost == pytest.approx(0.5 + 0.5 + 1)


@pytest.mark.parametrize(
    ("rule", "load"),
    [
        ({"max": "0.57*capacity"}, 5),
        ({"max": "(0.1 + 0.7)*capacity"}, 8),
        ({"min": "0.21*capacity", "cost": "x"}, 3),
    ],
)
def test_limits_round_inward_unless_all_but_whole(rule, load):
    instance = {
        "items": list(range(10)),
        "platforms": [{"id": "p", "capacity": 10}],
        "edges": [],
        "default_utility": 1,
        "rules": [rule],
    }
    assert len(ccmu_cli.solve(instance, threshold=0).assignment) == load


def test_a_fault_in_a_cost_is_told_in_the_instances_words(tiny):
    tiny |= {"words": {"platform": "studio"}, "costs": {"platform": "x^2/capacity"}}
    with pytest.raises(ccmu_cli.InvalidInputError, match="studio 'field' has none"):
        ccmu_cli.load(tiny)
