"""The lot that breaks ties, in the solvers and on the waiting lists."""

from __future__ import annotations

import hashlib

import numpy as np

from ccmu_cli.model.arrays import Ints
from ccmu_cli.model.problem import Problem


def drawn_ranks(problem: Problem, seed: int | str, name: str, size: int) -> Ints:
    """A rank for each of the problem's items, platforms or whatever `name` stands for."""
    return shuffle(size, f"{name} {seed} {problem.fingerprint}")


def shuffle(size: int, salt: str) -> Ints:
    """A permutation that is the same under every NumPy version."""
    stream = hashlib.shake_128(salt.encode()).digest(8 * size)
    return np.argsort(np.frombuffer(stream, dtype="<u8"))
