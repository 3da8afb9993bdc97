"""Instances too large to enumerate, against HiGHS on the whole model."""

import itertools
import random
from dataclasses import replace

import pytest
from pytest import approx

import ccmu_cli as ccmu
from benchmarks.peers import WholeModel, highs
from ccmu_cli.authoring.generator import Recipe, generate
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.lp.pricing import first_prices, shortlist
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.program import blocks
from ccmu_cli.solvers.search.subproblem_mip import Effort, search_subproblem
from ccmu_cli.solvers.translation.translate import translate
from tests.oracle import seeds

COSTS = [
    "x^2",
    "0",
    "(x - 4.5)^2/3",
    "-log(1 + x)",
    "x*log(x)",
    "5*max(0, 2 - x)",
    "exp(x/9)",
    "abs(x - 3)",
]


def drawn(seed, items):
    draw = random.Random(seed)
    platforms = draw.choice([items // 40 + 3, items // 12 + 3])
    utilities = draw.choice(["integer", "decimal", "ratings", "equal"])
    recipe = Recipe(
        items,
        platforms,
        depth=draw.choice([1, 1, 2]),
        overlap=draw.choice([0, 0, 3]),
        utilities=utilities,
        seed=seed,
    )
    instance = generate(recipe).inline() | {
        "costs": {"platform": draw.choice(COSTS), "group": draw.choice(COSTS)},
        "takes": draw.choice([1, 1, 1, 2]),
    }
    if draw.random() < 0.5:
        seats = round(draw.uniform(0.9, 1.6) * instance["takes"] * items / platforms)
        instance["platforms"] = [{"id": name, "capacity": seats} for name in instance["platforms"]]
        instance["assign"] = draw.choice(["any", "all"])
        instance["rules"] = [{"group": "g1", "max": "0.5*capacity"}, {"min": draw.choice([0, 2])}]
    best = {}
    for item, _, utility in instance["edges"]:
        best[item] = max(best.get(item, 0), utility)
    instance["threshold"] = round(draw.uniform(0.2, 1) * instance["takes"] * sum(best.values()), 1)
    return ccmu.load(instance)


def by_highs(problem, gap, cap):
    if (problem.counters.low > problem.counters.high).any():
        return None
    program = translate(problem, 0).with_threshold(problem.threshold.amount)
    outcome = highs(WholeModel.of(program), cap, gap)
    return "undecided" if outcome.seconds >= cap else outcome.value


@pytest.mark.parametrize("seed", seeds(18))
def test_the_core_lp_equals_the_whole_lp(seed, monkeypatch, forked):
    if seed % 2:
        monkeypatch.setattr(sizes, "PRIMAL_DUAL_ARCS", 0)
    problem = drawn(seed, 400)
    assert len(problem.edges) > sizes.WHOLE_LP_EDGES
    whole, result = by_highs(problem, None, 600), ccmu.solve(problem, gap=0.05)
    if whole is None:
        assert result.status == "infeasible"
    else:
        assert result.lp_bound == approx(whole, rel=1e-7, abs=1e-7)
        audit = ccmu.check(problem, result)
        assert (audit.reasons, audit.lp_bound) == ([], approx(whole, rel=1e-7, abs=1e-7))


@pytest.mark.parametrize("seed", seeds(20))
def test_the_optimum_equals_that_of_the_whole_model(seed, monkeypatch, forked):
    # A first subproblem that is too small makes the proof rest on the widening.
    monkeypatch.setattr(sizes, "ONE_SUBPROBLEM_EDGES", 4)
    monkeypatch.setattr("ccmu_cli.solvers.search.strategies.subproblems.FIRST_NODES", 5)
    for attempt in itertools.count(1000 * seed):
        if (whole := by_highs(problem := drawn(attempt, 36), 0, 1)) != "undecided":
            break
    result = ccmu.solve(problem, gap=0)
    if whole is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", approx(whole, rel=1e-7, abs=1e-6))


@pytest.mark.parametrize("seed", seeds(6))
def test_the_lp_at_the_most_utility_equals_the_whole_lp(seed):
    result = ccmu.solve(problem := drawn(seed, 400), threshold="max", gap=0.05)
    if result.status == "infeasible":
        assert by_highs(replace(problem, threshold=Threshold(0)), None, 600) is None
    else:
        whole = by_highs(replace(problem, threshold=Threshold(result.threshold)), None, 600)
        assert result.lp_bound == approx(whole, rel=1e-6, abs=1e-6)
        assert ccmu.check(problem, result).reasons == []


def dense(seed):
    """Every pair is scored, and some platforms are liked by all."""
    draw, size = random.Random(seed), 90
    appeal = [draw.random() for _ in range(size)]
    edges = [
        [f"i{item}", f"p{platform}", round(draw.random() + appeal[platform], 1 + seed % 3)]
        for item in range(size)
        for platform in range(size)
        if seed % 2 or draw.random() < 0.95
    ]
    return {
        "items": [f"i{item}" for item in range(size)],
        "platforms": [{"id": f"p{platform}", "capacity": 4} for platform in range(size)],
        "edges": edges,
        "forbidden": [edge[:2] for edge in draw.sample(edges, 50)],
        "takes": 1 + seed // 2 % 2,
        "assign": "any" if seed % 7 == 6 else "all",
        "costs": {"platform": "x^2"},
        "threshold": ["max", "99.7%", "97%", "60%", 130][seed % 5],
    }


@pytest.mark.parametrize("seed", seeds(7))
def test_a_shortlist_gives_the_whole_lp(seed, monkeypatch, forked):
    monkeypatch.setattr(sizes, "DENSE_EDGES", 0)
    monkeypatch.setattr(blocks, "BLOCK_EDGES", 1000)
    problem = ccmu.load(dense(seed))
    program = translate(problem, 0).program
    assert shortlist.is_dense(program)
    result = ccmu.solve(problem, gap=0.05)
    if result.max_utility is not None:
        most = highs(WholeModel.of(program.for_most_utility()), 600, None).value
        assert result.max_utility == approx(-most)
    whole = by_highs(replace(problem, threshold=Threshold(result.threshold)), None, 600)
    assert result.lp_bound == approx(whole, rel=1e-6)
    assert ccmu.check(problem, result).reasons == []


@pytest.mark.parametrize("threshold", ["80%", "99.9%", "max"])
def test_the_methods_for_a_large_program_give_the_whole_lp(threshold, monkeypatch, forked):
    monkeypatch.setattr(sizes, "LARGE_EDGES", 0)
    monkeypatch.setattr(sizes, "SAMPLED_EDGES", 1000)
    monkeypatch.setattr(sizes, "LEAST_SAMPLED_TIES", 0)
    instance = generate(Recipe(900, 12, groups=2, choices=6)).inline()
    platforms = [{"id": name, "capacity": 77} for name in instance["platforms"]]
    problem = ccmu.load(instance | {"platforms": platforms, "assign": "all"})
    assert first_prices.can_be_sampled(translate(problem, 0).program)
    result = ccmu.solve(problem, threshold=threshold, gap=0.05)
    whole = by_highs(replace(problem, threshold=Threshold(result.threshold)), None, 600)
    assert result.lp_bound == approx(whole, rel=1e-6)


def test_a_sample_of_the_ties_gives_the_whole_lp(monkeypatch, forked):
    monkeypatch.setattr(sizes, "LEAST_SAMPLED_TIES", 0)
    instance = generate(Recipe(900, 12, overlap=3, utilities="equal")).inline()
    problem = ccmu.load(instance | {"threshold": 700.5})
    assert ccmu.solve(problem, gap=0.05).lp_bound == approx(by_highs(problem, None, 600))


@pytest.mark.parametrize("seed", seeds(8))
def test_a_narrow_core_never_claims_more_than_the_optimum(seed):
    problem = ccmu.load(generate(Recipe(60, 4, overlap=seed % 2 * 3, seed=seed)).inline())
    best = ccmu.solve(problem, threshold="70%", gap=0)
    program = translate(problem, 0).with_threshold(best.threshold)
    for edges in (0, 3, 10):
        found = search_subproblem(
            program, relax(program), best.cost + 500, 0, Effort(edges, 1000), 60
        )
        assert best.lp_bound - 1e-6 <= found.bound <= best.cost + 1e-6
