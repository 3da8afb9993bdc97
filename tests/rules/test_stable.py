"""`merit` and `stable`: the checker and the rows against the definition, and the keys."""

import json
import random

import numpy as np
import pytest

import ccmu_cli as ccmu
from ccmu_cli.rules.blocking import blocking_pairs
from ccmu_cli.solvers.infeasibility.local_causes import local_causes
from ccmu_cli.solvers.translation.translate import translate
from tests.oracle import seeds
from tests.rule_oracle import RuleOracle, mixed_instance

IN_THE_DEFINITION = ["copies", "item_rules", "range", "without_edges", "old"]


def edges_of(problem, pairs):
    items = np.array([problem.item_index[item] for item, _ in pairs], dtype=int)
    platforms = np.array([problem.platform_index[name] for _, name in pairs], dtype=int)
    return np.sort(problem.find_edges(items, platforms))


@pytest.mark.parametrize("seed", seeds(15))
def test_the_checker_and_the_rows_follow_the_definition(seed):
    draw = random.Random(seed)
    rules = draw.sample(IN_THE_DEFINITION, draw.randint(1, 3))
    instance = mixed_instance(f"{seed} stable", rules, 600, costs={})
    oracle, problem = RuleOracle(instance | {"stable": False}), ccmu.load(instance)
    if local_causes(problem):
        assert not oracle.allowed()
        return
    translation = translate(problem, seed)
    for _, _, pairs in oracle.allowed():
        chosen, expected = edges_of(problem, pairs), list(oracle.blocking(pairs))
        assert blocking_pairs(problem, chosen).tolist() == edges_of(problem, expected).tolist()
        assert translation.program.allows(translation.chosen_from(chosen)) == (not expected)


BASE = {
    "items": [{"id": "a", "numbers": {"grade": 1}}, {"id": "b", "numbers": {"grade": 2}}, "c"],
    "platforms": [{"id": "p", "capacity": 1}, {"id": "q", "capacity": 1}],
    "edges": [["a", "p", 9], ["b", "p", 2], ["b", "q", 1], ["c", "q", 0.5]],
    "threshold": "max",
}
MERIT = [["a", "p", 1], ["b", "p", 2], ["b", "q", 2]]


def test_merit_alone_counts_the_pairs_that_block():
    result = ccmu.solve(BASE | {"merit": MERIT})
    assert (result.utility, result.blocking, result.cutoffs) == (10, 1, {"p": 1, "q": 2})
    audit = ccmu.check(BASE | {"merit": MERIT, "stable": True}, [("a", "p"), ("b", "q")])
    assert audit.reasons[0].startswith("b and p block")


def test_a_cutoff_is_null_where_someone_has_no_merit():
    result = ccmu.solve(BASE | {"merit": "grade", "stable": True})
    assert (result.utility, result.blocking, result.cutoffs) == (2.5, 0, {"p": 2, "q": None})
    assert ccmu.solve(BASE).blocking is None


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("item,platform,points\nb,q,2\na,p,1\nb,p,2\na,q,7\n", {"utility": "points"}),
        ("who,p,q\na,1,\nb,2,2\n", {"layout": "matrix"}),
        ("where,a,b\np,2,1\nq,,1\n", {"layout": "matrix", "platform": "where", "ranks": True}),
        ("platform,item\np,b\nq,b\np,a\n", {"ordered": True}),
    ],
)
def test_each_way_to_write_merit_has_one_fingerprint(tmp_path, text, keys):
    (table := tmp_path / "merit.csv").write_text(text)
    ways = [MERIT, "grade", {"file": str(table)} | keys]
    assert len({ccmu.load(BASE | {"merit": way}).fingerprint for way in ways}) == 1


def test_the_fingerprint_tells_merit_and_stability_apart():
    keys = [{}, {"merit": []}, {"merit": MERIT}, {"merit": MERIT, "stable": True}]
    assert len({ccmu.load(BASE | each).fingerprint for each in keys}) == len(keys)


def test_a_ban_in_a_table_of_merit_bans_the_pair(tmp_path):
    (table := tmp_path / "merit.csv").write_text("who,p\na,never\n")
    merit = {"file": str(table), "layout": "matrix", "values": {"never": "forbidden"}}
    assert ccmu.solve(BASE | {"merit": merit}).unassigned == ["a"]


@pytest.mark.parametrize("merit", [MERIT, "grade", []])
@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_an_export_keeps_merit_and_stability(request, tmp_path, merit, suffix):
    instance = BASE | {"merit": merit, "stable": True}
    (given := tmp_path / "given.json").write_text(json.dumps(instance))
    exported = tmp_path / f"exported.{suffix}"
    assert request.getfixturevalue("ccmu")("export", given, "-o", exported).code == 0
    assert ccmu.load(exported).fingerprint == ccmu.load(instance).fingerprint


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stable": True}, "'stable' needs 'merit'"),
        ({"merit": "grades"}, "No item has the number 'grades'"),
        ({"merit": True}, "is not a merit"),
        ({"merit": [["z", "p", 1]]}, "'z'"),
        ({"merit": [["a", "p", 1], ["a", "p", 2]]}, "is repeated"),
    ],
)
def test_a_faulty_key_is_refused(keys, message):
    with pytest.raises(ccmu.InvalidInputError, match=message):
        ccmu.load(BASE | keys)


def test_the_reasons_name_stability_when_another_rule_leaves_no_stable_assignment():
    rules = [{"platform": "q", "sum": "grade", "min": 2}]
    result = ccmu.solve(BASE | {"merit": MERIT, "stable": True, "rules": rules})
    assert result.status == "infeasible"
    assert any("'stable'" in reason for reason in result.reasons)
