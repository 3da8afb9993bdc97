"""Item rules as part of the flow, their prices over a shortlist, and partners as one item."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

import ccmu_cli as ccmu
from benchmarks.item_rules import sessions
from ccmu_cli.checks.certificate import proven_bound
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.local.bundles import BundleWalk, can_be_bundled
from ccmu_cli.solvers.lp.count_relaxation import CountRelaxation, rough_prices
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.lp.weighted_relaxation import tighten
from ccmu_cli.solvers.program.split_items import split_items
from ccmu_cli.solvers.search.whole_model import linear_bound, search_with_cp_sat, suits_cp_sat
from ccmu_cli.solvers.translation.translate import translate
from tests.solvers.test_mixed_rules import seeds


def program_of(draw, items, platforms, threshold=None, **keys):
    instance = {
        "items": [{"id": f"i{k}", "groups": [draw.choice("ab")]} for k in range(items)],
        "platforms": [{"id": f"p{k}"} | platform for k, platform in enumerate(platforms)],
        "edges": [
            [f"i{i}", f"p{p}", draw.randint(1, 9)]
            for i, p in product(range(items), range(len(platforms)))
        ],
        "costs": {"group": "x^2"},
    }
    return translate(ccmu.load(instance | keys), 0).with_threshold(threshold)


def assignments(program):
    picks = product([False, True], repeat=len(program))
    return [chosen for chosen in map(np.array, picks) if program.allows(chosen)]


@pytest.mark.parametrize("seed", seeds(6))
def test_split_items_have_exactly_the_same_assignments(seed):
    draw = random.Random(seed)
    tags = [["day", "am"], ["day", "am"], ["day"], ["eve"], ["eve"], []]
    rules = [
        {"tag": tag, "min": draw.choice([0, 0, 1]), "max": most}
        for tag, most in (("am", 1), ("day", draw.randint(1, 2)), ("eve", 1))
    ]
    keys = {"takes": draw.randint(2, 3), "assign": draw.choice(["any", "all"]), "item_rules": rules}
    program = program_of(draw, 1, [{"tags": some} for some in tags], **keys)
    split, allowed = split_items(program), assignments(program)
    assert split.program.is_flow
    restored = {tuple(split.restore(chosen)) for chosen in assignments(split.program)}
    assert restored == set(map(tuple, allowed))
    for chosen in allowed:
        assert split.program.allows(split.rewrite(chosen))
        assert split.program.cost_of(split.rewrite(chosen)) == program.cost_of(chosen)


@pytest.mark.parametrize("seed", seeds(2))
def test_crossing_item_rules_get_the_bound_of_the_whole_lp(seed):
    platforms = [{"tags": [f"at={k % 5}"] + ["senior"] * (k % 4 == 0)} for k in range(40)]
    rules = [{"tag": "senior", "min": 1}, {"tag": "at=*", "max": 1}]
    keys = {"takes": 2, "assign": "all", "item_rules": rules}
    program = program_of(random.Random(seed), 30, platforms, 490, **keys)
    assert split_items(program) is None
    loose = relax(program)
    bound = CountRelaxation(program, rough_prices(program)).solve(math.inf).bound
    assert bound == approx(tighten(program, loose, 1e12).bound)
    assert bound > loose.bound + 0.1


@pytest.mark.parametrize("seed", seeds(2))
def test_the_certificate_prices_item_rules(seed):
    problem = ccmu.load(sessions(60, seed) | {"threshold": "max"})
    result = ccmu.solve(problem)
    certificate, prices = result.certificate, result.certificate.rule_prices

    def bound_with(rule_prices):
        changed = certificate.model_copy(update={"rule_prices": rule_prices})
        return proven_bound(problem, changed, result.threshold, result.priorities).value

    assert {price.number for price in prices} == {
        f"at most 1 place with the tag session={session}" for session in (0, 1)
    }
    assert bound_with(prices) == approx(result.cost)
    assert bound_with([]) < result.cost - 1
    draw = random.Random(seed)
    for size in (0.1, 10):
        moved = [replace(each, price=each.price + draw.gauss(0, size)) for each in prices]
        assert bound_with(moved) < result.cost
    with pytest.raises(ValueError, match="a rule that the instance lacks"):
        bound_with([replace(prices[0], number="at most 1 place in all")])


@pytest.mark.parametrize("seed", seeds(4))
def test_partners_as_one_item_agree_with_enumeration(seed):
    platforms = [{"min": 2, "capacity": 4, "or_none": True}] * 3
    keys = {"assign": "all", "together": [["i0", "i1"]]}
    program = program_of(random.Random(seed), 5, platforms, **keys)
    every = [np.eye(3, dtype=bool)[list(picks)].ravel() for picks in product(range(3), repeat=5)]
    utilities = [program.utility_of(chosen) for chosen in every if program.allows(chosen)]
    program = replace(program, threshold=max(utilities) - 3)
    least = min(program.cost_of(chosen) for chosen in every if program.allows(chosen))

    assert suits_cp_sat(program)
    chosen, bound, is_finished = search_with_cp_sat(program, math.inf, 0, 1000, 1e12)
    assert program.allows(chosen)
    assert (program.cost_of(chosen), bound, is_finished) == (least, approx(least), True)
    assert relax(program).bound - 0.05 <= linear_bound(program, 1e12) <= least

    assert can_be_bundled(program)
    assert program.allows(BundleWalk(program, 1.0).run(100, least, math.inf))


def small_committee(seed):
    draw = random.Random(seed)
    seats, seniors = draw.choice([(1, 1), (2, 1), (2, 1), (2, 2)])
    tags = [[f"at={draw.randrange(6)}"] + ["senior"] * (k % 4 == 0) for k in range(40)]
    senior_rule = {"tag": "senior", draw.choice(["min", "min", "max"]): seniors}
    return {
        "items": [f"i{k}" for k in range(16)],
        "platforms": [{"id": f"p{k}", "capacity": seats, "tags": tags[k]} for k in range(40)],
        "edges": [[f"i{i}", f"p{p}", draw.randint(1, 99)] for i in range(16) for p in range(40)],
        "takes": 3,
        "assign": "all" if seats > 1 else "most",
        "threshold": draw.choice(["50%", "97%", "max"]),
        "costs": {"platform": "x^2"},
        "item_rules": [senior_rule, {"tag": "at=*", "max": 1}],
    }


@pytest.mark.parametrize("seed", seeds(4))
def test_the_dense_path_for_item_rules_agrees_with_the_sparse_one(seed, forked, monkeypatch):
    instance = small_committee(seed)
    sparse = ccmu.solve(instance, gap=0)
    monkeypatch.setattr(sizes, "DENSE_EDGES", 500)
    monkeypatch.setattr(sizes, "DENSE_THINNING", 0)
    dense = ccmu.solve(instance, gap=0)
    assert sparse.status in ("optimal", "infeasible")
    assert (dense.status, dense.cost, dense.utility) == (sparse.status, sparse.cost, sparse.utility)
    assert not dense.has_assignment or ccmu.check(instance, dense).reasons == []
