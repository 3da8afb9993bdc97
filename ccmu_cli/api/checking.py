"""Judging instances and assignments."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ccmu_cli.api.loading import Assignment, Instance, Progress, as_solution, as_threshold, load
from ccmu_cli.api.running import TIME_LIMIT, run
from ccmu_cli.api.solving import reach
from ccmu_cli.checks.audit import Audit, Solution, audit, locate
from ccmu_cli.checks.checker import checked
from ccmu_cli.checks.edits import edits_of, missing_rows, with_names
from ccmu_cli.checks.lottery_audit import audit_lottery
from ccmu_cli.checks.outcomes import total_utility
from ccmu_cli.files.text import label
from ccmu_cli.model.errors import InvalidInputError, RuleError, UndecidedError
from ccmu_cli.model.explanation import ThresholdSource
from ccmu_cli.model.lottery import LotteryResult, is_capped
from ccmu_cli.model.overview import Overview, Validation
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result, worst_status
from ccmu_cli.model.structure import structure_of
from ccmu_cli.model.threshold import Threshold
from ccmu_cli.tasks.solve.build_result import build_result
from ccmu_cli.tasks.solve.kept_result import with_recorded_limit
from ccmu_cli.tasks.solve.report import SolveReport
from ccmu_cli.tasks.steps.task import OrderedSteps

_FIRST_LOOK = 0.2
"""The share of the time limit after which an unproven most utility is first put to use."""
_ROUNDING = 1e-12
_SHORT_OF_THE_AIM = (
    "The list has less utility than the file's threshold asks for. That breaks no rule in a list "
    "edited by hand, so its own total is used as the threshold. To enforce one, give --threshold."
)


def check(
    instance: Instance,
    solution: Assignment,
    *,
    threshold: float | str | None = None,
    time_limit: float = TIME_LIMIT,
) -> Audit:
    """Score anybody's assignment, and verify what its result claims."""
    problem = load(instance)
    read = as_solution(solution, problem)
    if isinstance(read.result, LotteryResult):
        given = threshold_for(problem, read, threshold, time_limit)
        drawn = audit_lottery(problem, read, read.result, *given)
        return drawn.model_copy(update={"pairs": read.pairs})
    problem = with_recorded_limit(problem, read)
    best_steps = []
    if problem.has_priorities and read.result is not None and read.result.status == "optimal":
        best_steps = run(OrderedSteps(problem, time_limit), None).priorities
    least, source = threshold_for(problem, read, threshold, time_limit)
    audited = audit(problem, read, least, source, best_steps)
    is_short = read.is_by_hand and source == "result"
    return audited.model_copy(
        update={
            "reasons": with_names(problem, read, audited.reasons),
            "edits": edits_of(problem, read),
            "notes": [_SHORT_OF_THE_AIM] * is_short + missing_rows(problem, read),
            "pairs": read.pairs,
        }
    )


def as_result(problem: Problem, audited: Audit) -> Result:
    """A checked assignment as a result for the reports. It claims only to keep the rules."""
    if audited.status != "feasible":
        raise RuleError(*audited.reasons)
    edges = np.sort(locate(problem, audited.pairs))
    cost = checked(problem, edges, audited.threshold).cost
    report = SolveReport(edges=edges, cost=cost, threshold=audited.threshold)
    fields = {
        "method": "given",
        "fingerprint": problem.fingerprint,
        "threshold": audited.threshold,
        "warnings": audited.warnings,
    }
    return build_result(problem, None, None, report, fields).model_copy(update={"priorities": []})


def validate_files(
    paths: Sequence[Path],
    threshold: str | None,
    time_limit: float,
    progress: Progress,
    strict: bool = False,
) -> Validation:
    files = []
    for path in paths:
        try:
            problem = load(path, strict=strict, progress=progress)
        except InvalidInputError as error:
            files.append(Overview(file=label(path), status="invalid", errors=list(error.errors)))
        else:
            files.append(overview(problem, threshold, time_limit, progress))
    if len(files) == 1:
        return Validation(**dict(files[0]), files=files)
    return Validation(
        file=None,
        status=worst_status(file.status for file in files),
        reasons=[reason for file in files for reason in file.reasons],
        errors=[error for file in files for error in file.errors],
        warnings=[warning for file in files for warning in file.warnings],
        notes=[note for file in files for note in file.notes],
        files=files,
    )


def overview(
    problem: Problem, threshold: str | None, time_limit: float, progress: Progress | None
) -> Overview:
    """An instance's size and structure, and the most utility within reach."""
    result = reach(problem, as_threshold(threshold) or problem.threshold, time_limit, progress)
    return Overview(
        file=problem.file,
        status="infeasible" if result.status == "infeasible" else "valid",
        name=problem.name,
        fingerprint=problem.fingerprint,
        items=len(problem.items),
        platforms=len(problem.platforms),
        edges=len(problem.edges),
        groups=len(problem.groups),
        pools=len(problem.pools),
        structure=structure_of(problem).kind,
        words=problem.words,
        rules=problem.side_rules,
        threshold=result.threshold,
        max_utility=result.max_utility,
        reasons=result.reasons
        if result.status == "infeasible" or result.max_utility is None
        else [],
        loosening=result.loosening,
        warnings=result.warnings,
        notes=list(problem.notes),
    )


def threshold_for(
    problem: Problem, solution: Solution, given: float | str | None, time_limit: float
) -> tuple[float | None, ThresholdSource | None]:
    if given is None and solution.result is not None and solution.result.threshold is not None:
        return solution.result.threshold, "result"
    if given is None and is_capped(solution.result):
        return None, None
    threshold = as_threshold(given) or problem.threshold
    if threshold is None:
        return None, None
    source: ThresholdSource = "file" if given is None else "flag"
    if not threshold.is_percentage:
        return threshold.amount, source
    least = _percentage_for(problem, solution, threshold, time_limit)
    if solution.is_by_hand and source == "file" and least is not None:
        # Under `threshold: max`, nearly every swap would fail.
        edges = locate(problem, solution.pairs)
        if (utility := total_utility(problem, edges[edges >= 0])) < least - _ROUNDING * abs(least):
            return utility, "result"
    return least, source


def _percentage_for(
    problem: Problem, solution: Solution, percentage: Threshold, time_limit: float
) -> float | None:
    """The percentage as a utility; or, while that is unproven, an end of its interval.

    A plan above the percentage of the upper bound passes, and one below that of the best
    assignment found fails. A short search mostly decides which.
    """
    edges = locate(problem, solution.pairs)
    utility = total_utility(problem, edges[edges >= 0])
    for share in (_FIRST_LOOK, 1 - _FIRST_LOOK):
        most = reach(problem, percentage, share * time_limit, None)
        if most.status == "infeasible" or most.threshold is not None:
            # If the rules allow no assignment, this is None: the given one breaks a rule anyway.
            return most.threshold
        for step in (step for step in most.priorities if step.step == "utility"):
            if step.bound is not None and utility >= (
                high := percentage.given_most(step.bound)
            ) - _ROUNDING * abs(high):
                return min(high, utility)
            if utility < (low := percentage.given_most(step.values[0])) - _ROUNDING * abs(low):
                return low
    raise UndecidedError(*most.reasons, "Give --threshold as a number.")
