"""Takes a job from its problem to its answer, or to the reason that there is none."""

from __future__ import annotations

from ccmu_cli.model.phrases import number
from ccmu_cli.solvers.infeasibility.bottleneck import bottleneck
from ccmu_cli.solvers.infeasibility.local_causes import local_causes
from ccmu_cli.solvers.infeasibility.loosening import least_loosening, lower_threshold
from ccmu_cli.solvers.jobs.fewest_moves import revise
from ccmu_cli.solvers.jobs.frontier import trace_frontier
from ccmu_cli.solvers.jobs.job import Job, Send
from ccmu_cli.solvers.jobs.job_state import Run
from ccmu_cli.solvers.jobs.method_choice import METHODS
from ccmu_cli.solvers.search.exact_search import Goal

_IN_CONFLICT = "No assignment meets all the hard rules at once."
_CROSSING = "The rules on groups or pools that overlap cannot all be met at once."


def work(job: Job, deadline: float, send: Send) -> None:
    run = Run(job, Goal(job.gap, deadline), send)
    _answer(run)
    if run.goal.seconds_left <= 0:
        run.standing.stopped = "time"
    send(run.standing)


def _answer(run: Run) -> None:
    job, standing = run.job, run.standing
    if job.threshold is not None and not job.threshold.is_percentage:
        standing.threshold = job.threshold.amount
    needs_reach = standing.threshold is None or job.method == "reach"
    if (causes := local_causes(job.problem)) or (needs_reach and run.reach().is_infeasible):
        _explain_conflict(run, causes)
        return
    if standing.max_utility is not None:
        if job.threshold is not None:
            standing.threshold = job.threshold.given_most(standing.max_utility)
        elif job.method == "frontier":
            trace_frontier(run)
    if standing.threshold is not None:
        method = METHODS[job.method] if job.earlier is None else revise
        if method(run, run.translation.with_threshold(standing.threshold)).is_infeasible:
            _explain_threshold(run, standing.threshold)


def _explain_threshold(run: Run, threshold: float) -> None:
    standing, wanted = run.standing, number(threshold, 15)
    standing.is_infeasible = True
    standing.bound = standing.lp_bound = standing.prices = None
    standing.reasons = [f"No assignment meets the hard rules with a utility of {wanted}."]
    if run.reach().is_infeasible:
        _explain_conflict(run, [])
    elif (most := standing.max_utility) is not None:
        within = f"the most utility that the rules allow is {number(most, 15)}"
        standing.reasons = [f"The threshold is {wanted}, and {within}."]
        standing.loosening = [lower_threshold(threshold, most)]


def _explain_conflict(run: Run, causes: list[str]) -> None:
    job, standing = run.job, run.standing
    standing.is_infeasible, standing.reasons = True, causes or [_IN_CONFLICT]
    run.announce("looking for the cause")
    standing.reasons = causes or [bottleneck(job.problem) or _CROSSING]
    run.announce("looking for a way out")
    standing.loosening = least_loosening(job.problem, job.threshold, run.exact_goal)
