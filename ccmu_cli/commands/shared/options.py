"""The arguments and flags that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ccmu_cli.commands.shared.wildcards import expand_wildcards

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

# Click checks nothing here, because the readers and writers give better messages.
PATH = click.Path(path_type=Path, readable=False, allow_dash=True)
INSTANCE_FORMATS = (".yaml", ".yml", ".json")

file = click.argument("file", type=PATH)
files = click.argument(
    "files", metavar="FILE...", type=PATH, nargs=-1, required=True, callback=expand_wildcards
)
threshold = click.option(
    "--threshold",
    metavar="T",
    help="The least total utility: a number, a percentage of the most within reach, or max.",
)
seed = click.option(
    "--seed", metavar="N", type=int, default=0, show_default=True, help="Draws the ties."
)
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
)
quiet = click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
strict = click.option(
    "--strict", is_flag=True, help="Stop at any warning, with exit code 2, and write nothing."
)
people = click.option(
    "--people",
    metavar="OUT",
    type=PATH,
    help="Write your own table of items, with the place and the choice added: .csv or .xlsx.",
)
waiting = click.option(
    "--waiting",
    metavar="OUT",
    type=PATH,
    help="Write each platform's waiting list, by merit and then by lot: .csv or .xlsx.",
)
public = click.option(
    "--public",
    is_flag=True,
    help="Leave only names and places in -o and --people, for handing out.",
)
instance_output = click.option(
    "-o",
    "--output",
    metavar="OUT",
    type=PATH,
    required=True,
    help="The instance file to write: .yaml or .json.",
)


_WRITES_PAIRS = (
    "Write a .json, .csv, .xlsx, .html, .parquet or .jsonl file, "
    "an upload named .hotcrp.csv, .cmt.xml or .openreview.json, "
    "or with - print the pairs as CSV. May be repeated."
)


def outputs(text: str = _WRITES_PAIRS) -> Decorator:
    return click.option(
        "-o", "--output", "outputs", metavar="OUT", type=PATH, multiple=True, help=text
    )


def optional_output(suffix: str) -> Decorator:
    text = f"Write a {suffix} file instead of printing."
    return click.option("-o", "--output", metavar="OUT", type=PATH, help=text)


def time_limit(default: float = 60) -> Decorator:
    text = "Seconds for the whole solve, without reading and writing."
    return click.option(
        "--time-limit", metavar="S", type=float, default=default, show_default=True, help=text
    )


def json_and_quiet(command: Callable[..., Any]) -> Callable[..., Any]:
    return as_json(quiet(command))


def example(*lines: str) -> str:
    """An epilog. The backspace stops Click from rewrapping it."""
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in lines)
