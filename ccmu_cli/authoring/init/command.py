"""Writes the command that states a reading in full, so that nothing is left to guess."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.request import Request
from ccmu_cli.authoring.init.roles import ROLES
from ccmu_cli.authoring.init.sheets.opening import Opened
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet
from ccmu_cli.authoring.init.told import columns_named
from ccmu_cli.files.shell import shell_word
from ccmu_cli.model.phrases import column_letters

_LONGEST_HEADING, _MOST_NAMED = 32, 4
"""Past these, columns are named by their place."""


def column_text(sheet: Sheet, columns: Sequence[Field]) -> str:
    """A COLUMN for one column, or for several that stand side by side."""
    first, last = columns[0], columns[-1]
    is_short = first.parts and len(first.ref) <= _LONGEST_HEADING and first.ref.isprintable()
    if len(columns) > 1:
        text = f"columns {column_letters(first.number)}-{column_letters(last.number)}"
    elif is_short and "::" not in first.ref and columns_named(sheet, first.ref) == [first]:
        text = first.ref
    else:
        text = f"column {column_letters(first.number)}"
    is_shared = any(columns_named(other, text) for other in sheet.neighbours)
    return f"{sheet.label}::{text}" if is_shared else text


def _runs(columns: Sequence[Field]) -> Iterator[list[Field]]:
    """A long run of neighbours stays whole, and the other columns come one by one."""
    for _, members in groupby(enumerate(columns), lambda entry: entry[1].number - entry[0]):
        run = [one for _, one in members]
        is_long = len(run) > _MOST_NAMED or any(len(one.ref) > _LONGEST_HEADING for one in run)
        yield from [run] if is_long or not run[0].parts else ([one] for one in run)


def role_arguments(role: str, sheet: Sheet, columns: Sequence[Field]) -> list[str]:
    texts = [column_text(sheet, run) for run in _runs(columns)]
    return [word for text in texts for word in ("--role", f"{role}={text}")]


def role_flags(role: str, sheet: Sheet, columns: Sequence[Field]) -> str:
    """For a message, quoted as a shell needs."""
    return " ".join(map(shell_word, role_arguments(role, sheet, columns)))


def _table_arguments(table: TableRoles) -> list[str]:
    sheet, arguments = table.sheet, []
    prefix = f"{sheet.label}::" if sheet.neighbours else ""
    for flag, rows in sheet.stated_rows.items():
        arguments += [flag, f"{prefix}{rows}"]
    known = sheet.export.roles if sheet.export else {}
    for role in sorted(dict.fromkeys(table.roles.values()), key=ROLES.index):
        # A signature ignores the same columns again.
        stated = [
            one for one in table.columns(role) if role != "ignore" or known.get(one.number) != role
        ]
        arguments += role_arguments(role, sheet, stated)
    return arguments


def _sheet_arguments(tables: Sequence[TableRoles], files: Sequence[Opened]) -> list[str]:
    """Names the sheets in use, of each workbook that has others."""
    used = {(table.sheet.path, table.sheet.name) for table in tables}
    spare = {one.path for one in files if (one.path, one.keys.get("sheet")) not in used}
    named = [
        one for one in files if one.path in spare and (one.path, one.keys.get("sheet")) in used
    ]
    return [word for one in named for word in ("--sheet", one.label)]


def _path_text(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)


def command_for(
    tables: Sequence[TableRoles],
    files: Sequence[Opened],
    output: Path,
    request: Request,
    answers: Mapping[str, str],
) -> list[str]:
    """The arguments after `ccmu`. `tables` are those in use, and `files` all that were given."""
    paths = dict.fromkeys(_path_text(table.sheet.path) for table in tables)
    flags = [
        *((flag, str(count)) for flag, count in request.counts.items()),
        *(("--balance", column) for column in request.balance),
        *(("--encoding", name) for name in filter(None, [request.encoding])),
        *(("--answer", f"{topic}={answer}") for topic, answer in answers.items()),
    ]
    return [
        *("init", *paths, "-o", _path_text(output)),
        *_sheet_arguments(tables, files),
        *(word for table in tables for word in _table_arguments(table)),
        *(word for flag in flags for word in flag),
    ]
