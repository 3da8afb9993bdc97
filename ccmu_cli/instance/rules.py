"""Works out which cost, min and max holds for each platform, and each group there.

The answers are grids with a row for each platform. Column 0 is its load, and column
1 + g is group g.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ccmu_cli.files.faults import Place
from ccmu_cli.files.tables.column import Column, Ids, folded
from ccmu_cli.instance import schema
from ccmu_cli.instance.costs.formula import Formula
from ccmu_cli.instance.costs.scope import Scope, Setting
from ccmu_cli.instance.costs.value_list import Cost
from ccmu_cli.instance.source import Source
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import InvalidInputError
from ccmu_cli.model.phrases import did_you_mean, listing, quoted
from ccmu_cli.model.problem import NO_LIMIT

SKIPPED_RULE = {"platform": "\0"}
"""Holds the position of a rule that the schema has refused."""


@dataclass
class Layer:
    """One field of the rules: `settings[choice[platform, column]]`, where 0 is unset."""

    choice: Ints
    settings: list[Setting] = field(default_factory=list)

    def set(self, platforms: Ints, columns: Ints, cost: Cost | None, at: Place) -> None:
        if cost is not None:
            self.choice[np.ix_(platforms, columns)] = len(self.settings)
            self.settings.append(Setting(cost, at))


def apply_rules(
    source: Source, spec: schema.Instance, platforms: Ids, groups: Ids
) -> dict[str, Layer]:
    at = source.document.at
    shape = len(platforms), 1 + len(groups)
    unset = Setting(Formula.parse("0"), at("costs"))
    layers = {key: Layer(np.zeros(shape, np.int32), [unset]) for key in ("cost", "min", "max")}
    everywhere, load = np.arange(len(platforms)), np.array([0])
    if spec.costs:
        layers["cost"].set(everywhere, load, spec.costs.platform, at("costs", "platform"))
        layers["cost"].set(
            everywhere, np.arange(1, shape[1]), spec.costs.group, at("costs", "group")
        )
    for position, rule in enumerate(spec.rules):
        if rule.platform == [SKIPPED_RULE["platform"]]:
            continue
        with source.faults.collecting():
            if rule.cost is None and rule.min is None and rule.max is None:
                fault = at("rules", position)(
                    "The rule sets nothing.", "Give it a cost, min or max."
                )
                raise InvalidInputError(fault)
            rows = select(platforms, rule.platform, at("rules", position, "platform"))
            columns = load
            if "group" in rule.model_fields_set:
                columns = 1 + select(groups, rule.group, at("rules", position, "group"))
            for key, layer in layers.items():
                layer.set(rows, columns, getattr(rule, key), at("rules", position, key))
    return layers


def select(ids: Ids, patterns: list[str], at: Place) -> Ints:
    """The ids that names and prefixes pick. One that picks nothing is an error."""
    if not patterns:
        raise InvalidInputError(at(f"The list of {ids.noun}s is empty.", 'Name one, or write "*".'))
    picked: list[int] = []
    for pattern in patterns:
        if pattern in ids.index:
            found = [ids.index[pattern]]
        elif pattern.endswith("*"):
            found = [k for k, name in enumerate(ids.names) if name.startswith(pattern[:-1])]
        elif ids.noun == "group":
            # A table's labels are folded by case, so a rule may use any of their spellings.
            found = [
                k
                for k, name in enumerate(ids.names)
                if ids.in_table and folded(name) == folded(pattern)
            ]
        else:
            found = [
                int(k) for k in ids.find(Column([pattern], np.array([0]), lambda _: at)) if k >= 0
            ]
        if not found and (pattern != "*" or ids.noun == "group"):
            known = (
                f"The {ids.noun}s are {listing(ids.names)}."
                if ids.names
                else f"There are no {ids.noun}s."
            )
            fix = did_you_mean(pattern, ids.names, known)
            raise InvalidInputError(at(f"{quoted(pattern)} matches no {ids.noun}.", fix))
        picked += found
    return np.unique(np.array(picked, dtype=np.int64))


def by_setting(choice: Ints) -> list[tuple[int, Ints]]:
    """Each setting in use, with the positions that use it."""
    order = np.argsort(choice, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(choice[order])) + 1)
    return [(int(choice[part[0]]), part) for part in parts if len(part)]


def limits_of(
    source: Source, layer: Layer, scope: Scope, platform: Ints, column: Ints, key: str
) -> Ints:
    """A min or max for each counter, rounded inward unless it is all but whole."""
    result = np.full(len(platform), 0 if key == "min" else NO_LIMIT)
    for number, part in by_setting(layer.choice[platform, column]):
        setting = layer.settings[number]
        if number == 0:
            continue
        with source.faults.collecting():
            variables = scope.variables(setting, platform[part], column[part])
            values = np.broadcast_to(setting.cost.evaluate(variables).number, len(part))
            if not np.isfinite(values).all():
                bad = part[np.argmin(np.isfinite(values))]
                where = scope.name(int(platform[bad]), int(column[bad]))
                message = f"{quoted(setting.cost.text)} is not a number for {where}."
                raise InvalidInputError(setting.at(message, "Correct the formula."))
            rounded = np.ceil(values - 1e-9) if key == "min" else np.floor(values + 1e-9)
            result[part] = np.clip(rounded, 0 if key == "min" else -1, NO_LIMIT)
    return result
