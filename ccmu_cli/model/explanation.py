"""What ccmu explain returns."""

from __future__ import annotations

from typing import Literal

from ccmu_cli.model.errors import Fault
from ccmu_cli.model.result import FORMAT_VERSION, Move, Number, Record, Stop

ThresholdSource = Literal["flag", "result", "file"]
Loss = Literal[
    "unknown",
    "rule",
    "most",
    "floor",
    "profile",
    "threshold",
    "moves",
    "cost",
    "utility",
    "tie",
    "nothing",
]
"""The first objective on which another assignment is worse, in order of priority."""


class Swap(Record):
    """The item and this one change places. It is the best such exchange that was tried."""

    item: str
    cost_change: Number
    utility_change: Number


class Pinned(Record):
    """The best assignment with the item at this platform, compared with the one explained."""

    loss: Loss
    proven: bool
    """False where time ran out, so that a lesser loss may be possible."""
    cost_change: Number | None = None
    utility_change: Number | None = None
    moves: list[Move] = []
    """The chain, starting with the item."""


class Option(Record):
    """A platform that the item would have preferred."""

    platform: str
    utility: Number
    leaves: str | None
    obstacle: Literal["rule", "cost", "tie", "none"]
    rules: list[str]
    """The rules that the move alone would break. The two changes are also of that move alone."""
    cost_change: Number | None
    utility_change: Number
    swap: Swap | None
    pinned: Pinned
    message: str


class ItemStory(Record):
    item: str
    groups: list[str]
    places: dict[str, Number]
    """Its platforms, with their utilities."""
    options: list[Option]


class Count(Record):
    """The load of a platform or a pool, or a group there."""

    platform: str | None
    group: str | None
    pool: str | None
    count: int
    cost: Number
    one_more: Number | None
    """What one more would add to this cost; null where the cost has no such value."""
    one_fewer: Number | None
    binding: list[str]


class Total(Record):
    """A `sum` or an `excess` at a platform, or over a pool."""

    platform: str | None
    kind: Literal["sum", "excess"]
    number: str
    value: Number
    average: Number | None
    cost: Number
    binding: list[str]
    pool: str | None = None


class Letter(Record):
    """For one item, a paragraph that names no other."""

    item: str
    platforms: list[str]
    choices: list[int | None]
    losses: dict[str, Loss | Literal["merit", "draw"]]
    """For each platform that it would have preferred. `merit`: nobody there has a lower one.
    `draw`: a lottery with a cap did not draw it."""
    proven: bool
    paragraph: str
    waiting: dict[str, int] = {}
    """Its position on each waiting list that it is on, from 1."""


class Explanation(Record):
    """What ccmu explain returns."""

    version: int = FORMAT_VERSION
    status: Literal["feasible"] = "feasible"
    threshold: Number | None
    threshold_source: ThresholdSource | None
    cost: Number | None
    utility: Number
    item: ItemStory | None = None
    platform: str | None = None
    counts: list[Count] = []
    """A platform's counts. With no item or platform, those at which a rule binds."""
    totals: list[Total] = []
    """The sums, selected as the counts are."""
    notes: list[str] = []
    """The other rules that hold at the platform, or for the item."""
    letters: list[Letter] = []
    stopped: Stop | None = None
    warnings: list[Fault] = []
    seat_worth: Number | None = None
    """For a platform: what one more seat there would add to the most utility, if that is known."""
