"""The walk over cutoffs, from the worst stable assignment, against enumeration."""

import random

import numpy as np
import pytest

import ccmu_cli as ccmu
from ccmu_cli.solvers.local.cutoff_walk import CutoffWalk
from ccmu_cli.solvers.translation.translate import translate
from tests.oracle import seeds
from tests.rule_oracle import RuleOracle

SHAPES = {
    "plain": {},
    "pool": {"pools": [{"id": "both", "platforms": ["p0", "p1"], "capacity": 3}]},
    "two places": {"takes": 2},
    "balance": {"costs": {"group": "x^2"}},
}


def tied_market(seed, shape):
    draw, size = random.Random(f"{shape} {seed}"), 4 if shape == "two places" else 6
    pairs = [(f"i{i}", f"p{p}") for i in range(size) for p in draw.sample(range(3), 2 + i % 2)]
    return SHAPES[shape] | {
        "items": [{"id": f"i{i}", "groups": [draw.choice("ab")]} for i in range(size)],
        "platforms": [{"id": f"p{p}", "capacity": 1 + (p > 0)} for p in range(3)],
        "edges": [[*pair, draw.randint(1, 3)] for pair in pairs],
        "merit": [[*pair, draw.randint(1, 2)] for pair in pairs],
        "assign": "any",
        "threshold": 0,
        "stable": True,
    }


def reaches_the_best(seed, shape):
    instance = tied_market(seed, shape)
    stable, problem = RuleOracle(instance).allowed(), ccmu.load(instance)
    translation, most = translate(problem, seed), max(utility for _, utility, _ in stable)
    if shape == "balance":
        program = translation.with_threshold(float(most - 1))
        best = min(cost for cost, utility, _ in stable if utility >= most - 1)
    else:
        program, best = translation.program.for_most_utility(), -most
    pairs = [
        (problem.items[i], problem.platforms[p])
        for i, p in zip(problem.edges.item, problem.edges.platform, strict=True)
    ]
    worst = min(stable, key=lambda entry: (entry[1], sorted(entry[2])))[2]
    walk = CutoffWalk(program, program.market, np.flatnonzero([pair in worst for pair in pairs]))

    for _ in range(300):
        if (chosen := walk.step()) is not None:
            assert {pairs[e] for e in translation.edges_of(chosen)} in [s for _, _, s in stable]
            if program.allows(chosen) and program.cost_of(chosen) == pytest.approx(float(best)):
                return True
    return False


@pytest.mark.parametrize("shape", SHAPES)
def test_the_walk_stays_stable_and_nearly_always_reaches_the_best(shape):
    reached = [reaches_the_best(seed, shape) for seed in seeds(2)]
    assert np.mean(reached) >= 0.9
