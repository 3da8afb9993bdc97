"""Reads an assignment: a result file, a table of places, or a workbook with several such."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ccmu_cli.checks.audit import Solution, checksum
from ccmu_cli.checks.edits import by_item, edits_of
from ccmu_cli.files import limits
from ccmu_cli.files.faults import Faults
from ccmu_cli.files.tables.options import TableOptions
from ccmu_cli.files.tables.reader import is_binary_table, parse_table
from ccmu_cli.files.tables.records import is_records
from ccmu_cli.files.tables.table import Table
from ccmu_cli.files.tables.workbook import is_workbook, sheet_names
from ccmu_cli.files.text import decode, label, read_bytes
from ccmu_cli.files.yaml_json import Document, parse
from ccmu_cli.instance import schema
from ccmu_cli.instance.lists.places import PlaceList, assigned_heading, place_lists
from ccmu_cli.instance.lists.respelled import as_ids, as_value
from ccmu_cli.instance.schema_errors import split_advice, validated
from ccmu_cli.instance.source import Source
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.lottery import LotteryResult
from ccmu_cli.model.phrases import listing, quoted
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import FORMAT_VERSION, Move, Result, Revision

_SHEETS = ("assignment", "people", "rosters")


def read_solution(path: Path, problem: Problem) -> Solution:
    faults, file = Faults(), label(path)
    data = read_bytes(path, limits.DOCUMENT_BYTES)
    text = "" if is_binary_table(data) else decode(data, file, faults)
    is_document = re.match(r"\s*[{\[]", text) or path.suffix.lower() in (".json", ".yaml", ".yml")
    if is_document and not _holds_records(text, file):
        solution = _from_result(Source(parse(text, file, faults), path.parent, faults))
    else:
        solution = _from_table(data if is_binary_table(data) else text, file, problem, faults)
    faults.raise_errors()
    return solution


def _holds_records(text: str, file: str) -> bool:
    """A result is one JSON object too, and is told apart by its assignment."""
    is_whole_file = file.lower().endswith(".json") and not re.match(r"\s*\[\s*\{", text)
    is_result = is_whole_file or re.search(r'"assignment"\s*:\s*\[', text)
    return is_records(text, file) and not is_result


def frame_solution(frame: object, problem: Problem) -> Solution:
    from ccmu_cli.files.tables.arrow import open_frame

    faults, name = Faults(), "<solution>"
    solution = _from_table(open_frame(frame, name), name, problem, faults)
    faults.raise_errors()
    return solution


def _from_result(source: Source) -> Solution:
    document = source.document
    data = document.data
    if not isinstance(data, dict) or not isinstance(data.get("assignment"), list):
        fix = "Give a file written by ccmu solve -o, or a CSV of item,platform."
        raise InvalidInputError(
            document.at()("This is not a result: it has no 'assignment' list.", fix)
        )
    try:
        schema.to_version(data.get("version") or FORMAT_VERSION)
    except ValueError as error:
        raise InvalidInputError(document.at("version")(*split_advice(error))) from None
    claims: dict[str, Any] = {"status": "feasible"} | data | {"assignment": [], "unassigned": []}
    is_lottery = not data.keys().isdisjoint(("tickets", "chances", "drawn"))
    result = validated(LotteryResult if is_lottery else Result, claims, document)
    if not result.has_assignment:
        message = f"The result is {quoted(result.status)}, and holds no assignment."
        raise InvalidInputError(
            document.at("status")(message, "Give the result of a run that found one.")
        )
    sides = [_side(data["assignment"], key, k) for k, key in enumerate(("item", "platform"))]
    items, platforms = (_ids(source, document, "assignment", side) for side in sides)
    unassigned = _ids(
        source, document, "unassigned", source.entries("unassigned") if "unassigned" in data else []
    )
    return Solution(
        list(zip(items, platforms, strict=True)), result, unassigned, source.faults.warnings
    )


def _side(entries: list[Any], key: str, position: int) -> list[Any]:
    return [
        entry.get(key)
        if isinstance(entry, dict)
        else entry[position]
        if isinstance(entry, list) and len(entry) > 1
        else None
        for entry in entries
    ]


def _ids(source: Source, document: Document, key: str, values: Sequence[Any]) -> list[str]:
    return source.id_column(values, lambda row: document.at(key, row)).texts()


def _from_table(data: object, file: str, problem: Problem, faults: Faults) -> Solution:
    sheets = sheet_names(data, file) if isinstance(data, bytes) and is_workbook(data) else []
    wanted = ["item", "platform", assigned_heading(problem)]

    def read(sheet: str | None, headings: Sequence[str]) -> Table:
        return parse_table(data, file, TableOptions(sheet=sheet), headings, faults)

    summary: dict[str, str] = {}
    if "summary" in sheets and (table := read("summary", ["field", "value"])).positions("field"):
        summary = dict(zip(table["field"].texts(), table["value"].texts(), strict=True))
    is_for_another = summary.get("fingerprint", problem.fingerprint) != problem.fingerprint
    lists: list[PlaceList] = []
    items = list(problem.items)
    names: list[str | None] = [name for name in _SHEETS if name in sheets]
    if len(sheets) > 1 and not summary:
        # In a workbook of the user's own, `people` may be any table.
        names = [
            name for name in names if name == "assignment" or _is_list(read(name, wanted), problem)
        ]
    for name in names or [None]:
        found = Faults()
        with found.collecting():
            headings = [problem.words.platform, problem.words.item] if name == "rosters" else wanted
            more = place_lists(read(name, headings), problem, items, found)
        if found.errors and lists and is_for_another:
            message = f"The sheet {name} does not fit this instance, so edits on it are not read."
            faults.warnings.append(Fault(message, "Make them on the sheet assignment.", file))
            continue
        found.raise_errors()
        faults.warnings += found.warnings
        lists += more
        items = list(dict.fromkeys([*items, *(item for item, _ in lists[0].rows)]))
    edited, original = _edited(problem, lists, summary.get("checksum"), faults)
    _warn_of_merged_ids(problem, edited, faults)
    known = [item for one in lists for item, _ in one.rows]
    if "unassigned" in sheets:
        known += as_ids(read("unassigned", ["item"])["item"], problem.items, faults)
    pairs = edited.pairs
    placed = {item for item, _ in pairs}
    unassigned = [item for item in dict.fromkeys(known) if item not in placed]
    is_by_hand = not edited.is_pairs
    # An edit by hand is free to move more people than the solve was.
    is_as_solved = not is_for_another and summary.get("checksum") == checksum(pairs)
    has_limit = is_as_solved and "max_moves" in summary and {"moves", "arrived"} <= set(sheets)
    revision = _revision(summary, read, problem, file) if has_limit else None
    return Solution(
        pairs, None, unassigned, faults.warnings, original, edited.choices, is_by_hand, revision
    )


def _revision(
    summary: dict[str, str], read: Callable[[str, list[str]], Table], problem: Problem, file: str
) -> Revision:
    """What a workbook records of a solve with --max-moves."""
    table, faults = read("moves", ["item", "from", "to"]), Faults()
    sides = [as_ids(table[side], problem.platforms, faults) for side in ("from", "to")]
    rows = zip(as_ids(table["item"], problem.items, faults), *sides, strict=True)
    moves = [Move(item=item, old=old or None, new=new or None) for item, old, new in rows]
    arrived = as_ids(read("arrived", ["item"])["item"], problem.items, faults)
    try:
        limit, price = int(summary["max_moves"]), summary.get("move_cost")
        move_cost = float(price) if price else None
        return Revision(
            move_cost=move_cost, moves=moves, arrived=arrived, departed=[], max_moves=limit
        )
    except ValueError:
        message = "On the sheet summary, max_moves or move_cost is not a number."
        raise InvalidInputError(Fault(message, "Restore it, or delete both rows.", file)) from None


def _warn_of_merged_ids(problem: Problem, edited: PlaceList, faults: Faults) -> None:
    """Saving a CSV turns 1.10 into 1.1, which may be a platform too. Only the choices tell."""
    used = {platform for _, platform in edited.pairs}
    by_value = {as_value(platform): platform for platform in sorted(used)}
    merged = {
        p: by_value[as_value(p)]
        for p in problem.platforms
        if p not in used and as_value(p) in by_value
    }
    edits = edits_of(problem, Solution(edited.pairs, choices=edited.choices)) if merged else []
    for old in sorted({old for edit in edits for old in edit.old if merged.get(old) in edit.new}):
        message = f"Everyone at {quoted(old)} is now at {quoted(merged[old])}."
        fix = "If a spreadsheet respelled it, edit an xlsx output, which keeps ids as text."
        faults.warnings.append(edited.at(0)(message, fix))


def _is_list(table: Table, problem: Problem) -> bool:
    return bool(table.positions(assigned_heading(problem)) or table.positions("No."))


def _edited(
    problem: Problem, lists: list[PlaceList], written: str | None, faults: Faults
) -> tuple[PlaceList, list[tuple[str, str]] | None]:
    """The list that counts, and the original pairs if another list still has them."""
    if len(lists) == 1:
        return lists[0], None
    versions: dict[str, list[PlaceList]] = defaultdict(list)
    for one in lists:
        versions[checksum(one.pairs)].append(one)
    if len(versions) == 1:
        return lists[0], None
    if written is None and len(versions) == 2 and (odd := _odd_one(problem, *versions.values())):
        written = next(key for key, alike in versions.items() if alike[0] is not odd)
        message = f"The edits are taken from {odd.name}, since the rest is as it was written."
        faults.warnings.append(Fault(message, "If that is wrong, make them agree."))
    untouched = versions.pop(written or "", [])
    first, *others = (alike[0] for alike in versions.values())
    if others:
        _disagree(others[0], first, faults)
        faults.raise_errors()
    return first, untouched[0].pairs


def _odd_one(problem: Problem, *versions: list[PlaceList]) -> PlaceList | None:
    """Without a checksum, the edited list is outvoted, or no longer fits its choices."""
    odd = [alike[0] for alike in versions if len(alike) == 1]
    if len(odd) > 1:
        odd = [one for one in odd if edits_of(problem, Solution(one.pairs, choices=one.choices))]
    return odd[0] if len(odd) == 1 else None


def _disagree(one: PlaceList, other: PlaceList, faults: Faults) -> None:
    here, there = by_item(one.pairs), by_item(other.pairs)
    items = [item for item in sorted({*here, *there}) if here[item] != there[item]]
    places = {
        item: (side.at, row) for side in (other, one) for row, (item, _) in enumerate(side.rows)
    }

    def describe(k: int) -> Fault:
        item = items[k]
        at, row = places[item]
        message = (
            f"{item} has {listing(here[item]) or 'no place'} in {one.name}, "
            f"but {listing(there[item]) or 'no place'} in {other.name}."
        )
        return at(row)(message, "Make the two agree, or delete the one that is out of date.")

    faults.each(range(len(items)), describe)
