"""The counters as sets of cells, and whether they nest."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ccmu_cli.model.arrays import Ints, Mask, Ragged
from ccmu_cli.model.structure import ROOT, Forest, nest

LOAD, UNLABELLED = -1, -2


@dataclass(frozen=True)
class Family:
    """Which counters hold each cell: a 0/1 matrix of cells by counters."""

    matrix: Any
    platform: Ints | None = None
    """Each cell's platform, for the local search."""
    group: Ints | None = None
    """Each counter's group, or LOAD for a platform's load, or else UNLABELLED."""

    @classmethod
    def of(cls, cells: Ragged, counters: int) -> Family:
        parts = np.ones(len(cells.entries)), cells.entries, cells.starts
        return cls(sparse.csr_array(parts, shape=(len(cells), counters)))

    @property
    def cells(self) -> int:
        return int(self.matrix.shape[0])

    @cached_property
    def transposed(self) -> Any:
        return self.matrix.T

    @cached_property
    def single(self) -> Any:
        """The matrix in single precision."""
        matrix = self.matrix
        parts = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
        return sparse.csr_array((matrix.data.astype(np.float32), *parts), shape=matrix.shape)

    @cached_property
    def nesting(self) -> Forest:
        rows = Ragged(self.matrix.indptr.astype(np.int64), self.matrix.indices.astype(np.int64))
        return nest(rows, self.matrix.shape[1])

    @property
    def is_laminar(self) -> bool:
        return not self.nesting.crossed.any()

    @property
    def depth(self) -> Ints:
        """How many larger counters lie above each."""
        above = parent = self.nesting.parent
        depth = np.zeros(len(parent), dtype=np.int64)
        while (has_more := above != ROOT).any():
            depth += has_more
            above = np.where(has_more, parent[above], ROOT)
        return depth

    def take(self, counters: Ints | Mask) -> Family:
        group = None if self.group is None else self.group[counters]
        return Family(self.matrix[:, counters], self.platform, group)

    def joined(self, columns: Any) -> Family:
        matrix = sparse.hstack((self.matrix, sparse.csr_array(columns)), format="csr")
        added = np.full(columns.shape[1], UNLABELLED)
        group = None if self.group is None else np.append(self.group, added)
        return Family(matrix, self.platform, group)

    def with_cells(self) -> Family:
        """Each cell becomes a further counter."""
        return self.joined(sparse.eye_array(self.cells))

    def with_empty_cells(self, count: int) -> Family:
        matrix = self.matrix
        rows = Ragged(np.pad(matrix.indptr, (0, count), "edge"), matrix.indices)
        family, platform = Family.of(rows, matrix.shape[1]), self.platform
        if platform is not None:
            platform = np.append(platform, platform.max(initial=-1) + 1 + np.arange(count))
        return replace(family, platform=platform, group=self.group)

    def laminar_part(self) -> Ints:
        """Counters that nest, found by dropping those that cross a larger one."""
        kept, family = np.arange(self.matrix.shape[1]), self
        while not family.is_laminar:
            forest = family.nesting
            below_crossed = np.append(forest.crossed, False)[forest.parent] & (
                forest.parent != ROOT
            )
            topmost = forest.crossed & ~below_crossed
            kept, family = kept[~topmost], family.take(~topmost)
        return kept
