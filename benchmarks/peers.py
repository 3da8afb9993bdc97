"""General solvers, given the whole problem as a compact model.

The model has one variable for each edge and for each run of equal steps, and one row for
each item, each counter that can matter, and the utility. CostSteps that a capacity or a
degree rules out are left out. A peer's time is its solve alone, without building.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from ccmu_cli.solvers.program.integer_program import IntegerProgram

# CP-SAT takes whole numbers in its rows. The families' utilities have four decimals at most.
_DECIMALS = 4


@dataclass(frozen=True)
class Outcome:
    """The value is None unless the solver finished, with proof."""

    value: float | None
    seconds: float
    best: Any = None
    """The variables' values in the best answer found, proven or not."""


@dataclass(frozen=True)
class WholeModel:
    matrix: Any
    row_low: Any
    row_high: Any
    upper: Any
    cost: Any
    constant: float
    edges: int

    @classmethod
    def of(cls, program: IntegerProgram) -> WholeModel:
        steps, edges, items = program.steps, len(program), len(program.item_low)
        runs = steps.runs(steps.low, steps.high)
        count = len(runs.slope)
        matrix = sparse.block_array(
            [
                [
                    sparse.coo_array(
                        (np.ones(edges), (program.item, np.arange(edges))), (items, edges)
                    ),
                    None,
                ],
                [
                    program.family.matrix[program.cell].T,
                    sparse.coo_array(
                        (-np.ones(count), (runs.counter, np.arange(count))), (len(steps), count)
                    ),
                ],
                [sparse.coo_array(program.utility[None, :]), None],
            ],
            format="csr",
        )
        return cls(
            matrix,
            np.concatenate(
                (
                    np.where(program.item_low > 0, program.item_low, -np.inf),
                    steps.low,
                    [program.threshold],
                )
            ),
            np.concatenate((program.item_high, steps.low, [np.inf])),
            np.concatenate((np.ones(edges), runs.last - runs.first)),
            np.concatenate((program.cost, runs.slope)),
            program.constant + float(steps.at(steps.low).sum()),
            edges,
        )


def glop(model: WholeModel, cap: float, gap: float | None) -> Outcome:
    return _ortools("glop", model, "use_dual_simplex:true", cap, whole_numbers=False)


def cp_sat(model: WholeModel, cap: float, gap: float | None) -> Outcome:
    scale = next(
        10**k
        for k in range(_DECIMALS + 1)
        if np.allclose(model.matrix.data * 10**k % 1, 0) or k == _DECIMALS
    )
    rows = np.append(np.ones(len(model.row_low) - 1), scale)
    matrix = sparse.diags_array(rows) @ model.matrix
    matrix.data = np.rint(matrix.data)
    scaled = WholeModel(
        matrix,
        np.ceil(model.row_low * rows - 1e-6),
        model.row_high,
        model.upper,
        model.cost,
        model.constant,
        model.edges,
    )
    settings = f"num_workers:2 linearization_level:2 relative_gap_limit:{gap}"
    return _ortools("sat", scaled, settings, cap, whole_numbers=True)


def highs(model: WholeModel, cap: float, gap: float | None, method: str = "highs") -> Outcome:
    """The LP if the gap is None, or else the integer problem."""
    equal, at_least = model.row_low == model.row_high, np.isfinite(model.row_low)
    at_most = np.isfinite(model.row_high) & ~equal
    at_least &= ~equal
    arguments = {
        "A_ub": sparse.vstack((model.matrix[at_most], -model.matrix[at_least])),
        "b_ub": np.concatenate((model.row_high[at_most], -model.row_low[at_least])),
        "A_eq": model.matrix[equal],
        "b_eq": model.row_low[equal],
        "bounds": np.column_stack((np.zeros(len(model.upper)), model.upper)),
        "integrality": None if gap is None else np.arange(len(model.upper)) < model.edges,
        "options": {"time_limit": cap} | ({} if gap is None else {"mip_rel_gap": gap}),
    }
    started = time.perf_counter()
    result = optimize.linprog(model.cost, method=method, **arguments)
    seconds = time.perf_counter() - started
    return Outcome(result.fun + model.constant if result.status == 0 else None, seconds, result.x)


def highs_ipm(model: WholeModel, cap: float, gap: float | None) -> Outcome:
    return highs(model, cap, None, "highs-ipm")


def _ortools(
    engine: str, model: WholeModel, settings: str, cap: float, whole_numbers: bool
) -> Outcome:
    from ccmu_cli.solvers.lp.glop import LinearModel, Status, run

    built = LinearModel(
        model.matrix, model.row_low, model.row_high, model.upper, model.cost
    ).build()
    built.set_objective_offset(model.constant)
    for variable in range(len(model.upper) if whole_numbers else 0):
        built.set_var_integrality(variable, True)
    started = time.perf_counter()
    solver = run(engine, built, settings, cap)
    seconds = time.perf_counter() - started
    finished = solver.status() == Status.OPTIMAL
    best = solver.variable_values() if solver.has_solution() else None
    return Outcome(solver.objective_value() if finished else None, seconds, best)


PEERS = {"GLOP": glop, "HiGHS": highs, "HiGHS IPM": highs_ipm, "CP-SAT": cp_sat}
