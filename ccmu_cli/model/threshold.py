"""The least total utility: a number, or a percentage of the most within reach."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ccmu_cli.model.phrases import plain, quoted

LARGEST_NUMBER = 1e100


@dataclass(frozen=True)
class Threshold:
    amount: float
    is_percentage: bool = False

    @classmethod
    def parse(cls, given: object) -> Threshold:
        text = str(given).strip()
        if text.lower() == "max":
            return cls(100, is_percentage=True)
        try:
            amount = float(text.removesuffix("%"))
        except ValueError:
            amount = math.nan
        if not abs(amount) <= LARGEST_NUMBER:
            raise ValueError(
                f"{quoted(given)} is not a threshold. "
                "Give a number such as 12.5, a percentage such as 90%, or max."
            )
        if text.endswith("%") and not 0 <= amount <= 100:
            raise ValueError(f"{text} is out of range. Give a percentage from 0% to 100%.")
        return cls(amount, text.endswith("%"))

    def given_most(self, most: float) -> float:
        """The threshold as a utility, where `most` is the most that the hard rules allow."""
        if not self.is_percentage:
            return self.amount
        return most - (100 - self.amount) * abs(most) / 100

    def __str__(self) -> str:
        if self.is_percentage and self.amount == 100:
            return "max"
        return f"{plain(self.amount)}{'%' if self.is_percentage else ''}"
