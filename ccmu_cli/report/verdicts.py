"""The sentences that say what a status means, shared by the terminal and the page."""

from __future__ import annotations

from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.phrases import counted, number, percent
from ccmu_cli.model.result import Result, Revision, relative_gap

_STOPS = {
    "time": " Time ran out.",
    "interrupt": " The run was interrupted.",
    "terminate": " The run was told to stop (SIGTERM).",
    "memory": " Memory ran out.",
    "killed": " The solver was killed, perhaps for lack of memory.",
    None: "",
}


def verdict(result: Result) -> tuple[str, str]:
    """A word for the status, and a sentence on what it means."""
    if result.status == "infeasible":
        return "Infeasible", "It is proven that no assignment meets every rule."
    if result.status == "unknown":
        return "No answer", "No assignment was found, and none was ruled out."
    revision = result.revision
    if result.status == "optimal":
        if revision is None:
            return "Optimal", "No assignment that meets the rules costs less."
        if revision.move_cost is None:
            return "Optimal", "No assignment has fewer moves, and none with so few costs less."
        return (
            "Optimal",
            f"No assignment costs less, counting {number(revision.move_cost)} for each move.",
        )
    within = (
        "" if result.gap is None else f"; the cost is within {percent(result.gap)} of the optimum"
    )
    return "Feasible", f"Every rule is met{within}.{_STOPS[result.stopped]}"


def cost_in_parts(cost: float, load_cost: float | None, group_cost: float | None) -> str:
    return (
        f"{number(cost, 8)} = {number(load_cost or 0, 8)} for loads "
        f"+ {number(group_cost or 0, 8)} for groups"
    )


def proof(result: Result) -> str | None:
    if result.lp_bound is None or result.lp_gap is None:
        return None if result.bound is None else f"{number(result.bound, 8)} by search"
    lp = f"{number(result.lp_bound, 8)} by the LP (gap {percent(result.lp_gap)})"
    if result.bound is None or relative_gap(result.bound, result.lp_bound) < 1e-9:
        return lp
    return f"{lp}, raised to {number(result.bound, 8)} by search"


def changes(revision: Revision) -> str:
    arrived, departed = len(revision.arrived), len(revision.departed)
    return (
        f"{counted(len(revision.moves), 'move')}; {counted(arrived, 'item')} new, {departed:,} gone"
    )


def frontier_verdict(frontier: Frontier) -> tuple[str, str]:
    if not frontier.points:
        return frontier.status.capitalize(), "There is no frontier to show."
    points = counted(len(frontier.points), "point")
    if frontier.status == "optimal":
        return "Exact", f"{points}, each an optimal assignment. None lies below their line."
    error = (
        "an unknown amount" if frontier.error is None else f"at most {number(frontier.error, 3)}"
    )
    return (
        "Approximate",
        f"{points}. The least cost lies {error} below their line.{_STOPS[frontier.stopped]}",
    )
