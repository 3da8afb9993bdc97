"""Which formats each kind of outcome has, and its bytes in each."""

from __future__ import annotations

from pydantic import BaseModel

from ccmu_cli.model.frontier import Frontier, Point
from ccmu_cli.model.overview import Bench, BenchRow
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report import spreadsheets as sheets

_INDENTED_PAIRS = 20_000


def to_json(record: BaseModel) -> bytes:
    is_long = isinstance(record, Result) and len(record.assignment) > _INDENTED_PAIRS
    return record.model_dump_json(indent=None if is_long else 2).encode() + b"\n"


def render(outcome: Result | Frontier, suffix: str, problem: Problem) -> bytes | None:
    """None for a table of an outcome that has no rows to put in one."""
    if suffix == ".json":
        return to_json(outcome)
    if suffix == ".html":
        from ccmu_cli.report import html as page

        return (
            page.result_page(problem, outcome)
            if isinstance(outcome, Result)
            else page.frontier_page(problem, outcome)
        )
    if outcome.status not in ("optimal", "feasible"):
        return None
    if isinstance(outcome, Frontier):
        rows = sheets.record_rows(outcome.points, Point)
        return sheets.to_csv(rows) if suffix == ".csv" else sheets.to_xlsx({"frontier": rows})
    if suffix == ".csv":
        return sheets.to_csv(sheets.assignment_rows(outcome))
    return sheets.to_xlsx(sheets.result_sheets(problem, outcome))


def render_bench(bench: Bench, suffix: str) -> bytes:
    rows = sheets.record_rows(bench.rows, BenchRow)
    if suffix == ".xlsx":
        return sheets.to_xlsx({"bench": rows})
    return sheets.to_csv(rows) if suffix == ".csv" else to_json(bench)
