from __future__ import annotations

from typing import Any

import click

from ccmu_cli.commands.shared import options
from ccmu_cli.commands.shared.early_start import start_worker


@click.command(epilog=options.example("ccmu greedy schools.yaml --strategy naive"))
@options.file
@click.option(
    "--strategy",
    type=click.Choice(["ratio", "naive"]),
    default="ratio",
    show_default=True,
    help="ratio takes the most utility for its cost; naive the most utility.",
)
@options.threshold
@options.time_limit(600)
@options.seed
@options.outputs()
@options.people
@options.strict
@options.json_and_quiet
def greedy(**arguments: Any) -> int:
    """Run a greedy baseline, with the LP bound beside it."""
    start_worker()
    from ccmu_cli import api
    from ccmu_cli.commands.shared.solve_and_write import solve_and_write

    return solve_and_write(api.greedy, **arguments)
