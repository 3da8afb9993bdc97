"""A second assignment, which shows what the balance of a result costs."""

from __future__ import annotations

from dataclasses import dataclass

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.threshold import Threshold


@dataclass(frozen=True)
class Comparison:
    """What another threshold gives. Among equally good ones, it is close to the result."""

    threshold: Threshold
    edges: Ints
