from itertools import islice

import numpy as np
import pytest
from scipy import sparse

from ccmu_cli.solvers.lottery.decomposition import decompose
from ccmu_cli.solvers.lottery.expected_counts import ExpectedCounts
from ccmu_cli.solvers.lp.glop import LinearModel
from ccmu_cli.solvers.program.cost_steps import CostSteps
from ccmu_cli.solvers.program.family import Family
from ccmu_cli.solvers.program.integer_program import IntegerProgram


def nested_program(items, cells):
    """Each cell is a counter, and so is each pair of cells."""
    matrix = np.hstack((np.eye(cells), np.repeat(np.eye(cells // 2), 2, axis=0)))
    none, zeros = np.zeros(matrix.shape[1], dtype=int), np.zeros(items * cells)
    return IntegerProgram(
        item=np.repeat(np.arange(items), cells),
        cell=np.tile(np.arange(cells), items),
        utility=zeros,
        cost=zeros,
        item_low=np.zeros(items, dtype=int),
        item_high=np.full(items, 2),
        family=Family(sparse.csr_array(matrix)),
        steps=CostSteps.free(none, none + 2 * items),
    )


@pytest.mark.parametrize("seed", range(8))
def test_tickets_average_to_the_chances_and_round_every_count(seed):
    rng, program = np.random.default_rng(seed), nested_program(3 + 2 * seed, 6)
    x = rng.dirichlet(np.ones(6), len(program.item_low))
    x = (x * rng.choice([0, 0.6, 1], (len(x), 1))).ravel()
    tickets = decompose(program, x)
    assert sum(chance for chance, _ in tickets) == pytest.approx(1)
    assert sum(chance * chosen for chance, chosen in tickets) == pytest.approx(x, abs=1e-7)
    for chance, chosen in tickets:
        assert chance > 0
        assert (abs(program.counts(chosen) - program.loads(x)) < 1 - 1e-9).all()
        assert (abs(program.places(chosen) - np.bincount(program.item, x)) < 1 - 1e-9).all()


def test_quarters_need_only_four_tickets():
    assert len(decompose(nested_program(200, 4), np.full(800, 0.25))) == 4


def test_roundings_keep_the_mean_of_a_load_that_is_almost_at_its_limit():
    random = np.random.default_rng(1)
    rows = np.vstack((np.ones(120), random.random((4, 120)) < 0.4))
    target = np.full(120, 0.25)
    target[:2] += 0.02, -0.02
    rows[1:, :2] = 1, 0
    loads = rows @ target
    low = np.floor(loads + 1e-9)
    high = low + np.array([0, 4, 4, 4, 4])
    rules = LinearModel(sparse.csr_array(rows), low, high, np.ones(120), np.zeros(120))
    counts = np.array(list(islice(ExpectedCounts(rules, None).roundings(target), 200)))
    assert ((counts @ rows.T >= low) & (counts @ rows.T <= high)).all()
    assert np.abs(rows @ counts.sum(axis=0) - 200 * loads).max() < 4
    assert np.abs(counts.sum(axis=0) - 200 * target).max() < 3
