"""Shared steps of solve, greedy, lottery and frontier: load, run, write the outputs."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ccmu_cli.api import Interrupted, load
from ccmu_cli.api.explaining import price_of_fairness
from ccmu_cli.api.loading import Progress, as_solution, as_threshold
from ccmu_cli.api.seats import best_seat
from ccmu_cli.api.writing import check_names, has_page, is_for_reading, write_outcome
from ccmu_cli.commands.shared.batch_files import STANDARD_OUTPUT, Files
from ccmu_cli.commands.shared.messages import EXIT_CODES, INTERRUPTED, Messages
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report.formats import check_ids_fit, render, render_frontier, render_public
from ccmu_cli.report.summary.report import Report
from ccmu_cli.report.terminal.frontier import show_frontier
from ccmu_cli.report.terminal.result import show_result
from ccmu_cli.tasks.lottery.draw import set_aside
from ccmu_cli.worker.termination import termination


def solve_and_write(
    work: Callable[..., Result | Frontier],
    file: Path,
    outputs: Sequence[Path],
    as_json: bool,
    quiet: bool,
    strict: bool,
    people: Path | None = None,
    keep: Path | None = None,
    public: bool = False,
    waiting: Path | None = None,
    **settings: Any,
) -> int:
    messages = Messages(as_json, quiet, strict)
    if prints_csv := STANDARD_OUTPUT in outputs:
        messages.reserve_standard_output()
        outputs = [path for path in outputs if path != STANDARD_OUTPUT]
    files = Files(file, outputs, people, keep, public=public, waiting=waiting)
    check_names(
        outputs, people, [file, keep or file], has_pairs="points" not in settings, waiting=waiting
    )
    has_reader = not (as_json or quiet) or is_for_reading(outputs)
    with ExitStack() as until_printed:
        with messages.progress() as progress:
            problem = read_inputs(files, settings, messages.check_input, progress)
            until_printed.enter_context(termination.deferred())
            shown, code, written = run_and_write(
                work, problem, files, settings, has_reader, progress
            )
        messages.warn(unwritten(files, written))
        if prints_csv:
            messages.write(_as_csv(problem, shown, public))
        if isinstance(shown, Frontier):
            messages.tell(shown, lambda out, points: show_frontier(out, problem, points), code > 0)
        else:
            messages.tell(shown.result, lambda out, _: show_result(out, shown), code > 0)
        messages.wrote(written)
    return code


def _as_csv(problem: Problem, shown: Report | Frontier, public: bool) -> bytes:
    """Without Excel's byte-order mark and line ends. It is empty if there is no assignment."""
    if isinstance(shown, Frontier):
        content = render_frontier(problem, shown, ".csv")
    else:
        content = (render_public if public else render)(shown, ".csv")
    return (content or b"").removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")


def read_inputs(
    files: Files,
    settings: dict[str, Any],
    check_input: Callable[[Sequence[Fault], Sequence[str]], None],
    progress: Progress,
) -> Problem:
    """Loads the instance, and puts the result to keep among the settings."""
    problem = load(files.instance, progress=progress)
    check_names(files.outputs, files.people, problem.inputs, waiting=files.waiting)
    warnings = list(problem.warnings)
    if files.keep:
        settings["keep"] = as_solution(files.keep, problem)
        warnings += settings["keep"].warnings
    if settings.get("max_chance") is not None:
        warnings += set_aside(problem, as_threshold(settings["threshold"]))
    check_input(warnings, problem.notes)
    if "points" not in settings:
        check_ids_fit(problem, files.to_write)
    return problem


def run_and_write(
    work: Callable[..., Result | Frontier],
    problem: Problem,
    files: Files,
    settings: dict[str, Any],
    has_reader: bool,
    progress: Progress,
) -> tuple[Report | Frontier, int, list[Path]]:
    """The outcome, its exit code, and the files that were written."""
    comparison = seat = None
    try:
        outcome = work(problem, progress=progress, **settings)
        code = EXIT_CODES[outcome.status]
        if isinstance(outcome, Result) and has_reader:
            is_quick, seconds = not has_page(files.outputs), settings["time_limit"]
            comparison = price_of_fairness(problem, outcome, seconds, is_quick, progress)
            seat = best_seat(problem, outcome, seconds, is_quick, progress)
    except Interrupted as interrupted:
        outcome, code = interrupted.result, INTERRUPTED
    progress("Writing")
    flags = _keep_flags(files.keep, settings)
    shown = (
        Report(problem, outcome, comparison, seat, flags)
        if isinstance(outcome, Result)
        else outcome
    )
    written = write_outcome(
        problem, shown, files.outputs, files.people, public=files.public, waiting=files.waiting
    )
    return shown, code, written


def _keep_flags(keep: Path | None, settings: dict[str, Any]) -> list[str]:
    if keep is None:
        return []
    flags = ["--keep", str(keep)]
    for name in ("threshold", "move_cost"):
        if settings.get(name) is not None:
            flags += [f"--{name.replace('_', '-')}", str(settings[name])]
    return flags + ["--seed", str(settings["seed"])] * bool(settings["seed"])


def unwritten(files: Files, written: Sequence[Path]) -> list[Fault]:
    cause = "Not written, as there is no assignment."
    return [Fault(cause, file=str(path)) for path in files.to_write if path not in written]
