import math

import numpy as np
import pytest
import yaml

import ccmu_cli
from ccmu_cli.solvers.program.divisors import common_divisor
from tests.solvers.test_cases import CASES


@pytest.mark.parametrize("scale", [1, 1e-6, 1e6])
@pytest.mark.parametrize(
    ("values", "divisor"),
    [
        ([4, -6, 10], 2),
        ([0.3, 0.7, 0], 0.1),
        ([1 / 3, 1 / 2], 1 / 6),
        ([1.2345, 99.9999], 0.0003),
        ([1, math.pi], 0),
        ([0], 0),
    ],
)
def test_the_divisor_is_found_at_any_scale(values, divisor, scale):
    found = common_divisor(np.array(values) * scale, 2e-15 * scale * max(values))
    assert found == pytest.approx(divisor * scale, rel=1e-12, abs=0)


def test_a_huge_penalty_does_not_hide_the_small_steps():
    instance = yaml.safe_load((CASES / "long-cycle.yaml").read_text())
    instance["rules"].append({"platform": "p0", "cost": [0, 0, 1e17]})
    result = ccmu_cli.solve(instance, gap=0)
    assert (result.status, result.cost) == ("optimal", 1)


def test_a_tiny_utility_is_not_taken_for_zero():
    assert common_divisor(np.array([1, 1e-20]), 2e-15) == 0
