"""Shows what init read: each column with its role and a sample, and the command that says so."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from itertools import groupby

from ccmu_cli.authoring.init.reading import Reading, TableRoles
from ccmu_cli.files.shell import shell_word
from ccmu_cli.model.phrases import column_letters, counted
from ccmu_cli.report.terminal.console import Terminal, text

_WIDTH, _MOST_SPARE = 80, 3
_LONGEST_RUN = 12
"""Of more neighbours with one role, only the first two and the last are shown."""


def show_tables(terminal: Terminal, reading: Reading) -> None:
    """Of the tables that are not used, only the first few are shown."""
    spare = [table for table in reading.tables if not table.is_used][:_MOST_SPARE]
    for table in [table for table in reading.tables if table.is_used] + spare:
        sheet = table.sheet
        header = sheet.stated_rows.get("--header", "1")
        headings = (
            "no headings"
            if header == "none"
            else f"headings in row{'s' * (',' in header)} {header}"
        )
        tool = f", from {sheet.export.tool}" if sheet.export else ""
        tool += "" if table.is_used else ", not used"
        terminal.line()
        terminal.say((str(sheet), "bold"), f": {counted(sheet.rows, 'row')}, {headings}{tool}")
        rows = _rows(table)
        room = min(terminal.width, _WIDTH) - 22
        heading_width = min(max(text(row[2]).cell_len for row in rows), room * 3 // 5)
        for letters, role, heading, sample in rows:
            cells = _fitted(heading, heading_width), _fitted(sample, room - heading_width).rstrip()
            style = "dim" if role == "ignore" else "bold"
            terminal.say(f"{letters:>4}  ", (f"{role:<12}", style), "  ".join(cells).rstrip())


def _rows(table: TableRoles) -> list[tuple[str, str, str, str]]:
    rows: list[tuple[str, str, str, str]] = []
    order = {one: k + 1 for k, one in enumerate(table.columns("choice"))}
    for role, members in groupby(
        table.sheet.all_fields, lambda one: table.roles.get(one, "ignore")
    ):
        run = [
            (
                column_letters(one.number),
                f"{role} {order.get(one, '')}".strip(),
                one.heading,
                one.sample,
            )
            for one in members
        ]
        gap = ("", role, f"and {len(run) - 3} more", "")
        rows += run if len(run) <= _LONGEST_RUN else [*run[:2], gap, run[-1]]
    return rows


def _fitted(cell: str, width: int) -> str:
    """Cut in the middle, since a long heading often differs from the next only at its end."""
    line = text(" ".join(cell.split()))
    if line.cell_len > width > 6:
        half = (width - 3) // 2
        tail = text(line.plain[::-1])
        tail.truncate(half, overflow="crop")
        line.truncate(width - 3 - half, overflow="crop")
        line.append(f"...{tail.plain[::-1]}")
    line.truncate(width, overflow="crop", pad=True)
    return line.plain


def show_command(terminal: Terminal, arguments: Sequence[str]) -> None:
    """Broken only between flags, so that it can be pasted."""
    phrases = ["ccmu"]
    for before, word in zip(["", *arguments], map(shell_word, arguments), strict=False):
        phrases += [f"{phrases.pop()} {word}"] if before.startswith("-") else [word]
    lines = [f"  {phrases[0]}"]
    for phrase in phrases[1:]:
        # Windows has two shells, which continue a line in different ways.
        if text(f"{lines[-1]} {phrase} \\").cell_len <= _WIDTH or sys.platform == "win32":
            lines[-1] += f" {phrase}"
        else:
            lines[-1:] = [f"{lines[-1]} \\", f"    {phrase}"]
    for line in lines:
        terminal.print(text(line), soft_wrap=True)
