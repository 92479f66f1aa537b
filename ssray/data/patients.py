"""Files with several rows for one patient."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ssray.base.arrays import Flags, Floats, Integers
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import counted, listed
from ssray.data.names import may_name_a_patient, names_a_patient, names_a_start, sureness_of_patient
from ssray.data.notes import setting
from ssray.data.options import Arrays, Data
from ssray.data.table import RawTable

_OFTEN = 0.2  # the share of rows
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


def _patients_by(table: RawTable, place: int, declared: bool) -> Patients:
    numbers, names = pd.factorize(table.columns[place])
    blank = numbers < 0
    once_each = blank.any() and not blank[0] and len(names) == np.count_nonzero(~blank)
    if once_each and (
        _continues_above(table, place, blank) or (declared and blank.mean() > _OFTEN)
    ):
        return Patients(place, np.maximum.accumulate(numbers), declared, carried=True)
    if declared and blank.any():
        empty = (
            f"data.id: column {table.names[place]!r} is empty in {counted(int(blank.sum()), 'row')}"
            f", first {table.unit} {table.columns[place].index[blank.argmax()]}."
        )
        if len(names) == np.count_nonzero(~blank):
            raise InputError(f"{empty} Every row needs its patient.")
        table.notes.append(f"{empty} Each is taken as a patient of its own.")
    numbers[blank] = len(names) + np.arange(np.count_nonzero(blank))
    return Patients(place, numbers, declared)


def _may_be_on_first_rows(table: RawTable, place: int) -> bool:
    """Unlike a second identifier, or one far to the right, that some patients simply lack."""
    cells = table.columns[place]
    first = not any(map(names_a_patient, table.names[:place]))
    leading = list(table.header or table.names).index(table.names[place]) < 3
    return first and leading and cells.isna().mean() > _OFTEN and pd.notna(cells.iloc[0])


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
        return _patients_by(table, table.find("data.id", data.id), True)
    found = []
    for place, name in enumerate([] if isinstance(data, Arrays) else table.names):
        cells, named = table.columns[place], names_a_patient(name)
        if place in roles or not (named or (place < 2 and may_name_a_patient(name))):
            continue
        one = _patients_by(table, place, False)
        if cells.nunique() <= _FEWEST or (named and _outranked(table, name)):
            continue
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


def _join(table: RawTable, patients: Patients) -> None:
    lines = table.columns[0].index.to_series().groupby(patients.numbers).first()
    table.columns[:] = [
        c.groupby(patients.numbers).first().set_axis(lines.to_numpy()) for c in table.columns
    ]


def _fill(table: RawTable, patients: Patients, places: list[int]) -> None:
    for k in places:
        table.columns[k] = table.columns[k].groupby(patients.numbers).transform("first")


def _varying(table: RawTable, patients: Patients, places: list[int]) -> list[int]:
    return [k for k in places if table.columns[k].groupby(patients.numbers).nunique().max() > 1]


def arrange_rows(
    table: RawTable, patients: Patients, outcome: int, places: list[int]
) -> Patients | None:
    """Puts a patient's values beside the outcome, in place. None if each then has one row."""
    known, who = table.columns[outcome].notna().to_numpy(), table.names[patients.place]
    if patients.numbers.max() + 1 == known.size:
        return patients
    apart = [
        k for k in places if table.columns[k].notna().any() and table.columns[k][known].isna().all()
    ]
    if apart and known.any():
        problem = (
            f"{table.names[apart[0]]!r} and {table.names[outcome]!r} are on different rows of each "
            f"{who}"
        )
        if not patients.declared:
            raise InputError(
                f"{problem}, as in a REDCap export with events. To join each patient's rows, add "
                f"{setting('id', who)}."
            )
        return _bring_together(table, patients, outcome, places, apart, problem)
    if patients.carried and patients.declared:
        return _carry_down(table, patients, [outcome, *places])
    return patients


def _bring_together(
    table: RawTable,
    patients: Patients,
    outcome: int,
    places: list[int],
    apart: list[int],
    problem: str,
) -> Patients | None:
    """As REDCap exports them: the outcome is on other rows than the predictors that are `apart`."""
    known = table.columns[outcome].notna().to_numpy()
    if not (varying := _varying(table, patients, [outcome, *places])):
        _join(table, patients)
        joined = len(table.columns[0])
        table.notes.append(f"{problem}, so {known.size:,} rows were joined into {joined:,}.")
        return None
    outcomes = np.bincount(patients.numbers, known)
    if unclear := [k for k in varying if k in apart or outcomes.max() == 1]:
        raise InputError(
            f"{problem}, but they cannot be joined: a patient has several values of "
            f"{table.names[unclear[0]]!r}. Leave that column out, or keep one event for each form."
        )
    _fill(table, patients, apart)
    # A patient with no outcome keeps one row, so as to be counted among those that are lost.
    kept = known | ((outcomes[patients.numbers] == 0) & ~pd.Index(patients.numbers).duplicated())
    table.columns[:] = [cells[kept] for cells in table.columns]
    table.notes.append(
        f"{problem}, so each patient's {listed(repr(table.names[k]) for k in apart)} went to all "
        f"of the {known.sum():,} rows that have an outcome."
    )
    return patients._replace(numbers=patients.numbers[kept])


def _carry_down(table: RawTable, patients: Patients, places: list[int]) -> Patients | None:
    named = table.columns[patients.place].notna().to_numpy()
    written = f"{table.names[patients.place]!r} is written only on each patient's first row"
    if not _varying(table, patients, places):
        _join(table, patients)
        table.notes.append(
            f"{written}. The other rows add nothing in the columns that are used, so "
            f"{named.size:,} rows were joined into {named.sum():,} patients."
        )
        return None
    # An outcome that is written once must not count once for each row.
    alike = [k for k in places[1:] if table.columns[k][~named].isna().all()]
    _fill(table, patients, alike)
    also = f", as were {listed(repr(table.names[k]) for k in alike)}" if alike else ""
    table.notes.append(f"{written}, and was carried down{also}.")
    return patients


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
