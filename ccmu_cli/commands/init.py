from __future__ import annotations

import shlex
from pathlib import Path

import click

from ccmu_cli.commands.shared import options

_SECONDS = 20


@click.command(epilog=options.example("ccmu init form.csv projects.csv -o projects.yaml"))
@click.argument("tables", metavar="TABLE...", type=options.PATH, nargs=-1, required=True)
@options.instance_output
@options.manners
def init(tables: tuple[Path, ...], output: Path, as_json: bool, quiet: bool) -> int:
    """Write an instance file for your CSV or xlsx tables.

    It guesses what each table holds, and says so in the file's comments.
    """
    from ccmu_cli.api.checking import overview
    from ccmu_cli.authoring.guessing.starter import guess_instance
    from ccmu_cli.commands.shared.messages import Messages
    from ccmu_cli.commands.shared.write_instance import write_instance
    from ccmu_cli.files.atomic_write import check_outputs, unused_name, write_files
    from ccmu_cli.files.faults import Faults
    from ccmu_cli.files.text import STANDARD_INPUT, label
    from ccmu_cli.instance.loader import load_mapping
    from ccmu_cli.model.errors import Fault, InvalidInputError

    if STANDARD_INPUT in map(str, tables):
        raise click.UsageError("An instance refers to its tables by name, so - cannot be one.")
    messages, faults = Messages(as_json, quiet), Faults()
    check_outputs([output], options.INSTANCE_FORMATS, tables)
    with messages.progress() as progress:
        starter = guess_instance(tables, output.parent, faults)
        try:
            problem = load_mapping(starter.data(places_all=True), output.parent)
        except InvalidInputError as error:
            guesses = starter.file(True, output)
            write_files({(draft := unused_name(output, "draft", guesses)): guesses})
            message = f"The errors above follow from this guess: {starter.guesses[0].comment}"
            fix = (
                f"Correct the tables and run init again, or correct the guesses in {label(draft)}."
            )
            raise InvalidInputError(*error.errors, Fault(message, fix)) from None
        places_all = overview(problem, None, _SECONDS, progress).max_utility is not None

    contents = {output: starter.file(places_all, output)}
    notes = [entry.comment for entry in starter.entries(places_all)]
    # An instance file is made to be edited, so an earlier one is kept.
    if output.exists() and (earlier := output.read_bytes()) != contents[output]:
        contents[backup := unused_name(output, "old", earlier)] = earlier
        notes.append(f"The earlier {label(output)} is now {label(backup)}.")
    notes.append(f"Next: ccmu solve {shlex.quote(label(output))} -o report.html")
    warnings = list(dict.fromkeys((*faults.warnings, *problem.warnings)))
    return write_instance(messages, contents, tables, notes, warnings)
