"""An instance made by an importer or the generator, and how it is written as YAML, JSON or CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ccmu_cli.files.document_writer import Tuples, document_bytes
from ccmu_cli.model.arrays import Floats, Ints
from ccmu_cli.model.phrases import plain
from ccmu_cli.model.result import FORMAT_VERSION


@dataclass(frozen=True)
class Draft:
    settings: dict[str, Any]
    """Every key of the instance apart from items, platforms and edges."""
    items: list[str]
    attributes: dict[str, list[str]]
    """For each attribute, every item's group."""
    platforms: list[str]
    item: Ints
    platform: Ints
    utility: Floats
    capacity: Sequence[int] | None = None

    def inline(self) -> dict[str, Any]:
        return self._inline(list(self._edges().rows()))

    def _inline(self, edges: object) -> dict[str, Any]:
        items: list[Any] = self.items
        if self.attributes:
            rows = zip(self.items, *self.attributes.values(), strict=True)
            items = [{"id": name, "groups": groups} for name, *groups in rows]
        platforms: list[Any] = self.platforms
        if self.capacity is not None:
            seats = zip(self.platforms, self.capacity, strict=True)
            platforms = [{"id": name, "capacity": capacity} for name, capacity in seats]
        return self._document({"items": items, "platforms": platforms, "edges": edges})

    def files(self, path: Path, tables: bool = False) -> dict[Path, bytes]:
        """The instance file; with `tables`, its three lists go in CSV files beside it."""
        if not tables:
            return {path: document_bytes(self._inline(self._edges()), path)}
        seats = {} if self.capacity is None else {"capacity": self.capacity}
        contents = {
            "items": _csv(
                ["id", *self.attributes], zip(self.items, *self.attributes.values(), strict=True)
            ),
            "platforms": _csv(["id", *seats], zip(self.platforms, *seats.values(), strict=True)),
            "edges": _csv(["item", "platform", "utility"], self._edges().rows()),
        }
        paths = {key: path.with_name(f"{path.stem}-{key}.csv") for key in contents}
        lists: dict[str, Any] = {key: {"file": paths[key].name} for key in contents}
        lists["items"]["groups"] = list(self.attributes)
        files = {paths[key]: content for key, content in contents.items()}
        return files | {path: document_bytes(self._document(lists), path)}

    def _document(self, lists: dict[str, Any]) -> dict[str, Any]:
        return {"version": FORMAT_VERSION, **self.settings, **lists}

    def _edges(self) -> Tuples:
        distinct, codes = np.unique(self.utility, return_inverse=True)
        utility = list(map(plain, distinct)), codes
        return Tuples([(self.items, self.item), (self.platforms, self.platform), utility])


def _csv(header: list[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode()
