"""Whose row each is, in files with several rows for one patient."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssray.base.arrays import Flags, Floats, Integers
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import counted
from ssray.data.columns import number_in, without
from ssray.data.names import may_name_a_patient, names_a_patient, names_a_start, sureness_of_patient
from ssray.data.notes import setting
from ssray.data.options import Arrays, Data
from ssray.data.selection import declared_missing
from ssray.data.table import RawTable

_OFTEN = 0.2  # the share of rows
_HARDLY = 0.01
_FEWEST = 10  # names; fewer are those of centres or groups


class Patients(NamedTuple):
    place: int  # of the column that names them
    numbers: Integers  # by row
    declared: bool
    carried: bool = False  # down from the first row of each, where alone the name is written


def _continues_above(table: RawTable, place: int, blank: Flags) -> bool:
    """Whether some column shows that the rows with no name belong to the row above them."""
    for k, cells in enumerate(table.columns):
        codes = pd.factorize(cells)[0]
        same = (codes == np.roll(codes, 1)) & (codes >= 0)
        if blank.mean() > _OFTEN:  # a few rows that lack much are only incomplete
            same |= codes < 0
        by_chance = (same[~blank][1:].sum() + 1) / (np.count_nonzero(~blank) + 1)
        agreeing = same[blank & (codes >= 0)] if blank.mean() <= _OFTEN else same[blank]
        if (
            k != place
            and agreeing.sum() > 0.95 * agreeing.size
            and by_chance ** agreeing.sum() < 1e-5
        ):
            return True
    return False


def _numbering_runs_on(cells: pd.Series) -> bool | None:
    """Across the rows with no name. False if it leaves room for them, and None if nothing shows."""
    rows = np.flatnonzero(cells.notna())
    digits = cells.dropna().astype(str).str.extract(r"(\d{1,15})(?:\.0)?\D*$")[0]
    steps, gaps = np.diff(digits.astype(float).to_numpy()), np.diff(rows)
    across = gaps > 1
    if not across.any() or np.mean((steps == 1) | (steps == gaps)) < 0.8:
        return None
    return bool(np.mean(steps[across] == 1) > 0.5)


def _without_codes(table: RawTable, place: int, data: Data) -> pd.Series:
    """A 99 that is missing in every column is still a patient, among patients 1 to 300."""
    name, cells = table.names[place], table.columns[place]
    codes, labels = declared_missing(data.missing_values, name), table.labels.get(name, {})
    if codes and not isinstance(data.missing_values, Mapping):
        others = pd.to_numeric(without(cells, codes, labels)[0], errors="coerce").astype(float)
        codes = [
            code
            for code in codes
            if (number := number_in(code)) is None or not others.min() <= number <= others.max() + 1
        ]
    return without(cells, codes, labels)[0]


def _is_on_first_rows(cells: pd.Series) -> bool:
    """As far as the column itself shows: it has blanks, and no name twice."""
    return bool(cells.hasnans and pd.notna(cells.iloc[0]) and cells.dropna().is_unique)


def _patients_by(table: RawTable, place: int, cells: pd.Series, declared: bool) -> Patients:
    """`cells` are the column's own, less the codes for missing."""
    numbers, names = pd.factorize(cells)
    blank, name = numbers < 0, table.names[place]
    written = cells.mask(table.repeats_above(place))
    coded = (blank & table.columns[place].notna().to_numpy()).any()
    if _is_on_first_rows(written):
        carried = Patients(place, np.maximum.accumulate(numbers), declared, carried=True)
        if not blank.any() or _continues_above(table, place, blank):
            return carried
        runs_on = _numbering_runs_on(written)
        if not coded and (runs_on or (declared and blank.mean() > _OFTEN)):
            return carried
        if not coded and declared and runs_on is None:
            table.notes.append(
                Caution(
                    f"{name!r} is empty in {counted(int(blank.sum()), 'row')}. Each is taken to "
                    "belong to the patient above it, though nothing else shows that.",
                    "If they are other patients, give each a name.",
                    "data.id",
                )
            )
            return carried
    if declared and blank.any():
        empty = (
            f"data.id: column {name!r} is {'missing' if coded else 'empty'} in "
            f"{counted(int(blank.sum()), 'row')}, first {table.unit} {cells.index[blank.argmax()]}."
        )
        if len(names) == np.count_nonzero(~blank) and not coded:
            raise InputError(f"{empty} Every row needs its patient.", key="data.id")
        table.notes.append(f"{empty} Each is taken as a patient of its own.")
    numbers[blank] = len(names) + np.arange(np.count_nonzero(blank))
    return Patients(place, numbers, declared)


def _may_be_on_first_rows(table: RawTable, place: int) -> bool:
    """Unlike a second identifier, or one far to the right, that some patients simply lack."""
    cells = table.columns[place]
    first = not any(map(names_a_patient, table.names[:place]))
    leading = list(table.header or table.names).index(table.names[place]) < 3
    share = cells.isna().mean()
    return (
        first
        and leading
        and _is_on_first_rows(cells)
        and (share > _OFTEN or (share > _HARDLY and _numbering_runs_on(cells) is None))
    )


def _outranked(table: RawTable, name: str) -> bool:
    """Whether a surer identifier says that every row is another patient."""
    return any(
        names_a_patient(other)
        and sureness_of_patient(other) > sureness_of_patient(name)
        and cells.nunique() == cells.size
        for other, cells in zip(table.names, table.columns, strict=True)
    )


def find_patients(table: RawTable, data: Data, roles: list[int]) -> Patients | None:
    """By data.id, or by a column that seems to name them and has several rows for some."""
    if data.id is not None:
        place = table.find("data.id", data.id)
        return _patients_by(table, place, _without_codes(table, place, data), True)
    found = []
    for place, name in enumerate([] if isinstance(data, Arrays) else table.names):
        cells, named = table.columns[place], names_a_patient(name)
        if place in roles or not (named or (place < 2 and may_name_a_patient(name))):
            continue
        if cells.nunique() <= _FEWEST or (named and _outranked(table, name)):
            continue
        one = _patients_by(table, place, _without_codes(table, place, data), False)
        if one.numbers.max() + 1 < cells.size and (named or one.carried):
            found.append(one)
        elif named and _may_be_on_first_rows(table, place):
            table.notes.append(
                Caution(
                    f"{name!r} is empty in {cells.isna().sum():,} of {cells.size:,} rows, and "
                    "each row is taken as a patient.",
                    advice=f"If it is written only on the first row of each of {cells.count():,} "
                    f"patients, add {setting('id', name)}.",
                    key="data.id",
                )
            )
    return max(found, key=lambda one: one.numbers.max(), default=None)


def check_intervals(table: RawTable, time: Floats, time_at: int, repeated: bool) -> list[str]:
    """Start and stop times make a row one part of a patient's follow-up."""
    for place, name in enumerate(table.names):
        if place == time_at or not names_a_start(name):
            continue
        start = pd.to_numeric(table.columns[place], errors="coerce").to_numpy(
            float, na_value=np.nan
        )
        if (start > 0).any() and not (start > time).any():
            problem = f"{name!r} and {table.names[time_at]!r} look like start and stop times"
            if repeated:
                raise InputError(
                    f"{problem}, with several rows for a patient. ssray has no time-varying model: "
                    "give one row each, with the values at the start and the whole follow-up."
                )
            return [
                Caution(f"{problem}, but every row is taken as a patient followed from time 0.")
            ]
    return []
