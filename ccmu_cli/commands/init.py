from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ccmu_cli.commands.shared import options
from ccmu_cli.commands.shared.wildcards import expand_wildcards

_COUNT = click.IntRange(1, 10**9)


@click.command(
    epilog=options.example(
        "ccmu init form.csv projects.csv -o projects.yaml",
        "ccmu init class.csv --team-size 4 --balance Gender -o teams.yaml",
    )
)
@click.argument(
    "tables",
    metavar="TABLE...",
    type=options.PATH,
    nargs=-1,
    required=True,
    callback=expand_wildcards,
)
@options.instance_output
@click.option(
    "--role",
    "roles",
    metavar="ROLE=COLUMN",
    multiple=True,
    help="Say what a column holds, as in 'choice=columns D-F' or seats=Max. May be repeated.",
)
@click.option(
    "--sheet", "sheets", metavar="NAME", multiple=True, help="Use this sheet. May be repeated."
)
@click.option(
    "--header", metavar="ROWS", multiple=True, help="The rows of the headings: 2, 1,2 or none."
)
@click.option(
    "--skip-rows", metavar="ROWS", multiple=True, help="Rows to leave out: 14, 20-25 or 123-."
)
@click.option(
    "--capacity", metavar="N", type=_COUNT, help="Seats at each place, where no table gives them."
)
@click.option("--takes", metavar="N", type=_COUNT, help="How many places each person gets.")
@click.option(
    "--balance",
    metavar="COLUMN",
    multiple=True,
    help="Even out this column, giving up to 5% of satisfaction. May be repeated.",
)
@click.option("--teams", metavar="N", type=_COUNT, help="Split a list of people into N teams.")
@click.option("--team-size", metavar="N", type=_COUNT, help="Or into teams of up to N.")
@click.option("--rounds", metavar="N", type=_COUNT, help="How many rounds of teams to plan.")
@click.option("--panel", metavar="N", type=_COUNT, help="Draw N people, within any quotas.")
@click.option(
    "--id",
    "ids",
    metavar="COLUMN",
    multiple=True,
    help="The column that names each person. May be repeated.",
)
@click.option(
    "--ignore", metavar="COLUMN", multiple=True, help="Leave this column out. May be repeated."
)
@click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode.")
@click.option(
    "--answer",
    "answers",
    metavar="TOPIC=ANSWER",
    multiple=True,
    help="Settle a doubt, as in numbers=ranks. May be repeated.",
)
@click.option("--no-input", is_flag=True, help="Ask nothing, even on a terminal.")
@options.json_and_quiet
def init(
    tables: tuple[Path, ...],
    output: Path,
    roles: tuple[str, ...],
    ids: tuple[str, ...],
    ignore: tuple[str, ...],
    answers: tuple[str, ...],
    no_input: bool,
    as_json: bool,
    quiet: bool,
    **flags: Any,
) -> int:
    """Write an instance file for your tables.

    It gives each column a role, reads one person back, and prints the command that states this
    reading. What the cells cannot settle it asks on a terminal, and otherwise records as
    unconfirmed.
    """
    from ccmu_cli.authoring.init.request import Request, answer_pairs, role_pairs
    from ccmu_cli.commands.shared.messages import Messages
    from ccmu_cli.commands.shared.start_instance import start_instance

    request = Request(role_pairs(roles, ids, ignore), answers=answer_pairs(answers), **flags)
    return start_instance(Messages(as_json, quiet), tables, output, request, may_ask=not no_input)
