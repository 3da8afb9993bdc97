"""Results as rows: the sheets of a workbook, and CSV that Excel opens as it is."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from pydantic import BaseModel

from ccmu_cli.checks.audit import checksum
from ccmu_cli.files.formula_guard import guarded
from ccmu_cli.model.problem import NO_LIMIT
from ccmu_cli.report import verdicts
from ccmu_cli.report.people import people_rows, roster_rows
from ccmu_cli.report.summary.mix import mix_of
from ccmu_cli.report.summary.report import Report, is_unconfirmed
from ccmu_cli.report.workbook import OutputSheet, Rows


def assignment_rows(report: Report) -> Rows:
    measure, pairs = report.problem.measure, report.result.assignment
    if measure.lowest_is_best:
        return chain(
            [("item", "platform", "utility", measure.name)],
            ((p.item, p.platform, p.utility, measure.cell(p.utility)) for p in pairs),
        )
    return chain(
        [("item", "platform", "utility")], ((p.item, p.platform, p.utility) for p in pairs)
    )


def csv_rows(report: Report) -> Iterator[Sequence[Any]]:
    """The pairs. A lottery adds each item's chances, and a row for an item with no place."""
    if report.chances is None:
        yield from assignment_rows(report)
        return
    headings, *pairs = assignment_rows(report)
    columns, index = report.chances.columns(), report.problem.item_index
    blanks = [None] * (len(headings) - 1)
    rows = [*pairs, *((item, *blanks) for item in report.result.unassigned)]
    yield *headings, *(heading.lower().replace(" ", "_") for heading in columns)
    for row in sorted(rows, key=lambda row: index[row[0]]):
        yield *row, *(column[index[row[0]]] for column in columns.values())


def record_rows(records: Sequence[BaseModel], model: type[BaseModel]) -> Rows:
    return [
        list(model.model_fields),
        *(list(record.model_dump(mode="json").values()) for record in records),
    ]


def result_sheets(report: Report) -> dict[str, OutputSheet]:
    result = report.result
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
    if (measure := report.problem.measure).lowest_is_best and result.utility is not None:
        summary.append((f"total {measure.name}", measure.cell(result.utility)))
    summary.append(("checksum", checksum((p.item, p.platform) for p in result.assignment)))
    sheets = {
        "assignment": assignment_rows(report),
        "unassigned": [("item",), *zip(result.unassigned, strict=True)],
        "platforms": _platform_rows(report),
        "summary": summary,
    }
    if result.revision is not None:
        sheets["moves"] = [
            ("item", "from", "to"),
            *((m.item, m.old, m.new) for m in result.revision.moves),
        ]
    book = {name: OutputSheet(rows) for name, rows in sheets.items()} | {
        "people": OutputSheet(people_rows(report)),
        "rosters": OutputSheet(roster_rows(report), has_blocks=True),
        "overview": OutputSheet(_overview_rows(report), has_prose=True, is_active=True),
    }
    if (revision := result.revision) is not None and revision.max_moves is not None:
        summary += [("max_moves", revision.max_moves), ("move_cost", revision.move_cost)]
        book["arrived"] = OutputSheet([("item",), *zip(revision.arrived, strict=True)])
    return book


def _platform_rows(report: Report) -> Iterator[Sequence[Any]]:
    problem, statistics = report.problem, report.statistics
    counts = {
        group: column.tolist()
        for attribute in report.attributes
        for group, column in zip(
            attribute.groups, mix_of(statistics, attribute).counts.T, strict=True
        )
    }
    groups = sorted(counts)
    cutoffs = report.result.cutoffs
    last = {"cutoff": map(cutoffs.get, problem.platforms)} if cutoffs else {}
    yield "platform", "load", "capacity", *(problem.groups[group] for group in groups), *last
    yield from zip(
        problem.platforms,
        statistics.loads.tolist(),
        [None if seats == NO_LIMIT else seats for seats in problem.capacity.tolist()],
        *(counts[group] for group in groups),
        *last.values(),
        strict=True,
    )


def _overview_rows(report: Report) -> Iterator[Sequence[Any]]:
    yield "Result", report.problem.name
    yield "Placed", report.lead
    for band in report.statistics.bands:
        yield band.label, f"{band.count:,}"
    for fact in report.facts:
        yield fact.label, "\n".join(filter(None, (*fact.sentences, fact.command)))
    for warning in filter(is_unconfirmed, report.result.warnings):
        yield "Unconfirmed", warning.message
    yield verdicts.verdict(report.result, report.problem.measure)


def to_csv(rows: Rows) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs only if the text is not ASCII."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [guarded(cell) if type(cell) is str else cell for cell in row] for row in rows
    )
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")
