"""The feasibility check against enumeration."""

import itertools

import numpy as np
import pytest

import ccmu_cli as ccmu
from ccmu_cli.authoring.generator import Recipe, generate
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.flow.max_flow import circulate, feasible_flow
from ccmu_cli.solvers.infeasibility.local_causes import local_causes
from ccmu_cli.solvers.translation.translate import translate
from tests.oracle import random_instance, seeds


@pytest.mark.parametrize("seed", seeds(60))
def test_a_flow_is_found_exactly_when_an_assignment_exists(seed):
    instances = (random_instance(f"{seed}.{k}", "nested", rules=True) for k in itertools.count())
    problem = next(p for p in map(ccmu.load, instances) if not local_causes(p))
    whole = translate(problem, seed).program
    # Fixing edges at random gives ranges below 0, and sometimes leaves no edge.
    draw = np.random.default_rng(seed)
    free = draw.permutation(len(whole)) < seed % 9
    program = whole.restrict(free, draw.random(len(whole)) < 0.2)
    masks = itertools.product([False, True], repeat=len(program))
    exists = any(program.allows(np.array(mask, dtype=bool)) for mask in masks)
    chosen = feasible_flow(program)
    assert (chosen is not None) == exists
    assert chosen is None or program.allows(chosen)


@pytest.mark.parametrize("seed", seeds(12))
def test_a_sample_of_the_edges_finds_the_whole_shortfall(seed, monkeypatch):
    instance = generate(Recipe(120, 40, choices=12 + seed, depth=1 + seed % 2, seed=seed)).inline()
    instance["platforms"] = [{"id": p, "capacity": 3 + seed % 2} for p in instance["platforms"]]
    instance |= {"assign": "all", "rules": [{"group": "g1", "max": 1}, {"min": seed % 3}]}
    program = translate(ccmu.load(instance), seed).program
    whole = circulate(program)
    monkeypatch.setattr(sizes, "WHOLE_MAX_FLOW_EDGES", 0)
    sampled = circulate(program)
    assert len(sampled.edges) < len(whole.edges)
    assert sampled.shortfall == whole.shortfall
    assert (sampled.stuck == whole.stuck).all()
    assert program.allows(sampled.chosen) == (not whole.shortfall)
