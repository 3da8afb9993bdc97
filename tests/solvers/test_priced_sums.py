"""The prices of sums: their bound against enumeration and HiGHS, and their certificate."""

import time

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse

import ccmu_cli as ccmu
from benchmarks.rule_growth import with_one_rule
from ccmu_cli.model.result import RulePrice
from ccmu_cli.solvers import sizes
from ccmu_cli.solvers.lp.relaxation import relax
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.search.strategies.priced_sums import PricedSums
from ccmu_cli.solvers.translation.translate import translate
from tests.oracle import seeds
from tests.rule_oracle import RuleOracle, mixed_instance
from tests.solvers.test_mixed_rules import assert_sound, near

JOBS, SERVERS, CHOICES = 1200, 12, 5
OTHER_RULES = ("excess", "or_none", "apart", "range", "old", "most", "pool_sum", "if_open")


def placement(seed, **cpu_rule):
    """Also returns each pair's job, server and utility, and the jobs' sizes."""
    rng = np.random.default_rng(seed)
    cpu = rng.choice([1, 2, 4, 8], JOBS)
    job = np.repeat(np.arange(JOBS), CHOICES)
    server = rng.random((JOBS, SERVERS)).argsort(axis=1)[:, :CHOICES].ravel()
    utility = np.rint(50 * (rng.random(SERVERS)[server] + rng.random(len(job))))
    instance = {
        "assign": "all",
        "threshold": "max",
        "items": [{"id": f"j{k}", "numbers": {"cpu": int(size)}} for k, size in enumerate(cpu)],
        "platforms": [f"s{k}" for k in range(SERVERS)],
        "edges": [
            [f"j{j}", f"s{s}", u] for j, s, u in zip(job, server, utility.tolist(), strict=True)
        ],
        "rules": [{"sum": "cpu", "max": 420} | cpu_rule],
    }
    return instance, job, server, utility, cpu


@pytest.mark.parametrize("seed", seeds(16))
def test_priced_sums_agree_with_enumeration(seed, forked, monkeypatch):
    def supports(program, goal):
        weighted = program.weighted
        is_hard = weighted is not None and np.isinf(weighted.fine).all()
        return len(program) > 0 and is_hard and (weighted.batches == 1).all()

    monkeypatch.setattr(PricedSums, "supports", staticmethod(supports))
    monkeypatch.setattr(sizes, "UTILITY_PROOF_EDGES", 0)
    instance = mixed_instance(f"priced {seed}", ["sum", OTHER_RULES[seed % 8]], 1500)
    result, feasible = ccmu.solve(instance, gap=0), RuleOracle(instance).feasible()
    assert result.status == ("optimal" if feasible else "infeasible")
    if feasible:
        assert result.cost == near(min(cost for cost, _, _ in feasible))
        assert_sound(instance, result, feasible)


@pytest.mark.parametrize("least", [0, 340])
@pytest.mark.parametrize("seed", seeds(1))
def test_the_bound_and_the_rounding_are_close_to_the_lp_of_highs(seed, least):
    instance, job, server, utility, cpu = placement(seed, min=least)
    pair = np.arange(len(job))
    places = optimize.LinearConstraint(sparse.csr_array((1 + 0 * pair, (job, pair))), 1, 1)
    loads = optimize.LinearConstraint(sparse.csr_array((cpu[job], (server, pair))), least, 420)
    optimum = optimize.milp(-utility, constraints=[places, loads]).fun

    program = translate(ccmu.load(instance), 0).program.for_most_utility()
    search = Search(program, Goal(0.001, time.monotonic() + 20))
    assert search.settle_without_lp()
    assert optimum * 1.0005 <= search.bound <= optimum <= search.cost <= optimum * 0.999


def test_the_certificate_carries_the_solvers_bound_and_a_changed_price_is_caught():
    instance = placement(0, cost="x^2")[0] | {"threshold": 75_000}
    problem = ccmu.load(instance)
    result = ccmu.solve(problem, gap=0.001, time_limit=20)
    search = Search(
        translate(problem, 0).with_threshold(75_000), Goal(0.001, time.monotonic() + 20)
    ).run()
    assert result.lp_gap <= 0.001
    assert ccmu.check(problem, result).lp_bound == approx(search.bound, rel=1e-9)

    prices = result.certificate.rule_prices
    for changed in (prices[1:], [*prices, RulePrice("sum", "memory", "s0", 1.0)]):
        certificate = result.certificate.model_copy(update={"rule_prices": changed})
        audit = ccmu.check(problem, result.model_copy(update={"certificate": certificate}))
        assert ("lp_bound", "false") in [(claim.subject, claim.verdict) for claim in audit.claims]


def test_many_sets_apart_are_priced_and_the_certificate_has_their_prices(forked, monkeypatch):
    monkeypatch.setattr(sizes, "MANY_SHARED_COUNTS", 100)
    monkeypatch.setattr(sizes, "PRICED_SUM_EDGES", 100)
    problem = ccmu.load(with_one_rule("apart", 200, 0) | {"threshold": 1148})
    result = ccmu.solve(problem, gap=0.02)
    assert {price.rule for price in result.certificate.rule_prices} == {"apart"}
    assert ccmu.check(problem, result).lp_bound == approx(result.lp_bound)
    assert 0 <= result.lp_gap <= 0.02
    assert result.lp_bound > 1.02 * relax(translate(problem, 0).with_threshold(1148)).bound


def test_prices_prove_that_the_jobs_do_not_fit():
    program = translate(ccmu.load(placement(0, max=300)[0]), 0).program.for_most_utility()
    search = Search(program, Goal(0, time.monotonic() + 20))
    assert search.settle_without_lp()
    assert search.is_infeasible
