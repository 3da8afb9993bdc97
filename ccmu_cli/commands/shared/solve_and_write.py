"""Shared steps of solve, greedy and frontier: load, run, write the outputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ccmu_cli.api import Interrupted, load
from ccmu_cli.api.solving import Outcome
from ccmu_cli.commands.shared.messages import EXIT_CODES, INTERRUPTED, Messages
from ccmu_cli.commands.shared.options import OUTCOME_FORMATS
from ccmu_cli.files.atomic_write import check_outputs, write_files
from ccmu_cli.model.errors import Fault
from ccmu_cli.model.problem import Problem
from ccmu_cli.report.formats import render
from ccmu_cli.report.terminal.console import Terminal
from ccmu_cli.solvers.jobs.termination import termination
from ccmu_cli.solvers.jobs.worker.supervisor import warm_up


def solve_and_write(
    work: Callable[..., Outcome],
    show: Callable[[Terminal, Problem, Outcome], None],
    file: Path,
    outputs: Sequence[Path],
    as_json: bool,
    quiet: bool,
    **settings: Any,
) -> int:
    messages = Messages(as_json, quiet)
    check_outputs(outputs, OUTCOME_FORMATS, [file, settings.get("keep") or file])
    warm_up()
    with ExitStack() as until_told:
        with messages.progress() as progress:
            problem = load(file, progress=progress)
            check_outputs(outputs, OUTCOME_FORMATS, problem.inputs)
            messages.warn(problem.warnings)
            until_told.enter_context(termination.deferred())
            try:
                outcome = work(problem, progress=progress, **settings)
                code = EXIT_CODES[outcome.status]
            except Interrupted as interrupted:
                outcome, code = interrupted.result, INTERRUPTED
            progress("Writing")
            contents = {path: render(outcome, path.suffix.lower(), problem) for path in outputs}
            written = _write(messages, contents)
        messages.tell(
            outcome, lambda terminal, shown: show(terminal, problem, shown), failed=code > 0
        )
        messages.wrote(written)
    return code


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
