"""The local searches, and the bounds for teams, against enumeration."""

import itertools
import math
import random
import time
from collections import Counter, defaultdict

import numpy as np
import pytest
from pytest import approx

import ccmu_cli as ccmu
from benchmarks.cohorts import CLASSES, graded_class, team_class
from ccmu_cli.solvers.infeasibility.local_causes import local_causes
from ccmu_cli.solvers.local.annealing import Schedule, anneal
from ccmu_cli.solvers.local.counting import counting_prices, deal
from ccmu_cli.solvers.local.parabolas import Parabolas
from ccmu_cli.solvers.local.sum_bound import fixed_totals
from ccmu_cli.solvers.local.swaps import Swaps
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.program.prices import Prices, respond
from ccmu_cli.solvers.search.incumbent import Goal, Incumbent
from ccmu_cli.solvers.search.never_alone import semi_continuous_bound
from ccmu_cli.solvers.search.pattern_mip import PatternModel
from ccmu_cli.solvers.search.recombination import recombine
from ccmu_cli.solvers.search.subproblem_mip import Effort
from ccmu_cli.solvers.translation.translate import translate
from tests.oracle import UTILITIES, seeds
from tests.rule_oracle import SUM_COSTS, RuleOracle, mixed_instance

RULES = ("or_none", "copies", "together", "apart", "sum", "excess", "item_rules", "range", "old")


def small_class(seed):
    """Without preferences. Most of the teams are alike, and some of the students."""
    draw = random.Random(f"class {seed}")
    teams = draw.choice([2, 2, 3])
    names = [f"s{k}" for k in range(draw.randint(4, 11 - 5 * (teams - 2)))][:8]
    number = UTILITIES[draw.choice(list(UTILITIES))]
    items = [
        {"id": name, "groups": [draw.choice(values) for values in ("ab", "cd", "efg")]}
        | ({"numbers": {"skill": number(draw)}} if k < 2 or draw.random() < 0.9 else {})
        for k, name in enumerate(names)
    ]
    seats = -(-len(names) // teams) + draw.choice([0, 0, 1])
    platforms = [
        {"id": f"t{k}", "tags": [], "capacity": seats + (draw.random() < 0.15)}
        for k in range(teams)
    ]
    rules = [
        {draw.choice(["sum", "excess"]): "skill", "cost": draw.choice(SUM_COSTS[:4])},
        {"group": items[0]["groups"][0], "min": 2, "or_none": True},
        {"min": len(names) // teams},
    ]
    instance = {
        "assign": "all",
        "threshold": 0,
        "items": items,
        "platforms": platforms,
        "edges": [[name, platform["id"], 0] for name in names for platform in platforms],
        "costs": {"group": draw.choice(["x^2", "abs(x - 2)", "0"])},
        "rules": [
            rule for rule, odds in zip(rules, (0.8, 0.3, 0.5), strict=True) if draw.random() < odds
        ],
    }
    extras = {
        "together": [draw.sample(names, 2)],
        "apart": [draw.sample(names, 2)],
        "pinned": [[names[0], "t0"]],
        "forbidden": [[names[1], "t1"]],
    }
    return instance | {key: value for key, value in extras.items() if draw.random() < 0.25}


def mixed(seed):
    instance = mixed_instance(seed, random.Random(seed).sample(RULES, 2))
    return instance | {"threshold": seed % 6}


def prepared(instance):
    """The program, or None where it is trivial; and its least cost by enumeration."""
    problem = ccmu.load(instance)
    least = min((cost for cost, _, _ in RuleOracle(instance).feasible()), default=math.inf)
    if local_causes(problem):
        return None, least
    program = translate(problem, 0).with_threshold(instance["threshold"])
    return program if len(program) else None, least


def solvable(make, count):
    found = (prepared(make(seed)) for seed in itertools.count())
    kept = ((program, least) for program, least in found if program and least < math.inf)
    return list(itertools.islice(kept, len(seeds(count))))


@pytest.fixture(scope="module")
def classes():
    return solvable(small_class, 40)


@pytest.fixture(scope="module")
def mixtures():
    return solvable(mixed, 40)


def excess_of(program, chosen, least):
    """Infinite if nothing was found. What is found must keep every rule."""
    if chosen is None:
        return math.inf
    assert program.allows(chosen)
    assert program.cost_of(chosen) >= least - 1e-8
    return program.cost_of(chosen) - least


def test_trades_keep_every_rule_and_nearly_always_find_the_optimum(classes, mixtures):
    missed = 0
    for program, least in classes + mixtures:
        prices = relax(program).prices
        swaps = Swaps(program, prices, respond(program, prices).chosen)
        missed += excess_of(program, swaps.run(math.inf, least + 1e-8, 150, math.inf), least) > 1e-7
    assert missed <= 0.05 * len(classes + mixtures)


def test_annealing_keeps_every_rule_and_mostly_finds_the_optimum(mixtures):
    missed = 0
    for program, least in mixtures:
        prices, zeros = relax(program).prices, np.zeros(len(program))
        start = respond(program, prices).chosen
        found = anneal(program, prices, zeros, start, Schedule(2e6, 3, 0), least + 1e-8, math.inf)
        found = min(found, key=program.cost_of, default=start if program.allows(start) else None)
        missed += excess_of(program, found, least) > 1e-7
    assert missed <= 0.2 * len(mixtures)


def test_recombination_takes_the_better_half_of_each_parent():
    items, platforms = ["a", "b", "c", "d"], ["p", "q", "r", "s"]
    edges = [[item, platform, 1] for item in "ab" for platform in "pq"]
    edges += [[item, platform, 1] for item in "cd" for platform in "rs"]
    instance = {"items": items, "platforms": platforms, "edges": edges, "assign": "all"}
    translation = translate(ccmu.load(instance | {"costs": {"platform": "x^2"}}), 0)
    program = translation.program
    # Each parent spreads one pair of items, and crowds the other.
    first, second = (translation.chosen_from(np.array(e)) for e in ([0, 3, 4, 6], [0, 2, 4, 7]))
    incumbent = Incumbent(program, Goal(0, time.monotonic() + 60))
    incumbent.offer(first)
    assert incumbent.cost == program.cost_of(second) == 6
    recombine(incumbent, Prices.zero(program), [second])
    assert incumbent.cost == 4
    assert incumbent.bound == -math.inf


def test_parabolas_cost_a_move_exactly_where_the_cost_is_a_square():
    instance = graded_class(20, 5, 0) | {"rules": [{"excess": "gpa", "cost": "3*(x - 1)^2"}]}
    instance["platforms"][0]["capacity"] = 8
    program = translate(ccmu.load(instance), 0).program
    chosen = deal(program)
    sums = Parabolas(program.weighted, chosen, len(program))
    for item in range(3):
        edges = program.item == item
        old, new = np.flatnonzero(edges & chosen), np.flatnonzero(edges & ~chosen)[item : item + 1]
        slopes, before = sums.slopes(), program.cost_of(chosen)
        change = slopes[new] - slopes[old] + sums.either_way[new] + sums.either_way[old]
        sums.move(old, new)
        chosen[old], chosen[new] = False, True
        assert program.cost_of(chosen) - before == approx(change[0])
        assert sums.cost() == approx(program.weighted.cost_of(chosen))
        assert sums.estimated_cost() == approx(sums.cost())


def test_counting_and_the_sums_bound_the_cost(classes):
    met = raised = 0
    for program, least in classes:
        counted = respond(program, counting_prices(program, deal(program))).bound
        ranges = program.steps.low, program.steps.high
        sums = sum(total.least_cost(*ranges) for total in fixed_totals(program))
        assert counted + sums <= least + 1e-9
        raised += sums > 1e-6
        met += sums > 1e-6 and counted + sums > least - 1e-9
    assert raised >= len(classes) / 3
    assert met >= len(classes) / 10


def test_what_never_alone_costs_is_a_bound():
    def make(seed):
        instance = small_class(seed)
        rule = {"group": instance["items"][0]["groups"][2], "min": 2, "or_none": True}
        return instance | {"costs": {"group": "x^2"}, "rules": [rule]}

    met = 0
    for program, least in solvable(make, 20):
        prices = counting_prices(program, deal(program))
        counted, (added, _) = (
            respond(program, prices).bound,
            semi_continuous_bound(program, prices, 60),
        )
        assert counted + added <= least + 1e-9
        met += added > 1 and counted + added > least - 1e-3
    assert met >= 5


def test_the_patterns_alone_find_and_prove_the_optimum(classes, mixtures):
    modelled = 0
    for program, least in classes + mixtures:
        response = respond(program, Prices.zero(program))
        for allowance in (least + 1e-7 - response.bound, math.inf):
            if model := PatternModel.of(program, response, allowance, 1e7):
                modelled += 1
                assert model.bound(min(allowance, 100), math.inf) <= least + 1e-8
                found = model.search(response.bound + allowance, 0, Effort(10**4, 10**4), 60)
                assert excess_of(program, found.chosen, least) == approx(0, abs=1e-7)
                assert least - 1e-4 <= found.bound <= least + 1e-8
    assert modelled > 2 * len(classes)


@pytest.mark.parametrize("seed", seeds(25))
def test_a_class_is_solved_as_enumeration_says(seed):
    instance = small_class(1000 + seed)
    result, least = ccmu.solve(instance, gap=0, seed=seed), prepared(instance)[1]
    if least == math.inf:
        assert result.status == "infeasible"
        return
    assert (result.status, result.cost) == ("optimal", approx(least, abs=1e-8))
    audit = ccmu.check(instance, result)
    assert (audit.reasons, audit.lp_bound) == ([], approx(result.lp_bound, abs=1e-8))


def test_a_class_is_proven_and_split_the_same_way_for_the_same_seed():
    instance = CLASSES["teams-120"](0)
    first, again, other = (ccmu.solve(instance, seed=seed) for seed in (1, 1, 2))
    assert (first.status, first.cost) == (other.status, other.cost) == ("optimal", approx(83.8))
    assert first.assignment == again.assignment != other.assignment


def test_a_large_class_with_every_kind_of_rule_is_proven():
    instance = team_class(300, 5, [3, 4], 1) | {"costs": {"group": "x^2"}}
    for k, item in enumerate(instance["items"]):
        item["numbers"] = {"credits": 1 + k % 4}
        item["groups"] += ["abroad"] * (k % 7 == 0)
    instance |= {
        "together": [[f"s{k}", f"s{k + 7}"] for k in range(0, 280, 20)],
        "apart": [[f"s{k}", f"s{k + 1}", f"s{k + 2}"] for k in range(0, 280, 10)],
        "pinned": [["s298", "t0"], ["s299", "t1"]],
        "rules": [{"group": "abroad", "min": 2, "or_none": True}, {"sum": "credits", "max": 15}],
    }
    assert ccmu.solve(instance).status == "optimal"


def test_trades_alone_grant_the_few_wishes_of_a_large_class():
    instance = team_class(400, 5, [2], 1) | {"threshold": "max"}
    instance["edges"] = [[f"s{k}", f"t{7 * k % 80}", 1] for k in range(60)]
    program = translate(ccmu.load(instance), 0).program.for_most_utility()
    found = Swaps(program, Prices.zero(program), deal(program)).run(math.inf, -60, 5, math.inf)
    assert program.utility_of(found) == 60


def test_grades_are_evened_out_and_majors_spread():
    instance = graded_class(105, 5, 0)
    items, teams = {item["id"]: item for item in instance["items"]}, defaultdict(list)
    for pair in ccmu.solve(instance).assignment:
        teams[pair.platform].append(items[pair.item])
    means = [sum(item["numbers"]["gpa"] for item in team) / 5 for team in teams.values()]
    assert max(means) - min(means) <= 0.03
    counts = [Counter(g for item in team for g in item["groups"]) for team in teams.values()]
    assert all(count["women"] != 1 for count in counts)
    assert all(np.ptp([count[f"major={k}"] for count in counts]) <= 1 for k in range(4))
