"""The instance that is taking shape, and the columns that it has used."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.reading import Reading, TableRoles
from ccmu_cli.authoring.init.request import Request
from ccmu_cli.authoring.init.roles import Role
from ccmu_cli.authoring.init.sheets.rows import RowIds
from ccmu_cli.authoring.init.sheets.sheet import Field
from ccmu_cli.model.plurals import plural


@dataclass
class Plan:
    reading: Reading
    interview: Interview
    keys: dict[str, Any] = field(default_factory=dict)
    remarks: dict[str, list[str]] = field(default_factory=dict)
    """What each key says, in words."""
    words: dict[str, str] = field(default_factory=dict)
    used: set[Field] = field(default_factory=set)
    people: set[str] = field(default_factory=set)
    options: set[str] = field(default_factory=set)
    """The names of each side, as the loader compares them."""
    listed_as: dict[str, str] = field(default_factory=dict)
    """For options that are copied from a table, the name of each one's row."""
    seats: set[float] = field(default_factory=set)
    """The distinct capacities. It is empty unless every option has one."""
    takes_several: bool = False
    friend_weight: int = 0
    """The cost of having no friend, which outweighs all the other wishes. 0 with no wishes."""
    trades_for_wishes: bool = False

    @property
    def request(self) -> Request:
        return self.interview.request

    @property
    def next_command(self) -> str:
        return "lottery" if self.request.panel else "solve"

    def take(self, table: TableRoles, *roles: Role) -> list[Field]:
        """The columns with these roles. A column that nothing takes is reported."""
        self.used.update(columns := table.columns(*roles))
        return columns

    def take_one(self, table: TableRoles, *roles: Role) -> Field | None:
        self.used.update(columns := table.columns(*roles)[:1])
        return next(iter(columns), None)

    def take_ids(self, table: TableRoles, role: Role) -> RowIds:
        return table.sheet.ids(self.take(table, role))

    def put(self, key: str, value: Any, remark: str | None = None) -> None:
        self.keys[key] = value
        if remark:
            self.remark(key, remark)

    def append(self, key: str, entry: Any, remark: str | None = None) -> None:
        self.put(key, [*self.keys.get(key, []), entry], remark)

    def remark(self, key: str, remark: str) -> None:
        self.remarks.setdefault(key, []).append(remark)

    def noun(self, side: str) -> str:
        return self.words.get(side, side)

    def nouns(self, side: str) -> str:
        return plural(self.noun(side))
