"""Explaining an assignment, and what its balance cost."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ccmu_cli.api.checking import threshold_for
from ccmu_cli.api.loading import Assignment, Instance, Progress, as_solution, load
from ccmu_cli.api.running import TIME_LIMIT, Interrupted, attempt
from ccmu_cli.api.seats import seat_fields
from ccmu_cli.checks.audit import Solution, locate, stray_pairs
from ccmu_cli.files.text import composed
from ccmu_cli.model.comparison import Comparison
from ccmu_cli.model.errors import Fault, InvalidInputError, RuleError
from ccmu_cli.model.explanation import Explanation
from ccmu_cli.model.lottery import is_capped, seed_of
from ccmu_cli.model.phrases import did_you_mean, listing, quoted
from ccmu_cli.model.plurals import plural
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result, Stop
from ccmu_cli.report.letters import missed_edges, write_letters
from ccmu_cli.report.public import name_columns
from ccmu_cli.report.summary.odds import Chances
from ccmu_cli.rules.move_limit import MoveLimit
from ccmu_cli.rules.stable import is_stable
from ccmu_cli.tasks.comparison.task import PriceOfFairness, without_stability
from ccmu_cli.tasks.explain import what_holds
from ccmu_cli.tasks.explain.item_story import Explainer, better_edges
from ccmu_cli.tasks.explain.losses import Baseline, Finding
from ccmu_cli.tasks.explain.outranked import is_never_open, is_outranked
from ccmu_cli.tasks.solve.kept_result import KeptResult, with_recorded_limit

if TYPE_CHECKING:
    from ccmu_cli.tasks.explain.task import WhatIfChosen

_COMPARING_SHARE = 0.1
"""The share of the solve's time limit that the comparison may take."""
_QUICK_EDGES, _QUICK_SECONDS, _MOST_EDGES = 50_000, 3.0, 2_000_000


def explain(
    instance: Instance,
    solution: Assignment,
    *,
    item: str | None = None,
    platform: str | None = None,
    everyone: bool = False,
    threshold: float | str | None = None,
    time_limit: float = TIME_LIMIT,
    progress: Progress | None = None,
) -> Explanation:
    """Why an item, or each item, is not somewhere better; or what holds at a platform."""
    # Imported here, so that a solve starts without it.
    from ccmu_cli.tasks.explain.task import FindChains, FindLosses

    problem = load(instance)
    asked = {"--item": item is not None, "--platform": platform is not None, "--all": everyone}
    if len(flags := [flag for flag, is_given in asked.items() if is_given]) > 1:
        message = f"{listing(flags)} are given together."
        raise InvalidInputError(Fault(message, "Ask one question at a time."))
    read = as_solution(solution, problem)
    problem = with_recorded_limit(problem, read)
    least, source = threshold_for(problem, read, threshold, time_limit)
    chosen = locate(problem, read.pairs)
    if strays := stray_pairs(problem, read.pairs, chosen):
        raise RuleError(*strays)
    baseline = Baseline(problem, np.sort(chosen), least, KeptResult.behind(problem, read))
    if baseline.score.violations:
        raise RuleError(*baseline.score.violations)

    found: dict[str, Any]
    chances = Chances.of(problem, read.result)
    if item is not None:
        index = problem.item_index if item in problem.item_index else _item_names(problem)
        number = _number_of("--item", problem.words.item, item, index)
        edges = (edges := better_edges(baseline))[problem.edges.item[edges] == number]
        findings, stop = _ask(
            FindChains(problem, time_limit, baseline=baseline, edges=edges), progress
        )
        story = Explainer(baseline).item(number, edges, findings)
        notes = [*what_holds.item_notes(baseline, number)]
        notes += chances.item_notes(number) if chances else []
        found = {"item": story, "notes": notes, "stopped": stop}
    elif everyone:
        edges = missed_edges(baseline)
        is_shut = is_never_open(problem, edges)
        undecided = edges[~is_shut & ~is_outranked(baseline, edges)]
        if chances and is_capped(read.result):
            # Such a ticket is not the best assignment, so no loss explains it.
            undecided = undecided[:0]
        findings, stop = _ask(
            FindLosses(problem, time_limit, baseline=baseline, edges=undecided), progress
        )
        by_edge = dict(zip(undecided.tolist(), findings, strict=True))
        by_edge |= dict.fromkeys(edges[is_shut].tolist(), Finding("rule", is_proven=True))
        seed = seed_of(read.result) if read.result else None
        letters = write_letters(baseline, edges, by_edge, chances, seed)
        found = {"letters": letters, "stopped": stop}
    else:
        found = _what_holds(baseline, platform, time_limit, progress)
    explanation = Explanation(
        threshold=least,
        threshold_source=source,
        cost=baseline.score.cost,
        utility=baseline.score.utility,
        warnings=input_warnings(problem, read),
        **found,
    )
    if explanation.stopped in ("interrupt", "terminate"):
        raise Interrupted(explanation)
    return explanation


def input_warnings(problem: Problem, solution: Solution) -> list[Fault]:
    warnings, result = [*problem.warnings, *solution.warnings], solution.result
    if result is not None and result.fingerprint not in (None, problem.fingerprint):
        warnings.append(Fault("The result was made for another instance.", "Solve this one again."))
    return warnings


def price_of_fairness(
    problem: Problem, result: Result, time_limit: float, is_quick: bool, progress: Progress | None
) -> Comparison | None:
    """What another threshold, or no `stable`, would give. None if that is no trade-off, or slow."""
    edges, has_balance = problem.edges, problem.has_costs and result.threshold is not None
    if not result.has_assignment or not (has_balance or is_stable(problem)):
        return None
    if result.method != "auto" or result.revision or result.stopped not in (None, "time"):
        return None
    seconds = _COMPARING_SHARE * min(time_limit, 10 * TIME_LIMIT)
    if is_quick:
        seconds = min(seconds, _QUICK_SECONDS)
    if len(edges) > (_QUICK_EDGES if is_quick else _MOST_EDGES) or (
        is_quick and result.seconds > seconds
    ):
        return None
    is_flat = not edges.listed.any() or edges.utility.min() == edges.utility.max()
    if (is_flat or problem.profile) and not is_stable(problem):
        return None
    chosen = np.sort(locate(problem, [(pair.item, pair.platform) for pair in result.assignment]))
    baseline = Baseline(problem, chosen, result.threshold)
    task = PriceOfFairness(without_stability(problem), seconds, result.seed, baseline=baseline)
    comparison, is_interrupted = attempt(task, progress)
    if is_interrupted:
        raise Interrupted(result)
    return comparison


def _ask(task: WhatIfChosen, progress: Progress | None) -> tuple[Sequence[Finding], Stop | None]:
    if not len(task.edges):
        return [], None
    started = time.monotonic()
    found, _ = attempt(task, progress)
    has_limit = any(isinstance(rule, MoveLimit) for rule in task.problem.rules)
    if has_limit and found.stopped is None:
        seconds = max(task.time_limit - (time.monotonic() - started), 0)
        return _blaming_the_limit(task, found.findings, seconds, progress)
    return found.findings, found.stopped


def _blaming_the_limit(
    task: WhatIfChosen, findings: Sequence[Finding], seconds: float, progress: Progress | None
) -> tuple[Sequence[Finding], Stop | None]:
    """Where only --max-moves rules an edge out, the loss is `moves` and not `rule`."""
    from ccmu_cli.tasks.explain.task import FindLosses

    rules = tuple(rule for rule in task.problem.rules if not isinstance(rule, MoveLimit))
    free = Baseline(replace(task.problem, rules=rules), task.baseline.chosen, None)
    ruled_out = [k for k, finding in enumerate(findings) if finding.loss == "rule"]
    again = FindLosses(free.problem, seconds, baseline=free, edges=task.edges[ruled_out])
    others, stop = _ask(again, progress)
    blamed = list(findings)
    for k, other in zip(ruled_out, others, strict=True):
        if other.loss not in ("rule", "unknown"):
            blamed[k] = Finding("moves", findings[k].is_proven)
    return blamed, stop


def _what_holds(
    baseline: Baseline, platform: str | None, time_limit: float, progress: Progress | None
) -> dict[str, Any]:
    problem, number = baseline.problem, None
    found: dict[str, Any] = {}
    if platform is not None:
        first = problem.platform_index.get(f"{composed(platform)} 1")
        if first is not None and problem.has_copies and platform not in problem.platform_index:
            fix = f"Ask about one of them, such as {quoted(problem.platforms[first])}."
            message = f"{quoted(platform)} stands for several {problem.words.platforms}."
            raise InvalidInputError(Fault(message, fix, place="--platform"))
        number = _number_of("--platform", problem.words.platform, platform, problem.platform_index)
        found, doubts = seat_fields(problem, number, time_limit, progress)
        notes = [*what_holds.platform_notes(baseline, number), *doubts]
        found |= {"platform": problem.platforms[number], "notes": notes}
    return found | {
        "counts": what_holds.counts_at(baseline, number),
        "totals": what_holds.totals_at(baseline, number),
    }


def _item_names(problem: Problem) -> dict[str, int]:
    """The ids, and each name that only one item has. A complaint is signed with a name."""
    owners = defaultdict(set)
    for item, cells in enumerate(zip(*name_columns(problem)[1].values(), strict=True)):
        for parts in (cells, cells[::-1]):
            owners[" ".join(parts).strip()].add(item)
    sole = {name: min(found) for name, found in owners.items() if name and len(found) == 1}
    return sole | problem.item_index


def _number_of(flag: str, noun: str, name: str, index: dict[str, int]) -> int:
    if (name := composed(name)) in index:
        return index[name]
    fix = did_you_mean(name, index, "Check its spelling.")
    raise InvalidInputError(
        Fault(f"{quoted(name)} is not one of the {plural(noun)}.", fix, place=flag)
    )
