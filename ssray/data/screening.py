"""Columns that should not be predictors, each with its reason."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.data.columns import Column
from ssray.data.names import names_a_date, names_a_patient, names_an_identifier
from ssray.data.notes import Advice, Remark

GIVES_AWAY = "gives the outcome away: it predicts it perfectly"
EMPTY = Remark("is empty")

_MOST_LEVELS = 100
_ENOUGH = 5  # of each outcome, for a perfect prediction not to be chance
_SPREADSHEET_DAYS = (32_874, 51_136)  # 1990 to 2039


def unusable(column: Column, y: Floats, events: bool, plain: bool = True) -> Remark | None:
    """Judged on the rows whose outcome is known. A `plain` column enters the model as it is."""
    present = column.values[~column.missing]
    if present.size == 0:
        return EMPTY
    distinct = np.unique(present)
    if holds_dates(column, plain):
        return Remark("holds dates; turn them into a number, such as years since a fixed day")
    if events and _same_split(column.missing, y):
        return Remark("gives the outcome away: whether it is missing says who had the event")
    if distinct.size == 1 and column.missing.mean() > 0.1:
        value = column.distinct()[1][0]
        return Remark(
            f"holds only {value!r} and {column.missing.sum():,} blanks",
            "holds only one value and blanks",
            advice=Advice("if a blank means no, add"),
            detail=repr(value),
            adds_to="categorical",
        )
    if distinct.size == 1:
        return Remark("is constant")
    if column.problem:
        return Remark(column.problem, "holds numbers with a unit; remove the unit from the cells")
    if _is_identifier(column, present, distinct):
        own = ": nearly every row has its own value" if distinct.size > 0.5 * present.size else ""
        return Remark(f"is an identifier{own}", "is an identifier")
    if column.levels is not None and distinct.size > _MOST_LEVELS:
        return Remark(
            f"has {distinct.size:,} different texts, too many for categories",
            "has too many different texts for categories",
        )
    if not events and _is_the_measurement(column, y[~column.missing]):
        return Remark(GIVES_AWAY)
    return None


def holds_dates(column: Column, plain: bool = True) -> bool:
    if column.is_date or not plain or column.levels is not None or column.missing.all():
        return column.is_date
    return _is_date(column.name, np.unique(column.values[~column.missing]))


def _is_date(name: str, distinct: Floats) -> bool:
    """Stored as a count of days or seconds, or as 20210315."""
    if names_a_date(name):
        return bool(np.median(np.abs(distinct)) > 3000)
    if distinct.size <= 10 or (distinct % 1).any() or not (distinct % 10).any():
        return False
    month, day = distinct // 100 % 100, distinct % 100
    written = (
        distinct[0] > 19_000_000
        and distinct[-1] < 21_000_000
        and month.max() <= 12
        and day.max() <= 31
    )
    return bool(
        written or (_SPREADSHEET_DAYS[0] <= distinct[0] and distinct[-1] <= _SPREADSHEET_DAYS[1])
    )


def _same_split(missing: Flags, y: Floats) -> bool:
    events = y > 0.0
    if min(events.sum(), (~events).sum()) < _ENOUGH:
        return False
    low, high = sorted((missing[events].mean(), missing[~events].mean()))
    return bool(high > 0.98 and low < 0.5)


def _is_identifier(column: Column, present: Floats, distinct: Floats) -> bool:
    rows, name = present.size, column.name
    if rows < 10 or (column.levels is None and (distinct % 1).any()):
        return False
    if column.levels is not None:  # a centre's may rightly be a factor
        return distinct.size > 0.5 * rows or (names_a_patient(name) and distinct.size > 10)
    if names_an_identifier(name, surely=distinct.size <= 0.9 * rows):
        return distinct.size > min(10, 0.9 * rows)
    # With no name to go by: each row has its own, and they count up or are long and of one length.
    rising = rows >= 50 and (np.diff(present) > 0).all()
    codes = (
        distinct[0] >= 1e5
        and len(f"{distinct[0]:.0f}") == len(f"{distinct[-1]:.0f}")
        and rows >= 50
    )
    close = np.ptp(distinct) < 1.05 * rows
    return distinct.size == rows and bool(close or ((rising or codes) and (distinct % 10).any()))


def _is_the_measurement(column: Column, y: Floats) -> bool:
    values = column.values[~column.missing]
    return column.levels is None and np.ptp(y) > 0 and abs(np.corrcoef(values, y)[0, 1]) > 1 - 1e-9


def separates(column: Column, y: Floats) -> bool:
    """Whether its value alone says who had the event."""
    values, y = column.values[~column.missing], y[~column.missing]
    cases, others = values[y > 0.0], values[y == 0.0]
    if min(cases.size, others.size) < _ENOUGH:
        return False
    if column.levels is not None:
        return not np.intersect1d(cases, others).size
    return bool(cases.min() > others.max() or cases.max() < others.min())


def collinear(design: Floats, names: Sequence[str]) -> Iterator[tuple[int, Remark]]:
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
            named = f"with {', '.join(others[:8])}"
            collinear = Remark(f"is collinear {named}", "is collinear with earlier ones", named)
            yield j, collinear if others else Remark("is constant")
