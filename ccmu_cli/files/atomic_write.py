"""Writes files whole or not at all, and never over an input."""

from __future__ import annotations

import errno
import itertools
import os
import secrets
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.phrases import listing


def check_outputs(paths: Iterable[Path], suffixes: Sequence[str], inputs: Sequence[Path]) -> None:
    """Run before the work, so that none is wasted."""
    for path in paths:
        if path.suffix.lower() not in suffixes:
            fix = f"The formats here are {listing(suffixes)}."
            raise InvalidInputError(
                Fault("The extension names no format.", fix, _shown(path), place="-o")
            )
        try:
            if path.exists():
                if any(source.exists() and path.samefile(source) for source in inputs):
                    fault = Fault(
                        "The output would replace an input.",
                        "Choose another name.",
                        _shown(path),
                        place="-o",
                    )
                    raise InvalidInputError(fault)
                if not path.is_file():
                    raise OSError(errno.EISDIR, "It is not a regular file")
                if not os.access(path, os.W_OK):
                    raise OSError(errno.EACCES, "It is read-only")
            (trial := _beside(path)).touch(exist_ok=False)
            trial.unlink()
        except (OSError, RuntimeError) as error:
            raise _unwritable(path, error) from None


def write_files(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all have been written in full."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            drafts[path] = _beside(path)
            with drafts[path].open("xb") as stream:
                if path.exists():
                    shutil.copymode(path, drafts[path])
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def unused_name(path: Path, tag: str, content: bytes) -> Path:
    """`a.tag1.yaml` for `a.yaml`, counting up past files that hold something else."""
    names = (path.with_name(f"{path.stem}.{tag}{k}{path.suffix}") for k in itertools.count(1))
    return next(
        name
        for name in names
        if not name.exists() or (name.is_file() and name.read_bytes() == content)
    )


def _beside(path: Path) -> Path:
    """Beside a link's target, since a rename cannot cross file systems."""
    return path.resolve().with_name(f".ccmu-{secrets.token_hex(6)}.tmp")


def _shown(path: Path) -> str:
    return os.fsencode(path).decode(errors="replace")


def _unwritable(path: Path, error: Exception) -> InvalidInputError:
    fix = "Check the folder's permissions and free space, and close the file if it is open."
    if isinstance(error, FileNotFoundError):
        fix = "Create its folder first."
    cause = getattr(error, "strerror", None) or error
    return InvalidInputError(
        Fault(f"The output cannot be written: {cause}.", fix, _shown(path), place="-o")
    )
