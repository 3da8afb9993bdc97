"""The keys that say how to read a table, as pydantic models. docs/tables.md describes them."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from ccmu_cli.files.tables.options import TableOptions
from ccmu_cli.instance.field_types import (
    ID_SCHEMA,
    SCALAR_SCHEMA,
    Count,
    Id,
    Ids,
    Score,
    Section,
    Utility,
    listed,
    one_or_more,
    parsed,
    to_count,
    to_id,
    to_score,
)
from ccmu_cli.model.measure import MeasureName
from ccmu_cli.model.phrases import quoted

UNLISTED = "unlisted"
_ROWS = re.compile(r"(-?[1-9]\d{0,9})(?:(\s*-\s*)([1-9]\d{0,9})?)?")


def _to_text(value: object) -> str:
    """As an id, but it may be empty or all spaces."""
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) and not value.strip() else to_id(value)


def _to_separator(value: object) -> str:
    if not (text := _to_text(value)):
        raise ValueError('The separator is empty. Write one such as ";", in quotes.')
    return text


def _to_delimiter(value: object) -> str:
    text = {"tab": "\t", "whitespace": " "}.get(str(value), str(value))
    if len(text) != 1 or text in '"\r\n\0':
        raise ValueError(f"{quoted(value)} is no delimiter. Give one character, tab or whitespace.")
    return text


def _to_header(value: object) -> tuple[int, ...]:
    if str(value).lower() in ("none", "0"):
        return ()
    rows = sorted(set(map(to_count, listed(value))))
    if not rows or not rows[0] or len(rows) > 10:
        raise ValueError("Rows are counted from 1. Give up to ten rows, or 'none'.")
    return tuple(rows)


def _to_rows(value: object) -> tuple[int, int]:
    """The first and the last row of a run. A negative row is counted from the end."""
    match = _ROWS.fullmatch(str(value).strip())
    if match:
        first, dash, last = int(match[1]), match[2], int(match[3] or -1)
        if not dash:
            return first, first
        if first > 0 and (last < 0 or last >= first):
            return first, last
    raise ValueError(f"{quoted(value)} is no row. Write 3, 20-25, 20- or, for the last, -1.")


def _to_empty(value: object) -> float | str | None:
    return UNLISTED if value == UNLISTED else to_score(value)


def _to_names(value: object) -> dict[str, str] | list[str]:
    if isinstance(value, dict):
        return {to_id(key): to_id(name) for key, name in value.items()}
    return list(map(to_id, listed(value)))


def _to_takes(value: object) -> str | dict[str, str]:
    if not isinstance(value, dict):
        return to_id(value)
    if not value or not value.keys() <= {"min", "max"}:
        raise ValueError("This is no range. Name its columns, as in {min: Least, max: Most}.")
    return {key: to_id(name) for key, name in value.items()}


_MAPPING = {"type": "object", "additionalProperties": ID_SCHEMA}
Texts = Annotated[
    list[Annotated[str, parsed(_to_text, ID_SCHEMA)]],
    BeforeValidator(listed),
    WithJsonSchema(one_or_more(ID_SCHEMA)),
]
Condition = dict[Id, Texts]
"""For each of some columns, the texts that match."""
Separator = Annotated[str, parsed(_to_separator, {"type": "string"})]
Heading = Annotated[Ids, Field(min_length=1)]
"""A column, or several whose cells are joined by spaces."""
NestedIds = Annotated[
    list[Ids], BeforeValidator(listed), WithJsonSchema(one_or_more(one_or_more(ID_SCHEMA)))
]
Names = Annotated[
    dict[str, str] | list[str], parsed(_to_names, {"anyOf": [one_or_more(ID_SCHEMA), _MAPPING]})
]
Rows = Annotated[
    list[Annotated[tuple[int, int], parsed(_to_rows, SCALAR_SCHEMA)]],
    BeforeValidator(listed),
    WithJsonSchema(one_or_more(SCALAR_SCHEMA)),
]


class Table(Section):
    file: Id | None = None
    """A text file or a workbook, relative to the instance file."""
    sheet: Id | None = None
    encoding: Id | None = None
    """The code page of a text file that is not Unicode, such as cp1251."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers leave it in doubt."""
    delimiter: Annotated[str, parsed(_to_delimiter, {"type": "string"})] | None = None
    """What parts the cells of a text file: one character, tab or whitespace."""
    header: Annotated[tuple[int, ...], parsed(_to_header, one_or_more(SCALAR_SCHEMA))] | None = None
    """The row or rows of the headings, from 1, or none."""
    skip_rows: Rows = []
    """Rows to leave out, such as 3, 20-25, 20- or, for the last, -1."""
    skip_columns: Ids = []
    fill_down: Ids = []
    """Columns in which an empty cell repeats the one above."""
    transpose: bool = False
    """The headings are down the first column, and each later column is a row."""
    where: Condition = {}
    """Only the rows with one of these texts in each of these columns."""
    unless: Condition = {}
    """Leaves out the rows with one of these texts in any of these columns."""
    separator: Separator | None = None
    """Splits a cell that holds a list."""

    def options(self) -> TableOptions:
        return TableOptions(**{key.name: getattr(self, key.name) for key in fields(TableOptions)})


class ItemTable(Table):
    id: Heading = ["id"]
    groups: NestedIds = []
    """Columns that make groups. A list of columns makes their crossing."""
    takes: (
        Annotated[str | dict[str, str], parsed(_to_takes, {"anyOf": [ID_SCHEMA, _MAPPING]})] | None
    ) = None
    """A column, or {min: column, max: column}."""
    numbers: Names = []
    """Columns of numbers, or {column: the number's name}."""
    repeats: Literal["refuse", "first", "last"] | None = None
    """Which of an item's rows counts."""


class EachPlatform(Section):
    capacity: Count | None = None
    min: Count | None = None
    or_none: bool = False
    copies: Count | None = None


class PlatformTable(Table):
    id: Heading = ["id"]
    capacity: Ids = []
    """By default the column 'capacity', if there is one. Several columns are added up."""
    min: Id | None = None
    or_none: Id | None = None
    copies: Id | None = None
    tags: Ids = []
    """Columns that make tags, such as Session=morning."""
    closed_where: Condition = {}
    """The rows of platforms that take nobody."""
    each: EachPlatform | None = None
    """What holds for a platform where no cell says otherwise."""
    repeats: Literal["refuse", "first", "last", "sum", "copies"] = "refuse"
    """What several rows for one platform mean."""


class EdgeTable(Table):
    layout: Literal["list", "matrix", "ranked"] = "list"
    item: Heading | None = None
    """By default 'item'; in a matrix, the first column."""
    platform: Heading | None = None
    """By default 'platform'. In a matrix or a ranked table, it says that rows are platforms."""
    utility: Id = "utility"
    score: Score = 1.0
    """In a list, the utility of every pair, in place of a column."""
    ordered: bool = False
    """In a list with no utilities, each item's rows run from its best down."""
    values: dict[Id, Score] = {}
    """The utility of each word in the table, or 'forbidden'."""
    ranks: bool = False
    """The numbers are ranks, and 1 is best."""
    measure: MeasureName = "score"
    """With cost or time, the lowest is best: each utility is minus the table's number."""
    weight: Utility = 1.0
    """Multiplies the table's utilities."""
    empty: Annotated[float | str | None, parsed(_to_empty, SCALAR_SCHEMA)] = UNLISTED
    """What an empty cell means: a utility, 'forbidden' or 'unlisted'."""
    forbidden_where: Condition = {}
    """The rows whose pairs are banned."""
    columns: Names = []
    """In a matrix, the columns that are platforms, or {column: platform}.

    A name also matches a heading that ends in [name]. In 'Rank - *', the * is the name.
    """
    choices: NestedIds = []
    """In a ranked table, the columns from first choice to last. An inner list is a tie."""
    ticked: bool = False
    """The names in one cell are all worth the same."""
    ignore: Ids = []
    """Answers that are no choice, such as 'No preference'."""
    scores: Annotated[list[Utility], BeforeValidator(listed)] = []
    """The utility of each choice or rank; by default n, ..., 2, 1."""
    rename: dict[Id, Id] = {}
    """The platform that a text stands for. A * carries over what it matches."""
    tag: Id | None = None
    """A tag for every platform that this table names."""
    repeats: Literal["refuse", "first", "last", "best"] | None = None
    """Which of an item's rows counts; in a list, which of a pair's."""
    unknown: Literal["refuse", "skip"] = "refuse"
    """What becomes of a pair whose item or platform is not listed."""


class PairTable(Table):
    item: Heading | None = None
    platform: Heading = ["platform"]
    rename: dict[Id, Id] = {}
    """The platform that a text stands for. With `separator`, it may be several."""
    ignore: Ids = []
    """Answers that name nobody, such as 'None'."""
    unknown: Literal["refuse", "skip"] = "refuse"


class SetTable(Table):
    item: Heading | None = None
    others: Ids = []
    """Columns that name other items."""
    label: Id | None = None
    """A column in which the items of one set have the same text."""
    rename: dict[Id, Id] = {}
    """The id that another name stands for, such as an email address. It may list several."""
    ignore: Ids = []
    """Answers that name nobody, such as 'None'."""
    unknown: Literal["refuse", "skip"] = "refuse"


class EachPool(Section):
    capacity: Count | None = None
    max_open: Count | None = None


class PoolTable(Table):
    id: Heading = ["id"]
    capacity: Id | None = None
    max_open: Id | None = None
    platforms: Id | None = None
    """The column that names the pool's platforms."""
    by: Id | None = None
    """Or the column of the platforms' table that names each one's pool."""
    each: EachPool | None = None
    unknown: Literal["refuse", "skip"] = "refuse"


class RuleTable(Table):
    """Each row is a rule. A key names the column that holds it, by default its own name."""

    platform: Id | None = None
    tag: Id | None = None
    pool: Id | None = None
    group: Id | None = None
    sum: Id | None = None
    excess: Id | None = None
    cost: Id | None = None
    min: Id | None = None
    max: Id | None = None
    or_none: Id | None = None
    if_open: Id | None = None
    each: dict[str, object] = {}
    """Keys that hold for every row."""


class ItemRuleTable(Table):
    """Each row is an item rule. A key names the column that holds it, by default its own name."""

    item: Id | None = None
    group: Id | None = None
    platforms: Id | None = None
    tag: Id | None = None
    min: Id | None = None
    max: Id | None = None
    each: dict[str, object] = {}
    """Keys that hold for every row."""


class Eligibility(Section):
    """An item may go only where its cell and the platform's have a text in common."""

    item: Id
    """A column of the items' table."""
    platform: Id
    """A column of the platforms' table."""
    separator: Separator | None = None
    empty: Literal["either", "item", "platform", "neither"] = "either"
    """Whose empty cell matches anything."""


def is_table(entry: object, inline: object) -> bool:
    """Whether an entry of a list is a table. `inline` has the shape of the entries that are not."""
    if not isinstance(entry, dict):
        return False
    if isinstance(inline, dict) and "others" in inline:
        # Wishes may come from the items' own table, which needs no `file` and no `item`.
        table_keys = {"mutual", *SetTable.model_fields} - inline.keys()
        return "item" not in entry or bool(table_keys & entry.keys())
    return not isinstance(inline, dict) or bool({"file", "by"} & entry.keys())
