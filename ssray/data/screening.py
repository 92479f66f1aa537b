"""Columns that should not be predictors, each with its reason."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.data.columns import Column

_IDENTIFIER_NAME = re.compile(
    r"(^|[^a-z])(id|mrn|nhs|no|nr|number|record|index|subject|patient|unnamed)([^a-z]|$)"
    r"|^(pat|patient|subj|usubj|subject|record|case|study|person|p)id$|^rownames$"
)
_MOST_LEVELS = 100
_ENOUGH = 5  # of each outcome, for a perfect prediction not to be chance
_CODES = (-9999.0, -999.0, -99.0, -9.0, 999.0, 9999.0, 99999.0)


def unusable(column: Column, y: Floats, events: bool) -> str | None:
    """Judged on the rows whose outcome is known, before any are left out."""
    present = column.values[~column.missing]
    if present.size == 0:
        return "is empty"
    if column.is_date:
        return "holds dates; turn them into a number, such as years since a fixed day"
    distinct = np.unique(present)
    if events and _same_split(column.missing, y):
        return "gives the outcome away: whether it is missing says who had the event"
    if distinct.size == 1:
        return "is constant"
    if _is_identifier(column, present.size, distinct):
        return "is an identifier: nearly every row has its own value"
    if column.levels is not None and distinct.size > _MOST_LEVELS:
        return f"has {distinct.size:,} different texts, too many for categories"
    if _predicts_perfectly(column, y[~column.missing], events):
        return "gives the outcome away: it predicts it perfectly"
    return None


def _same_split(missing: Flags, y: Floats) -> bool:
    events = y > 0.0
    if min(events.sum(), (~events).sum()) < _ENOUGH:
        return False
    low, high = sorted((missing[events].mean(), missing[~events].mean()))
    return bool(high > 0.98 and low < 0.5)


def _is_identifier(column: Column, rows: int, distinct: Floats) -> bool:
    if column.levels is not None:
        return rows >= 10 and distinct.size > 0.5 * rows
    if (distinct % 1).any() or rows < 10:
        return False
    named = not column.name or _IDENTIFIER_NAME.search(column.name.lower())
    counts_up = distinct.size == rows and np.ptp(distinct) < 1.05 * rows
    return bool(counts_up or (named and distinct.size > 0.9 * rows))


def _predicts_perfectly(column: Column, y: Floats, events: bool) -> bool:
    values = column.values[~column.missing]
    if not events:
        return (
            column.levels is None and np.ptp(y) > 0 and abs(np.corrcoef(values, y)[0, 1]) > 1 - 1e-9
        )
    cases, others = values[y > 0.0], values[y == 0.0]
    if min(cases.size, others.size) < _ENOUGH:
        return False
    if column.levels is not None:
        return not np.intersect1d(cases, others).size
    return bool(cases.min() > others.max() or cases.max() < others.min())


def lone_values(column: Column) -> int:
    return int((np.unique(column.values[~column.missing], return_counts=True)[1] == 1).sum())


def missing_value_code(column: Column) -> float | None:
    """A value such as -999 that lies far outside all the others."""
    values = column.values[~column.missing]
    for code in {values.min(), values.max()} & set(_CODES):
        rest = values[values != code]
        gap = np.abs(rest - code).min()
        if np.ptp(rest) > 0 and (gap > 2.0 * np.ptp(rest) or code < 0.0 <= rest.min()):
            return float(code)
    return None


def collinear(design: Floats, names: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each standardised column that earlier ones determine, with a reason that names them."""
    correlation = design[1:] @ design[1:].T / design.shape[1]
    factor = np.zeros_like(correlation)
    kept: list[int] = []
    for j in range(len(names)):
        rest = correlation[j:, j] - factor[j:, :j] @ factor[j, :j]
        if rest[0] > 1e-9:
            factor[j:, j] = rest / np.sqrt(rest[0])
            kept.append(j)
        else:
            weights = np.linalg.solve(correlation[np.ix_(kept, kept)], correlation[kept, j])
            others = [repr(names[k]) for k, w in zip(kept, weights, strict=True) if abs(w) > 1e-4]
            yield j, f"is collinear with {', '.join(others[:8])}"
