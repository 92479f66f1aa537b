"""A result as it is kept: its JSON, its replicates and its parts, in memory or in a folder."""

import contextlib
import copy
import json
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from ssray.base.errors import InputError
from ssray.base.records import plain, typed
from ssray.results import revisions
from ssray.results.records import FORMAT, RECORDS, Record
from ssray.version import __version__

RESULT, CONFIG, REPORT, CHECKPOINT = "result.json", "config.yaml", "report.html", "checkpoint"
Table = dict[str, np.ndarray]
_TEXT_COLUMNS = ("stage", "size", "method", "failure")


class Stored:
    def __init__(
        self,
        record: Record | dict[str, Any],
        table: Table | None = None,
        folder: Path | None = None,
        parts: dict[str, Self] | None = None,
    ) -> None:
        self._json = record if isinstance(record, dict) else plain(record)
        self._table, self._parts, self.folder = table, parts or {}, folder

    @classmethod
    def _open(cls, folder: Path) -> Self:
        return cls(read_record(folder), folder=folder)

    def __getitem__(self, key: str) -> Any:
        return self._json[key]

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self._json)

    @cached_property
    def _record(self) -> Record:
        return typed(RECORDS[self["command"]], self._json)

    @property
    def table(self) -> Table:
        """The replicates as arrays by column."""
        path = self.folder / "replicates.csv" if self.folder else None
        if self._table is None and path is not None and path.exists():
            import pandas as pd

            # Later versions of pandas keep the last digit unasked, and warn if they are asked.
            exact = {"float_precision": "round_trip"} if pd.__version__.startswith("3.0.") else {}
            text = dict.fromkeys(_TEXT_COLUMNS, str)
            frame = pd.read_csv(path, dtype=text, low_memory=False, **exact)
            frame = frame.fillna({"failure": ""})
            self._table = {name: frame[name].to_numpy() for name in frame}
        return self._table or {}

    def part(self, name: str | int) -> Self:
        """A sweep's point by its number, or a study's step by its name."""
        names = self._json.get("parts", [])
        key = names[name] if isinstance(name, int) else name
        if key in self._parts:
            return self._parts[key]
        if key not in names or self.folder is None or Path(key).name != key:
            raise InputError(f"This result has no finished part {name!r}.")
        return self._open(self.folder / key)

    def _changes(self) -> list[str]:
        if self["versions"]["ssray"] == __version__:
            return []
        found = revisions.changes(self._json)
        for name in self._json.get("parts", []):
            with contextlib.suppress(InputError):  # a point that failed
                found += self.part(name)._changes()
        return found

    @property
    def outdated(self) -> list[str]:
        """A note, if an earlier release made this result and this one may answer differently."""
        return revisions.outdated_note(self["versions"]["ssray"], self._changes())


def record_of(result: Stored) -> Record:
    """Typed. It is a function so as to stay out of the public class."""
    return result._record


def read_record(folder: Path) -> dict[str, Any]:
    path = folder / RESULT
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        unfinished = (
            " The run is unfinished: repeat its command." if (folder / CONFIG).exists() else ""
        )
        raise InputError(
            f"{folder} has no {RESULT}, so it is not a finished run.{unfinished}"
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    if not isinstance(record, dict) or not {"format", "command", "config"} <= set(record):
        raise InputError(f"{path} was not written by ssray.")
    if record["format"] != FORMAT:
        raise InputError(
            f"{path} has format {record['format']}, and this ssray reads format {FORMAT}: upgrade "
            "it."
        )
    return record
