"""Small instances with known answers, each of which has tripped some method up."""

import math
import re
from collections import Counter
from pathlib import Path

import pytest
from pytest import approx

import ccmu_cli as ccmu
from ccmu_cli.authoring.generator import Recipe, generate
from ccmu_cli.solvers.search import greedy
from tests.oracle import pairs_of

CASES = Path(__file__).parent.parent / "cases"


@pytest.mark.parametrize("path", sorted(CASES.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_case_gives_its_stated_answer(path):
    stated = re.search(r"# Expected: (?:infeasible|optimum (\S+), LP (\S+))", path.read_text())
    result = ccmu.solve(path, gap=0)
    if stated[1] is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost, result.lp_bound) == (
            "optimal",
            approx(float(stated[1])),
            approx(float(stated[2])),
        )


@pytest.mark.parametrize("path", sorted(CASES.glob("rules/*.yaml")), ids=lambda path: path.stem)
def test_a_rule_gives_its_stated_answer(path):
    stated = re.search(r"# Best: utility (\d+), cost (\d+)", path.read_text())
    result = ccmu.solve(path, gap=0)
    assert (result.status, result.utility, result.cost) == ("optimal", *map(int, stated.groups()))


def test_rounding_follows_the_whole_cycle_past_the_papers_guarantee():
    result = ccmu.solve(CASES / "long-cycle.yaml", method="lp")
    assert (result.status, result.cost, result.lp_bound) == ("feasible", 8, approx(0.5))


def test_rounding_pushes_only_the_cycles_that_it_needs():
    import numpy as np

    from ccmu_cli.solvers.lp.rounding import round_assignment
    from ccmu_cli.solvers.translation.translate import translate

    names = list("abcd")
    problem = ccmu.load(
        {
            "items": names,
            "platforms": names,
            "edges": [[n, n, 2**k] for k, n in enumerate(names)],
            "costs": {"platform": "x"},
        }
    )
    program = translate(problem, 0).with_threshold(7.5)
    assert program.utility_of(round_assignment(program, np.full(4, 0.5))) == 8


@pytest.mark.parametrize("method", ["lp", "flow"])
def test_the_flow_methods_refuse_groups_that_cross(method):
    with pytest.raises(
        ccmu.InvalidInputError, match=r"Groups \w\w and \w\w share a member at p.*default method"
    ):
        ccmu.solve(CASES / "five-cycle.yaml", method=method)


def test_the_flow_method_refuses_unequal_utilities(tiny):
    with pytest.raises(ccmu.InvalidInputError, match="from 2 to 5"):
        ccmu.solve(tiny, method="flow")


@pytest.mark.parametrize(("threshold", "status"), [(0.8, "optimal"), (0.8 + 1e-11, "infeasible")])
@pytest.mark.parametrize("method", ["auto", "lp"])
def test_the_threshold_has_no_slack_beyond_rounding(threshold, status, method):
    assert (
        ccmu.solve(CASES / "decimal-threshold.yaml", threshold=threshold, method=method).status
        == status
    )


@pytest.mark.parametrize("method", ["auto", "lp"])
def test_a_threshold_just_past_one_assignment_takes_the_next(method):
    utilities = {"a": math.pi, "b": math.e, "c": math.sqrt(2)}
    instance = {
        "items": list(utilities),
        "platforms": ["p"],
        "edges": [[i, "p", u] for i, u in utilities.items()],
        "costs": {"platform": "x^2"},
    }
    assert ccmu.solve(instance, threshold=math.pi + 1e-10, method=method).cost == 4


def crowd(size, threshold, **settings):
    items = [f"i{k}" for k in range(size)]
    edges = [
        [item, platform, utility] for item in items for platform, utility in (("p", 2), ("q", 1))
    ]
    return {
        "items": items,
        "platforms": ["p", "q"],
        "edges": edges,
        "threshold": threshold,
    } | settings


@pytest.mark.parametrize("threshold", [10, 100, 1001, 1600])
def test_exp_on_a_large_platform_does_not_mislead(threshold):
    result = ccmu.solve(crowd(1000, threshold, costs={"platform": "exp(x)"}), gap=0)
    splits = ((p, max(threshold - 2 * p, 0)) for p in range(705))
    optimum = min(math.exp(p) + math.exp(q) for p, q in splits if p + q <= 1000 and q < 705)
    assert (result.status, result.cost) == ("optimal", approx(optimum, rel=1e-9))


def test_a_cost_that_must_overflow_is_an_error_and_no_ban():
    with pytest.raises(ccmu.InvalidInputError, match=r"exp\(x\) overflows at x = 1000"):
        ccmu.solve(crowd(1000, 2000, costs={"platform": "exp(x)"}))


def test_with_no_costs_it_is_a_best_utility_matcher():
    instance = generate(Recipe(400, 12, overlap=2)).inline()
    instance |= {"costs": {}, "threshold": 0, "rules": [{"max": 30}, {"group": "h1", "max": 19}]}
    assert ccmu.solve(instance, gap=0).utility == ccmu.solve(instance, threshold="max").max_utility


def test_row_order_does_not_change_the_assignment_and_the_seed_does():
    instance = generate(Recipe(200, 8, utilities="ratings")).inline() | {"threshold": "60%"}
    backwards = instance | {key: instance[key][::-1] for key in ("items", "platforms", "edges")}
    for run in (ccmu.solve, ccmu.greedy):
        assert run(instance).assignment == run(backwards).assignment
        assert run(instance).assignment != run(instance, seed=1).assignment


@pytest.mark.parametrize("run", [ccmu.solve, ccmu.greedy])
def test_identical_items_win_about_equally_often(run):
    problem = ccmu.load(crowd(4, 2, costs={"platform": "x"}))
    wins = Counter(item for seed in range(120) for item, _ in pairs_of(run(problem, seed=seed)))
    assert len(wins) == 4
    assert 15 < min(wins.values()) <= max(wins.values()) < 45


def test_the_greedies_follow_their_own_rules():
    instance = crowd(4, 4, costs={"platform": "x^2"})
    loads = {
        strategy: Counter(p for _, p in pairs_of(ccmu.greedy(instance, strategy=strategy)))
        for strategy in ("naive", "ratio")
    }
    assert loads == {"naive": {"p": 2}, "ratio": {"p": 2, "q": 1}}


def test_a_huge_negative_utility_does_not_drown_the_others():
    instance = generate(Recipe(300, 6, utilities="ratings")).inline() | {"threshold": "80%"}
    never = [[item, platform, -1e6] for item, platform, _ in instance["edges"][::7]]
    others = [edge for k, edge in enumerate(instance["edges"]) if k % 7]
    result = ccmu.solve(instance | {"edges": others + never}, gap=0)
    assert (result.status, result.cost) == (
        "optimal",
        ccmu.solve(instance | {"edges": others}, gap=0).cost,
    )


def test_the_size_of_the_greedy_heap_does_not_change_the_answer(monkeypatch, forked):
    problem = ccmu.load(generate(Recipe(400, 40)).inline())
    small = ccmu.greedy(problem).assignment
    monkeypatch.setattr(greedy, "_HEAP_CELLS", 10**6)
    assert ccmu.greedy(problem).assignment == small


@pytest.mark.parametrize("gap", [0, 1e-4])
def test_no_utility_is_left_over_at_the_least_cost(gap):
    result = ccmu.solve(CASES / "fairness/utility-left-over.json", gap=gap)
    assert (result.status, result.cost, result.utility) == ("optimal", 1383, 495)
    assert result.utility_proven
