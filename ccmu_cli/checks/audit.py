"""Checks somebody's assignment, and the cost, bound and status that its result file claims."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import Field, SkipValidation

from ccmu_cli.checks.certificate import proven_bound
from ccmu_cli.checks.checker import Score, score
from ccmu_cli.checks.outcomes import compare_steps, ordered_steps
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.explanation import ThresholdSource
from ccmu_cli.model.phrases import did_you_mean, number, quoted
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import (
    FORMAT_VERSION,
    STEP_KEYS,
    Number,
    Priority,
    Record,
    Result,
    Revision,
    relative_gap,
)
from ccmu_cli.model.rule import first_few

AGREEMENT = 2e-9
"""Two figures agree within this share of the costs involved."""


@dataclass(frozen=True)
class Solution:
    """Pairs of ids, and the result file that they came from, if any."""

    pairs: Sequence[tuple[str, str]]
    result: Result | None = None
    unassigned: Sequence[str] = ()
    warnings: Sequence[Fault] = ()
    original: Sequence[tuple[str, str]] | None = None
    """The pairs before an edit by hand, where another sheet still holds them."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each item's cell under `Assigned choice`, which an edit leaves as it was."""
    is_by_hand: bool = False
    """Whether it is a --people file, a roster, or a workbook in which one of these was edited."""
    recorded_revision: Revision | None = None
    """What an unedited workbook records of a solve with --max-moves."""

    @property
    def revision(self) -> Revision | None:
        return self.result.revision if self.result else self.recorded_revision


def checksum(pairs: Iterable[tuple[str, str]]) -> str:
    """A workbook stores this, so that an edited sheet can be told from an untouched one."""
    return "sha256:" + hashlib.sha256(json.dumps(sorted(pairs)).encode()).hexdigest()[:16]


class Edit(Record):
    """The places that an item left and joined in an edit by hand."""

    item: str
    old: list[str]
    new: list[str]
    lost: bool
    """It has fewer places than before, or as many with less utility."""
    message: str


class Claim(Record):
    subject: Literal[
        "instance",
        "cost",
        "utility",
        "gap",
        "lp_bound",
        "bound",
        "optimal",
        "tickets",
        "chances",
        "drawn",
    ]
    verdict: Literal["verified", "unverified", "false"]
    message: str


class Audit(Record):
    """What ccmu validate --solution returns."""

    version: int = FORMAT_VERSION
    status: Literal["feasible", "infeasible"]
    fingerprint: str
    threshold: Number | None
    threshold_source: ThresholdSource | None
    cost: Number | None
    utility: Number
    load_cost: Number | None
    group_cost: Number | None
    lp_bound: Number | None
    """The bound recomputed from the result's certificate."""
    claims: list[Claim]
    reasons: list[str]
    """Each broken rule and each false claim."""
    warnings: list[Fault]
    pool_cost: Number | None = None
    wish_cost: Number | None = None
    edits: list[Edit] = []
    """What was changed by hand, where the file still shows the original."""
    notes: list[str] = []
    pairs: SkipValidation[Sequence[tuple[str, str]]] = Field(default=(), exclude=True, repr=False)
    """The assignment that was checked, for `write`. It is not in the JSON."""


def locate(problem: Problem, pairs: Sequence[tuple[str, str]]) -> Ints:
    """The edge of each pair of ids, or -1."""
    items = np.array([problem.item_index.get(item, -1) for item, _ in pairs], dtype=np.int64)
    platforms = np.array([problem.platform_index.get(at, -1) for _, at in pairs], dtype=np.int64)
    return problem.find_edges(items, platforms)


def stray_pairs(problem: Problem, pairs: Sequence[tuple[str, str]], edges: Ints) -> list[str]:
    """A sentence for each pair that `locate` did not find."""
    words, reasons = problem.words, []
    for item, at in (pairs[pair] for pair in first_few(edges < 0)):
        cause = "The two were never listed as a pair."
        for name, known, plural in (
            (at, problem.platform_index, words.platforms),
            (item, problem.item_index, words.items),
        ):
            if name not in known:
                cause = (
                    f"{quoted(name)} is not one of the {plural}. {did_you_mean(name, known, '')}"
                )
        reasons.append(f"{item} is at {at}, and the instance has no such edge. {cause.strip()}")
    return reasons


def audit(
    problem: Problem,
    solution: Solution,
    threshold: float | None,
    threshold_source: ThresholdSource | None,
    best_steps: Sequence[Priority] = (),
) -> Audit:
    """`best_steps` is what a solver reached on the ordered steps, to test a claim of optimal."""
    edges = locate(problem, solution.pairs)
    scored = score(problem, edges[edges >= 0], threshold)
    reasons = stray_pairs(problem, solution.pairs, edges)
    claims: list[Claim] = []
    lp_bound = None
    if solution.result is not None:
        claims, lp_bound = _judge(problem, solution.result, scored, threshold)
        claims = _with_steps(claims, problem, solution.result, edges[edges >= 0], best_steps)
    reasons += scored.violations + [claim.message for claim in claims if claim.verdict == "false"]
    return Audit(
        status="infeasible" if reasons else "feasible",
        fingerprint=problem.fingerprint,
        threshold=threshold,
        threshold_source=threshold_source,
        cost=scored.cost,
        utility=scored.utility,
        load_cost=scored.load_cost,
        group_cost=scored.group_cost,
        pool_cost=scored.pool_cost,
        wish_cost=scored.wish_cost,
        lp_bound=lp_bound,
        claims=claims,
        reasons=reasons,
        warnings=[*problem.warnings, *solution.warnings],
    )


def _judge(
    problem: Problem, result: Result, scored: Score, threshold: float | None
) -> tuple[list[Claim], float | None]:
    if result.fingerprint not in (None, problem.fingerprint):
        message = "The result was made for another instance: it is scored, but its proof is void."
        return [Claim(subject="instance", verdict="unverified", message=message)], None

    slack = AGREEMENT * (scored.size + abs(problem.counters.absent_cost))
    claims = [
        *_compare("cost", result.cost, scored.cost, slack / 1000),
        *_compare("utility", result.utility, scored.utility, 1e-12 * abs(scored.utility)),
    ]
    proven = None
    if result.certificate is not None:
        try:
            bound = proven_bound(problem, result.certificate, result.threshold, result.priorities)
        except ValueError as error:
            message = f"The certificate proves nothing: {error}."
            claims.append(Claim(subject="lp_bound", verdict="false", message=message))
        else:
            slack += bound.rounding + AGREEMENT * abs(bound.value)
            claims += _compare("lp_bound", result.lp_bound, bound.value, slack)
            # A bound for one threshold holds for every higher one, and for no lower one.
            if result.threshold is None or (
                threshold is not None and threshold >= result.threshold
            ):
                proven = bound.value
    elif result.lp_bound is not None:
        message = "The result has no certificate for its LP bound."
        claims.append(Claim(subject="lp_bound", verdict="unverified", message=message))
    if scored.cost is not None:
        claims += _judge_bound(result, scored.cost, -math.inf if proven is None else proven, slack)
    return claims, proven


def _with_steps(
    claims: list[Claim], problem: Problem, result: Result, chosen: Ints, best: Sequence[Priority]
) -> list[Claim]:
    """Downgrades the claims of a bound and of optimality where the ordered steps undercut them.

    A bound holds only for the step values that the result states. An optimum also needs those
    values to be the best possible.
    """
    if not problem.has_priorities or any(claim.subject == "instance" for claim in claims):
        return claims
    stated = [priority for priority in result.priorities if priority.step != "utility"]
    doubts: dict[str, tuple[Literal["unverified", "false"], str]] = {}
    if difference := compare_steps(problem, chosen, stated):
        message = f"The result's proof is for another value of '{STEP_KEYS[difference[0].step]}'."
        doubts = dict.fromkeys(("bound", "optimal"), ("unverified", message))
    elif len(best) < len(ordered_steps(problem)) or not all(step.proven for step in best):
        doubts["optimal"] = "unverified", "Time ran out before the ordered steps were proven again."
    if (difference := compare_steps(problem, chosen, best)) and not difference[1]:
        key = STEP_KEYS[difference[0].step]
        message = f"The result claims to be optimal, and another assignment does better on '{key}'."
        doubts["optimal"] = "false", message
    return [
        Claim(subject=claim.subject, verdict=doubt[0], message=doubt[1])
        if (doubt := doubts.get(claim.subject)) and claim.verdict != "false"
        else claim
        for claim in claims
    ]


def _compare(
    subject: Literal["cost", "utility", "lp_bound"],
    claimed: float | None,
    actual: float | None,
    slack: float,
) -> list[Claim]:
    if claimed is None or actual is None:
        return []
    noun = "LP bound" if subject == "lp_bound" else subject
    basis = "prices" if subject == "lp_bound" else "pairs"
    if abs(claimed - actual) <= slack:
        message = f"The {noun} of {number(claimed)} follows from the result's {basis}."
        return [Claim(subject=subject, verdict="verified", message=message)]
    message = f"The result claims a {noun} of {number(claimed)}; its {basis} give {number(actual)}."
    return [Claim(subject=subject, verdict="false", message=message)]


def _judge_bound(result: Result, cost: float, proven: float, slack: float) -> list[Claim]:
    claims = []
    bound = result.bound
    if bound is not None and result.gap is not None:
        stated = relative_gap(cost if result.cost is None else result.cost, bound)
        if abs(result.gap - stated) > 1e-6:
            message = f"The result claims a gap of {result.gap:g}; its figures give {stated:g}."
            claims.append(Claim(subject="gap", verdict="false", message=message))
    subject: Literal["optimal", "bound"] = "optimal" if result.status == "optimal" else "bound"
    if subject == "optimal":
        if bound is not None and bound < cost - slack:
            message = f"The result claims to be optimal, with a bound of only {number(bound)}."
            return [*claims, Claim(subject=subject, verdict="false", message=message)]
        bound = max(cost, cost if bound is None else bound)
    if bound is None:
        return claims

    noun = "Optimality" if subject == "optimal" else f"The bound of {number(bound)}"
    verdict: Literal["verified", "unverified", "false"]
    if bound > cost + slack:
        verdict, message = "false", f"The bound of {number(bound)} is above this assignment's cost."
    elif bound <= proven + slack:
        verdict, message = "verified", f"{noun} follows from the result's prices."
    else:
        verdict, message = "unverified", f"{noun} rests on the solver's search."
        if math.isfinite(proven):
            message += (
                f" The prices show that no answer saves more than {number(cost - proven, 6)}."
            )
    return [*claims, Claim(subject=subject, verdict=verdict, message=message)]
