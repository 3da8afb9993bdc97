"""The instance file, as pydantic models. schemas/instance.schema.json is made from them."""

from __future__ import annotations

import math
from collections.abc import Callable
from numbers import Real
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    SkipValidation,
    WithJsonSchema,
    model_validator,
)

from ccmu_cli.files.numbers import to_number
from ccmu_cli.files.text import composed
from ccmu_cli.instance.costs.formula import Formula, FormulaError
from ccmu_cli.instance.costs.value_list import Cost, ValueList
from ccmu_cli.model.phrases import quoted
from ccmu_cli.model.problem import NO_LIMIT
from ccmu_cli.model.result import FORMAT_VERSION
from ccmu_cli.model.threshold import Threshold

FORBIDDEN = "forbidden"
_NUMBER: dict[str, Any] = {"type": "number"}
_SCALAR: dict[str, Any] = {"type": ["string", "number"]}
_ID: dict[str, Any] = {"type": ["string", "number", "boolean"]}


def is_null(value: object) -> bool:
    return value is None or (isinstance(value, str) and value in ("null", "Null", "NULL", "~"))


def to_id(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        found = "nothing" if value is None else quoted(value)
        raise ValueError(f"An id is text or a number, and this is {found}. Write it in quotes.")
    if not (text := composed(str(value))).strip():
        raise ValueError("The id is empty. Give it a name.")
    return text


def to_count(value: object) -> int:
    count = to_number(value)
    if count < 0 or count != int(count):
        raise ValueError(f"{quoted(value)} is not a count. Give a whole number, 0 or more.")
    return min(int(count), NO_LIMIT)


def _to_formula(value: object) -> Formula:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError(f"{quoted(value)} is not a formula. Write one such as x^2, in quotes.")
    return Formula.parse(str(value))


def _to_cost(value: object) -> Cost:
    if not isinstance(value, list | tuple):
        return _to_formula(value)
    if not value:
        raise ValueError("The list of costs is empty. Give f(0), f(1) and so on.")
    infinite = ("inf", "infinity")
    return ValueList(
        tuple(math.inf if str(v).lower().lstrip("+.") in infinite else to_number(v) for v in value)
    )


def _to_bound(value: object) -> Formula:
    formula = _to_formula(value)
    if "x" in formula.variables:
        raise FormulaError("A min or max cannot depend on x.", "Try one such as 0.6*capacity.")
    if all(token == "neg" or isinstance(token, float) for token in formula.postfix):
        to_count(formula.evaluate({}).number.item())
    return formula


def to_version(value: object) -> int:
    if (version := to_count(value)) != FORMAT_VERSION:
        fix = "Upgrade ccmu to open it." if version > FORMAT_VERSION else "Write 'version: 1'."
        raise ValueError(f"The file is version {version}, and this ccmu reads version 1. {fix}")
    return version


def to_score(value: object) -> float | None:
    return None if value == FORBIDDEN else to_number(value)


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _parsed(parse: Callable[[Any], Any], schema: dict[str, Any]) -> Any:
    return PlainValidator(parse, json_schema_input_type=Annotated[Any, WithJsonSchema(schema)])


def _one_or_more(schema: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [schema, {"type": "array", "items": schema}]}


Id = Annotated[str, _parsed(to_id, _ID)]
Ids = Annotated[list[Id], BeforeValidator(_listed), WithJsonSchema(_one_or_more(_ID))]
Count = Annotated[int, _parsed(to_count, {"type": "integer", "minimum": 0})]
Utility = Annotated[float, _parsed(to_number, _NUMBER)]
Score = Annotated[float | None, _parsed(to_score, {"anyOf": [_NUMBER, {"const": FORBIDDEN}]})]
CostField = Annotated[Cost, _parsed(_to_cost, _one_or_more(_SCALAR))]
Bound = Annotated[Formula, _parsed(_to_bound, _SCALAR)]
ThresholdField = Annotated[Threshold, _parsed(Threshold.parse, _SCALAR)]
Version = Annotated[int, _parsed(to_version, {"const": FORMAT_VERSION})]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True, use_attribute_docstrings=True)
    id_keys: ClassVar[tuple[str, ...]] = ("id", "item", "platform", "group")

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, data: Any) -> Any:
        """An empty value is an absent one, though `null` is a fine id."""
        if not isinstance(data, dict):
            return data
        return {
            key: value
            for key, value in data.items()
            if key not in cls.model_fields or key in cls.id_keys or not is_null(value)
        }


class Item(Section):
    id: Id
    groups: Ids = []
    takes: Count | None = None
    """Up to this many distinct platforms."""


class Platform(Section):
    id: Id
    capacity: Count | None = None
    """A hard ceiling on the load."""


class Edge(Section):
    item: Id
    platform: Id
    utility: Utility


class Table(Section):
    file: Id
    """A CSV, TSV or xlsx file, relative to the instance file."""
    sheet: Id | None = None
    encoding: Id | None = None
    """The code page of a text file that is not Unicode, such as cp1251."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers leave it in doubt."""


class ItemTable(Table):
    id: Id = "id"
    groups: Annotated[
        list[Ids], BeforeValidator(_listed), WithJsonSchema(_one_or_more(_one_or_more(_ID)))
    ] = []
    """Columns that make groups. A list of columns makes their crossing."""
    takes: Id | None = None


class PlatformTable(Table):
    id: Id = "id"
    capacity: Id | None = None
    """By default the column 'capacity', if there is one."""


class EdgeTable(Table):
    layout: Literal["list", "matrix", "ranked"] = "list"
    item: Id | None = None
    """By default 'item'; in a matrix, the first column."""
    platform: Id = "platform"
    utility: Id = "utility"
    values: dict[Id, Score] = {}
    """The utility of each word in the table, or 'forbidden'."""
    columns: Ids = []
    """In a matrix, the columns that are platforms; by default all but the item's.

    A name also matches a heading that ends in [name], and is then the platform's id.
    """
    choices: Ids = []
    """In a ranked table, the columns from first choice to last."""
    separator: Id | None = None
    """Splits a cell that holds several choices, best first."""
    ignore: Ids = []
    """Answers that are no choice, such as 'No preference'."""
    scores: list[Utility] = []
    """The utility of each choice; by default n, ..., 2, 1."""


class Costs(Section):
    id_keys = ()
    platform: CostField | None = None
    """The cost of a platform's load x."""
    group: CostField | None = None
    """The cost of x members of one group at one platform."""


class Rule(Section):
    platform: Ids = ["*"]
    """A name, a list, or a prefix ending in *."""
    group: Ids = []
    """Likewise. Without it, the rule is about the platform's load."""
    cost: CostField | None = None
    min: Bound | None = None
    max: Bound | None = None


class Pool(Section):
    id: Id
    platforms: Ids
    capacity: Count


class Instance(Section):
    """Items to place on platforms, with enough utility, at the least cost."""

    schema_url: str | None = Field(None, alias="$schema")
    version: Version = FORMAT_VERSION
    name: Id | None = None
    threshold: ThresholdField | None = None
    """The least total utility: a number, a percentage of the most within reach, or max."""
    # The three long lists are checked in bulk, column by column.
    items: SkipValidation[list[Item | Id] | ItemTable | None] = None
    platforms: SkipValidation[list[Platform | Id] | PlatformTable | None] = None
    edges: SkipValidation[list[tuple[Id, Id, Utility] | Edge] | EdgeTable]
    takes: Count = 1
    """How many platforms an item takes, unless it says otherwise."""
    default_utility: Utility | None = None
    """Makes every unlisted pair an edge with this utility."""
    assign: Literal["any", "all"] = "any"
    """With all, every item gets exactly 'takes' platforms."""
    costs: Costs | None = None
    rules: list[Rule] = []
    """Applied in order: a later rule replaces only the fields that it sets."""
    pinned: list[tuple[Id, Id]] = []
    forbidden: list[tuple[Id, Id]] = []
    pools: list[Pool] = []
