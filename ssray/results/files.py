"""Writing files so that a reader sees the whole of one or none of it."""

import contextlib
import csv
import io
import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ssray.settings.checks import show

_CHUNK_ROWS = 50_000


def write(path: Path, chunks: Iterable[bytes]) -> None:
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as stream:
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except BaseException:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise


def encoded(text: str) -> bytes:
    return text.encode("utf-8", errors="backslashreplace")


def write_text(path: Path, text: str) -> None:
    write(path, [encoded(text)])


def json_text(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def yaml_text(config: Mapping[str, Any]) -> str:
    return yaml.safe_dump(dict(config), sort_keys=False, allow_unicode=True)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if isinstance(value, list | dict):
        value = show(value)
    # A spreadsheet would run this as a formula; the apostrophe is its mark for plain text.
    if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value


def _cells(column: Sequence[Any] | np.ndarray) -> list[Any]:
    """Replicates run to millions of cells, so an array is not checked one cell at a time."""
    if not isinstance(column, np.ndarray):
        return list(map(_cell, column))
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), np.array(None), column).tolist()
    return column.tolist() if column.dtype.kind == "i" else list(map(cache(_cell), column))


def csv_chunks(columns: Mapping[str, Sequence[Any] | np.ndarray]) -> Iterator[bytes]:
    def lines(rows: Iterable[Iterable[Any]]) -> bytes:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        return encoded(text.getvalue())

    yield lines([map(_cell, columns)])
    for start in range(0, len(next(iter(columns.values()))), _CHUNK_ROWS):
        chunk = (_cells(column[start : start + _CHUNK_ROWS]) for column in columns.values())
        yield lines(zip(*chunk, strict=True))
