"""Warns of names in a table that are read as typed, and were probably not meant so."""

from __future__ import annotations

import unicodedata

import numpy as np

from ccmu_cli.files import limits
from ccmu_cli.files.faults import Faults
from ccmu_cli.files.tables.column import SPREADSHEET_ERRORS, Column
from ccmu_cli.files.tables.patterns import matching
from ccmu_cli.model.phrases import quoted
from ccmu_cli.model.plurals import plural

_SUMMARIES = {"total", "totals", "grandtotal", "sum", "average", "mean"}


def warn_of_lookalikes(noun: str, column: Column, faults: Faults, are_labels: bool = False) -> None:
    """Names that differ only by case, width, spaces or a full stop; and a row of totals."""
    names = column.values
    if not SPREADSHEET_ERRORS.isdisjoint(names):
        faults.each(
            np.flatnonzero(matching(column, list(SPREADSHEET_ERRORS))),
            lambda row: column.at(row)(
                f"{quoted(column[row])} is a failed formula, and names no {noun}.",
                "Mend it, or leave the row out with 'unless'.",
            ),
        )
    # One long string makes this quick for a million names. No name holds a NUL.
    joined = unicodedata.normalize("NFKC", "\0".join(names) + "\0").casefold()
    keys = joined.replace(" ", "").replace(".\0", "\0").split("\0")[: len(names)]
    distinct = set(keys)
    if len(distinct) == len(keys) and distinct.isdisjoint(_SUMMARIES):
        return
    first: dict[str, str] = {}
    doubts = []
    for code, (name, key) in enumerate(zip(names, keys, strict=True)):
        if key in _SUMMARIES and not are_labels:
            doubts.append(
                (
                    code,
                    f"{quoted(name)} is read as one of the {plural(noun)}.",
                    "If it only adds up the others, delete it or leave it out with 'unless'.",
                )
            )
        elif (other := first.setdefault(key, name)) != name:
            doubts.append(
                (
                    code,
                    f"{quoted(other)} and {quoted(name)} are read as two {plural(noun)}.",
                    "Spell them alike if they are one.",
                )
            )
    for code, message, fix in doubts[: limits.ERRORS_OF_A_KIND]:
        faults.warnings.append(column.at(column.first_row(code))(message, fix))
