from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ccmu_cli.commands import options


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
@options.outputs
@options.manners
def frontier(
    file: Path, outputs: tuple[Path, ...], as_json: bool, quiet: bool, **settings: Any
) -> int:
    """Show what each level of utility costs."""
    from ccmu_cli import api
    from ccmu_cli.commands.delivery import deliver
    from ccmu_cli.commands.dialogue import Dialogue
    from ccmu_cli.report.chart import show_frontier

    dialogue = Dialogue(as_json, quiet)
    return deliver(
        dialogue,
        file,
        outputs,
        lambda problem, tell: api.frontier(problem, progress=tell, **settings),
        show_frontier,
    )
