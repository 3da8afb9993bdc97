"""The sentences that say what a status means, shared by the terminal and the page."""

from __future__ import annotations

from collections.abc import Sequence

from ccmu_cli.files.shell import shell_word
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.lottery import LotteryResult
from ccmu_cli.model.measure import SCORE, Measure
from ccmu_cli.model.phrases import counted, number, ordinal, percent
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Priority, Result, Revision, relative_gap

_DIGITS, _MOST_VALUES = 7, 8
_STOPS = {
    "time": " Time ran out.",
    "interrupt": " The run was interrupted.",
    "terminate": " The run was told to stop (SIGTERM).",
    "memory": " Memory ran out.",
    "killed": " The solver was killed, perhaps for lack of memory.",
    None: "",
}
_UNPROVEN = {
    "most": "that no more can be placed",
    "floor": "that the worst off cannot do better",
    "profile": "that the spread of choices is the best",
    "utility": "how {good} the total {measure} can go",
}


def verdict(result: Result, measure: Measure = SCORE) -> tuple[str, str]:
    """A word for the status, and a sentence on what it means."""
    if result.status == "infeasible":
        return "Infeasible", "It is proven that no assignment meets every rule."
    if result.status == "unknown":
        return "No answer", "No assignment was found, and none was ruled out."
    if isinstance(result, LotteryResult):
        return _lottery_verdict(result, measure)
    revision, good = result.revision, "low" if measure.lowest_is_best else "high"
    aim = _aim(result)
    if result.status == "optimal":
        if revision is None and result.utility_proven is False and result.wish_cost:
            return "Optimal", (
                f"It is proven that no assignment within the rules does better on {aim}. "
                f"One that does as well may have a {good}er total {measure.name}."
            )
        if revision is None and result.utility_proven is False:
            return "Optimal", (
                "It is proven that no assignment within the rules is better balanced. "
                f"One as well balanced may have a {good}er total {measure.name}."
            )
        if revision is None:
            return "Optimal", "It is proven that no assignment within the rules does better."
        return "Optimal", _best_revision(revision)
    stop = _STOPS[result.stopped]
    if unproven := [_unproven(step, measure) for step in result.priorities if not step.proven]:
        doubts = f"It is not proven {', or '.join(unproven)}."
        balance = (
            f" Given that, {aim} is within {percent(result.gap)} of the best." if result.gap else ""
        )
        return "Feasible", f"Every rule is met. {doubts}{balance}{stop}"
    # A gap of 100% or more says nothing about how good the answer is.
    if result.gap is None or result.gap >= 1:
        return "Feasible", f"Every rule is met, but a better assignment may exist.{stop}"
    within = f"{aim} is within {percent(result.gap)} of the best"
    return "Feasible", f"Every rule is met, and {within}.{stop}"


def _lottery_verdict(result: LotteryResult, measure: Measure) -> tuple[str, str]:
    aim = "no lottery among the best assignments is fairer"
    if result.max_chance is not None:
        aim = f"no lottery within the cap has a better expected total {measure.name}"
    if result.status == "optimal":
        return "Optimal", f"It is proven that {aim}."
    doubts = [_unproven(step, measure) for step in result.priorities if not step.proven]
    doubt = ", or ".join([f"that {aim}", *doubts])
    stop = _STOPS[result.stopped]
    return "Feasible", f"Every ticket meets every rule. It is not proven {doubt}.{stop}"


def _aim(result: Result) -> str:
    """What the cost is about. The cost of wishes includes that of meetings."""
    if not result.wish_cost:
        return "the balance"
    has_balance = result.load_cost or result.group_cost or result.pool_cost
    return f"the cost of {'imbalance and of ' if has_balance else ''}who is with whom"


def _best_revision(revision: Revision) -> str:
    limit = revision.max_moves
    rivals = "No assignment" + ("" if limit is None else f" within {counted(limit, 'move')}")
    if revision.move_cost is not None:
        return f"{rivals} does better, counting {number(revision.move_cost)} for each move."
    if not revision.moves:
        return "Nobody moves, and no assignment without a move does better."
    if len(revision.moves) == revision.forced_moves:
        return "Every move is forced, and no assignment with so few does better."
    return f"{rivals} meets the aims with fewer moves, and none with so few does better."


def _unproven(step: Priority, measure: Measure) -> str:
    """What is in doubt, and how far off the step's value can be."""
    good, better = ("low", "less") if measure.lowest_is_best else ("high", "more")
    doubt = _UNPROVEN[step.step].format(good=good, measure=measure.name)
    if step.bound is None:
        return doubt
    values = step.values[step.bound_index :]
    as_text = measure.text if step.step in ("floor", "utility") else number
    found, bound = (as_text(value, _DIGITS) for value in (values[0] if values else 0, step.bound))
    if step.step == "most":
        place = f"a {ordinal(step.bound_index + 1)} place" if step.bound_index else "a place"
        margin = f"{found} have {place}, and at most {bound} could"
    elif step.step == "profile":
        margin = f"{found} have the first score in doubt, and the best possible is {bound}"
    else:
        margin = f"{found} was reached, and {better} than {bound} is ruled out"
    return f"{doubt} ({margin})"


def technical(problem: Problem, result: Result) -> list[tuple[str, str]]:
    """The figures behind the verdict, in the terms of the instance file."""
    assert result.cost is not None
    assert result.utility is not None
    measure = problem.measure
    cost_label, utility_label = labels(measure)
    limits = [
        f"{name} {measure.text(value, _DIGITS)}"
        for name, value in (
            ("threshold", result.threshold),
            (f"{'least' if measure.lowest_is_best else 'most'} within reach", result.max_utility),
        )
        if value is not None
    ]
    utility = measure.text(result.utility, _DIGITS)
    # A given list that falls short of a percentage has its own total as the threshold.
    if result.method != "given":
        utility += f" ({', '.join(limits) or 'no threshold'})"
    cost = cost_in_parts(
        result.cost, result.load_cost, result.group_cost, result.pool_cost, result.wish_cost
    )
    has_averages = any(cost.part == "group_cost" for cost in problem.rule_costs if cost)
    rows = [
        (cost_label, cost + " and averages" * has_averages),
        ("Bound", proof(result)),
        (utility_label, utility if problem.edges.utility.any() else None),
        (
            "Settled",
            "; ".join(_step(step, measure) for step in result.priorities if step.step != "utility"),
        ),
    ]
    return [(name, text) for name, text in rows if text]


def labels(measure: Measure) -> tuple[str, str]:
    """What the cost and the utility are called. Beside the user's own costs, ours is no "cost"."""
    return (
        ("Imbalance", measure.name.capitalize()) if measure.lowest_is_best else ("Cost", "Utility")
    )


def _step(step: Priority, measure: Measure) -> str:
    as_text = measure.text if step.step == "floor" else number
    name = "most placed" if step.step == "most" else step.step
    values = "/".join(as_text(value, _DIGITS) for value in step.values[:_MOST_VALUES])
    more = "/..." if len(step.values) > _MOST_VALUES else ""
    return f"{name} {values or 0}{more}{'' if step.proven else ' (unproven)'}"


def solve_command(problem: Problem, threshold: str, seed: int) -> str:
    file = _file_word(problem)
    return f"ccmu solve {file} --threshold {threshold}{f' --seed {seed}' if seed else ''}"


def _file_word(problem: Problem) -> str:
    return "-" if problem.file in (None, "<stdin>") else shell_word(str(problem.file))


def cost_in_parts(
    cost: float,
    load_cost: float | None,
    group_cost: float | None,
    pool_cost: float | None,
    wish_cost: float | None,
) -> str:
    whole, loads, groups = (number(part or 0, _DIGITS) for part in (cost, load_cost, group_cost))
    pools = f" + {number(pool_cost, _DIGITS)} for pools" if pool_cost else ""
    sign = "-" if (wish_cost or 0) < 0 else "+"
    wishes = f" {sign} {number(abs(wish_cost), _DIGITS)} for wishes" if wish_cost else ""
    return f"{whole} = {loads} for loads{pools} + {groups} for groups{wishes}"


def proof(result: Result) -> str | None:
    if result.lp_bound is None or result.lp_gap is None:
        return None if result.bound is None else f"{number(result.bound, _DIGITS)} by search"
    lp = f"{number(result.lp_bound, _DIGITS)} by the LP (gap {percent(result.lp_gap)})"
    if result.bound is None or relative_gap(result.bound, result.lp_bound) < 1e-9:
        return lp
    bound = number(result.bound, _DIGITS)
    if result.status == "optimal":
        return f"{bound} by search; the LP alone gives {number(result.lp_bound, _DIGITS)}"
    return f"{lp}, raised to {bound} by search"


def changes(problem: Problem, revision: Revision) -> str:
    arrived = counted(len(revision.arrived), problem.words.item)
    return f"{counted(len(revision.moves), 'move')}; {arrived} new, {len(revision.departed):,} gone"


def fewer_moves(
    problem: Problem, result: Result, flags: Sequence[str]
) -> tuple[str, str | None] | None:
    """If more moved than were forced to: a sentence, and given the run's flags, the command."""
    revision = result.revision
    if revision is None or (forced := revision.forced_moves) is None:
        return None
    if forced >= len(revision.moves):
        return None
    count = f"Only {forced:,} {'is' if forced == 1 else 'are'}" if forced else "None is"
    advice = f"{count} forced. To make no others, add --max-moves least"
    if not flags:
        return f"{advice}.", None
    words = " ".join(map(shell_word, flags))
    return f"{advice}:", f"ccmu solve {_file_word(problem)} {words} --max-moves least"


def frontier_verdict(frontier: Frontier) -> tuple[str, str]:
    if not frontier.points:
        return frontier.status.capitalize(), "There is no frontier to show."
    points = counted(len(frontier.points), "point")
    if frontier.status == "optimal" and len(frontier.points) == 1:
        return "Exact", "1 point: the cheapest assignment also has the most utility."
    if frontier.status == "optimal":
        return "Exact", f"{points}, each an optimal assignment. None lies below their line."
    if frontier.error == 0:
        unproven = "The steps that are settled before the threshold are not all proven."
        return "Approximate", f"{points}. {unproven}{_STOPS[frontier.stopped]}"
    error = (
        "an unknown amount" if frontier.error is None else f"at most {number(frontier.error, 3)}"
    )
    return (
        "Approximate",
        f"{points}. The least cost lies {error} below their line.{_STOPS[frontier.stopped]}",
    )
