"""Rules on pools, `max_open` and `if_open`. `test_mixed_rules.py` checks them by enumeration."""

import random
import time
from collections import Counter

import pytest

import ccmu_cli as ccmu
from benchmarks.rule_growth import ranked_topics, with_one_rule
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.local.diving import Dive
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.search.strategies.dives import Dives
from ccmu_cli.solvers.search.strategies.tree import Tree
from ccmu_cli.solvers.search.whole_model import linear_bound
from ccmu_cli.solvers.translation.translate import translate

BASE = {
    "items": [{"id": "a", "groups": ["db"]}, {"id": "b", "groups": ["db"]}, "c"],
    "platforms": [{"id": "p", "tags": ["east"]}, {"id": "q", "tags": ["east"]}, "r"],
    "edges": [["a", "p", 3], ["b", "q", 3], ["c", "r", 3]],
    "default_utility": 1,
    "threshold": "max",
    "assign": "all",
}
POOL = {"id": "zone", "platforms": ["p", "q"]}
ONE_REPLICA = {"pools": [POOL], "rules": [{"pool": "zone", "group": "db", "max": 1}]}
ONE_OPEN = {"pools": [POOL | {"max_open": 1}]}
SKILLED = {"rules": [{"platform": "r", "group": "db", "min": 1, "if_open": True}]}


def test_a_count_on_a_pool_is_in_the_certificate():
    instance = BASE | {"pools": [POOL], "rules": [{"pool": "zone", "group": "db", "cost": "x^2"}]}
    result = ccmu.solve(instance, gap=0)
    assert (result.cost, result.pool_cost, result.group_cost) == (4, 4, 0)
    assert ccmu.check(instance, result).lp_bound == pytest.approx(4)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        (ONE_REPLICA, "group db in pool zone has 2, over its maximum of 1. It holds a and b."),
        (ONE_OPEN, "pool zone has 2 platforms open (p and q), over its 'max_open' of 1."),
        (SKILLED, "group db at r has 0, under its minimum of 1."),
    ],
)
def test_the_checker_names_what_is_broken(keys, reason):
    assert reason in ccmu.check(BASE | keys, [("a", "p"), ("b", "q"), ("c", "r")]).reasons


@pytest.mark.parametrize(("keys", "name"), [(ONE_OPEN, "max_open"), (SKILLED, "if_open")])
def test_the_greedy_refuses_by_name(keys, name):
    with pytest.raises(ccmu.InvalidInputError, match=f"'{name}'"):
        ccmu.greedy(BASE | keys)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"pool": "zon", "max": 1}, "'zon' matches no pool"),
        ({"pool": "zone", "platform": "p", "max": 1}, "takes no 'platform'"),
        ({"pool": "zone", "max": "capacity"}, "pool 'zone' has none"),
    ],
)
def test_a_faulty_rule_on_a_pool_is_refused(rule, message):
    with pytest.raises(ccmu.InvalidInputError, match=message):
        ccmu.load(BASE | {"pools": [POOL], "rules": [rule]})


def test_a_max_on_a_tag_gets_a_hint():
    problem = ccmu.load(BASE | {"rules": [{"tag": "east", "group": "db", "max": 1}]})
    assert "write 'pool' in place of 'tag'" in problem.notes[0]
    assert not problem.warnings


def test_the_fingerprint_tells_the_pools_rules_apart():
    pools = {"pools": [POOL, {"id": "other", "platforms": ["q", "r"]}]}
    rules = [{"pool": name, "group": "db", "max": 1} for name in ("zone", "other")]
    variants = [{}, ONE_OPEN, SKILLED, {"rules": [SKILLED["rules"][0] | {"if_open": False}]}]
    variants += [pools | {"rules": [rule]} for rule in rules]
    assert len({ccmu.load(BASE | keys).fingerprint for keys in variants}) == len(variants)


def test_a_column_named_pool_beside_the_platform_selects_nothing(tmp_path):
    (table := tmp_path / "limits.csv").write_text("platform,pool,max\np,zone,0\n")
    pools = {"pools": [POOL | {"capacity": 3}]}
    inline = ccmu.load(BASE | pools | {"rules": [{"platform": "p", "max": 0}]})
    assert (
        ccmu.load(BASE | pools | {"rules": {"file": str(table)}}).fingerprint == inline.fingerprint
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_dive_keeps_both_rules_on_open_platforms(seed):
    draw, projects = random.Random(seed), [f"p{k}" for k in range(30)]
    instance = {
        "items": [{"id": f"s{k}", "groups": ["cad"] * (k % 2)} for k in range(80)],
        "platforms": [{"id": name, "capacity": 6} for name in projects],
        "edges": [
            [f"s{k}", p, draw.randint(1, 9)] for k in range(80) for p in draw.sample(projects, 8)
        ],
        "pools": [{"id": f"z{k}", "platforms": projects[k::10], "max_open": 2} for k in range(10)],
        "rules": [{"group": "cad", "min": 2, "if_open": True}],
        "assign": "all",
    }
    program = translate(ccmu.load(instance), seed).program.for_most_utility()
    assert program.allows(Dive(program).run(float("inf")))


def test_the_platforms_that_a_dive_leaves_open_are_evened_out_and_bounded():
    program = translate(ccmu.load(with_one_rule("max_open", 200, 0)), 0).with_threshold(1100)
    search = Search(program, Goal(0, time.monotonic() + 20))
    Dives(search, Tree(search)).start()
    sizes_of_groups = Counter(item["groups"][0] for item in ranked_topics(200, 0)["items"])
    # 18 of the 24 topics may run, and each group spreads over them as evenly as it can.
    evenest = sum(((size + k) // 18) ** 2 for size in sizes_of_groups.values() for k in range(18))
    assert search.cost == evenest
    assert relax(program).bound < 0.8 * evenest
    assert 0.999 * evenest < linear_bound(program, time.monotonic() + 20) <= evenest


@pytest.mark.parametrize("seed", range(3))
def test_sharing_out_the_limits_finds_the_same_cost(seed, forked, monkeypatch):
    draw, servers = random.Random(seed), [f"s{k}" for k in range(8)]
    replicas = [{"id": f"r{k}", "groups": [f"t{k // 2}"]} for k in range(24)]
    instance = {
        "items": replicas,
        "platforms": servers,
        "edges": [
            [r["id"], s, draw.randint(1, 9)] for r in replicas for s in draw.sample(servers, 5)
        ],
        "pools": [{"id": f"z{k}", "platforms": servers[k::4]} for k in range(4)],
        "rules": [{"pool": "*", "group": "*", "max": 1}],
        "costs": {"platform": "x^2"},
        "assign": "all",
        "threshold": ["70%", "95%", "max"][seed],
    }
    usual = ccmu.solve(instance, gap=0)
    monkeypatch.setattr(sizes, "MANY_POOL_LIMITS", 1)
    shared = ccmu.solve(instance, gap=0)
    assert (shared.status, shared.cost) == ("optimal", usual.cost)
    assert ccmu.check(instance, shared).reasons == []
