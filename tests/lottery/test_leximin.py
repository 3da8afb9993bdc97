"""The default lottery against the leximin over every enumerated assignment."""

import random
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import ccmu_cli as ccmu
from ccmu_cli.instance.loader import load_mapping
from ccmu_cli.solvers.lottery.item_types import ItemTypes
from ccmu_cli.tasks.lottery.task import Lottery
from ccmu_cli.tasks.lottery.work import find_lottery
from ccmu_cli.worker.task import Reporter
from tests.lottery.test_decomposition import nested_program
from tests.oracle import seeds
from tests.rule_oracle import RuleOracle, mixed_instance


def lottery_of(instance, seed=0):
    """The report, and its tickets with the pairs by name."""
    problem = load_mapping(instance, Path())
    task = Lottery(problem=problem, seed=seed, threshold=problem.threshold, gap=0, time_limit=60)
    report = task.empty_report()
    find_lottery(task, Reporter(report, time.monotonic() + 60))
    edges, items, platforms = problem.edges, problem.items, problem.platforms
    return report, [
        (chance, frozenset((items[edges.item[e]], platforms[edges.platform[e]]) for e in chosen))
        for chance, chosen in report.tickets
    ]


def leximin(table):
    """Of the mixtures of the columns. The sum of the k lowest rows is raised for each k in turn."""
    rows, columns = table.shape
    # For each k, a level t and each row's shortfall d from it: the sum is k t - sum(d).
    size, sums = columns + rows * (rows + 1), []
    limits, sides = [], []
    bounds = [(0, 1)] * columns + ([(None, None)] + [(0, None)] * rows) * rows
    for k in range(rows):
        first, short, total = columns + k * (rows + 1), np.zeros((rows, size)), np.zeros(size)
        short[:, :columns], short[:, first] = -table, 1
        short[:, first + 1 : first + 1 + rows] = -np.eye(rows)
        total[first], total[first + 1 : first + 1 + rows] = -(k + 1), 1
        limits, sides = [*limits, *short], [*sides, *[0] * rows]
        best = linprog(total, limits, sides, [np.arange(size) < columns], [1], bounds)
        limits, sides, sums = [*limits, total], [*sides, best.fun + 1e-9], [*sums, -best.fun]
    return np.diff(sums, prepend=0)


def check_against_enumeration(instance):
    oracle, (report, tickets) = RuleOracle(instance), lottery_of(instance)
    if not (tied := oracle.feasible()):
        assert report.is_infeasible
        return {}
    least = min(cost for cost, _, _ in tied)
    tied = [entry for entry in tied if entry[0] <= least + 1e-9]
    most = max(utility for _, utility, _ in tied)
    tied = [frozenset(pairs) for _, utility, pairs in tied if utility == most]
    worth = (
        oracle.utilities if any(oracle.utilities.values()) else dict.fromkeys(oracle.utilities, 1)
    )

    def totals(pairs):
        return np.array([float(sum(worth[p] for p in pairs if p[0] == i)) for i in oracle.items])

    assert {pairs for _, pairs in tickets} <= set(tied)
    assert sum(chance for chance, _ in tickets) == pytest.approx(1, abs=1e-9)
    fairest = leximin(np.unique([totals(pairs) for pairs in tied], axis=0).T)
    expected = sum(chance * totals(pairs) for chance, pairs in tickets)
    assert sorted(expected) == pytest.approx(fairest, abs=1e-5)
    assert report.is_optimal
    assert report.lowest_bound >= fairest[0] - 1e-6
    chances = Counter()
    for chance, pairs in tickets:
        chances.update(dict.fromkeys(pairs, chance))
    return chances


@pytest.mark.parametrize("seed", seeds(12))
def test_rules_and_costs(seed):
    instance = mixed_instance(seed, most_assignments=600)
    # Few different utilities, and often no costs, leave ties to share out.
    instance["edges"] = [[i, p, 1 + (u > 3)] for i, p, u in instance["edges"]]
    if random.Random(seed).random() < 0.5:
        instance.pop("costs", None)
    check_against_enumeration(instance)


def panel(seed):
    draw = random.Random(seed)
    people = [
        {"id": f"i{k}", "groups": [feature + draw.choice("01") for feature in "abc"]}
        for k in range(8)
    ]
    groups = sorted({group for person in people for group in person["groups"]})
    some = Counter(group for person in draw.sample(people, 3) for group in person["groups"])
    quotas = [{"group": g, "min": some[g], "max": some[g] + draw.randint(0, 1)} for g in groups]
    return {
        "items": people,
        "platforms": [{"id": "panel", "capacity": 3}],
        "edges": [[person["id"], "panel", 0] for person in people],
        "assign": "most",
        "rules": quotas,
    }


@pytest.mark.parametrize("seed", seeds(8))
def test_crossing_quotas(seed):
    instance = panel(seed)
    chances, by_groups = check_against_enumeration(instance), {}
    for person in instance["items"]:
        chance = chances[person["id"], "panel"]
        first = by_groups.setdefault(tuple(person["groups"]), chance)
        assert chance == pytest.approx(first, abs=1e-9)


@pytest.mark.parametrize("seed", seeds(8))
def test_twins_have_the_same_chances_under_stable(seed):
    draw = random.Random(seed)
    takes = draw.choice([1, 1, 2])
    lists = [{p: draw.randint(1, 2) for p in draw.sample("pqr", 2)} for _ in range(2)]
    kinds = {f"i{k}": (draw.randrange(2), draw.randrange(2)) for k in range(6 - takes)}
    edges = [[i, p, u] for i, (own, _) in kinds.items() for p, u in lists[own].items()]
    chances = check_against_enumeration(
        {
            "items": [{"id": item} for item in kinds],
            "platforms": [{"id": p, "capacity": draw.randint(1, 2)} for p in "pqr"],
            "edges": edges,
            "merit": [[i, p, kinds[i][1]] for i, p, _ in edges],
            "item_rules": [{"platforms": ["p", "r"], "max": 1}] * draw.randrange(2),
            "takes": takes,
            "stable": True,
        }
    )
    by_kind = {}
    for item, platform, _ in edges:
        first = by_kind.setdefault((kinds[item], platform), chances[item, platform])
        assert chances[item, platform] == pytest.approx(first, abs=1e-9)


def test_the_seed_does_not_change_the_lottery():
    assert lottery_of(panel(0), seed=1)[1] == lottery_of(panel(0), seed=2)[1]


def test_expected_counts_that_no_lottery_reaches():
    # Fractions give everyone 0.4, but no panel has two of a, b and c.
    groups = {"a": ["x", "y"], "b": ["y", "z"], "c": ["x", "z"], "d": [], "e": []}
    chances = check_against_enumeration(
        {
            "items": [{"id": name, "groups": own} for name, own in groups.items()],
            "platforms": [{"id": "panel", "capacity": 2}],
            "edges": [[name, "panel", 0] for name in groups],
            "assign": "most",
            "rules": [{"group": group, "max": 1} for group in "xyz"],
        }
    )
    assert [chances[name, "panel"] for name in groups] == pytest.approx([1 / 3] * 3 + [1 / 2] * 2)


def test_pricing_under_both_costs_and_a_threshold():
    result = ccmu.lottery(Path(__file__).parents[1] / "frozen" / "v1-inline.yaml")
    assert result.status == "optimal"
    assert [ticket.chance for ticket in result.tickets] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("noise", [-1e-15, 0, 1e-15])
def test_twins_take_equal_turns_when_one_ends_with_a_ticket(noise):
    types = ItemTypes(nested_program(2, 2), np.zeros(2, dtype=int))
    one = np.array([True, False, False, False])
    tickets = types.rotated([(0.25 + noise, one), (0.5, ~one & one), (0.25 - noise, one)])
    assert sum(chance * chosen for chance, chosen in tickets) == pytest.approx([0.25, 0, 0.25, 0])
