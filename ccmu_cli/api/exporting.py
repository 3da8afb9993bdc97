"""Shows what was read: an instance with every table written inline."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ccmu_cli.api.loading import PathLike, Progress
from ccmu_cli.files import limits
from ccmu_cli.files.atomic_write import check_outputs, write_files
from ccmu_cli.files.text import label
from ccmu_cli.instance.loader import Reading, read_file, read_mapping
from ccmu_cli.model.errors import Fault, InvalidInputError


def export(
    instance: PathLike | Mapping[str, Any],
    output: PathLike | None = None,
    *,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """The instance with every table read, as a dict with the same fingerprint.

    With `output`, it is also written to that .yaml or .json file. Raises InvalidInputError.
    """
    from ccmu_cli.authoring.export import exported
    from ccmu_cli.files.document_writer import Tuples
    from ccmu_cli.model.phrases import plain

    if isinstance(instance, Mapping):
        reading = read_mapping(instance, Path())
    else:
        reading = read_file(Path(instance), progress)
    document = exported(reading)
    if output is not None:
        write_export(reading, document, Path(output))
    for key, value in document.items():
        if isinstance(value, Tuples):
            rows = value.rows(lambda cell: plain(cell) if isinstance(cell, float) else cell)
            document[key] = list(map(list, rows))
    return document


def write_export(reading: Reading, document: Mapping[str, Any], output: Path) -> None:
    from ccmu_cli.files.document_writer import document_bytes

    check_outputs([output], (".yaml", ".yml", ".json"), reading.problem.inputs)
    content = document_bytes(document, output)
    if len(content) > limits.DOCUMENT_BYTES:
        message = f"The file would be past the limit of {limits.DOCUMENT_BYTES >> 20} MiB."
        raise InvalidInputError(Fault(message, "Keep the tables as they are.", label(output)))
    write_files({output: content})
