from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ccmu_cli.commands.shared import options


@click.command(
    epilog=options.example("ccmu explain schools.yaml --solution result.json --item ana")
)
@options.file
@click.option(
    "--solution",
    metavar="RESULT",
    type=options.PATH,
    required=True,
    help="The assignment to explain.",
)
@click.option(
    "--item", metavar="ID", help="What keeps this item from each platform that it prefers."
)
@click.option("--platform", metavar="ID", help="This platform's counts, costs and binding rules.")
@options.threshold
@options.strict
@options.manners
def explain(
    file: Path, solution: Path, strict: bool, as_json: bool, quiet: bool, **question: Any
) -> int:
    """Say why an item is not somewhere better.

    With neither --item nor --platform, list the hard rules that bind.
    """
    from ccmu_cli import api
    from ccmu_cli.commands.shared.messages import Messages
    from ccmu_cli.report.terminal.checks import show_explanation

    messages = Messages(as_json, quiet, strict)
    with messages.progress() as progress:
        explanation = api.explain(api.load(file, progress=progress), solution, **question)
    messages.heed(explanation.warnings)
    messages.tell(explanation, show_explanation)
    return 0
