"""Awkward shapes at a million edges, beside the usual one."""

from __future__ import annotations

import sys
import time
from pathlib import Path

import ccmu_cli as ccmu
from benchmarks.conferences import SEEDS, start_worker
from benchmarks.families import FAMILIES
from benchmarks.process import print_header, print_row
from ccmu_cli.api.solving import GAP
from ccmu_cli.instance.loader import load_mapping

_EDGES = 10**6
_USUAL, _AWKWARD = "skewed 90%", ("tight", "many tiny")
_INIT_DEFAULTS = {"assign": "most", "floor": "max", "threshold": "max", "costs": {}}


def shapes() -> None:
    title = f"A million edges, in seconds, and as a multiple of {_USUAL}"
    print_header(title, "Seed", _USUAL, *_AWKWARD, "tight, with the defaults of init")
    for seed in SEEDS:
        usual = _seconds(_USUAL, seed)
        others = [_seconds(name, seed) for name in _AWKWARD]
        others.append(_seconds("tight", seed, **_INIT_DEFAULTS))
        print_row(seed, f"{usual:.2f}", *(f"{each:.2f} ({each / usual:.1f}×)" for each in others))


def _seconds(name: str, seed: int, **settings: object) -> float:
    """Of the whole call, to the default gap."""
    problem = load_mapping(FAMILIES[name](_EDGES, seed).inline() | settings, Path())
    start_worker()
    started = time.perf_counter()
    result = ccmu.solve(problem)
    seconds = time.perf_counter() - started
    if result.stopped or result.gap is None or result.gap > GAP:
        sys.exit(f"{name} ends as {result.status}, with a gap of {result.gap}.")
    return seconds
