"""Bringing together the values that stand on different rows of one patient."""

import numpy as np
import pandas as pd

from ssray.base.arrays import Flags
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import listed
from ssray.data.notes import setting
from ssray.data.patients import Patients
from ssray.data.table import RawTable

_CHANCE = 1e-5
_SLIPS = 0.05  # the share of a column's cells that may break its pattern


def arrange_rows(
    table: RawTable, patients: Patients, outcome: int, places: list[int]
) -> Patients | None:
    """Puts a patient's values beside the outcome, in place. None if each then has one row."""
    known, who = _filled(table, outcome), table.names[patients.place]
    if patients.numbers.max() + 1 == known.size or not known.any():
        return patients
    apart = [k for k in places if _is_apart(_filled(table, k), known, patients)]
    if apart and not patients.declared:
        raise InputError(
            f"{_on_different_rows(table, patients, apart[0], outcome)}, as in a REDCap export with "
            f"events. To join each patient's rows, add {setting('id', who)}.",
            key="data.id",
        )
    baseline, later = _written_once(table, patients, known, [k for k in places if k not in apart])
    if later:
        table.notes.append(
            Caution(
                f"{_once_for_each(table, patients, later)}, but not always on the first row, so "
                "the patient's other rows count as incomplete.",
                "If that is a baseline value, put it on every row or on the first.",
            )
        )
    if not patients.declared:
        if baseline:
            table.notes.append(
                Caution(
                    f"{_once_for_each(table, patients, baseline)}, so the patient's other rows "
                    "count as incomplete.",
                    f"To give them the same values, add {setting('id', who)}.",
                    "data.id",
                )
            )
        # Rows that are merged in all that is used are one row to the eye.
        merged = patients.carried and table.repeats_above(outcome).any()
        if merged and not _varying(table, patients, [outcome, *places]):
            return _carry_down(table, patients, [outcome, *places], [])
        return patients
    if patients.carried and not apart:
        return _carry_down(table, patients, [outcome, *places], baseline)
    if apart or baseline:
        return _bring_together(table, patients, outcome, places, sorted(apart + baseline))
    return patients


def _filled(table: RawTable, place: int) -> Flags:
    return table.columns[place].notna().to_numpy()


def _is_once_each(filled: Flags, patients: Patients) -> bool:
    """Patients who have a value hardly ever have a second, though by chance many would."""
    counts = np.bincount(patients.numbers, filled)
    spare = np.count_nonzero(counts[patients.numbers]) - np.count_nonzero(counts)
    again, share = filled.sum() - np.count_nonzero(counts), filled.mean()
    return bool(again <= _SLIPS * share * spare and (1.0 - share) ** spare < _CHANCE)


def _is_apart(filled: Flags, known: Flags, patients: Patients) -> bool:
    """Its values stand on rows with no outcome: all of them, or most of those written once."""
    if not filled.any():
        return False
    beside = known[filled].mean()
    if not 0.0 < beside < 0.5:
        return bool(beside == 0.0)
    return _is_once_each(filled, patients) and _is_lacking(filled, known, patients)


def _is_lacking(filled: Flags, known: Flags, patients: Patients) -> bool:
    """On a row with an outcome, though the patient has it on another."""
    has_one = np.bincount(patients.numbers, filled)[patients.numbers] > 0
    return bool((known & ~filled & has_one).any())


def _written_once(
    table: RawTable, patients: Patients, known: Flags, places: list[int]
) -> tuple[list[int], list[int]]:
    """The baseline columns that some outcomes lack, and those that may be measured later."""
    filled = {k: _filled(table, k) for k in places}
    lacking = [k for k in places if _is_lacking(filled[k], known, patients)]
    after_an_outcome = pd.Series(known).groupby(patients.numbers).cumsum().to_numpy() > known
    once = [k for k in lacking if _is_once_each(filled[k], patients)]
    later = [k for k in once if after_an_outcome[filled[k]].mean() > _SLIPS]
    baseline = [k for k in once if k not in later]
    if baseline:  # a rare flag shows no pattern of its own, but shares the baseline rows
        baseline = [k for k in lacking if k in baseline or not after_an_outcome[filled[k]].any()]
    return baseline, later


def _on_different_rows(table: RawTable, patients: Patients, place: int, outcome: int) -> str:
    names = table.names
    return (
        f"{names[place]!r} and {names[outcome]!r} are on different rows of each "
        f"{names[patients.place]}"
    )


def _once_for_each(table: RawTable, patients: Patients, places: list[int]) -> str:
    names, verb = listed(repr(table.names[k]) for k in places), "are" if places[1:] else "is"
    return f"{names} {verb} written once for each {table.names[patients.place]}"


def _join(table: RawTable, patients: Patients) -> None:
    lines = table.columns[0].index.to_series().groupby(patients.numbers).first()
    table.columns[:] = [
        c.groupby(patients.numbers).first().set_axis(lines.to_numpy()) for c in table.columns
    ]


def _fill(table: RawTable, patients: Patients, places: list[int]) -> None:
    for k in places:
        cells = table.columns[k]
        table.columns[k] = cells.fillna(cells.groupby(patients.numbers).transform("first"))


def _varying(table: RawTable, patients: Patients, places: list[int]) -> list[int]:
    return [k for k in places if table.columns[k].groupby(patients.numbers).nunique().max() > 1]


def _bring_together(
    table: RawTable, patients: Patients, outcome: int, places: list[int], apart: list[int]
) -> Patients | None:
    """As REDCap exports them: outcomes stand on rows that lack the predictors that are `apart`."""
    known = _filled(table, outcome)
    if _filled(table, apart[0])[known].any():
        problem = f"{table.names[apart[0]]!r} is not on every row that has {table.names[outcome]!r}"
    else:
        problem = _on_different_rows(table, patients, apart[0], outcome)
    if not (varying := _varying(table, patients, [outcome, *places])):
        _join(table, patients)
        joined = len(table.columns[0])
        table.notes.append(f"{problem}, so {known.size:,} rows were joined into {joined:,}.")
        return None
    outcomes = np.bincount(patients.numbers, known)
    if unclear := [k for k in varying if k in apart or outcomes.max() == 1]:
        raise InputError(
            f"{problem}, but the rows cannot be joined: a patient has several values of "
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


def _carry_down(
    table: RawTable, patients: Patients, places: list[int], baseline: list[int]
) -> Patients | None:
    named = ~pd.Index(patients.numbers).duplicated()
    written = f"{table.names[patients.place]!r} is written only on each patient's first row"
    if not _varying(table, patients, places):
        _join(table, patients)
        table.notes.append(
            f"{written}. The other rows add nothing in the columns that are used, so "
            f"{named.size:,} rows were joined into {named.sum():,} patients."
        )
        return None
    # An outcome that is written once must not count once for each row.
    alike = [k for k in places[1:] if k in baseline or table.columns[k][~named].isna().all()]
    _fill(table, patients, alike)
    also = f", as were {listed(repr(table.names[k]) for k in alike)}" if alike else ""
    table.notes.append(f"{written}, and was carried down{also}.")
    return patients
