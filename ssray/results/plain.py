"""The plain values that result.json is made of."""

import math
import os
import platform
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from ssray.base.describe import describe
from ssray.version import __version__

FORMAT = 1


@cache
def versions() -> dict[str, str]:
    found = {"ssray": __version__, "python": platform.python_version()}
    for package in ("numpy", "scipy", "numba", "ray", "scikit-learn", "python-glmnet"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found


def plain(value: Any) -> Any:
    """As strict JSON would give it back: lists, built-in numbers, and None for NaN or infinity."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value if value is None or isinstance(value, str | int) else describe(value)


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
