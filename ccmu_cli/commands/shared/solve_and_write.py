"""Shared steps of solve, greedy and frontier: load, run, write the outputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from ccmu_cli.api import Interrupted, load
from ccmu_cli.api.explaining import price_of_fairness
from ccmu_cli.api.loading import as_solution
from ccmu_cli.commands.shared.messages import EXIT_CODES, INTERRUPTED, Messages
from ccmu_cli.commands.shared.options import OUTCOME_FORMATS, TABLE_FORMATS
from ccmu_cli.files.atomic_write import check_outputs, write_files
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.result import Result
from ccmu_cli.report.formats import check_fits_workbook, render, render_frontier, render_people
from ccmu_cli.report.summary.report import Report
from ccmu_cli.report.terminal.frontier import show_frontier
from ccmu_cli.report.terminal.result import show_result
from ccmu_cli.solvers.jobs.termination import termination
from ccmu_cli.solvers.jobs.worker.supervisor import warm_up

_FOR_READING = (".html", ".xlsx")


def solve_and_write(
    work: Callable[..., Result | Frontier],
    file: Path,
    outputs: Sequence[Path],
    as_json: bool,
    quiet: bool,
    strict: bool,
    people: Path | None = None,
    **settings: Any,
) -> int:
    messages, keep = Messages(as_json, quiet, strict), settings.get("keep")
    _check_outputs(outputs, people, [file, keep or file])
    warm_up()
    formats = {path: path.suffix.lower() for path in (*outputs, people) if path}
    is_read = not (as_json or quiet) or any(path.suffix.lower() in _FOR_READING for path in outputs)
    comparison = None
    with ExitStack() as until_told:
        with messages.progress() as progress:
            problem = load(file, progress=progress)
            _check_outputs(outputs, people, problem.inputs)
            if keep:
                settings["keep"] = as_solution(keep, problem)
            messages.heed([*problem.warnings, *(settings["keep"].warnings if keep else ())])
            if ".xlsx" in formats.values() and "points" not in settings:
                check_fits_workbook(problem)
            until_told.enter_context(termination.deferred())
            try:
                outcome = work(problem, progress=progress, **settings)
                code = EXIT_CODES[outcome.status]
                if isinstance(outcome, Result) and is_read:
                    is_quick, seconds = ".html" not in formats.values(), settings["time_limit"]
                    comparison = price_of_fairness(problem, outcome, seconds, is_quick, progress)
            except Interrupted as interrupted:
                outcome, code = interrupted.result, INTERRUPTED
            progress("Writing")
            if isinstance(outcome, Frontier):
                contents = {
                    path: render_frontier(problem, outcome, formats[path]) for path in formats
                }
            else:
                report = Report(problem, outcome, comparison)
                contents = {
                    path: (render_people if path == people else render)(report, suffix)
                    for path, suffix in formats.items()
                }
            written = _write(messages, contents)
        if isinstance(outcome, Frontier):
            messages.tell(outcome, lambda out, shown: show_frontier(out, problem, shown), code > 0)
        else:
            messages.tell(outcome, lambda out, _: show_result(out, report), code > 0)
        messages.wrote(written)
    return code


def _check_outputs(outputs: Sequence[Path], people: Path | None, inputs: Sequence[Path]) -> None:
    check_outputs(outputs, OUTCOME_FORMATS, inputs)
    if people is None:
        return
    try:
        check_outputs([people], TABLE_FORMATS, inputs)
    except InvalidInputError as error:
        raise InvalidInputError(replace(error.errors[0], place="--people")) from None
    if people.resolve() in [path.resolve() for path in outputs]:
        message = "-o names this file too."
        raise InvalidInputError(
            Fault(message, "Choose another name.", str(people), place="--people")
        )


def _write(messages: Messages, contents: Mapping[Path, bytes | None]) -> list[Path]:
    """With no assignment, an empty table would only replace a good one."""
    ready = {path: content for path, content in contents.items() if content is not None}
    write_files(ready)
    messages.warn(
        [
            Fault("Not written, as there is no assignment.", file=str(path))
            for path in contents
            if path not in ready
        ]
    )
    return list(ready)
