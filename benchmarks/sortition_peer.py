"""Prints each person's chance as `sortition-algorithms` finds it. It imports nothing of ccmu.

python -m benchmarks.sortition_peer maximin|leximin PEOPLE.csv QUOTAS.csv SEATS
"""

from __future__ import annotations

import csv
import importlib
import json
import sys
from pathlib import Path
from types import ModuleType


def _table(path: str) -> tuple[list[str], list[dict[str, str]]]:
    rows = list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))
    return list(rows[0]), rows


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"sortition_algorithms.{name}")


def chances(method: str, people_file: str, quotas_file: str, seats: int) -> list[float]:
    headings, rows = _table(people_file)
    settings = _module("settings").Settings(id_column=headings[0], columns_to_keep=[])
    features = _module("features").read_in_features(*_table(quotas_file), seats)[0]
    people = _module("people").read_in_people(headings, rows, features, settings)[0]
    find = getattr(_module(f"committee_generation.{method}"), f"find_distribution_{method}")
    panels, weights, _ = find(features, people, seats, [])
    by_person = dict.fromkeys((row[headings[0]] for row in rows), 0.0)
    for panel, weight in zip(panels, weights, strict=True):
        for person in panel:
            by_person[person] += weight
    return list(by_person.values())


if __name__ == "__main__":
    print(json.dumps(chances(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]))))
