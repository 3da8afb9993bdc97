"""Picks the writer for an output file from its extension."""

from __future__ import annotations

from pydantic import BaseModel

from ccmu_cli.model.frontier import Frontier, Point
from ccmu_cli.model.overview import Bench, BenchRow
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report import spreadsheets

_INDENTED_PAIRS = 20_000


def to_json(record: BaseModel) -> bytes:
    is_long = isinstance(record, Result) and len(record.assignment) > _INDENTED_PAIRS
    return record.model_dump_json(indent=None if is_long else 2).encode() + b"\n"


def render(outcome: Result | Frontier, suffix: str, problem: Problem) -> bytes | None:
    """None for a table of an outcome that has no rows to put in one."""
    if suffix == ".json":
        return to_json(outcome)
    if suffix == ".html":
        from ccmu_cli.report import html

        return (
            html.result_page(problem, outcome)
            if isinstance(outcome, Result)
            else html.frontier_page(problem, outcome)
        )
    if outcome.status not in ("optimal", "feasible"):
        return None
    if isinstance(outcome, Frontier):
        rows = spreadsheets.record_rows(outcome.points, Point)
        return (
            spreadsheets.to_csv(rows)
            if suffix == ".csv"
            else spreadsheets.to_xlsx({"frontier": rows})
        )
    if suffix == ".csv":
        return spreadsheets.to_csv(spreadsheets.assignment_rows(outcome))
    return spreadsheets.to_xlsx(spreadsheets.result_sheets(problem, outcome))


def render_bench(bench: Bench, suffix: str) -> bytes:
    rows = spreadsheets.record_rows(bench.rows, BenchRow)
    if suffix == ".xlsx":
        return spreadsheets.to_xlsx({"bench": rows})
    return spreadsheets.to_csv(rows) if suffix == ".csv" else to_json(bench)
