from __future__ import annotations

from typing import Any

import click

from ccmu_cli.commands.shared import options
from ccmu_cli.commands.shared.early_start import start_worker


@click.command(
    epilog=options.example('ccmu lottery clubs.yaml --seed "4 1 6 6 2" -o draw.json -o odds.html')
)
@options.file
@click.option(
    "--max-chance",
    metavar="P",
    type=float,
    help="Seek the most expected utility instead, with no pair's chance above P.",
)
@click.option(
    "--seed",
    metavar="TEXT",
    default="0",
    show_default=True,
    help="Any text, such as dice thrown in public. It draws a ticket, and changes no chance.",
)
@options.threshold
@click.option(
    "--gap",
    metavar="G",
    type=float,
    default=1e-4,
    show_default=True,
    help="Stop within this share of the best chances.",
)
@options.time_limit()
@options.outputs()
@options.people
@options.waiting
@options.public
@options.strict
@options.json_and_quiet
def lottery(**arguments: Any) -> int:
    """Find the fairest chances, and draw an assignment."""
    start_worker()
    from ccmu_cli import api
    from ccmu_cli.api.writing import check_public
    from ccmu_cli.commands.shared.solve_and_write import solve_and_write

    if arguments["public"]:
        check_public(arguments["outputs"], arguments["people"], arguments["waiting"])
    return solve_and_write(api.lottery, **arguments)
