"""Instances from public data, and their known answers.

The `paper_` figures are from Panda, Sharma, Louis and Nimbhorkar, "Group Fair Matchings
using Convex Cost Functions". The data sets are not part of this project: docs/performance.md
says where they come from, and CCMU_DATA names the folder that holds them.
"""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import NamedTuple

from ccmu_cli.authoring.movielens import import_movielens
from ccmu_cli.instance.loader import load_mapping
from ccmu_cli.model.problem import Problem

PAPER_COSTS = {"platform": "x^2 + 3*x", "group": "2*x^2"}
"""These reproduce the paper's LP column, though its text says x^2 for both."""
SQUARE_COSTS = {"platform": "x^2", "group": "x^2"}


class Case(NamedTuple):
    top: int
    threshold: int
    paper_naive: int
    paper_greedy: int
    paper_rounded: int
    lp: float
    optimum: int
    square_lp: float
    square_optimum: int

    def answers(self, costs: dict[str, str]) -> tuple[float, int]:
        if costs == PAPER_COSTS:
            return self.lp, self.optimum
        return self.square_lp, self.square_optimum


MOVIELENS = [
    Case(10, 500, 3384, 1816, 1802, 1788.4, 1792, 1246, 1246),
    Case(10, 1000, 11126, 6810, 6794, 6767.6, 6770, 5104.8, 5108),
    Case(10, 1500, 23992, 15224, 15100, 15100, 15100, 11668, 11670),
    Case(20, 500, 1698, 1076, 1088, 1072, 1072, 636, 636),
    Case(20, 1000, 5780, 3698, 3704, 3683.6, 3686, 2547.2, 2548),
    Case(20, 1500, 11834, 8030, 7986, 7965.2, 7970, 5808, 5808),
    Case(50, 500, 1070, 700, 700, 700, 700, 300, 300),
    Case(50, 1000, 3072, 1890, 1876, 1869.6, 1872, 1040, 1040),
    Case(50, 1500, 6292, 3796, 3772, 3772, 3772, 2336, 2336),
    Case(75, 500, 920, 650, 650, 650, 650, 250, 250),
    Case(75, 1000, 2498, 1550, 1550, 1550, 1550, 750, 750),
    Case(75, 1500, 4840, 2882, 2868, 2857.2, 2858, 1580, 1580),
    Case(100, 500, 840, 600, 600, 600, 600, 200, 200),
    Case(100, 1000, 2230, 1400, 1400, 1400, 1400, 600, 600),
    Case(100, 1500, 4208, 2412, 2402, 2402, 2402, 1201.6, 1202),
]

WPI_GROUPS = {
    "disjoint": ["Gender"],
    "laminar": ["Gender", ["Gender", "Major"]],
    "overlapping": ["Gender", "Major"],
}
WPI = {
    ("disjoint", 888): 8.684188,
    ("disjoint", 906): 17.852292,
    ("laminar", 888): 243.788078,
    ("laminar", 906): 337.182474,
    ("overlapping", 888): 148.835125,
    ("overlapping", 906): 241.951504,
}


def data_folder() -> Path:
    if not os.environ.get("CCMU_DATA"):
        sys.exit("Set CCMU_DATA to the folder that holds ml-100k: see docs/performance.md.")
    return Path(os.environ["CCMU_DATA"]).resolve()


def movielens(data: Path, top: int, costs: dict[str, str]) -> Problem:
    return load_mapping(import_movielens(data / "ml-100k", top).inline() | {"costs": costs}, data)


def wpi(data: Path, structure: str) -> Problem:
    instance = {
        "assign": "all",
        "items": {"file": "student_info.csv", "id": "StudentID", "groups": WPI_GROUPS[structure]},
        "platforms": {"file": "project_capacity.csv", "id": "ProjectID", "capacity": "Capacity"},
        "edges": {"file": "student_preference.csv", "layout": "matrix"},
        "costs": {"group": "(x - share*capacity)^2"},
    }
    return load_mapping(instance, data / "wpi-2017")
