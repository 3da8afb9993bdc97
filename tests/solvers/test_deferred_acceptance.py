"""Deferred acceptance and its proof, against enumeration."""

import random

import pytest

import ccmu_cli as ccmu
from ccmu_cli.checks.checker import score
from ccmu_cli.rules.stable import Stable
from ccmu_cli.solvers.local.deferred_acceptance import deferred_acceptance
from tests.oracle import pairs_of, seeds
from tests.rule_oracle import RuleOracle

POOLS = [[], ["pq"], ["pq", "pqr"], ["pqr"], ["pq", "qr"]]


def market(seed):
    """Also says whether the theory promises that deferred acceptance is stable."""
    draw = random.Random(seed)
    takes, pools, has_ties = draw.choice([1, 1, 2]), draw.choice(POOLS), draw.random() < 0.3
    items, is_by_pair = "abcd"[: 5 - takes], not pools or draw.random() < 0.4
    edges = [
        [item, platform, rank // (1 + has_ties) - 1]
        for item in items
        for rank, platform in enumerate(draw.sample("pqr", draw.choice([2, 3, 3])))
    ]
    grade = {item: draw.random() for item in items}
    merit = [[i, p, draw.random() if is_by_pair else grade[i]] for i, p, _ in edges]
    instance = {
        "items": [{"id": item} for item in items],
        "platforms": [{"id": p, "capacity": draw.choice([0, 1, 1, 1, 2, 2])} for p in "pqr"],
        "pools": [{"id": p, "platforms": list(p), "capacity": draw.randint(1, 3)} for p in pools],
        "edges": edges,
        "merit": [[i, p, round(value, 0 if has_ties else 9)] for i, p, value in merit],
        "pinned": [edges[0][:2]] * (draw.random() < 0.2),
        "item_rules": [{"platforms": ["p", "r"], "max": 1}] * (draw.random() < 0.3),
        "takes": takes,
        "assign": "most",
        "stable": True,
    }
    return instance, not pools or not is_by_pair


@pytest.mark.parametrize("seed", seeds(60))
def test_it_is_stable_and_the_best_for_all_where_it_says_so(seed):
    instance, is_promised = market(seed)
    problem = ccmu.load(instance)
    matching, edges = deferred_acceptance(problem, seed), problem.edges
    own = frozenset(
        (problem.items[edges.item[e]], problem.platforms[edges.platform[e]]) for e in matching.edges
    )
    stable = {pairs: utility for _, utility, pairs in RuleOracle(instance).allowed()}
    assert own in stable or not (is_promised and stable)
    if own in stable and matching.is_best_for_all:
        for other in stable.keys() - {own}:
            assert stable[other] < stable[own]
            assert sorted(item for item, _ in other) == sorted(item for item, _ in own)


@pytest.mark.parametrize("seed", seeds(10))
def test_one_merit_for_each_item_is_stable_under_item_rules_that_cross(seed):
    draw, items = random.Random(seed), [f"i{k}" for k in range(20)]
    days = [[activity + day for activity in "pqr"] for day in "123"]
    platforms = [platform for day in days for platform in day]
    merit = {item: draw.randint(0, 1) for item in items}
    problem = ccmu.load(
        {
            "items": items,
            "platforms": [{"id": p, "capacity": draw.randint(3, 8)} for p in platforms],
            "edges": [[i, p, draw.randint(1, 3)] for i in items for p in draw.sample(platforms, 7)],
            "merit": [[i, p, merit[i]] for i in items for p in platforms],
            "item_rules": [
                {"platforms": list(some), "max": 1} for some in (*days, *zip(*days, strict=True))
            ],
            "takes": 3,
            "stable": True,
        }
    )
    assert score(problem, deferred_acceptance(problem, seed).edges, None).violations == []


CROSSED = {
    "items": ["a", "b", "c"],
    "platforms": [{"id": "p", "capacity": 1}, {"id": "q", "capacity": 1}],
    "edges": [["a", "p", 2], ["a", "q", 1], ["b", "q", 2], ["b", "p", 1]],
    "merit": [["a", "p", 1], ["a", "q", 2], ["b", "q", 1], ["b", "p", 2]],
    "stable": True,
    "threshold": "max",
}


def test_strict_ranks_are_proven_with_no_rows(forked, monkeypatch):
    monkeypatch.setattr(Stable, "rows", None)
    result = ccmu.solve(CROSSED | {"assign": "most", "floor": "max"})
    assert (result.status, pairs_of(result)) == ("optimal", {("a", "p"), ("b", "q")})
    assert ccmu.check(CROSSED | {"assign": "most", "floor": "max"}, result).reasons == []
    assert ccmu.solve(CROSSED, threshold=5).loosening[0].new == 4


def test_a_kept_result_may_stay_at_a_worse_stable_assignment():
    old = {("a", "q"), ("b", "p")}
    assert pairs_of(ccmu.solve(CROSSED, threshold=0, keep=old)) == old


def test_those_whom_strict_ranks_leave_short_are_named():
    edges = [*CROSSED["edges"], ["c", "p", 1], ["a", "r", 0]]
    platforms = [*CROSSED["platforms"], "r"]
    result = ccmu.solve(CROSSED | {"edges": edges, "platforms": platforms, "assign": "all"})
    assert (result.status, [change.rule for change in result.loosening]) == (
        "infeasible",
        ["stable"],
    )
    assert "1 item cannot have enough places: c" in result.reasons[0]


def test_ties_fall_by_the_seed():
    problem = ccmu.load(CROSSED | {"edges": [[item, "p", 1] for item in "abc"], "merit": []})
    assert {int(deferred_acceptance(problem, seed).edges[0]) for seed in range(20)} == {0, 1, 2}
