"""The instance file, as pydantic models. schemas/instance.schema.json is made from them."""

from __future__ import annotations

import math
from numbers import Real
from typing import Annotated, Literal

from pydantic import (
    Field,
    SkipValidation,
)

from ccmu_cli.files.numbers import to_number
from ccmu_cli.instance.costs.formula import Formula, FormulaError
from ccmu_cli.instance.costs.value_list import Cost, ValueList
from ccmu_cli.instance.field_types import FORBIDDEN as FORBIDDEN
from ccmu_cli.instance.field_types import (
    SCALAR_SCHEMA,
    Count,
    Id,
    Ids,
    Utility,
    one_or_more,
    parsed,
    to_count,
)
from ccmu_cli.instance.field_types import Section as Section
from ccmu_cli.instance.field_types import is_null as is_null
from ccmu_cli.instance.field_types import to_id as to_id
from ccmu_cli.instance.field_types import to_score as to_score
from ccmu_cli.instance.table_schema import EdgeTable, ItemTable, PlatformTable
from ccmu_cli.model.phrases import quoted
from ccmu_cli.model.result import FORMAT_VERSION
from ccmu_cli.model.threshold import Threshold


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


CostField = Annotated[Cost, parsed(_to_cost, one_or_more(SCALAR_SCHEMA))]
Bound = Annotated[Formula, parsed(_to_bound, SCALAR_SCHEMA)]
ThresholdField = Annotated[Threshold, parsed(Threshold.parse, SCALAR_SCHEMA)]
Version = Annotated[int, parsed(to_version, {"const": FORMAT_VERSION})]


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
