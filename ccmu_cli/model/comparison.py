"""A second assignment, which shows what the balance of a result costs."""

from __future__ import annotations

from dataclasses import dataclass

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.threshold import Threshold

OFFERS = tuple(Threshold(share, is_percentage=True) for share in (98, 95, 90))
"""For a result at the most utility: the first of these that lowers the cost is offered."""


@dataclass(frozen=True)
class Comparison:
    """What another threshold gives. Among equally good ones, it is close to the result.

    Where it gives nothing better, the edges are the result's own.
    """

    threshold: Threshold
    edges: Ints
