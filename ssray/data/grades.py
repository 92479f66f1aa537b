"""Reading an outcome whose categories have an order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import listed
from ssray.data.columns import Column, number_in
from ssray.data.options import Data
from ssray.data.screening import holds_dates
from ssray.data.table import RawTable
from ssray.settings.checks import show

_SHOWN = 12


def _as_coded(column: Column) -> list[float] | None:
    """By the file's own numbers. Words have no order that can be known."""
    values, words = column.distinct()
    if column.levels is None:
        return list(values.tolist())
    by_label = {label: code for code, label in column.labels.items()}
    codes = [by_label.get(word, number_in(word)) for word in words]
    return None if None in codes else list(values[np.argsort(np.array(codes, float))].tolist())


def _as_listed(column: Column, order: Sequence[Any], notes: list[str]) -> list[float]:
    (values, words), chosen = column.distinct(), [column.place_of(show(one)) for one in order]
    found = [value for value in chosen if value is not None]
    if sorted(found) != values.tolist():
        raise InputError(
            f"data.order must name each value of column {column.name!r} once, lowest first. They "
            f"are {listed(words)}. A code for missing goes in data.missing_values.",
            key="data.order",
        )
    if absent := [show(one) for one, value in zip(order, chosen, strict=True) if value is None]:
        notes.append(
            f"No row of {column.name!r} has {listed(map(repr, absent), joiner='or')}, so the model "
            "has no such category."
        )
    return found


def grades_in(column: Column, data: Data, table: RawTable) -> tuple[Floats, list[str]]:
    """From 0, and NaN where missing; and the categories' names, lowest first."""
    (values, words), name = column.distinct(), f"data.outcome: column {column.name!r}"
    if holds_dates(column) or not 2 <= len(values) <= limits.CATEGORIES:
        found = "holds dates" if holds_dates(column) else f"has {len(values):,}"
        raise InputError(
            f"{name} must have 2 to {limits.CATEGORIES} ordered values, but {found}. For a "
            "measurement, set scenario.outcome=continuous.",
            key="data.outcome",
        )
    stated = table.orders.get(column.name) if data.order is None else data.order
    order = _as_coded(column) if stated is None else _as_listed(column, stated, table.notes)
    if order is None:
        raise InputError(
            f"{name} holds words ({', '.join(words[:_SHOWN])}), so their order is not known. List "
            "them in data.order, lowest first.",
            key="data.order",
        )
    grades = np.full(column.values.size, np.nan)
    for grade, value in enumerate(order):
        grades[column.values == value] = grade
    return grades, [words[values.tolist().index(value)] for value in order]
