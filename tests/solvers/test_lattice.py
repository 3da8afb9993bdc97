import math

import numpy as np
import pytest

from ccmu_cli.solvers.lattice import common_divisor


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
