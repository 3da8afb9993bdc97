"""Numbers and names as they appear in sentences."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np

from ccmu_cli.model.arrays import Mask
from ccmu_cli.model.plurals import plural

_LONGEST_NAME = 40


def number(value: float, digits: int = 10) -> str:
    if value == 0:
        return "0"
    if abs(value) < 1e15 and value == int(value):
        return f"{int(value):,}"
    return f"{value:,.{digits}g}"


def signed(change: float) -> str:
    return f"{'+' if change > 0 else ''}{number(change, 6)}"


def plain(value: float) -> int | float:
    """A whole number without its `.0`, for files that programs read."""
    return int(value) if abs(value) < 2**53 and value == int(value) else float(value)


def shortest_near(value: float, noise: float) -> float:
    """The shortest decimal within the noise, so that 1788.3999999999 becomes 1788.4."""
    candidates = (0.0, *(float(f"{value:.{digits}e}") for digits in range(12)))
    return next((short for short in candidates if abs(short - value) <= noise), value)


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun if count == 1 else plural(noun)}"


def ordinal(rank: int) -> str:
    endings = {} if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}
    return f"{rank:,}{endings.get(rank % 10, 'th')}"


def labelled(name: str, noun: str) -> str:
    """`project 5`, since a bare number would read as a count."""
    return f"{noun} {name}" if name.isdigit() else name


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves `PhD` as it is."""
    return text[:1].upper() + text[1:]


def quoted(text: object) -> str:
    shown = str(text)
    literal = repr(shown if len(shown) <= 60 else shown[:57] + "...")
    # A backslash is doubled only where it must be told from an escape.
    return literal.replace("\\\\", "\\") if shown.isprintable() else literal


def listing(names: Sequence[str], most: int = 6) -> str:
    """`a, b and c`, cut short after `most` names."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def named(names: Sequence[str], which: Mask, most: int = 4) -> str:
    """Lists the selected names, shortened to fit a line or two."""
    found = np.flatnonzero(which).tolist()
    shown = [short(names[k]) for k in found[: most + 1]]
    while most > 1 and sum(map(len, shown[:most])) > 60:
        most -= 1
    # A bare number would read as a count.
    mark = "" if not all(map(str.isdigit, shown)) else "nos. " if len(shown) > 1 else "no. "
    if len(found) <= most + 1:
        return mark + listing(shown)
    return f"{mark}{', '.join(shown[:most])} and {len(found) - most:,} more"


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def did_you_mean(name: str, known: Collection[str], otherwise: str) -> str:
    """Offer the nearest known name, or else the other advice."""
    match = nearest(name, known)
    return otherwise if match is None else f"Did you mean {quoted(match)}?"


def nearest(name: str, known: Collection[str], cutoff: float = 0.6) -> str | None:
    """`cutoff` is the least similarity, from 0 to 1."""
    folded = {other.strip().casefold(): other for other in known}
    wanted = name.strip().casefold()
    # Fuzzy matching is slow, and a long list has too many near misses to help.
    candidates = [wanted] if wanted in folded else list(islice(folded, 5000))
    close = difflib.get_close_matches(wanted[:200], candidates, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def column_letters(number: int) -> str:
    """`K` for 11, as a spreadsheet shows it."""
    letters = ""
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(65 + last) + letters
    return letters
