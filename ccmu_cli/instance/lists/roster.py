"""Reads the items with their groups, and the platforms with their capacities."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.faults import Place
from ccmu_cli.files.tables.column import Column, folded, without_decimals
from ccmu_cli.files.tables.ids import Ids, canonical_order, refuse_repeated_ids
from ccmu_cli.files.tables.table import Table
from ccmu_cli.instance import schema, table_schema
from ccmu_cli.instance.costs.formula import Formula
from ccmu_cli.instance.lists.copies import NO_COPIES, ListedPlatforms, Platforms, with_copies
from ccmu_cli.instance.lists.lookalikes import warn_of_lookalikes
from ccmu_cli.instance.schema_errors import validated
from ccmu_cli.instance.source import Source
from ccmu_cli.model.arrays import Floats, Ints, Ragged, by_setting, factorize
from ccmu_cli.model.errors import InvalidInputError
from ccmu_cli.model.phrases import listing, quoted
from ccmu_cli.model.problem import NO_LIMIT


@dataclass(frozen=True)
class Items:
    ids: Ids
    takes: Ints
    least_takes: Ints
    """-1 where `takes` is a plain count."""
    numbers: dict[str, Floats]
    """NaN for an item that lacks the number."""
    groups: list[str]
    group_set: Ints
    group_sets: Ragged
    column: Column
    """The ids in the order of the file, for the places of warnings."""


def read_items(source: Source, takes: schema.Takes) -> Items:
    data = source.document.data.get("items")
    if not isinstance(data, dict):
        column, entries, kind = _read_inline(source, "items", schema.Item)
        ranges = [entry.takes or takes for entry in entries]
        counts = np.array([(each.least, each.most) for each in ranges], dtype=np.int64)[kind]
        names = sorted({name for entry in entries for name in entry.numbers})
        if len(names) > limits.NUMBERS:
            message = f"The items have {len(names):,} numbers, past the limit of {limits.NUMBERS}."
            raise InvalidInputError(source.document.at("items")(message, "Keep those in use."))
        numbers = {
            name: np.array([entry.numbers.get(name, np.nan) for entry in entries])[kind]
            for name in names
        }
        groups = [entry.groups for entry in entries]
        return _freeze_items(source, column, counts[:, 0], counts[:, 1], numbers, groups, kind)

    spec = validated(table_schema.ItemTable, data, source.document, "items")
    headings = [heading for crossing in spec.groups for heading in crossing]
    takes_heading = spec.takes if isinstance(spec.takes, str) else None
    table = source.table(spec, [*spec.id, *headings, *filter(None, [takes_heading])])
    column = _whole_ids(table[spec.id[0]])
    source.require_filled(column, "id")
    counts = _counts(source, table, takes_heading, -1, len(column))
    least, most = np.where(counts < 0, takes.least, -1), np.where(counts < 0, takes.most, counts)
    return _freeze_items(
        source, column, least, most, {}, *_table_groups(source, table, spec.groups, len(column))
    )


def items_named_by(source: Source, column: Column, takes: schema.Takes) -> Items:
    column = _distinct(column)
    none = np.zeros(len(column), dtype=np.int64)
    return _freeze_items(source, column, none + takes.least, none + takes.most, {}, [[]], none)


def read_platforms(source: Source) -> Platforms:
    data = source.document.data.get("platforms")
    if isinstance(data, dict):
        spec = validated(table_schema.PlatformTable, data, source.document, "platforms")
        table = source.table(spec, [*spec.id, *(spec.capacity or ["capacity"])])
        column = _whole_ids(table[spec.id[0]])
        source.require_filled(column, "id")
        heading = "".join(spec.capacity[:1]) or (
            "capacity" if table.positions("capacity") else None
        )
        capacity = _counts(source, table, heading, NO_LIMIT, len(column))
        if heading and len(blank := np.flatnonzero(table[heading].empty)):
            names = listing([column[int(row)] for row in blank])
            source.faults.warnings.append(
                table[heading].at(int(blank[0]))(
                    f"No capacity is given for {names}, so there is no limit.",
                    "Write 0 for no seats.",
                )
            )
        listed = ListedPlatforms.plain(column, capacity)
    else:
        listed = _inline_platforms(source)
    return with_copies(listed, *_number(source, "platform", listed.column))


def _inline_platforms(source: Source) -> ListedPlatforms:
    column, entries, kind = _read_inline(source, "platforms", schema.Platform)

    def each(key: str, default: int) -> Ints:
        given = [getattr(entry, key) for entry in entries]
        return np.array([default if v is None else v for v in given], dtype=np.int64)[kind]

    tags = defaultdict(list)
    capacity, minimum = each("capacity", NO_LIMIT), np.zeros(len(column), dtype=np.int64)
    for number, rows in by_setting(kind):
        entry = entries[number]
        for tag in entry.tags:
            tags[tag].append(rows)
        if entry.min is not None:
            at = source.document.at("platforms", int(rows[0]), "min")
            with source.faults.collecting():
                minimum[rows] = _least_load(entry.min, entry.capacity, at)
    tagged = {tag: np.concatenate(rows) for tag, rows in tags.items()}
    return ListedPlatforms(
        column, capacity, minimum, each("or_none", 0) > 0, each("copies", NO_COPIES), tagged
    )


def _least_load(formula: Formula, capacity: int | None, at: Place) -> int:
    known = {} if capacity is None else {"capacity": capacity}
    if set(formula.variables) <= known.keys() and np.isfinite(
        least := formula.evaluate(known).number
    ):
        return int(np.clip(np.ceil(least - 1e-9), 0, NO_LIMIT))
    fix = "Give a count, or a formula of the platform's own capacity."
    raise InvalidInputError(at(f"{quoted(formula.text)} is not a number here.", fix))


def platforms_named_by(source: Source, column: Column) -> Platforms:
    column = _distinct(column)
    listed = ListedPlatforms.plain(column, np.full(len(column), NO_LIMIT))
    ids = Ids.of("platform", column)
    warn_of_lookalikes("platform", column, source.faults)
    return with_copies(listed, ids, np.argsort(ids.find(column))[len(column) - len(ids) :])


def _whole_ids(column: Column) -> Column:
    """`1.0` is the id `1`, unless the column has both, or ids such as `1.1`."""
    joined = "".join(column.values)
    if ".0" not in joined and ",0" not in joined:
        return column
    whole = column.mapped(without_decimals)
    has_fractions = any(re.fullmatch(r"-?\d+[.,]\d+", name) for name in whole.values)
    return column if has_fractions or len(whole.values) < len(column.values) else whole


def _distinct(column: Column) -> Column:
    """One row for each id."""
    column = _whole_ids(column)
    first = np.full(len(column.values), -1)
    first[column.codes[::-1]] = np.arange(len(column))[::-1]
    return column.take(first[first >= 0])


def _read_inline(
    source: Source, key: str, model: type[schema.Section]
) -> tuple[Column, list[Any], Ints]:
    """The ids, the distinct entries apart from their ids, and which of those each row is."""
    document, rows = source.document, source.entries(key)
    entries: list[Any] = [model.model_validate({"id": "bare"})]
    kinds: dict[str, int] = {}
    names, kind, failures = list(rows), np.zeros(len(rows), dtype=np.int64), 0
    for row, entry in enumerate(rows):
        if not isinstance(entry, dict):
            continue
        names[row] = entry.get("id")
        others = entry | {"id": "checked below"}
        if (signature := repr(others)) not in kinds and failures < limits.ERRORS_OF_A_KIND:
            try:
                entries.append(validated(model, others, document, key, row))
                kinds[signature] = len(entries) - 1
            except InvalidInputError as error:
                source.faults.errors += error.errors
                failures += 1
        kind[row] = kinds.get(signature, 0)
    return source.id_column(names, lambda row: document.at(key, row)), entries, kind


def _number(source: Source, noun: str, column: Column) -> tuple[Ids, Ints]:
    """The ids in canonical order, and the row of each."""
    ids = Ids.of(noun, column)
    numbers = ids.find(column)
    if column.in_table:
        warn_of_lookalikes(noun, column, source.faults)
    refuse_repeated_ids(noun, column, numbers, source.faults)
    rows = np.zeros(len(ids), dtype=np.int64)
    rows[numbers[numbers >= 0]] = np.flatnonzero(numbers >= 0)
    return ids, rows


def _freeze_items(
    source: Source,
    column: Column,
    least: Ints,
    most: Ints,
    numbers: dict[str, Floats],
    labels: Sequence[Sequence[str]],
    kind: Ints,
) -> Items:
    ids, rows = _number(source, "item", column)
    used, kind = factorize(kind[rows], len(labels))
    labels = [labels[k] for k in used.tolist()]
    groups = canonical_order(list({group for names in labels for group in names}))
    index = {group: number for number, group in enumerate(groups)}
    memberships = [tuple(sorted({index[group] for group in names})) for names in labels]
    sets = {members: number for number, members in enumerate(sorted(set(memberships)))}
    group_set = np.array([sets[members] for members in memberships], dtype=np.int64)[kind]
    numbers = {
        name: values[rows] for name, values in sorted(numbers.items()) if np.isfinite(values).any()
    }
    return Items(
        ids, most[rows], least[rows], numbers, groups, group_set, Ragged.of(list(sets)), column
    )


def _counts(source: Source, table: Table, heading: str | None, default: int, rows: int) -> Ints:
    if heading is None:
        return np.full(rows, default)
    column = table[heading]
    numbers = table.numbers(column)[column.codes]
    is_count = (numbers >= 0) & (numbers == np.floor(numbers))
    source.faults.each(
        np.flatnonzero(~is_count & ~column.empty),
        lambda row: column.at(row)(
            f"{quoted(column[row])} is not a count.", "Give a whole number, 0 or more."
        ),
    )
    return np.where(is_count, np.minimum(numbers, NO_LIMIT), default).astype(np.int64)


def _table_groups(
    source: Source, table: Table, crossings: list[list[str]], rows: int
) -> tuple[list[list[str]], Ints]:
    """The distinct lists of groups, and which of them each row has."""
    headings = dict.fromkeys(heading for crossing in crossings for heading in crossing)
    columns = {heading: _unify_labels(source, table[heading]) for heading in headings}
    kind, kinds = np.zeros(rows, dtype=np.int64), np.zeros(min(rows, 1), dtype=np.int64)
    for column in columns.values():
        width = len(column.values)
        kinds, kind = factorize(kind * width + column.codes, len(kinds) * width)
    example = np.zeros(len(kinds), dtype=np.int64)
    example[kind] = np.arange(rows)
    labels = [
        [
            f"{'/'.join(crossing)}={'/'.join(cells)}"
            for crossing in crossings
            if crossing and all(cells := [columns[heading][row] for heading in crossing])
        ]
        for row in example.tolist()
    ]
    return labels, kind


def _unify_labels(source: Source, column: Column) -> Column:
    """Spellings that differ by case or spaces become the commonest one."""
    column = _whole_ids(column)
    uses = Counter(dict(zip(column.values, np.bincount(column.codes).tolist(), strict=False)))
    spellings = defaultdict(list)
    for label in sorted(column.values, key=lambda label: (-uses[label], label)):
        spellings[folded(label)].append(label)
    for usual, *others in spellings.values():
        if others:
            row = int(np.argmax(column.codes == column.values.index(others[0])))
            message = f"{listing(list(map(quoted, [usual, *others])))} are read as one group."
            fix = f"Write {quoted(usual)} throughout, or rename one if they differ."
            source.faults.warnings.append(column.at(row)(message, fix))
    column = column.mapped(lambda label: spellings[folded(label)][0])
    warn_of_lookalikes("group", column, source.faults)
    return column
