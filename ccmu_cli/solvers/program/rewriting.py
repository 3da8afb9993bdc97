"""A program rewritten so that some of its weighted counters become part of its structure."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ccmu_cli.model.arrays import Floats, Mask
from ccmu_cli.solvers.program.integer_program import IntegerProgram
from ccmu_cli.solvers.program.prices import Response


@dataclass(frozen=True)
class Rewriting(ABC):
    """Its assignments match the original's, with the same cost and utility.

    The original's counters keep their numbers.
    """

    program: IntegerProgram

    @abstractmethod
    def rewrite(self, chosen: Mask) -> Mask:
        """An allowed assignment of the original, as one of the rewritten program."""

    @abstractmethod
    def restore(self, chosen: Mask) -> Mask:
        """The reverse of `rewrite`."""

    @abstractmethod
    def weighted_prices(self, response: Response) -> Floats:
        """From prices of the rewritten program, prices for the original's weighted counters."""
