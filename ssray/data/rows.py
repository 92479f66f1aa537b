"""Which rows of a table are patients. Files also have blank rows, footers and repeated headers."""

import re

import numpy as np
import pandas as pd

from ssray.base.phrases import counted
from ssray.data.cells import cleaned, is_text
from ssray.data.headers import looks_numeric
from ssray.data.names import folded
from ssray.data.subtotals import subtotal_rows
from ssray.data.table import RawTable

_STATISTIC = re.compile(
    r"(grand )?totals?|sum|mean|average|avg|median|sd|s\.d|std?\.? ?dev(iation)?|std|standard "
    r"deviation"
)
_MAYBE_STATISTIC = re.compile(r"n|count|min(imum)?|max(imum)?|se|sem|iqr|range|variance|%|q[13]")
_LOOKED_AT = 20  # rows at the foot


def keep_patient_rows(table: RawTable, outcome: int) -> None:
    """Cleans the cells and drops the other rows, in place."""
    for k, cells in enumerate(table.columns):
        table.columns[k] = cleaned(cells)
    filled = np.sum([cells.notna().to_numpy() for cells in table.columns], axis=0)
    if table.others_filled is not None:
        filled = filled + table.others_filled
    keep = filled > 0
    labels = table.columns[outcome]
    if is_text(labels):
        named = (labels.str.casefold() == table.names[outcome].casefold()).fillna(False)
        # "death" may be a value of the column death, so the rest of the row has to match too.
        for row in np.flatnonzero(named.to_numpy(dtype=bool))[:1000]:
            keep[row] = any(
                name and folded(cells.iloc[row]) != folded(name)
                for name, cells in zip(table.names, table.columns, strict=True)
            )
    first = next(cells for cells in table.columns if cells.notna().any()) if keep.any() else labels
    if is_text(first) and len(table.columns) > 2:
        remarks = (
            keep
            & (filled == 1)
            & first.str.contains(r"[^\d.,+-]").fillna(False).to_numpy(dtype=bool)
        )
        remarks &= np.array(first is not labels) | (first.str.len() > 15).fillna(False).to_numpy(
            dtype=bool
        )
        if remarks.any():
            keep &= ~remarks
            table.notes.append(
                f"{remarks.sum():,} {table.unit}s with only a remark in the first column were "
                f"skipped, first {table.unit} {first.index[remarks.argmax()]}."
            )
    _keep(table, keep)
    _drop_head_and_foot(table)
    _drop_subtotals(table)


def _drop_subtotals(table: RawTable) -> None:
    if (found := subtotal_rows(table.names, table.columns)).any():
        table.notes.append(
            "Subtotals and other statistics are not patients, and were skipped: "
            f"{counted(int(found.sum()), table.unit)}, first {table.unit} "
            f"{table.columns[0].index[found.argmax()]}."
        )
        _keep(table, ~found)


def _keep(table: RawTable, rows: np.ndarray) -> None:
    if not rows.all():
        table.columns[:] = [cells[rows] for cells in table.columns]


def _label(table: RawTable, row: int, pattern: re.Pattern[str]) -> bool:
    for cells in filter(is_text, table.columns):
        cell = cells.iloc[row]
        if (
            isinstance(cell, str)
            and pattern.fullmatch(folded(cell).rstrip(":."))
            and (cells == cell).sum() == 1
        ):
            return True
    return False


def _only_words(table: RawTable, row: int) -> bool:
    """It has no number, has words where the others have numbers, and nothing that a patient has."""
    among_numbers = False
    for cells in table.columns:
        cell = cells.iloc[row]
        if pd.isna(cell):
            continue
        if not isinstance(cell, str) or looks_numeric(cell):
            return False
        others = cells.iloc[len(cells) // 4 :].head(50).dropna()
        if others.size and np.mean([looks_numeric(other) for other in others]) > 0.5:
            among_numbers = True
        elif (cells == cell).sum() > 1:
            return False
    return among_numbers


def _drop_head_and_foot(table: RawTable) -> None:
    """Units or descriptions under the header; statistics and footnotes under the patients."""
    count, index = len(table.columns[0]), table.columns[0].index
    if count < 5:
        return
    first = next((row for row in range(2) if not _only_words(table, row)), 2)
    last = row = count
    while (row := row - 1) > max(count - _LOOKED_AT, first + 2):
        if _label(table, row, _STATISTIC) or _only_words(table, row):
            last = row
        elif not _label(table, row, _MAYBE_STATISTIC):  # Max may be a patient
            break
        elif last < count:
            last = row
    if first:
        table.notes.append(
            f"{table.unit.capitalize()} {' and '.join(map(str, index[:first]))}, under the header, "
            "has words such as units and no numbers, and was skipped."
        )
    if last < count:
        table.notes.append(
            f"From {table.unit} {index[last]} on there are statistics or notes, not patients, and "
            "they were skipped."
        )
    _keep(table, (np.arange(count) >= first) & (np.arange(count) < last))
