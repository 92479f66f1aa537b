"""A file's cells before they are given a meaning, and finding a column by its name."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from ssray.base import limits
from ssray.base.arrays import Flags
from ssray.base.errors import InputError
from ssray.data.options import Data
from ssray.settings import checks

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_MOST_LISTED = 30


@dataclass
class RawTable:
    names: list[str]
    columns: list[pd.Series]  # indexed by the line or row number that a message should give
    unit: str = "row"
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    used: tuple[str, ...] = ()  # of the keys `encoding` and `sheet`, those that reading took
    header: Sequence[str] = ()  # every name, where only some columns were read
    others_filled: Flags | None = None  # by row: whether any of the unread columns has a value

    def find(self, key: str, name: str) -> int:
        """By its exact name, or failing that whatever its case and spacing."""
        for form, index in zip((tidy, folded), self._indexes, strict=True):
            places = index.get(form(name), [])
            if len(places) == 1:
                return places[0]
            if places:
                raise InputError(f"{key}: {len(places)} columns are named {name!r}. Rename them.")
        raise no_such_column(key, name, self.header or self.names, self.notes)

    @cached_property
    def _indexes(self) -> list[dict[str, list[int]]]:
        indexes: list[dict[str, list[int]]] = [{}, {}]
        for k, name in enumerate(self.names):
            for form, index in zip((tidy, folded), indexes, strict=True):
                index.setdefault(form(name), []).append(k)
        return indexes


def needed_places(names: Sequence[str], data: Data) -> list[int]:
    """Reading a column is slow, so only those asked for are read, and two that may hold labels."""
    if data.predictors is not None:
        wanted = set(map(folded, [data.outcome, data.time or data.outcome, *data.predictors]))
        return [k for k, name in enumerate(names) if k < 2 or folded(name) in wanted]
    # Some would be left out as unusable, but hardly half.
    if (count := sum(map(bool, names))) > 2 * limits.PREDICTORS:
        raise InputError(
            f"The data have {count:,} columns, and the limit is {limits.PREDICTORS:,} predictor "
            "parameters. Choose some with data.predictors."
        )
    return list(range(len(names)))


def tidy(text: object) -> str:
    return " ".join(unicodedata.normalize("NFC", str(text)).translate(_INVISIBLE).split())


def folded(text: object) -> str:
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def looks_numeric(cell: object) -> bool:
    return tidy(cell).lstrip("-").replace(".", "").replace(",", "").isdigit()


def no_such_column(
    key: str, name: str, header: Sequence[str], notes: Iterable[str] = ()
) -> InputError:
    names = [tidy(cell) for cell in header if tidy(cell)]
    if not names:
        detail = " No row of column names was found: the file needs one above the data."
    else:
        more = ", ..." if len(names) > _MOST_LISTED else ""
        detail = (
            f"{checks.nearest(name, names)} The columns are: "
            f"{', '.join(names[:_MOST_LISTED])}{more}."
        )
    return InputError(" ".join([f"{key}: there is no column {name!r}.{detail}", *notes]))


def header_row(rows: Sequence[Sequence[object]], outcome: str) -> int | None:
    """The row that names the outcome. If several do, as a title may, the first of the fullest."""
    wanted = folded(outcome)
    naming = [
        k
        for k, row in enumerate(rows)
        if wanted in folded(" ".join(map(str, row))) and any(folded(cell) == wanted for cell in row)
    ]
    return max(naming, key=lambda k: _filled(rows[k]), default=None)


def likely_header(rows: Sequence[Sequence[object]]) -> list[str]:
    """For a message only. Nothing if the row has numbers, since it may then be a patient's."""
    fullest = max(rows, key=_filled, default=[])
    return [] if any(map(looks_numeric, fullest)) else [str(cell) for cell in fullest]


def _filled(row: Sequence[object]) -> int:
    return sum(bool(str(cell).strip()) for cell in row)
