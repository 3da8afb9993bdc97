"""Loads an instance from a file or a dict, and freezes it into a Problem."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.faults import Faults
from ccmu_cli.files.shell import shell_word
from ccmu_cli.files.tables.ids import Ids
from ccmu_cli.files.text import decode, label, read_bytes
from ccmu_cli.files.yaml_json import Document, parse
from ccmu_cli.instance import schema
from ccmu_cli.instance.counters import build_counters
from ccmu_cli.instance.edges.join import join_edges, measure_of
from ccmu_cli.instance.edges.pairs import Pairs
from ccmu_cli.instance.fingerprint import fingerprint
from ccmu_cli.instance.frames import without_frames
from ccmu_cli.instance.key_input import KeyInput
from ccmu_cli.instance.lists.copies import Platforms
from ccmu_cli.instance.lists.items import Items
from ccmu_cli.instance.long_lists import read_lists
from ccmu_cli.instance.merit import read_merit
from ccmu_cli.instance.pools import Pools, read_pools, without_unused_pools
from ccmu_cli.instance.rule_keys import RULE_KEYS, instance_model, rule_tables
from ccmu_cli.instance.rule_tables.entries import with_tables_read
from ccmu_cli.instance.rule_tables.pins_and_bans import with_pins_and_bans
from ccmu_cli.instance.schema_errors import salvaged
from ccmu_cli.instance.source import Source
from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import counted, listing
from ccmu_cli.model.plurals import plural
from ccmu_cli.model.problem import NO_LIMIT, Counters, Edges, Problem, Words
from ccmu_cli.model.rule import Rule
from ccmu_cli.rules.if_open import IfOpen
from ccmu_cli.rules.max_open import MaxOpen
from ccmu_cli.rules.one_copy import OneCopy
from ccmu_cli.rules.or_none import OrNone

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".ods", ".xls", ".parquet")


@dataclass(frozen=True)
class Reading:
    """A problem, and the lists and keys that it was made from, with every table read."""

    problem: Problem
    spec: schema.Instance
    document: Document
    items: Items
    platforms: Platforms
    pools: Ids
    named_bans: Ints
    """item·platforms + platform for each pair under `forbidden`, whether or not it is an edge."""
    rule_writers: Mapping[str, Callable[[], Any]]
    """For each of the `RULE_KEYS` in use, a function that gives its value for a file."""


def load_file(path: Path, progress: Callable[[str], None] | None = None) -> Problem:
    return read_file(path, progress).problem


def load_mapping(data: Mapping[str, Any], folder: Path) -> Problem:
    return read_mapping(data, folder).problem


def read_file(path: Path, progress: Callable[[str], None] | None = None) -> Reading:
    faults, file = Faults(), label(path)
    if path.name.lower().removesuffix(".gz").endswith(_TABLE_SUFFIXES):
        fix = f"Make an instance from it with: ccmu init {shell_word(label(path))} -o instance.yaml"
        raise InvalidInputError(Fault("This is a table, not an instance.", fix, file))
    progress = progress or (lambda _: None)
    progress(f"Reading {Path(file).name}")
    with no_collection():
        document = parse(
            decode(read_bytes(path, limits.DOCUMENT_BYTES), file, faults), file, faults
        )
        return _load(Source(document, path.parent, faults, [path], progress), Path(file).stem)


def read_mapping(data: Mapping[str, Any], folder: Path) -> Reading:
    with no_collection():
        keys, frames = without_frames(data)
        return _load(Source(Document(keys), folder, Faults(), frames=frames), "instance")


@contextmanager
def no_collection() -> Iterator[None]:
    """Pauses the garbage collector, which millions of small lists would trigger repeatedly."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _load(source: Source, default_name: str) -> Reading:
    faults = source.faults
    spec = _read_settings(source)
    if spec.words:
        source.words = Words(spec.words.item, spec.words.platform)
    reading = None
    if parts := read_lists(source, spec):
        with faults.collecting():
            reading = _assemble(source, spec, *parts, spec.name or default_name)
    faults.raise_errors()
    assert reading is not None
    return reading


def _read_settings(source: Source) -> schema.Instance:
    document = source.document
    if not isinstance(document.data, dict):
        message = "The file is empty." if document.data is None else "This is not an instance."
        fix = "An instance has the keys items, platforms and edges. Start from: ccmu sample"
        raise InvalidInputError(Fault(message, fix, document.file, 1))
    if "assignment" in document.data and "edges" not in document.data:
        fix = "Give the instance first, and this file to --solution."
        raise InvalidInputError(Fault("This is a result, not an instance.", fix, document.file))
    stand_ins = schema.STAND_INS | {key: tables.stand_in for key, tables in rule_tables().items()}
    spec = salvaged(instance_model(), document, source.faults, stand_ins)
    # For a file of a later version, report only that, and not each key that is unknown here.
    if newer := [fault for fault in source.faults.errors if fault.place == "version"]:
        raise InvalidInputError(*newer)
    fix = "Check it. Then run the command that init printed, or delete it from 'unconfirmed'."
    source.faults.warnings += [
        document.at("unconfirmed", row)(doubt, fix) for row, doubt in enumerate(spec.unconfirmed)
    ]
    return spec


def _assemble(
    source: Source,
    spec: schema.Instance,
    items: Items,
    platforms: Platforms,
    tables: list[Pairs],
    name: str,
) -> Reading:
    source.progress(f"Checking {sum(len(pairs.utility) for pairs in tables):,} edges")
    edges = join_edges(source, spec, tables, items.ids, platforms)
    if merit := read_merit(source, items, platforms):
        edges = merit.with_bans(edges)
    edges, named_bans, has_unlisted_pin = with_pins_and_bans(source, spec, edges, items, platforms)
    spec = with_tables_read(source, spec, items, platforms, rule_tables())
    spec = without_unused_pools(source, spec)
    pools = read_pools(source, spec, platforms)
    source.progress("Checking the costs and rules")
    built = build_counters(source, spec, items, platforms, edges, pools)
    _check_steps(source, spec, edges)
    _warn_of_stranded_items(source, items, edges)
    if spec.costs and spec.costs.group and not items.groups:
        fix = f"Give the {plural(items.ids.noun)} groups, or remove it."
        source.faults.warnings.append(
            source.document.at("costs", "group")(
                "The group cost does nothing: there are no groups.", fix
            )
        )
    rules, writers = _rules_of_platforms(built.counters, platforms, pools), {}
    for key, form in RULE_KEYS.items():
        given = KeyInput(key, getattr(spec, key), source, items, platforms, edges)
        if _is_set(given.value) and (rule := form.read(given)) is not None:
            rules.append(rule)
            writers[key] = partial(form.write, given, rule)
    problem = Problem(
        name=name,
        threshold=spec.threshold,
        items=tuple(items.ids.names),
        platforms=tuple(platforms.ids.names),
        groups=tuple(items.groups),
        pools=tuple(pools.ids.names),
        takes=items.takes,
        least_takes=np.where(
            items.least_takes < 0, items.takes * (spec.assign == "all"), items.least_takes
        ),
        assign=spec.assign,
        floor=spec.floor,
        has_unlisted_pin=has_unlisted_pin,
        profile=spec.profile,
        capacity=platforms.capacity,
        original=platforms.original,
        copied_from=platforms.copied_from,
        tags=platforms.tags,
        group_set=items.group_set,
        group_sets=items.group_sets,
        pool_platforms=pools.platforms,
        pool_capacity=pools.capacity,
        edges=edges,
        counters=built.counters,
        cells=built.cells,
        numbers=items.numbers,
        merit=merit.of(edges) if merit else None,
        rules=(*rules, *built.sums),
        words=source.words,
        measure=measure_of(spec, tables),
        people=items.own[0].people(items.ids) if items.own else None,
        platform_row=platforms.row,
        platform_table=own.as_read(own.ids.codes) if (own := platforms.listed.own) else None,
        fingerprint="",
        file=source.document.file,
        inputs=tuple(dict.fromkeys(source.inputs)),
        warnings=tuple(dict.fromkeys(source.faults.warnings)),
        notes=tuple(dict.fromkeys(map(str, source.faults.notes))),
    )
    goes_anywhere = spec.without_edges == "anywhere" and spec.default_utility is None
    problem = replace(problem, fingerprint=fingerprint(problem, built.cost_texts, goes_anywhere))
    return Reading(problem, spec, source.document, items, platforms, pools.ids, named_bans, writers)


def _is_set(value: object) -> bool:
    return value is not None and value is not False and value != []


def _rules_of_platforms(counters: Counters, platforms: Platforms, pools: Pools) -> list[Rule]:
    """The rules that come from settings of the platforms and pools, and have no key at the top."""
    rules: list[Rule] = []
    if counters.or_none.any():
        rules.append(OrNone(counters.minimum * counters.or_none))
    if (platforms.original != np.arange(len(platforms.ids))).any():
        rules.append(OneCopy())
    if counters.if_open.any():
        rules.append(IfOpen(counters.minimum * counters.if_open))
    if (pools.max_open < NO_LIMIT).any():
        rules.append(MaxOpen(pools.max_open))
    return rules


def _check_steps(source: Source, spec: schema.Instance, edges: Edges) -> None:
    at, errors = source.document.at, source.faults.errors
    if spec.assign == "any" and not any(fault.place == "assign" for fault in errors):
        errors += [
            at(key)(
                f"'{key}: {getattr(spec, key)}' needs 'assign: all' or 'assign: most'.",
                "Add one, or else leaving people out would count as doing well by them.",
            )
            for key, is_set in (("floor", spec.floor == "max"), ("profile", spec.profile))
            if is_set
        ]
    levels = len(np.unique(edges.utility[~edges.forbidden])) if spec.profile else 0
    if levels > limits.PROFILE_LEVELS:
        message = (
            f"The edges have {levels:,} distinct utilities, "
            f"past the limit of {limits.PROFILE_LEVELS} for a profile."
        )
        errors.append(
            at("profile")(message, "Round them, or use 'floor: max' and 'threshold: max'.")
        )


def _warn_of_stranded_items(source: Source, items: Items, edges: Edges) -> None:
    degree = edges.allowed_degree(len(items.ids))
    stranded = [items.ids.names[item] for item in np.flatnonzero((degree == 0) & (items.takes > 0))]
    if stranded:
        row = items.column.first_row(items.column.values.index(stranded[0]))
        message = (
            f"{counted(len(stranded), items.ids.noun)} cannot be placed, "
            f"having no edge: {listing(stranded)}."
        )
        source.faults.warnings.append(
            items.column.at(row)(message, "Add edges, or write 'without_edges: anywhere'.")
        )
