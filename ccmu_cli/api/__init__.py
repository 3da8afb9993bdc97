"""What the commands call, and what ccmu_cli offers to Python programs."""

from ccmu_cli.api.checking import check, explain
from ccmu_cli.api.loading import load
from ccmu_cli.api.solving import Interrupted, frontier, greedy, solve
from ccmu_cli.model.audit import Audit
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.explanation import Explanation
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result

__all__ = [
    "Audit",
    "Explanation",
    "Fault",
    "Frontier",
    "Interrupted",
    "InvalidInputError",
    "Problem",
    "Result",
    "check",
    "explain",
    "frontier",
    "greedy",
    "load",
    "solve",
]
