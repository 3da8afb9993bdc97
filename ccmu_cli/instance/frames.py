"""Takes the data frames and arrays out of a dict, and leaves a table's keys in their place."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ccmu_cli.files.yaml_json import Document, KeyPath
from ccmu_cli.model.errors import InvalidInputError

_LONG_LISTS = ("items", "platforms", "edges", "merit")


def without_frames(data: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The dict with `file: <NAME>` for each frame, and the Arrow table or array of each name."""
    frames: dict[str, Any] = {}
    names: dict[int, str] = {}

    def as_keys(entry: Any, path: KeyPath) -> Any:
        keys = {"data": entry} if _is_frame(entry) or _is_lazy(entry) else entry
        if not isinstance(keys, dict) or "data" not in keys:
            return entry
        frame, at = keys["data"], Document(data).at(*path)
        if _is_lazy(frame):
            raise InvalidInputError(at("The frame is lazy.", "Call .collect() on it first."))
        if not _is_frame(frame):
            fix = "Give a pandas or Polars frame, an Arrow table or, for edges, a 2-D array."
            raise InvalidInputError(at(f"'data' is a {type(frame).__name__}, not a table.", fix))
        if "file" in keys:
            raise InvalidInputError(at("Both 'data' and 'file' are given.", "Keep one of the two."))
        # A stream can be read only once, and several keys may share it.
        name = names.setdefault(id(frame), f"<{at('', None).place}>")
        if name not in frames:
            frames[name] = _opened(frame, name)
        return {key: value for key, value in keys.items() if key != "data"} | {"file": name}

    def converted(key: str, value: Any) -> Any:
        if isinstance(value, np.ndarray) and key in ("items", "platforms") and value.ndim == 1:
            return value.tolist()
        if not isinstance(value, list | tuple) or not value:
            return as_keys(value, (key,))
        if key in _LONG_LISTS and not _is_table(value[0]):
            return value
        return [as_keys(entry, (key, position)) for position, entry in enumerate(value)]

    return {key: converted(key, value) for key, value in data.items()}, frames


def _is_frame(value: object) -> bool:
    return isinstance(value, np.ndarray) or hasattr(value, "__arrow_c_stream__")


def _is_lazy(value: object) -> bool:
    return type(value).__name__ == "LazyFrame"


def _is_table(entry: object) -> bool:
    has_table_keys = isinstance(entry, dict) and ("data" in entry or "file" in entry)
    return has_table_keys or _is_frame(entry) or _is_lazy(entry)


def _opened(frame: object, name: str) -> Any:
    if isinstance(frame, np.ndarray):
        return frame
    from ccmu_cli.files.tables.arrow import open_frame

    return open_frame(frame, name)
