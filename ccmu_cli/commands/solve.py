from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ccmu_cli.commands.shared import options
from ccmu_cli.commands.shared.early_start import start_worker


@click.command(
    epilog=options.example(
        "ccmu solve schools.yaml --threshold 95% -o result.json -o report.html",
        'ccmu solve regions/*.yaml -o "out/{name}.csv" --json',
    )
)
@options.files
@click.option(
    "--method",
    type=click.Choice(["auto", "lp", "flow"]),
    default="auto",
    show_default=True,
    help=(
        "auto searches until it has a proof; lp only rounds the LP; "
        "flow is exact for equal utilities."
    ),
)
@options.threshold
@click.option(
    "--gap",
    metavar="G",
    type=float,
    help=(
        "Stop each step within this share of its optimum. 0 asks for a full proof. "
        "By default 0.0001, with the steps before the threshold exact."
    ),
)
@options.time_limit()
@options.seed
@click.option(
    "--keep",
    metavar="OLD_RESULT",
    type=options.PATH,
    help="Move as few items as possible from this result.",
)
@click.option(
    "--move-cost", metavar="C", type=float, help="With --keep: let each move cost C instead."
)
@click.option(
    "--max-moves",
    metavar="N|least",
    help="With --keep: allow at most N moves, or only those that are forced.",
)
@options.outputs()
@options.people
@options.waiting
@options.public
@options.strict
@options.json_and_quiet
def solve(
    files: tuple[Path, ...],
    outputs: tuple[Path, ...],
    people: Path | None,
    keep: Path | None,
    waiting: Path | None,
    public: bool,
    as_json: bool,
    quiet: bool,
    strict: bool,
    **settings: Any,
) -> int:
    """Find the cheapest assignment, and prove it.

    FILE is a YAML or JSON instance, or - for standard input. Several are solved side by side,
    with a line for each. In -o, --people, --waiting and --keep, {name} is the instance's
    file name without its extension.
    """
    if len(files) == 1:
        start_worker()
    from ccmu_cli import api
    from ccmu_cli.api.writing import check_public
    from ccmu_cli.commands.shared.batch_files import Files, require_names
    from ccmu_cli.commands.shared.messages import Messages
    from ccmu_cli.commands.shared.solve_and_write import solve_and_write

    if public:
        check_public(outputs, people, waiting)
    batch = [
        Files(file, outputs, people, keep, public=public, waiting=waiting).named() for file in files
    ]
    if len(batch) == 1:
        one = batch[0]
        return solve_and_write(
            api.solve,
            one.instance,
            one.outputs,
            as_json,
            quiet,
            strict,
            one.people,
            one.keep,
            public=public,
            waiting=one.waiting,
            **settings,
        )
    from ccmu_cli.commands.shared.batch import solve_batch

    require_names(Files(files[0], outputs, people, waiting=waiting))
    return solve_batch(batch, Messages(as_json, quiet, strict), settings)
