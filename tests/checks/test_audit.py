"""The checker and the certificate."""

import pytest

import ccmu_cli
from tests.oracle import Oracle, random_instance, seeds

BEST = [("ana", "lab"), ("bo", "field"), ("cy", "field")]


@pytest.mark.parametrize(
    ("rules", "pairs", "words"),
    [
        ({}, BEST[:2], "utility is 7.5, below the threshold 11"),
        ({"threshold": 11.5 + 1e-10}, BEST, "below the threshold"),
        ({}, [*BEST, ("cy", "lab")], "cy is at lab, and the instance has no such edge"),
        ({}, [*BEST, ("zed", "lab")], "zed is at lab"),
        ({"takes": 2}, [*BEST, BEST[0]], "ana is at lab more than once"),
        ({}, [*BEST, ("ana", "field")], "ana has 2 platforms, and takes at most 1"),
        ({"assign": "all", "threshold": 0}, BEST[:2], "cy has 0 platforms"),
        ({"forbidden": [BEST[0]]}, BEST, "ana is at lab, which is forbidden"),
        ({"pinned": [("bo", "lab")]}, BEST, "bo is pinned to lab"),
        (
            {"platforms": ["lab", {"id": "field", "capacity": 1}]},
            BEST,
            "field has 2, over its capacity of 1",
        ),
        (
            {"rules": [{"group": "men", "max": 0}]},
            BEST,
            "men at field has 1, over its maximum of 0",
        ),
        ({"rules": [{"platform": "lab", "min": 2}]}, BEST, "lab has 1, under its minimum of 2"),
        ({"pools": [{"id": "lee", "platforms": "*", "capacity": 2}]}, BEST, "pool lee has 3"),
        (
            {"costs": {"group": "-log(x)"}},
            BEST,
            "men at lab has 0, where its cost -log(x) is infinite",
        ),
    ],
)
def test_each_broken_rule_is_named(tiny, rules, pairs, words):
    audit = ccmu_cli.check(tiny | rules, pairs)
    assert audit.status == "infeasible"
    assert words in audit.reasons[0]


@pytest.mark.parametrize("seed", seeds(30))
def test_the_checker_agrees_with_the_oracle_on_any_assignment(seed):
    instance = random_instance(seed, rules=True)
    problem = ccmu_cli.load(instance)
    feasible = {pairs: cost for cost, _, pairs in Oracle(instance).feasible()}
    edges = [(item, platform) for item, platform, _ in instance["edges"]]
    for pairs in [
        *list(feasible)[:10],
        *(frozenset(edges[k::step]) for step in (2, 3, 4) for k in range(step)),
    ]:
        audit = ccmu_cli.check(problem, pairs)
        assert (audit.status == "feasible") == (pairs in feasible)
        assert pairs not in feasible or audit.cost == pytest.approx(feasible[pairs])


@pytest.fixture
def judge(ccmu, write, tiny):
    """Solves the tiny instance, edits its result and validates that."""
    result = ccmu("solve", write("a.yaml", tiny), "--json").json

    def edited(change=lambda _: {}, instance=tiny, *flags):
        solution = write("r.json", result | change(result))
        run = ccmu("validate", write("b.yaml", instance), "--solution", solution, "--json", *flags)
        return (
            run.code,
            {claim["subject"]: claim["verdict"] for claim in run.json["claims"]},
            run.json,
        )

    return edited


def test_an_honest_result_says_which_parts_are_verified(judge):
    code, verdicts, audit = judge()
    assert verdicts == {
        "cost": "verified",
        "utility": "verified",
        "lp_bound": "verified",
        "optimal": "unverified",
    }
    assert (code, audit["cost"], audit["utility"], audit["threshold_source"]) == (
        0,
        8,
        11.5,
        "result",
    )


@pytest.mark.parametrize(
    ("change", "subject"),
    [
        (lambda r: {"cost": 7.999}, "cost"),
        (lambda r: {"utility": 12}, "utility"),
        (lambda r: {"lp_bound": r["lp_bound"] + 0.001}, "lp_bound"),
        (lambda r: {"bound": 9}, "optimal"),
        (lambda r: {"bound": 7}, "optimal"),
        (lambda r: {"status": "feasible", "bound": 7}, "gap"),
        (lambda r: {"assignment": [*r["assignment"][:2]]}, "cost"),
        (lambda r: {"certificate": r["certificate"] | {"utility_price": 100}}, "lp_bound"),
        (lambda r: {"certificate": r["certificate"] | {"utility_price": -1}}, "lp_bound"),
    ],
)
def test_an_edited_result_is_caught(judge, change, subject):
    code, verdicts, _ = judge(change)
    assert (code, verdicts[subject]) == (3, "false")


def test_a_result_for_another_instance_is_scored_without_its_proof(judge, tiny):
    code, verdicts, audit = judge(instance=tiny | {"costs": {"platform": "x"}})
    assert (code, verdicts, audit["cost"], audit["lp_bound"]) == (
        0,
        {"instance": "unverified"},
        3,
        None,
    )


def test_a_bound_is_not_carried_to_a_lower_threshold(judge, tiny):
    _, _, audit = judge(lambda _: {}, tiny, "--threshold", "5")
    assert (audit["threshold"], audit["threshold_source"], audit["lp_bound"]) == (5, "flag", None)
