"""Files with several rows for one patient."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ssray.base.arrays import Floats, Integers
from ssray.base.errors import InputError
from ssray.base.phrases import Caution
from ssray.data.names import names_a_patient, names_a_start
from ssray.data.options import Arrays, Data
from ssray.data.table import RawTable


class Patients(NamedTuple):
    place: int  # of the column that names them
    numbers: Integers  # by row
    declared: bool


def find_patients(table: RawTable, data: Data) -> Patients | None:
    """By data.id, or by a column whose name says so and whose values repeat."""
    if data.id is not None:
        place = table.find("data.id", data.id)
        if (empty := table.columns[place].isna()).any():
            raise InputError(
                f"data.id: column {table.names[place]!r} is empty in {empty.sum():,} rows, first "
                f"{table.unit} {empty.idxmax()}. Every row needs its patient."
            )
        return Patients(place, pd.factorize(table.columns[place])[0], True)
    found = []
    for place, name in enumerate([] if isinstance(data, Arrays) else table.names):
        if names_a_patient(name):
            numbers, distinct = pd.factorize(table.columns[place])
            # A row with no name is a patient of its own.
            numbers[numbers < 0] = len(distinct) + np.arange(np.count_nonzero(numbers < 0))
            found += [Patients(place, numbers, False)] * (len(distinct) > 10)
    repeated = [one for one in found if one.numbers.max() + 1 < one.numbers.size]
    return max(repeated, key=lambda one: one.numbers.max(), default=None)


def join_events(table: RawTable, patients: Patients, outcome: int, places: list[int]) -> bool:
    """As REDCap exports them: the outcome is on other rows than some predictors. True if joined."""
    known, who = table.columns[outcome].notna(), table.names[patients.place]
    apart = [
        k for k in places if table.columns[k].notna().any() and table.columns[k][known].isna().all()
    ]
    if not apart or known.all() or patients.numbers.max() + 1 == patients.numbers.size:
        return False
    problem = (
        f"{table.names[apart[0]]!r} and {table.names[outcome]!r} are on different rows of each "
        f"{who}"
    )
    if not patients.declared:
        raise InputError(
            f"{problem}, as in a REDCap export with events. To join each patient's rows, add "
            f"data.id={who}."
        )
    for k in (outcome, *places):
        if table.columns[k].groupby(patients.numbers).nunique().max() > 1:
            raise InputError(
                f"{problem}, but they cannot be joined: a patient has several values of "
                f"{table.names[k]!r}. Leave that column out, or keep one event for each form."
            )
    lines = table.columns[outcome].index.to_series().groupby(patients.numbers).first()
    table.columns[:] = [
        c.groupby(patients.numbers).first().set_axis(lines.to_numpy()) for c in table.columns
    ]
    table.notes.append(f"{problem}, so {known.size:,} rows were joined into {lines.size:,}.")
    return True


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
