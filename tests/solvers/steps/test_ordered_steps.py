"""The steps before the threshold: at size, cut short, and claimed falsely."""

import math
import random

import pytest

import ccmu_cli as ccmu
from ccmu_cli.checks.checker import score
from ccmu_cli.checks.outcomes import floor_of
from ccmu_cli.solvers.search.any_assignment import find_assignment
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.steps import settled
from ccmu_cli.solvers.steps.lift_and_refill import higher_floors
from ccmu_cli.solvers.translation.floors import FloorMeasure
from ccmu_cli.solvers.translation.translate import translate
from tests.oracle import pairs_of
from tests.rule_oracle import RuleOracle
from tests.solvers.test_cases import CASES


def reviews(seed, papers, reviewers, **settings):
    draw = random.Random(seed)
    items = [f"paper{k}" for k in range(papers)]
    platforms = [{"id": f"r{k}", "capacity": 2, "tags": [f"t{k % 2}"]} for k in range(reviewers)]
    edges = [[item, each["id"], draw.randint(0, 99)] for item in items for each in platforms]
    instance = {"items": [{"id": item} for item in items], "platforms": platforms, "edges": edges}
    return instance | {"takes": 2, "assign": "all", "floor": "max", "threshold": "max"} | settings


@pytest.mark.parametrize(
    "rules",
    [{}, {"item_rules": [{"tag": "t*", "max": 1}]}, {"apart": [["paper0", "paper1"]]}],
    ids=["plain", "item rules", "apart"],
)
@pytest.mark.parametrize("seed", range(2))
def test_lifting_and_refilling_keeps_the_rules_and_raises_the_floor(seed, rules):
    instance = reviews(seed, 3, 5, **rules)
    problem, oracle = ccmu.load(instance), RuleOracle(instance)
    translation, measure = translate(problem, 0), FloorMeasure.usual(problem)
    poor = translation.program.with_edge_costs(translation.program.utility)
    edges = translation.edges_of(Search(poor, Goal(0, math.inf)).run().best)
    floors = [floor_of(problem, edges)]
    for higher in higher_floors(translation, edges, measure, math.inf):
        assert score(problem, higher, None).violations == []
        floors.append(floor_of(problem, higher))
    assert floors == sorted(set(floors))
    highest = oracle.floor(oracle.settled()[0][2])
    assert floors[0] < floors[-1] <= highest
    assert floors[-1] == highest or rules


def test_an_unproven_step_is_named_and_the_run_goes_on(ccmu, forked, monkeypatch):
    def gives_up(program, goal):
        tries.append(program)
        return find_assignment(program, goal) if len(tries) == 1 else Search(program, goal)

    tries = []
    monkeypatch.setattr(settled, "find_assignment", gives_up)
    run = ccmu("solve", CASES / "rules/floor.yaml", "--json")
    proven = {step["step"]: step["proven"] for step in run.json["priorities"]}
    assert (run.code, run.json["status"], len(run.json["assignment"])) == (0, "feasible", 5)
    assert (proven["floor"], proven["utility"]) == (False, True)
    assert "floor" in ccmu("solve", CASES / "rules/floor.yaml").out


@pytest.mark.parametrize("step", ["floor", "generous", "most"])
def test_falling_short_on_a_step_breaks_no_rule_but_is_not_optimal(step):
    instance = {
        "items": ["ada", "bo"],
        "platforms": [{"id": "a", "capacity": 1}, {"id": "b", "capacity": 1}],
        "edges": [["ada", "a", 9], ["ada", "b", 2], ["bo", "a", 2], ["bo", "b", 1]],
        "threshold": 2,
    }
    keys = {
        "floor": {"assign": "all", "floor": "max"},
        "generous": {"assign": "all", "profile": "generous"},
        "most": {"assign": "most"},
    }[step]
    short = ccmu.solve(instance | {"forbidden": [["bo", "a"], ["bo", "b"]][: 1 + (step == "most")]})
    best = ccmu.solve(instance | keys)
    assert pairs_of(short) != pairs_of(best)
    assert ccmu.check(instance | keys, pairs_of(short)).status == "feasible"
    forged = best.model_copy(update={"assignment": short.assignment, "utility": short.utility})
    assert any("optimal" in reason for reason in ccmu.check(instance | keys, forged).reasons)
