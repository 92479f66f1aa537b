"""Rows that sum up a group of patients, as a spreadsheet's Subtotal command adds them."""

import re

import numpy as np
import pandas as pd

from ssray.base.arrays import Flags
from ssray.data.cells import is_text
from ssray.data.headers import Rows, looks_numeric
from ssray.data.names import folded, names_an_identifier

_SUM = r"(?:sub-? ?)?totals?|sum|average|avg|mean|median|sd|std ?devp?|ergebnis|mittelwert|moyenne"
_ANY = rf"{_SUM}|count|max|min|product|varp?"  # alone, Max may be a patient
_ALONE = re.compile(_SUM)
_GRAND = re.compile(rf"(?:grand |overall |gesamt)(?:{_ANY})|total g[eé]n[eé]ral")
_OF_A_GROUP = re.compile(rf"(.+) (?:{_ANY})|(?:{_ANY}):? (?:for |of )?\(?(.+?)\)?")
_MAY_BE_LABEL = rf"(?i)^(?:gesamt|(?:{_ANY})\b)|\b(?:{_ANY})[:.]?$"
_MOST_LABELS = 2000  # in a column; more are free text
END_ROWS = 20  # a grand total stands among so many first or last rows


def label_places(rows: Rows) -> set[int]:
    """The columns in which these rows may be called a total."""
    return {
        k
        for row in rows
        for k, cell in enumerate(row)
        if isinstance(cell, str) and re.search(_MAY_BE_LABEL, cell.strip())
    }


def subtotal_rows(names: list[str], columns: list[pd.Series]) -> Flags:
    """A word such as Total or Average can be a category too, so each label has to be borne out."""
    found = np.zeros(len(columns[0]), dtype=bool)
    for k, cells in enumerate(columns):
        if not is_text(cells):
            continue
        labelled = cells.str.contains(_MAY_BE_LABEL).fillna(False).to_numpy(dtype=bool)
        if len(labels := cells[labelled].unique()) > _MOST_LABELS:
            continue
        for label in labels:
            rows, words = cells.isin([label]).to_numpy(dtype=bool), folded(label).rstrip(":.")
            if _GRAND.fullmatch(words):
                sums_up = rows.sum() == 1
            elif _ALONE.fullmatch(words):
                sums_up = _no_category(names[k], cells[~labelled]) or _lack_what_all_have(
                    columns, rows, labelled
                )
            elif group := _OF_A_GROUP.fullmatch(words):
                # Excel puts the label in a new column if the groups' own is summed up too.
                sums_up = _beside_group(columns[k : k + 2], rows, labelled, group[1] or group[2])
            else:
                sums_up = False
            if sums_up:
                found |= rows
    return found


def _no_category(name: str, others: pd.Series) -> bool:
    """The column's other cells are numbers, or name the patients."""
    some = others.dropna().head(200)
    if some.nunique() <= 10:  # a few numbers may be the codes of other categories
        return False
    return names_an_identifier(name) or some.is_unique or all(map(looks_numeric, some))


def _lack_what_all_have(columns: list[pd.Series], rows: Flags, labelled: Flags) -> bool:
    if labelled.mean() > 0.5:
        return False
    return any(
        cells[rows].isna().all() and cells[~labelled].notna().mean() > 0.99 for cells in columns
    )


def _beside_group(columns: list[pd.Series], rows: Flags, labelled: Flags, group: str) -> bool:
    """Each of the rows stands alone, right under or right over a patient of that group."""
    places, patients = np.flatnonzero(rows), np.flatnonzero(~labelled)
    if not patients.size or (np.diff(places) == 1).any():
        return False
    below = np.searchsorted(patients, places)
    for neighbours in (below - 1, below):
        for cells in columns:
            # A group may be named only on its first row.
            beside = cells.ffill().iloc[patients[neighbours.clip(0, patients.size - 1)]]
            if all(folded(cell).removesuffix(".0") == group for cell in beside):
                return True
    return False
