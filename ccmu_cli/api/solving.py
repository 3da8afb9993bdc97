"""Finding assignments."""

from __future__ import annotations

from typing import Literal

from ccmu_cli.api.loading import Assignment, Instance, Progress, as_solution, as_threshold, load
from ccmu_cli.api.revising import as_max_moves, revise
from ccmu_cli.api.running import TIME_LIMIT, require_amount, run
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.lottery import LotteryResult
from ccmu_cli.model.phrases import listing, number, quoted
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.model.structure import structure_of
from ccmu_cli.model.threshold import LARGEST_NUMBER, Threshold
from ccmu_cli.tasks.solve.kept_result import KeptResult
from ccmu_cli.tasks.solve.task import Greedy, RoundedLp, Solve
from ccmu_cli.tasks.steps.task import MostUtility
from ccmu_cli.worker.supervisor import warm_up

GAP = 1e-4


def solve(
    instance: Instance,
    *,
    threshold: float | str | None = None,
    method: Literal["auto", "lp", "flow"] = "auto",
    gap: float | None = None,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
    keep: Assignment | None = None,
    move_cost: float | None = None,
    max_moves: int | str | None = None,
    progress: Progress | None = None,
) -> Result:
    """The cheapest assignment that meets the threshold and the hard rules.

    A gap that is given holds for every step. By default the steps before the threshold are exact.
    """
    warm_up()
    step_gap, gap = (0.0, GAP) if gap is None else (gap, gap)
    problem = load(instance)
    _require_choice("--method", method, "auto", "lp", "flow")
    require_amount("--gap", gap)
    if method != "auto":
        _require_flow_network(problem, method)
    if move_cost is not None:
        require_amount("--move-cost", move_cost, LARGEST_NUMBER)
    move_limit = None if max_moves is None else as_max_moves(max_moves)
    for flag, value in (("--move-cost", move_cost), ("--max-moves", max_moves)):
        if value is not None and keep is None:
            raise InvalidInputError(
                Fault(f"{flag} needs an earlier result.", "Add --keep OLD_RESULT.")
            )
    if keep is not None and method != "auto":
        raise InvalidInputError(
            Fault(f"--keep cannot be used with --method {method}.", "Leave --method out.")
        )
    kept = None if keep is None else KeptResult.of(problem, as_solution(keep, problem), move_cost)
    least = required_threshold(problem, threshold)
    if method == "lp":
        return run(RoundedLp(problem, time_limit, seed, threshold=least, gap=gap), progress)
    if method == "flow":
        step_gap = gap = 0.0
    task = Solve(
        problem,
        time_limit,
        seed,
        threshold=least,
        gap=gap,
        step_gap=step_gap,
        kept=kept,
        label=method,
    )
    return run(task, progress) if kept is None else revise(task, move_limit, progress)


def greedy(
    instance: Instance,
    *,
    threshold: float | str | None = None,
    strategy: Literal["ratio", "naive"] = "ratio",
    time_limit: float = 10 * TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """One of the paper's baselines, with the LP bound beside it."""
    warm_up()
    problem = load(instance)
    _require_choice("--strategy", strategy, "ratio", "naive")
    _refuse_side_rules(problem, "ccmu greedy", "Use ccmu solve, which honours every rule.")
    least = required_threshold(problem, threshold)
    return run(Greedy(problem, time_limit, seed, threshold=least, strategy=strategy), progress)


def frontier(
    instance: Instance,
    *,
    points: int = 400,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> Frontier:
    """The least cost at every utility, from the cheapest assignment to the most useful."""
    from ccmu_cli.tasks.frontier.task import TraceFrontier

    warm_up()
    task = TraceFrontier(load(instance), time_limit, seed, gap=GAP, most_points=max(points, 2))
    return run(task, progress)


def lottery(
    instance: Instance,
    *,
    max_chance: float | None = None,
    seed: str | int = "0",
    threshold: float | str | None = None,
    gap: float = GAP,
    time_limit: float = TIME_LIMIT,
    progress: Progress | None = None,
) -> LotteryResult:
    """The fairest chances among the best assignments, and the one that the seed draws."""
    from ccmu_cli.tasks.lottery.task import Lottery

    warm_up()
    problem, text = load(instance), str(seed)
    require_amount("--gap", gap)
    if max_chance is not None and not 0 < max_chance <= 1:
        fix = "Give a chance above 0 and at most 1, such as 0.5."
        raise InvalidInputError(
            Fault(f"{max_chance:g} is out of range.", fix, place="--max-chance")
        )
    if text.encode(errors="replace").decode() != text:
        raise InvalidInputError(Fault("This is not UTF-8 text.", "Type it again.", place="--seed"))
    least = (
        required_threshold(problem, threshold) if max_chance is None else as_threshold(threshold)
    )
    task = Lottery(
        problem, time_limit, threshold=least, gap=gap, max_chance=max_chance, seed_text=text
    )
    return run(task, progress)


def reach(
    problem: Problem, threshold: Threshold | None, time_limit: float, progress: Progress | None
) -> Result:
    """The most utility that the hard rules allow, and the threshold as a utility."""
    return run(MostUtility(problem, time_limit, threshold=threshold), progress)


def required_threshold(problem: Problem, given: float | str | None) -> Threshold | None:
    """The caller's threshold, or else the file's. None only if the instance needs none."""
    if (threshold := as_threshold(given) or problem.threshold) or not problem.needs_threshold:
        return threshold
    fix = "Add 'threshold: 90%' or give --threshold. ccmu frontier helps to choose one."
    raise InvalidInputError(Fault("There is no threshold.", fix, problem.file))


def _require_choice(flag: str, value: str, *choices: str) -> None:
    if value not in choices:
        raise InvalidInputError(
            Fault(
                f"{quoted(value)} is not known.", f"The choices are {listing(choices)}.", place=flag
            )
        )


def side_rules_in_words(problem: Problem) -> str:
    several = {"copies", "floor"}
    keys = [f"'{k}'" + " with several places each" * (k in several) for k in problem.side_rules]
    return listing(keys, len(keys))


def _refuse_side_rules(problem: Problem, method: str, fix: str) -> None:
    if keys := side_rules_in_words(problem):
        message = f"{method} cannot honour {keys}."
        raise InvalidInputError(Fault(message, fix, problem.file))


def _require_flow_network(problem: Problem, method: str) -> None:
    fix = "Leave --method out: the default method solves this."
    _refuse_side_rules(problem, f"--method {method}", fix)
    if crossing := structure_of(problem).crossing:
        raise InvalidInputError(
            Fault(f"--method {method} needs groups that nest. {crossing}", fix, problem.file)
        )
    utility = problem.edges.utility[~problem.edges.forbidden]
    if method == "flow" and len(utility) and utility.min() < utility.max():
        spread = f"from {number(utility.min())} to {number(utility.max())}"
        raise InvalidInputError(
            Fault(
                f"--method flow needs equal utilities, and these run {spread}.", fix, problem.file
            )
        )
