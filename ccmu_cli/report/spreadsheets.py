"""Results as rows: CSV that Excel opens as it is, and xlsx."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from pydantic import BaseModel

from ccmu_cli.files.formula_guard import guarded
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report.statistics import Statistics

Rows = Iterable[Sequence[Any]]
"""The first is the header."""

_EXCEL_ROWS = 2**20
_GROUP_COLUMNS = 200
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def assignment_rows(result: Result) -> Rows:
    return chain(
        [("item", "platform", "utility")],
        ((p.item, p.platform, p.utility) for p in result.assignment),
    )


def record_rows(records: Sequence[BaseModel], model: type[BaseModel]) -> Rows:
    return [
        list(model.model_fields),
        *(list(record.model_dump(mode="json").values()) for record in records),
    ]


def result_sheets(problem: Problem, result: Result) -> dict[str, Rows]:
    facts = (
        "status",
        "method",
        "seed",
        "threshold",
        "cost",
        "utility",
        "lp_bound",
        "bound",
        "gap",
        "fingerprint",
    )
    summary = [("field", "value"), *((name, getattr(result, name)) for name in facts)]
    sheets = {
        "assignment": assignment_rows(result),
        "unassigned": [("item",), *zip(result.unassigned, strict=True)],
        "platforms": _platform_rows(Statistics(problem, result)),
        "summary": summary,
    }
    if result.revision is not None:
        sheets["moves"] = [
            ("item", "from", "to"),
            *((m.item, m.old, m.new) for m in result.revision.moves),
        ]
    return sheets


def _platform_rows(statistics: Statistics) -> Iterator[Sequence[Any]]:
    problem = statistics.problem
    groups = sorted(
        sorted(range(len(problem.groups)), key=lambda g: -problem.group_sizes[g])[:_GROUP_COLUMNS]
    )
    yield "platform", "load", "capacity", *(problem.groups[group] for group in groups)
    for platform, name in enumerate(problem.platforms):
        mix = statistics.mix(platform)
        yield (
            name,
            int(statistics.loads[platform]),
            statistics.capacity(platform),
            *(mix.get(group, 0) for group in groups),
        )


def to_csv(rows: Rows) -> bytes:
    """A byte-order mark makes Excel read UTF-8. ASCII needs none, and scripts prefer none."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [guarded(cell) if type(cell) is str else cell for cell in row] for row in rows
    )
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def to_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    tables = {name: list(rows) for name, rows in sheets.items()}
    if max(map(len, tables.values())) > _EXCEL_ROWS:
        raise InvalidInputError(
            Fault(
                f"A sheet would pass Excel's limit of {_EXCEL_ROWS:,} rows.", "Write CSV or JSON."
            )
        )
    book, bold = Workbook(write_only=True), Font(bold=True)

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        written = WriteOnlyCell(sheet, _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        # openpyxl takes text that starts with = for a formula, and #N/A for an error.
        written.data_type = "s"
        return written

    for name, (header, *rows) in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column, values in enumerate(zip(header, *rows[:200], strict=True), 1):
            sheet.column_dimensions[get_column_letter(column)].width = min(
                max(len(str(v)) for v in values) + 3, 50
            )
        headings = [cell(sheet, heading) for heading in header]
        for heading in headings:
            heading.font = bold
        sheet.append(headings)
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
