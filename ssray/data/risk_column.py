"""`data.risk`: the risks that an existing model predicts."""

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.data.columns import Interpreter, without
from ssray.data.formats import read_table
from ssray.data.imputations import keep_one_copy
from ssray.data.options import FOR_RISKS, Data
from ssray.data.responses import measurements
from ssray.data.rows import keep_patient_rows
from ssray.data.selection import declared_missing
from ssray.data.summary import ColumnSummary, DataSummary


def load_risks(data: Data) -> tuple[Floats, DataSummary, list[str]]:
    """And notes."""
    if data.risk is None:
        raise InputError(
            "data.risk is missing: give the column of the model's predicted risks.", key="data.risk"
        )
    unused = [name for name in data.stated() if name not in FOR_RISKS]
    reading = {name: value for name, value in data.stated().items() if name in FOR_RISKS}
    try:  # the header is found by the outcome's name
        table = read_table(Data(**reading, outcome=data.risk, predictors=[]))
    except InputError as error:
        raise InputError(
            str(error).replace("data.outcome", "data.risk"), key="data.outcome"
        ) from error
    place = table.find("data.risk", data.risk)
    name = table.names[place]
    keep_patient_rows(table, place)
    keep_one_copy(table, place)
    codes = declared_missing(data.missing_values, name)
    table.columns[place] = without(table.columns[place], codes, table.labels.get(name, {}))[0]
    table.advice.stated = {"missing_values": {name: codes} if codes else {}}
    values = measurements(
        "data.risk", Interpreter(table, [place], data.decimal).column(place, numbers=True)
    )
    risks, notes = values[~np.isnan(values)], table.notes
    if np.unique(risks).size < 2 or risks.min() < 0.0 or risks.max() > 1.0:
        found = f"runs from {risks.min():g} to {risks.max():g}" if risks.size else "is empty"
        raise InputError(
            f"data.risk: column {name!r} {found}. Give risks that vary, from 0 to 1, and not "
            "percentages.",
            key="data.risk",
        )
    if missing := values.size - risks.size:
        if data.missing == "error":
            raise InputError(
                f"data.risk: {missing:,} rows have no {name!r}, and data.missing=error.",
                key="data.risk",
            )
        notes.insert(0, f"{missing:,} of {values.size:,} rows have no {name!r} and are left out.")
    notes += no_effect(data.among(unused), " on `validation` without data.outcome")
    ends = [float(f"{value:.4g}") for value in (risks.min(), risks.max())]
    summary = DataSummary(
        source=None,
        outcome=name,
        event=None,
        time=None,
        horizon=None,
        rows_read=values.size,
        rows=risks.size,
        rows_left_out=missing,
        events=None,
        columns=[name],
        parameters=[],
        columns_left_out={},
        as_read=[ColumnSummary(name=name, read_as="risk", missing=missing, range=ends)],
    )
    return risks, summary, notes
