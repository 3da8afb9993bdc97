from __future__ import annotations

from pathlib import Path

import click

from ccmu_cli.commands.shared import options
from ccmu_cli.commands.shared.early_start import start_worker


@click.command(
    epilog=options.example("ccmu bench schools.yaml --threshold 80% --threshold 95% -o bench.csv")
)
@options.files
@click.option(
    "--threshold",
    "thresholds",
    metavar="T",
    multiple=True,
    help="A threshold to run each file at. May be repeated.",
)
@options.time_limit()
@options.seed
@options.outputs("Write a .json, .csv or .xlsx file.")
@options.strict
@options.json_and_quiet
def bench(
    files: tuple[Path, ...],
    thresholds: tuple[str, ...],
    time_limit: float,
    seed: int,
    outputs: tuple[Path, ...],
    strict: bool,
    as_json: bool,
    quiet: bool,
) -> int:
    """Compare the greedies, the LP and the default solve."""
    start_worker()
    from ccmu_cli import api
    from ccmu_cli.api.comparing import compare
    from ccmu_cli.commands.shared.messages import EXIT_CODES, Messages
    from ccmu_cli.files.atomic_write import check_outputs, write_files
    from ccmu_cli.report.formats import TABLE_WRITERS, render_bench
    from ccmu_cli.report.terminal.checks import show_bench

    messages = Messages(as_json, quiet, strict)
    with messages.progress() as progress:
        problems = [api.load(file, progress=progress) for file in files]
        check_outputs(
            outputs,
            (".json", *TABLE_WRITERS),
            [path for problem in problems for path in problem.inputs],
        )
        messages.check_input(
            [warning for problem in problems for warning in problem.warnings],
            [note for problem in problems for note in problem.notes],
        )
        comparison = compare(problems, thresholds, time_limit, seed, progress)
    write_files({path: render_bench(comparison, path.suffix.lower()) for path in outputs})
    code = EXIT_CODES[comparison.status]
    messages.tell(comparison, show_bench, failed=code > 0)
    messages.wrote(outputs)
    return code
