"""Which rows of a table are patients. Files also have blank rows, footers and repeated headers."""

import numpy as np
import pandas as pd

from ssray.base.errors import InputError
from ssray.data.columns import cleaned
from ssray.data.table import RawTable, folded

_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")


def keep_patient_rows(table: RawTable, outcome: int) -> None:
    """Cleans the cells and drops the other rows, in place."""
    for k, cells in enumerate(table.columns):
        table.columns[k] = cleaned(cells)
    filled = np.sum([cells.notna().to_numpy() for cells in table.columns], axis=0)
    if table.others_filled is not None:
        filled = filled + table.others_filled
    keep = filled > 0
    labels = table.columns[outcome]
    if isinstance(labels.dtype, pd.StringDtype):
        named = (labels.str.casefold() == table.names[outcome].casefold()).fillna(False)
        # "death" may be a value of the column death, so the rest of the row has to match too.
        for row in np.flatnonzero(named.to_numpy(dtype=bool))[:1000]:
            keep[row] = any(
                name and folded(cells.iloc[row]) != folded(name)
                for name, cells in zip(table.names, table.columns, strict=True)
            )
    first = next(cells for cells in table.columns if cells.notna().any()) if keep.any() else labels
    if isinstance(first.dtype, pd.StringDtype) and len(table.columns) > 2:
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
    if not keep.all():
        table.columns[:] = [cells[keep] for cells in table.columns]
    _refuse_totals(table)


def _refuse_totals(table: RawTable) -> None:
    for cells in table.columns[:2]:
        last = cells.iloc[-1] if len(cells) else None
        marked = isinstance(last, str) and folded(last).rstrip(":") in _TOTALS
        if marked and (cells == last).sum() == 1:
            raise InputError(
                f"The last {table.unit}, {cells.index[-1]}, is marked {last!r}, so it is not a "
                "patient. Remove it."
            )
