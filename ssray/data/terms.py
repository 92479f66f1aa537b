"""From columns to predictor parameters. A text column gives an indicator for each further value."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.data.columns import Column, Interpreter, cleaned
from ssray.data.formats import from_frame
from ssray.data.table import folded


class Term(NamedTuple):
    column: str
    level: str | None = None
    levels: tuple[str, ...] = ()  # all that were seen; the first is the reference

    @property
    def name(self) -> str:
        return self.column if self.level is None else f"{self.column}={self.level}"


def terms_of(column: Column) -> list[Term]:
    if column.levels is None:
        return [Term(column.name)]
    seen = tuple(column.levels[int(code)] for code in np.unique(column.values))
    return [Term(column.name, level, seen) for level in seen[1:]]


def term_values(term: Term, column: Column) -> Floats:
    if term.level is None:
        return column.values
    codes = [
        k for k, level in enumerate(column.levels or []) if folded(level) == folded(term.level)
    ]
    return np.isin(column.values, codes).astype(float)


def rows_for(terms: list[Term], frame: pd.DataFrame) -> Floats:
    """New rows, coded as the fitted ones were. A row with a missing value has NaN."""
    table = from_frame(frame)
    table.columns[:] = map(cleaned, table.columns)
    values = []
    for term in terms:
        place = table.find("predict", term.column)
        if term.level is None:
            column = Interpreter(table, [place], None).column(place)
            if column.levels is not None or column.is_date:
                raise InputError(f"predict: column {term.column!r} must hold numbers.")
            values.append(column.values)
            continue
        cells = table.columns[place].map(folded, na_action="ignore")
        if unseen := set(cells.dropna()) - set(map(folded, term.levels)):
            raise InputError(
                f"predict: column {term.column!r} has the value {min(unseen)!r}, which the model "
                f"was not fitted to. It knows: {', '.join(term.levels)}."
            )
        values.append(np.where(cells.isna(), np.nan, cells.isin([folded(term.level)])))
    return np.array(values).T
