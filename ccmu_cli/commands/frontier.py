from __future__ import annotations

from typing import Any

import click

from ccmu_cli.commands.shared import options
from ccmu_cli.commands.shared.early_start import start_worker


@click.command(epilog=options.example("ccmu frontier schools.yaml -o frontier.html"))
@options.file
@click.option(
    "--points",
    metavar="N",
    type=click.IntRange(2),
    default=400,
    show_default=True,
    help="The most points to find.",
)
@options.time_limit()
@options.seed
@options.outputs("Write a .json, .csv, .xlsx or .html file. May be repeated.")
@options.strict
@options.json_and_quiet
def frontier(**arguments: Any) -> int:
    """Show what each level of utility costs."""
    start_worker()
    from ccmu_cli import api
    from ccmu_cli.commands.shared.solve_and_write import solve_and_write

    return solve_and_write(api.frontier, **arguments)
