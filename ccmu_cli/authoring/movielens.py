"""Imports MovieLens 100K as the paper does: users, the most-rated movies, and age groups."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ccmu_cli.authoring.draft import Draft
from ccmu_cli.files import limits
from ccmu_cli.files.text import read_bytes
from ccmu_cli.model.arrays import Ints, find
from ccmu_cli.model.errors import Fault, InvalidInputError

FILES = ("u.data", "u.user")
_AGE_GROUPS = ("under-15", "15-29", "30-44", "45-59", "60-up")


def import_movielens(folder: Path, top: int) -> Draft:
    ratings = _read_numbers(folder / "u.data", b"\t", ["user", "movie", "rating"])
    users = _read_numbers(folder / "u.user", b"|", ["user", "age"])
    users = users[np.argsort(users[:, 0])]
    user = find(users[:, 0], ratings[:, 0])
    if (user < 0).any():
        line = int(np.argmax(user < 0))
        message = f"User {ratings[line, 0]} is not in u.user."
        raise InvalidInputError(
            Fault(message, "Unpack ml-100k again.", str(folder / "u.data"), line + 1)
        )

    movies, votes = np.unique(ratings[:, 1], return_counts=True)
    if top > len(movies):
        message = f"--top {top} asks for more than the {len(movies):,} movies that are rated."
        raise InvalidInputError(Fault(message, "Lower it.", str(folder)))
    # The stable sort gives ties to the lower id.
    movies = np.sort(movies[np.argsort(-votes, kind="stable")[:top]])
    movie = find(movies, ratings[:, 1])
    kept = np.flatnonzero(movie >= 0)
    kept = kept[np.lexsort((movie[kept], user[kept]))]
    return Draft(
        settings={"name": f"MovieLens 100K, top {top}"},
        items=list(map(str, users[:, 0].tolist())),
        attributes={"age": [_AGE_GROUPS[min(age // 15, 4)] for age in users[:, 1].tolist()]},
        platforms=list(map(str, movies.tolist())),
        item=user[kept],
        platform=movie[kept],
        utility=ratings[kept, 2].astype(float),
    )


def _read_numbers(path: Path, delimiter: bytes, names: list[str]) -> Ints:
    rows = []
    for line, text in enumerate(
        read_bytes(path, limits.DOCUMENT_BYTES).rstrip().splitlines() or [b""], 1
    ):
        fields = text.split(delimiter)[: len(names)]
        if len(fields) < len(names) or not all(f.isdigit() and len(f) < 10 for f in fields):
            message = f"The line does not start with {', '.join(names)} as whole numbers."
            raise InvalidInputError(
                Fault(message, "Use the files of ml-100k as they come.", str(path), line)
            )
        rows.append(list(map(int, fields)))
    return np.array(rows)
