"""What ccmu lottery returns."""

from __future__ import annotations

from dataclasses import dataclass

from pydantic import ConfigDict

from ccmu_cli.model.result import Number, Result


@dataclass(slots=True)
class Ticket:
    """One assignment, and its chance of being drawn."""

    chance: Number
    pairs: list[tuple[str, str]]


@dataclass(slots=True)
class Chance:
    item: str
    platform: str
    chance: Number


class LotteryResult(Result):
    """What ccmu solve, greedy and lottery return. Only a lottery has the fields from tickets on."""

    model_config = ConfigDict(title="Result")

    tickets: list[Ticket] = []
    chances: list[Chance] = []
    """Each pair that is on a ticket."""
    drawn: int | None = None
    """The position, from 0, of the ticket that is the `assignment`."""
    seed_text: str | None = None
    """The seed of the draw."""
    max_chance: Number | None = None
    expected_utility: Number | None = None
    """Of all the items together."""
    lowest_expected: Number | None = None
    """The lowest of the items' expected utilities."""
    lowest_bound: Number | None = None
    """No lottery has a higher `lowest_expected`."""


def seed_of(result: Result) -> int | str:
    """What draws the lots. A lottery's integer `seed` is always 0, which anyone could foresee."""
    if isinstance(result, LotteryResult) and result.seed_text is not None:
        return result.seed_text
    return result.seed


def is_capped(result: Result | None) -> bool:
    return isinstance(result, LotteryResult) and result.max_chance is not None
