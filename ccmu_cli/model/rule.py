"""The interface of a rule, and the values that pass through it.

Plain counts (capacities, minimums, maximums and their costs) are the Problem's `counters`.
Every other rule is a `Rule` object in `Problem.rules`, defined in `ccmu_cli.rules`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol

import numpy as np

from ccmu_cli.model.arrays import Floats, Ints, Mask, Ragged, offsets
from ccmu_cli.model.result import Loosening

if TYPE_CHECKING:
    from ccmu_cli.model.problem import Problem

NEVER, AT_ZERO, WHEN_EMPTY = 0, 1, 2
"""When a row's range is waived: never, at a value of 0, or when none of its pairs is chosen."""
MOST_LISTED = 20
"""How many violations of one kind are put into words."""
CostPart = Literal["load_cost", "group_cost", "pool_cost", "wish_cost"]
"""The fields of a result that add up to its cost."""
PriceLabel = tuple[str, str | None, str]
"""The `rule`, `number` and `subject` of a price in a certificate."""


@dataclass(frozen=True, kw_only=True)
class Allows:
    """Which short cuts stay correct under a rule. No field has a default, so none is forgotten."""

    flow_methods: bool
    """Whether the greedies, `--method lp` and `--method flow` may run. They ignore a rule's
    rows, so this is True only if it has none. If it is False, they refuse the rule by name."""
    merged_copies: bool | Mask
    """Whether the copies of a platform may be solved as one large platform, whose items are
    dealt out afterwards: for all platforms, or for each. False is always safe."""


@dataclass(frozen=True)
class Candidates:
    """The pairs that a solver may choose. A rule's rows refer to them by position."""

    edge: Ints
    item: Ints
    platform: Ints
    copies: Ints | None
    """Where copies are merged: how many of the problem's counters each one stands for."""


class CostCurve(Protocol):
    """A convex cost on a row's value. Its formula may name facts about a platform."""

    @property
    def text(self) -> str: ...

    @property
    def canonical(self) -> str: ...

    def __call__(self, total: Floats, platform: Ints) -> Floats: ...


@dataclass(frozen=True)
class RowCosts:
    """Row r costs `curves[curve[r]](value, platform[r])`, or nothing if `curve[r]` is -1."""

    curves: tuple[CostCurve, ...]
    curve: Ints
    platform: Ints
    first: Floats
    last: Floats
    """The range of values that can occur, on which the cost is convex."""
    least: Floats
    """The lowest cost in that range."""


@dataclass(frozen=True, kw_only=True)
class Flags:
    """Auxiliary 0/1 variables of a rule, such as "this platform is open".

    Rows count flag k as if it were the candidate pair `len(candidates.edge) + k`.
    """

    count: int
    values: Callable[[Ints, Ints], Mask]
    """Which flags are set, given the items and the platforms of the chosen pairs. These values
    must keep the rows whenever any values do."""
    is_definition: Mask
    """The rows that only tie flags to pairs. They hold even when the rule is loosened."""
    cost: Floats | None = None
    """What each flag adds when it is set. The rows must leave such a flag only its true value."""
    constant: float = 0.0
    """The cost when no flag is set."""


@dataclass(frozen=True, kw_only=True)
class Rows:
    """Linear constraints: low[r] <= (the sum of the weights of row r's chosen pairs) <= high[r].

    The matrix is given by its entries: entry k puts candidate `pair[k]` in row `row[k]`, with
    `weight[k]`. Where a field is one number, it holds for all entries or rows.
    """

    pair: Ints
    row: Ints
    weight: Floats | float = 1.0
    source: Ints
    """For each row, the part of the rule that it comes from, such as the number of a set."""
    subject: Ints
    """For each row, the item or platform that it is about. With `source`, it names the row."""
    low: Floats | Ints | float = -np.inf
    high: Floats | Ints | float = np.inf
    slack: Floats | float = 0.0
    """How far rounding may put a value outside its range."""
    waiver: Ints | int = NEVER
    batches: Ints | int = 1
    """Above 1, the value may be split into up to this many parts, each within the range."""
    costs: RowCosts | None = None
    flags: Flags | None = None

    @property
    def has_costs(self) -> bool:
        return self.costs is not None or (self.flags is not None and self.flags.cost is not None)

    def __len__(self) -> int:
        return len(self.source)


@dataclass(frozen=True)
class Assignment:
    """The chosen pairs, as the checker hands them to a rule."""

    item: Ints
    platform: Ints
    counts: Ints
    """How many of them each of the problem's counters holds."""


@dataclass(frozen=True)
class Verdict:
    violations: list[str]
    """A sentence for each way in which the assignment breaks the rule."""
    values: Floats = field(default_factory=lambda: np.zeros(0))
    costs: Floats = field(default_factory=lambda: np.zeros(0))
    """For a rule with a cost: the quantities that it prices, and what each one costs."""


@dataclass(frozen=True)
class RuleCost:
    """What the checker and the reports know of a rule's cost before any assignment."""

    part: CostPart
    least: float
    """A lower bound on it, which the certificate adds to its own."""
    size: float
    """The size of its terms, with which rounding errors scale."""
    names: Sequence[str]
    """What each of a verdict's costs is the cost of, such as `the sum of hours at lab`."""


@dataclass(frozen=True)
class Pricing:
    """A rule's part in the certificate's bound, at given prices of its totals."""

    charges: Floats
    """What each of the problem's edges pays."""
    least: Floats
    """For each total, the least that its cost minus price times total can be."""
    size: float
    """The size of its terms, with which rounding errors scale."""


@dataclass(frozen=True)
class Breach:
    """How a rule's rows fare in the assignment that breaks the fewest rows of all rules."""

    rows: Rows
    values: Floats
    broken: Mask
    enlarged: Mask
    """For each of the problem's counters: whether the advice has already raised its capacity."""


@dataclass(frozen=True)
class Remedy:
    """Changes that can be made in the instance file, after which the breach is allowed."""

    loosened: Rule
    """The rule as it is after exactly these changes."""
    changes: list[Loosening]
    obstacle: str
    """The subject of "... cannot hold with the other rules", such as `Keeping these apart`."""
    culprits: list[str]
    """Who or what it cannot hold for."""


@dataclass(frozen=True)
class Conflict:
    """A proof, found with no solver, that a rule cannot hold."""

    reason: str
    is_widespread: bool = False
    """So many entries are involved that no way out is searched for. The reason gives advice."""


@dataclass(frozen=True)
class Pairwise:
    """A rule on how many platforms every two items share, in a form that needs no rows."""

    most: int
    curve: Floats
    """The cost of sharing 0, 1, ... platforms."""
    least: float
    can_hold: bool
    """By counting: a lower bound on the cost, and whether `most` may be enough."""
    rows: Callable[[Ints, Ints], Rows]
    """The exact rows, given the items and the platforms of the candidates."""
    with_max: Callable[[int], Rule]
    """The rule with another `most`, and no cost."""

    @property
    def steps(self) -> Floats:
        return np.diff(self.curve[: self.most + 1])


@dataclass(frozen=True)
class Companions:
    """A rule restated for the local search: how many of some others share an item's platform."""

    item: Ints
    others: Ragged
    minimum: Ints
    maximum: Ints
    costs: Floats | None = None
    """For each entry in turn, its cost at 0, 1, ... up to all of its others."""
    cost_subject: int = -1
    """The `subject` of the rule's rows that only its costs need."""

    @classmethod
    def within(cls, sets: Ragged, must_share: bool) -> Companions:
        """Each member of a set is with all of the others, or with none."""
        members, owner = sets.gather(sets.owners)
        sizes = np.diff(sets.starts)[sets.owners] - 1
        others = Ragged(offsets(sizes), members[members != sets.entries[owner]])
        return cls(sets.entries, others, sizes * must_share, sizes * must_share)

    @property
    def sizes(self) -> Ints:
        return np.diff(self.others.starts)


class Rule(ABC):
    """One rule of an instance. A subclass that lacks an abstract method cannot be created.

    `rows` and `verdict` must share no helper. Otherwise one bug misleads both the solvers and
    the checker, and a wrong answer passes.
    """

    limits_each_item: ClassVar[bool] = False
    """Whether each row counts places of the item that is its `subject`. Stability heeds those."""
    forbids_blocking: ClassVar[bool] = False
    """Whether the solvers must search among stable assignments."""

    @property
    @abstractmethod
    def key(self) -> str:
        """The key of the instance file by which messages name it."""

    @abstractmethod
    def allows(self, problem: Problem) -> Allows: ...

    @abstractmethod
    def rows(self, problem: Problem, candidates: Candidates) -> Rows | None:
        """What the solvers must keep. None if nothing can break the rule."""

    @abstractmethod
    def verdict(self, problem: Problem, assignment: Assignment) -> Verdict:
        """Judges an assignment from the rule's definition, not from its rows."""

    @abstractmethod
    def loosen(self, problem: Problem, breach: Breach) -> Remedy:
        """The advice for an infeasible instance. It has no changes if no row is broken."""

    @abstractmethod
    def summary(self, problem: Problem) -> str | None:
        """Its phrase after "All are kept:". None if other lines of the summary show it."""

    @abstractmethod
    def fingerprint(self, problem: Problem) -> dict[str, Any]:
        """JSON values that identify it, whatever the order of the file. They must never change."""

    def cost(self, problem: Problem) -> RuleCost | None:
        """None for a rule that is only hard. A rule whose rows have costs must override it."""
        return None

    def pairwise(self, problem: Problem) -> Pairwise | None:
        """If given, the solvers use it in place of `rows`. At most one rule may have it."""
        return None

    def companions(self) -> Companions | None:
        """If given, the search for wishes keeps the rule by this, and not by its rows."""
        return None

    def price_label(self, problem: Problem, source: int, subject: int) -> PriceLabel | None:
        """The certificate's name for one of its rows. None if it has no `pricing`."""
        return None

    def pricing(self, problem: Problem, unclaimed: dict[PriceLabel, float]) -> Pricing | None:
        """For the checker. It removes its own prices from those given; None if there are none.

        It must share no helper with `rows`.
        """
        return None

    def conflicts(self, problem: Problem) -> Sequence[Conflict]:
        """Quick tests before any search. They may miss a conflict, but never invent one."""
        return ()

    def why_never_loosened(self) -> str | None:
        """For a rule that no key can switch off: a clause that says what it demands."""
        return None

    def item_notes(self, problem: Problem, item: int) -> Iterable[str]:
        """Sentences for `explain --item`."""
        return ()

    def platform_notes(self, problem: Problem, platform: int, members: Ints) -> Iterable[str]:
        """Sentences for `explain --platform`."""
        return ()

    def letter_notes(self, item: int) -> Iterable[str]:
        """Sentences for the letter to an item that missed a choice. They name nobody else."""
        return ()


def first_few(broken: Mask) -> list[int]:
    """The positions of the violations that are put into words."""
    return list(map(int, np.flatnonzero(broken)[:MOST_LISTED]))
