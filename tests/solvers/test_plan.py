"""The incumbent guards its own state, and the plan decides which strategies run."""

import math
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

import ccmu_cli as ccmu
from ccmu_cli.solvers.search import plan
from ccmu_cli.solvers.search.exact_search import Goal, Search
from ccmu_cli.solvers.search.strategies.strategy import Strategy
from ccmu_cli.solvers.translation.translate import translate
from tests.solvers.test_cases import CASES


@pytest.fixture
def search():
    """Rounding its LP costs 8, and the optimum is 1."""
    problem = ccmu.load(CASES / "long-cycle.yaml")
    program = translate(problem, 0).with_threshold(problem.threshold.amount)
    return Search(program, Goal(0, math.inf))


def test_an_incumbent_takes_no_infeasible_assignment_and_no_outside_write(search):
    assert not search.offer(np.zeros(len(search.program), dtype=bool))
    with pytest.raises(FrozenInstanceError):
        search.bound = 0
    assert (search.best, search.bound) == (None, -math.inf)


@pytest.mark.parametrize(("is_supported", "expected"), [(True, ["start", "turn"]), (False, [])])
def test_a_strategy_in_the_plan_runs_where_it_is_supported(
    search, monkeypatch, is_supported, expected
):
    calls = []

    class Recorder(Strategy):
        @staticmethod
        def supports(program, goal):
            return is_supported

        def start(self):
            calls.append("start")

        def take_turn(self, branch):
            calls.append("turn")

    monkeypatch.setattr(plan, "AFTER_LP", (Recorder, plan.Subproblems))
    search.run()
    assert (search.is_optimal, search.cost, calls[:2]) == (True, 1, expected)
