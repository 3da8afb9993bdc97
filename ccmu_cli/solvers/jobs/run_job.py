"""The order of a job: check the rules, settle the threshold, solve, or explain the failure."""

from __future__ import annotations

from ccmu_cli.model.phrases import number
from ccmu_cli.solvers.infeasibility.bottleneck import bottleneck
from ccmu_cli.solvers.infeasibility.local_causes import local_causes
from ccmu_cli.solvers.infeasibility.loosening import least_loosening, lower_threshold
from ccmu_cli.solvers.jobs.fewest_moves import solve_with_few_moves
from ccmu_cli.solvers.jobs.frontier import trace_frontier
from ccmu_cli.solvers.jobs.job import Job, Send
from ccmu_cli.solvers.jobs.job_state import JobState
from ccmu_cli.solvers.jobs.method_choice import METHODS
from ccmu_cli.solvers.search.exact_search import Goal

_IN_CONFLICT = "No assignment meets all the hard rules at once."
_CROSSING = "The rules on groups or pools that overlap cannot all be met at once."


def run_job(job: Job, deadline: float, send: Send) -> None:
    state = JobState(job, Goal(job.gap, deadline), send)
    _answer(state)
    if state.goal.seconds_left <= 0:
        state.snapshot.stopped = "time"
    send(state.snapshot)


def _answer(state: JobState) -> None:
    job, snapshot = state.job, state.snapshot
    if job.threshold is not None and not job.threshold.is_percentage:
        snapshot.threshold = job.threshold.amount
    needs_reach = snapshot.threshold is None or job.method == "reach"
    if (causes := local_causes(job.problem)) or (needs_reach and state.reach().is_infeasible):
        _explain_conflict(state, causes)
        return
    if snapshot.max_utility is not None:
        if job.threshold is not None:
            snapshot.threshold = job.threshold.given_most(snapshot.max_utility)
        elif job.method == "frontier":
            trace_frontier(state)
    if snapshot.threshold is not None:
        method = METHODS[job.method] if job.kept is None else solve_with_few_moves
        if method(state, state.translation.with_threshold(snapshot.threshold)).is_infeasible:
            _explain_threshold(state, snapshot.threshold)


def _explain_threshold(state: JobState, threshold: float) -> None:
    snapshot, wanted = state.snapshot, number(threshold, 15)
    snapshot.is_infeasible = True
    snapshot.bound = snapshot.lp_bound = snapshot.prices = None
    snapshot.reasons = [f"No assignment meets the hard rules with a utility of {wanted}."]
    if state.reach().is_infeasible:
        _explain_conflict(state, [])
    elif (most := snapshot.max_utility) is not None:
        within = f"the most utility that the rules allow is {number(most, 15)}"
        snapshot.reasons = [f"The threshold is {wanted}, and {within}."]
        snapshot.loosening = [lower_threshold(threshold, most)]


def _explain_conflict(state: JobState, causes: list[str]) -> None:
    job, snapshot = state.job, state.snapshot
    snapshot.is_infeasible, snapshot.reasons = True, causes or [_IN_CONFLICT]
    state.announce("looking for the cause")
    snapshot.reasons = causes or [bottleneck(job.problem) or _CROSSING]
    state.announce("looking for a way out")
    snapshot.loosening = least_loosening(job.problem, job.threshold, state.exact_goal)
