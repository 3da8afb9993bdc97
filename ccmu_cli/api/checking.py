"""Judging instances and assignments."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ccmu_cli.api.loading import Assignment, Instance, Progress, as_solution, as_threshold, load
from ccmu_cli.api.solving import TIME_LIMIT, reach, run
from ccmu_cli.checks.audit import Audit, Solution, ThresholdSource, audit, locate
from ccmu_cli.checks.explanation import Explainer, Explanation
from ccmu_cli.files.text import composed, label
from ccmu_cli.model.errors import Fault, InvalidInputError, RuleError, UndecidedError, as_errors
from ccmu_cli.model.overview import Overview, Validation
from ccmu_cli.model.phrases import did_you_mean, quoted
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import worst_status
from ccmu_cli.model.structure import structure_of
from ccmu_cli.solvers.jobs.build_result import build_result
from ccmu_cli.solvers.jobs.job import Job


def check(
    instance: Instance, solution: Assignment, *, threshold: float | str | None = None
) -> Audit:
    """Score anybody's assignment, and verify what its result claims."""
    problem = load(instance)
    read = as_solution(solution, problem)
    best_steps = []
    if problem.has_priorities and read.result is not None and read.result.status == "optimal":
        best_steps = run(Job(problem, "steps", None, TIME_LIMIT), build_result, None).priorities
    return audit(problem, read, *_threshold_for(problem, read, threshold), best_steps)


def explain(
    instance: Instance,
    solution: Assignment,
    *,
    item: str | None = None,
    platform: str | None = None,
    threshold: float | str | None = None,
) -> Explanation:
    """Why an item is not somewhere better, or what holds at a platform."""
    problem = load(instance)
    if item is not None and platform is not None:
        raise InvalidInputError(
            Fault("--item and --platform are both given.", "Ask about one at a time.")
        )
    read = as_solution(solution, problem)
    least, source = _threshold_for(problem, read, threshold)
    audited = audit(problem, Solution(read.pairs, warnings=read.warnings), least, source)
    if audited.reasons:
        raise RuleError(*audited.reasons)
    warnings = audited.warnings
    if read.result is not None and read.result.fingerprint not in (None, problem.fingerprint):
        warnings = [
            *warnings,
            Fault("The result was made for another instance.", "Solve this one again."),
        ]

    explainer = Explainer(problem, np.sort(locate(problem, read.pairs)), least)
    if item is not None:
        found: dict[str, object] = {
            "item": explainer.item(_number_of("item", item, problem.item_index))
        }
    elif platform is not None:
        number = _number_of("platform", platform, problem.platform_index)
        found = {"platform": problem.platforms[number], "counts": explainer.platform(number)}
    else:
        found = {"counts": explainer.binding()}
    shared = {
        "threshold": least,
        "threshold_source": source,
        "cost": audited.cost,
        "utility": audited.utility,
    }
    return Explanation.model_validate(shared | found | {"warnings": warnings})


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
            problem = load(path, progress=progress)
            if strict and problem.warnings:
                raise InvalidInputError(*as_errors(problem.warnings))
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
        threshold=result.threshold,
        max_utility=result.max_utility,
        reasons=result.reasons
        if result.status == "infeasible" or result.max_utility is None
        else [],
        loosening=result.loosening,
        warnings=result.warnings,
    )


def _threshold_for(
    problem: Problem, solution: Solution, given: float | str | None
) -> tuple[float | None, ThresholdSource | None]:
    if given is None and solution.result is not None and solution.result.threshold is not None:
        return solution.result.threshold, "result"
    threshold = as_threshold(given) or problem.threshold
    if threshold is None:
        return None, None
    source: ThresholdSource = "file" if given is None else "flag"
    if not threshold.is_percentage:
        return threshold.amount, source
    most = reach(problem, threshold, TIME_LIMIT, None)
    if most.status == "unknown" and most.threshold is None:
        raise UndecidedError(*most.reasons, "Give --threshold as a number.")
    # Where the rules allow nothing at all, the assignment breaks one whatever the threshold.
    return most.threshold, source


def _number_of(noun: str, name: str, index: dict[str, int]) -> int:
    if (name := composed(name)) in index:
        return index[name]
    fix = did_you_mean(name, index, "Check its spelling.")
    raise InvalidInputError(
        Fault(f"{quoted(name)} is not one of the {noun}s.", fix, place=f"--{noun}")
    )
