"""The role of each column: all that passes from the proposer to the builder."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ccmu_cli.authoring.init.roles import VALUES, Role
from ccmu_cli.authoring.init.sheets.rows import RowIds
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet

Layout = Literal["choices", "grid", "pairs"]
PERSON_FACTS: tuple[Role, ...] = ("takes", "group", "has", "within")
MERITS: tuple[Role, ...] = ("merit", "merit-rank")


@dataclass(eq=False)
class TableRoles:
    sheet: Sheet
    roles: dict[Field, Role] = field(default_factory=dict)
    """In the order in which they were given, which is that of the choices."""
    is_roster: bool = False
    """Set where there are no preferences, since the people may have no column of ids."""

    def give(self, role: Role, columns: Iterable[Field]) -> None:
        self.roles |= dict.fromkeys(columns, role)

    def columns(self, *roles: Role) -> list[Field]:
        return [one for one, role in self.roles.items() if role in roles]

    def has(self, *roles: Role) -> bool:
        return any(role in roles for role in self.roles.values())

    def ids(self, role: Role) -> RowIds:
        return self.sheet.ids(self.columns(role))

    @property
    def free(self) -> list[Field]:
        """The filled columns that have no role."""
        return [one for one in self.sheet.all_fields if one not in self.roles and one.filled]

    @property
    def is_used(self) -> bool:
        return self.is_roster or any(role != "ignore" for role in self.roles.values())

    @property
    def lists_pairs(self) -> bool:
        return self.has("item") and self.has("platform")

    @property
    def lists_options(self) -> bool:
        """Whether each row is an option."""
        return self.has("platform") and not self.has("item")

    @property
    def repeats_by_session(self) -> bool:
        """Whether an option has a row for each session in which it runs."""
        ids = self.ids("platform")
        whole = self.sheet.ids(ids.fields + self.columns("session")[:1])
        return ids.repeats > 0 and not whole.repeats

    @property
    def lists_people(self) -> bool:
        """Whether each row is a person."""
        return not self.has("platform") and bool(self.layout or self.is_roster or self.has("item"))

    @property
    def layout(self) -> Layout | None:
        """How it holds preferences, if it does."""
        if self.has("choice"):
            return "choices"
        if self.has(*VALUES):
            return "pairs" if self.lists_pairs else "grid"
        is_rule = self.has("pinned", "forbidden", *MERITS)
        return "pairs" if self.lists_pairs and not is_rule else None


@dataclass
class Reading:
    tables: list[TableRoles]

    def of(self, sheet: Sheet) -> TableRoles:
        return next(table for table in self.tables if table.sheet is sheet)

    def having(self, *roles: Role) -> list[TableRoles]:
        return [table for table in self.tables if table.has(*roles)]

    @property
    def preferences(self) -> list[TableRoles]:
        """Failing any others, a list of pairs that marks some as banned allows the rest."""
        found = [table for table in self.tables if table.layout]
        return found or [table for table in self.having("forbidden") if table.lists_pairs]

    @property
    def option_lists(self) -> list[TableRoles]:
        """The tables that have a row for each option, and hold no preferences."""
        return [
            table
            for table in self.tables
            if table.lists_options and not table.layout and not _only_holds_merit(table)
        ]

    @property
    def rosters(self) -> list[TableRoles]:
        """The tables that have a row for each person, and hold no preferences."""
        tables = [table for table in self.tables if table.lists_people and not table.layout]
        return [table for table in tables if table.is_roster] or [
            table
            for table in tables
            if not _only_holds_merit(table) and not _only_holds_rules(table)
        ]

    @property
    def people(self) -> TableRoles | None:
        """The table that `items` reads: the one with facts about people, or else the roster."""
        forms = [table for table in self.preferences if table.lists_people]
        forms += [
            table for table in self.preferences if table.lists_pairs and table.has(*PERSON_FACTS)
        ]
        tables = self.rosters + forms * (len(self.preferences) == 1)
        return max(tables, key=lambda table: table.has(*PERSON_FACTS), default=None)


def _only_holds_rules(table: TableRoles) -> bool:
    """A list of bans, pins or partners names only some people, perhaps many times."""
    rules: tuple[Role, ...] = ("pinned", "forbidden", "together", "apart", "friend", "avoid")
    is_narrow = len(table.sheet.all_fields) <= 3 or table.ids("item").repeats > 0
    is_narrow |= table.sheet.is_form and not table.is_roster
    return table.has(*rules) and not table.has(*PERSON_FACTS) and is_narrow


def _only_holds_merit(table: TableRoles) -> bool:
    """Such a table may leave out some of the people, or of the options."""
    has_facts = table.has(*PERSON_FACTS, "seats") or table.sheet.has_seats
    return table.has(*MERITS) and not has_facts
