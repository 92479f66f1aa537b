"""Reading the outcome: an event, a number, or a follow-up time."""

from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.data.columns import Column
from ssray.data.table import folded
from ssray.settings import checks

_AS_NUMBER = {
    "true": "1",
    "yes": "1",
    "y": "1",
    "t": "1",
    "false": "0",
    "no": "0",
    "n": "0",
    "f": "0",
}
_MOST_NAMED = 6


def event_indicator(column: Column, event: Any) -> tuple[Floats, str]:
    """1 for the event, 0 otherwise and NaN where missing; and the event's value."""
    codes = np.unique(column.values[~column.missing])
    labels = [column.levels[int(c)] if column.levels else checks.show(float(c)) for c in codes]
    if column.is_date or len(codes) != 2:
        listing = (
            f" ({', '.join(labels)})"
            if 0 < len(codes) <= _MOST_NAMED and not column.is_date
            else ""
        )
        hint = (
            " For a measurement, set scenario.outcome=continuous."
            if len(codes) > _MOST_NAMED
            else ""
        )
        raise InputError(
            f"data.outcome: column {column.name!r} must have two values, an event and its absence, "
            f"but has {len(codes):,}{listing}.{hint}"
        )
    if event is None and labels != ["0", "1"]:
        raise InputError(
            f"data.outcome: column {column.name!r} has the values {labels[0]} and {labels[1]}. Say "
            f"which is the event, with data.event={labels[0]} or data.event={labels[1]}."
        )
    wanted = "1" if event is None else folded(checks.show(event))
    if column.levels is None:
        wanted = _AS_NUMBER.get(wanted, wanted).removesuffix(".0")
    matches = [k for k, label in enumerate(labels) if folded(label) == wanted]
    if not matches:
        raise InputError(
            f"data.event={checks.show(event)} is not a value of column {column.name!r}, which has "
            f"{labels[0]} and {labels[1]}."
        )
    indicator = np.where(column.missing, np.nan, column.values == codes[matches[0]])
    return indicator, labels[matches[0]]


def measurements(key: str, column: Column) -> Floats:
    if column.levels is not None or column.is_date:
        kind = "dates" if column.is_date else "text"
        raise InputError(f"{key}: column {column.name!r} must hold numbers, but holds {kind}.")
    return column.values


def follow_up_times(column: Column) -> Floats:
    times = measurements("data.time", column)
    if (times < 0.0).any():
        raise InputError(
            f"data.time: column {column.name!r} has {(times < 0.0).sum():,} negative times."
        )
    return times
