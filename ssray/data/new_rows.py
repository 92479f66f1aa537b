"""Rows to predict for, read as the fitted ones were."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.data.cells import cleaned
from ssray.data.columns import BLANK, YES, Column, Interpreter, number_in, without
from ssray.data.frames import as_frame
from ssray.data.names import folded
from ssray.data.selection import declared_missing
from ssray.data.summary import ColumnSummary, DataSummary, Factor, Term
from ssray.data.table import RawTable, from_frame
from ssray.data.terms import term_values
from ssray.settings.checks import show


def _coded(cells: pd.Series, fitted: ColumnSummary) -> Column:
    levels = list(fitted.levels or ())
    places = {folded(level): float(k) for k, level in enumerate(levels)}
    if levels == ["no", "yes"]:
        places |= YES | {"0": 0.0, "1": 1.0}
    places |= {
        code: places[folded(label)]
        for code, label in (fitted.labels or {}).items()
        if folded(label) in places
    }

    def place(cell: Any) -> float:
        word = folded(show(float(cell)) if isinstance(cell, float | np.bool_ | bool) else cell)
        found = places.get(word, places.get(show(number_in(word))))
        if found is None:
            raise InputError(
                f"predict: column {fitted.name!r} has the value {word!r}, which the model was not "
                f"fitted to. It knows: {', '.join(levels)}."
            )
        return found

    values = cells.map({cell: place(cell) for cell in cells.dropna().unique()}).to_numpy(
        float, na_value=np.nan
    )
    values = np.nan_to_num(values) if BLANK in levels else values
    return Column(fitted.name, values, levels if fitted.reference else None, labels=_labels(fitted))


def _labels(fitted: ColumnSummary) -> dict[float, str]:
    return {float(code): label for code, label in (fitted.labels or {}).items()}


def _numeric_terms(data: DataSummary) -> list[Term]:
    """For a fit from 0.1.0, which saved no terms."""
    if data.parameters != data.columns:
        raise InputError("ssray 0.1.0 did not save this fit's reference levels: fit it again.")
    return [Term(name, name, [Factor(column=name)]) for name in data.columns]


def new_rows(rows: Any, data: DataSummary, terms: Sequence[Term], missing_values: Any) -> Floats:
    """By terms. A row with a missing value has NaN."""
    return rows_in(from_frame(as_frame(rows, data.columns)), data, terms, missing_values)


def rows_in(
    table: RawTable, data: DataSummary, terms: Sequence[Term], missing_values: Any
) -> Floats:
    terms, columns = terms or _numeric_terms(data), {}
    fitted = {column.name: column for column in data.as_read}
    for name in data.columns:
        place, known = table.find("predict", name), fitted.get(name)
        labels = _labels(known) if known else {}
        cells = without(
            cleaned(table.columns[place]), declared_missing(missing_values, name), labels
        )[0]
        if known and (known.reference or known.labels):
            # Beside no plus, a minus would have been taken as missing.
            minus = (
                table.columns[place].astype(object) == "-" if "-" in (known.levels or ()) else None
            )
            columns[name] = _coded(
                cells if minus is None else cells.astype(object).mask(minus, "-"), known
            )
            continue
        table.columns[place] = cells
        columns[name] = Interpreter(table, [place], None).column(place, numbers=True)
        if columns[name].levels is not None or columns[name].is_date:
            raise InputError(f"predict: column {name!r} must hold numbers.")
    values = term_values(terms, columns)
    return np.where(np.isfinite(values), values, np.nan)
