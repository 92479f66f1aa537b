"""Typed records, and the one place where they become JSON and come back from it."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from dataclasses import field, fields, is_dataclass
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

import numpy as np

from ssray.base.describe import describe

Made = TypeVar("Made")


def optional(beside: str | None = None) -> Any:
    """A field that is left out when it is None, unless the one `beside` it has a value."""
    return field(default=None, metadata={"optional": beside})


def inlined() -> Any:
    """A mapping whose entries stand among the record's own fields."""
    return field(metadata={"inlined": True})


def _entries(record: Any) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for one in fields(record):
        value = getattr(record, one.name)
        if "inlined" in one.metadata:
            entries |= value
        elif (
            "optional" not in one.metadata
            or value is not None
            or getattr(record, one.metadata["optional"] or one.name)
        ):
            entries[one.name] = value
    return entries


def typed(kind: type[Made], value: Any) -> Made:
    """From JSON. A field that an earlier release did not write takes its default."""
    origin, inner = get_origin(kind), get_args(kind)
    made: Any = value
    if value is None:
        pass
    elif origin is UnionType:
        made = typed(inner[0], value)
    elif origin is list:
        made = [typed(inner[0], item) for item in value]
    elif origin is dict:
        made = {key: typed(inner[1], item) for key, item in value.items()}
    elif hasattr(kind, "from_config"):
        made = kind.from_config(value)  # type: ignore[attr-defined]
    elif is_dataclass(kind):
        known: dict[str, Any] = {one.name: one for one in fields(kind)}
        rest = {key: item for key, item in value.items() if key not in known}
        value = value | {name: rest for name, one in known.items() if "inlined" in one.metadata}
        made = kind(**{k: typed(one.type, value[k]) for k, one in known.items() if k in value})
    return made


def digest(value: Any, sort_keys: bool = True) -> str:
    return hashlib.sha256(json.dumps(plain(value), sort_keys=sort_keys).encode()).hexdigest()[:20]


def plain(value: Any) -> Any:
    """As strict JSON would give it back: lists, built-in numbers, and None for NaN or infinity."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if is_dataclass(value) and type(value).__module__.startswith("ssray."):
        value = (
            value.config()
            if hasattr(value, "config") and callable(value.config)
            else _entries(value)
        )
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str):
        return str(value)
    return value if value is None or isinstance(value, int) else describe(value)


def lookup(record: Any, path: str) -> Any:
    """The value at a dotted path, such as measures.slope.median or interval.0; None if absent."""
    for part in path.split("."):
        if isinstance(record, list) and part.isdigit() and int(part) < len(record):
            record = record[int(part)]
        elif isinstance(record, Mapping):
            record = record.get(part)
        else:
            return None
    return record
