"""A file's cells before they are given a meaning, and finding a column by its name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ssray.base import limits
from ssray.base.arrays import Flags
from ssray.base.errors import InputError
from ssray.data import names as naming
from ssray.data.formula.parsing import columns_in
from ssray.data.headers import Rows
from ssray.data.names import folded, tidy
from ssray.data.notes import Remark, SettingsToType, joined
from ssray.data.options import Data
from ssray.data.subtotals import END_ROWS, label_places
from ssray.settings import checks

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
    labels: Mapping[str, Mapping[float, str]] = field(default_factory=dict)  # by column, then code
    factors: Sequence[str] = ()  # the columns that are stored as categories
    logicals: Sequence[str] = ()  # and as true or false
    orders: Mapping[str, list[Any]] = field(default_factory=dict)  # of ordered factors' levels
    bookkeeping: set[str] = field(default_factory=set)  # never predictors, unless they are named
    remarks: list[tuple[str, Remark]] = field(default_factory=list)  # each with its column
    advice: SettingsToType = field(default_factory=SettingsToType)
    # By column, the numbers of the rows whose cell was merged with the one above, or a ditto mark.
    as_above: dict[str, list[int]] = field(default_factory=dict)

    def repeats_above(self, place: int) -> Flags:
        return self.columns[place].index.isin(self.as_above.get(self.names[place], []))

    def all_notes(self) -> list[str]:
        return [*self.notes, *joined(self.remarks, self.advice)]

    def find(self, key: str, name: str) -> int:
        """By its exact name, or failing that whatever its case and spacing."""
        for form, index in zip((tidy, folded), self._indexes, strict=True):
            places = index.get(form(name), [])
            if len(places) == 1:
                return places[0]
            if places:
                raise InputError(
                    f"{key}: {len(places)} columns are named {name!r}. Rename them.", key=key
                )
        raise no_such_column(key, name, self.header or self.names, self.notes)

    @cached_property
    def _indexes(self) -> list[dict[str, list[int]]]:
        indexes: list[dict[str, list[int]]] = [{}, {}]
        for k, name in enumerate(self.names):
            for form, index in zip((tidy, folded), indexes, strict=True):
                index.setdefault(form(name), []).append(k)
        return indexes


def needed_places(names: Sequence[str], data: Data, ends: Callable[[], Rows]) -> list[int]:
    """Reading a column is slow, so only those asked for are read, and those that may label rows.

    `ends` gives the first and last rows, which show where subtotals are labelled.
    """
    asked = columns_in(data.formula) if data.formula else None
    if asked is not None or data.predictors is not None:
        roles = [
            data.outcome,
            data.time,
            data.id,
            data.subgroup,
            data.centre,
            data.risk,
            data.rival,
            *(column for _, column in data.by_column()),
        ]
        wanted = set(map(folded, filter(None, [*roles, *(asked or ()), *(data.predictors or ())])))
        labelling = label_places(ends())
        return [
            k
            for k, name in enumerate(names)
            if k < 2
            or k in labelling
            or folded(name) in wanted
            or naming.names_a_patient(name)
            or naming.names_a_start(name)
            or naming.names_an_imputation(name, surely=False)
        ]
    # Some would be left out as unusable, but hardly half.
    if (count := sum(map(bool, names))) > 2 * limits.PREDICTORS:
        raise InputError(
            f"The data have {count:,} columns, and the limit is {limits.PREDICTORS:,} predictor "
            "parameters. Choose some with data.predictors.",
            key="data.predictors",
        )
    return list(range(len(names)))


def is_ordered(values: Any) -> bool:
    kind = getattr(values, "dtype", None)
    return isinstance(kind, pd.CategoricalDtype) and bool(kind.ordered)


def from_frame(frame: pd.DataFrame, data: Data | None = None, first_row: int = 1) -> RawTable:
    """With `data`, only the columns that it needs."""
    frame = frame.set_axis(pd.RangeIndex(first_row, first_row + len(frame)))
    names = [tidy(name) for name in frame.columns]

    def ends() -> Rows:
        return [*frame.head(END_ROWS).to_numpy(object), *frame.tail(END_ROWS).to_numpy(object)]

    places = list(range(len(names))) if data is None else needed_places(names, data, ends)
    table = RawTable([names[k] for k in places], [frame.iloc[:, k] for k in places], header=names)
    kinds = list(zip(table.names, table.columns, strict=True))
    table.logicals = [name for name, cells in kinds if pd.api.types.infer_dtype(cells) == "boolean"]
    table.factors = [name for name, cells in kinds if isinstance(cells.dtype, pd.CategoricalDtype)]
    table.orders = {name: list(cells.cat.categories) for name, cells in kinds if is_ordered(cells)}
    if len(places) < len(names):
        others = frame.iloc[:, np.setdiff1d(np.arange(len(names)), places)]
        table.others_filled = others.notna().to_numpy().any(axis=1)
    return table


class StoredFrame(NamedTuple):
    """What a statistical program's file holds. Its declared missing values are already empty."""

    frame: pd.DataFrame
    labels: Mapping[str, Mapping[Any, str]]  # by column, then code


def from_stored(stored: StoredFrame, data: Data) -> RawTable:
    table = from_frame(stored.frame, data)
    # Stata's .a and R's tagged NA can have labels too, but no cell that is left has them.
    table.labels = {
        tidy(name): {
            float(code): label
            for code, label in labels.items()
            if isinstance(code, Real) and np.isfinite(float(code))
        }
        for name, labels in stored.labels.items()
    }
    table.used = ("encoding",)
    return table


class NoSuchColumn(InputError):
    names: Sequence[str] = ()  # those that there seem to be


def no_such_column(
    key: str, name: str, header: Sequence[str], notes: Iterable[str] = ()
) -> InputError:
    names = [tidy(cell) for cell in header if tidy(cell)]
    if not names:
        detail = " No row of column names was found: add one above the data."
    else:
        more = ", ..." if len(names) > _MOST_LISTED else ""
        detail = (
            f"{checks.nearest(name, names)} The columns are: "
            f"{', '.join(names[:_MOST_LISTED])}{more}."
        )
    error = NoSuchColumn(
        " ".join([f"{key}: there is no column {name!r}.{detail}", *notes]), key=key
    )
    error.names = names
    return error
