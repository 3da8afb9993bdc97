"""An instance made by an importer or the generator, and how it is written as YAML, JSON or CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ccmu_cli.model.arrays import Floats, Ints
from ccmu_cli.model.phrases import plain
from ccmu_cli.model.result import FORMAT_VERSION

_LISTS = ("items", "platforms", "edges", "pools", "rules")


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
        items: list[Any] = self.items
        if self.attributes:
            rows = zip(self.items, *self.attributes.values(), strict=True)
            items = [{"id": name, "groups": groups} for name, *groups in rows]
        platforms: list[Any] = self.platforms
        if self.capacity is not None:
            seats = zip(self.platforms, self.capacity, strict=True)
            platforms = [{"id": name, "capacity": capacity} for name, capacity in seats]
        return self._document(
            {"items": items, "platforms": platforms, "edges": list(self._edges())}
        )

    def files(self, path: Path, tables: bool = False) -> dict[Path, bytes]:
        """The instance file; with `tables`, its three lists go in CSV files beside it."""
        if not tables:
            return {path: _serialise(self.inline(), path)}
        seats = {} if self.capacity is None else {"capacity": self.capacity}
        contents = {
            "items": _csv(
                ["id", *self.attributes], zip(self.items, *self.attributes.values(), strict=True)
            ),
            "platforms": _csv(["id", *seats], zip(self.platforms, *seats.values(), strict=True)),
            "edges": _csv(["item", "platform", "utility"], self._edges()),
        }
        paths = {key: path.with_name(f"{path.stem}-{key}.csv") for key in contents}
        lists: dict[str, Any] = {key: {"file": paths[key].name} for key in contents}
        lists["items"]["groups"] = list(self.attributes)
        files = {paths[key]: content for key, content in contents.items()}
        return files | {path: _serialise(self._document(lists), path)}

    def _document(self, lists: dict[str, Any]) -> dict[str, Any]:
        return {"version": FORMAT_VERSION, **self.settings, **lists}

    def _edges(self) -> Iterator[tuple[str, str, float]]:
        distinct, codes = np.unique(self.utility, return_inverse=True)
        return zip(
            np.array(self.items, dtype=object)[self.item],
            np.array(self.platforms, dtype=object)[self.platform],
            np.array(list(map(plain, distinct)), dtype=object)[codes],
            strict=True,
        )


def _csv(header: list[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode()


def _serialise(document: dict[str, Any], path: Path) -> bytes:
    """One entry a line, so that an error's line number means something."""
    as_json = path.suffix.lower() == ".json"
    encode = json.JSONEncoder(ensure_ascii=False).encode
    parts = []
    for key, value in document.items():
        is_long = key in _LISTS and isinstance(value, list) and value
        if as_json:
            entries = "[\n" + ",\n".join(map(encode, value)) + "\n]" if is_long else encode(value)
            parts.append(f'"{key}": {entries}')
        elif is_long:
            parts.append(f"{key}:\n" + "".join(f"  - {encode(entry)}\n" for entry in value))
        else:
            parts.append(yaml.safe_dump({key: value}, allow_unicode=True, sort_keys=False))
    return ("{\n" + ",\n".join(parts) + "\n}\n" if as_json else "".join(parts)).encode()
