"""Notes on a column that is used as it stands, and may not mean what it seems to."""

from collections.abc import Iterator

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.phrases import listed
from ssray.data.columns import Column, number_in
from ssray.data.names import means_unknown
from ssray.data.notes import Advice, Remark, SettingsToType
from ssray.settings.checks import show

_HIGH = {float(digit * count) for digit in "789" for count in range(1, 8)} | {
    97,
    98,
    99.9,
    99.99,
    666,
    997,
    998,
    999.9,
    9997,
    9998,
}
_LOW = {-1.0, -2.0, -3.0, -7.0, -8.0, -9.0, *(-code for code in _HIGH)}
_MOST_CODED = 7  # whole values; more are a count or a score
_LONE_SHOWN = 3


def missing_codes(values: Floats) -> list[float]:
    """Values such as -1, 9 or 999, at an end of the range and apart from all the others."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    low = [float(value) for value in distinct[:5] if value < 0.0]
    if not (set(low) <= _LOW and distinct.size - len(low) > 1 and distinct[len(low)] >= 0.0):
        far = distinct.size > 2 and distinct[1] - distinct[0] > 2.0 * (distinct[-1] - distinct[1])
        low = [float(distinct[0])] if far and distinct[0] in _LOW else []
    elif (
        len(low) > 1
        and max(low) == -1.0
        and (np.diff(low) == 1.0).all()
        and counts[0] < counts[len(low)]
        and distinct[len(low)] == 0.0
    ):
        low = []  # the tail of a scale that runs through zero
    distinct, counts = distinct[len(low) :], counts[len(low) :]
    for top in (4, 3, 2, 1):
        rest, codes = distinct[:-top], distinct[-top:]
        # A heap at 99 says nothing about a 7.
        times = counts[-top:][(codes < 10) == (codes[:1] < 10)].sum()
        if rest.size > 1 and set(codes) <= _HIGH and _apart(rest, counts[:-top], codes[0], times):
            return [*low, *_lesser_codes(rest, codes[0]), *map(float, codes)]
    return low


def _lesser_codes(rest: Floats, code: float) -> list[float]:
    """A 7 beside a 9, or 77 beside 99, is a code too if a gap parts it from the others."""
    for top in (2, 1):
        others, lesser = rest[:-top], rest[-top:]
        if (
            others.size > 1
            and all(value in _HIGH and len(f"{value:g}") == len(f"{code:g}") for value in lesser)
            and lesser[0] - others[-1] >= 2 * np.diff(others).max()
        ):
            return list(map(float, lesser))
    return []


def _apart(rest: Floats, counts: Floats, code: float, times: int) -> bool:
    gap, spread = code - rest[-1], rest[-1] - rest[0]
    if code < 10:  # after a short list of codes, and unlike the tail of a count
        ends_abruptly = counts[-1] >= max(0.5 * counts.mean(), 15) and spread == rest.size - 1
        heaped = times > max(counts[-1], 1) or (gap >= 4 and times > 1)
        return bool(
            not (rest % 1).any() and gap >= 2 and (rest[-1] <= 2 or ends_abruptly or heaped)
        )
    heaped = times >= 5 and times > 4 * counts[-5:].max() and gap >= 2
    return bool(heaped or gap > spread * (0.5 if times > 1 else 2.0))


def suspect_values(column: Column) -> list[str]:
    """Those that may stand for missing."""
    if column.levels is None:
        return [show(code) for code in missing_codes(column.values)]
    words = column.distinct()[1]
    unlabelled = _unlabelled_codes(column, words)
    return [word for word in words if means_unknown(word) or word in unlabelled]


def _unlabelled_codes(column: Column, words: list[str]) -> list[str]:
    """Such as a bare 9 among labelled values, with a gap between it and them."""
    if not column.labels:
        return []
    below, above = min(column.labels), max(column.labels) + 1
    codes = [code for code in _LOW if code < below] + [code for code in _HIGH if code > above]
    return [word for word in words if number_in(word) in codes]


def missing_hint(column: Column, values: list[str], advice: SettingsToType) -> str:
    return f"{_if_missing(values)} {advice.adding('missing_values', {column.name: values})}."


def _if_missing(values: list[str]) -> str:
    return f"If {'it stands' if len(values) == 1 else 'they stand'} for missing, add"


def hints(column: Column, places: Floats, unit: str, plain: bool) -> Iterator[Remark]:
    """`places` are the rows' numbers in the file. A `plain` column enters the model as it is."""
    if values := suspect_values(column):
        if len(values) == 1:
            use = "is used as a number" if column.levels is None else "is fitted as a category"
        else:
            use = "are used as numbers" if column.levels is None else "are fitted as categories"
        yield Remark(
            f"has the value{'s' if values[1:] else ''} {listed(values)}, which {use}",
            "have values that look like codes, and are used as they stand",
            advice=Advice(_if_missing(values), "If they stand for missing, add"),
            detail=listed(values),
            adds_to="missing_values",
            values=values,
        )
    if (share := column.missing.mean()) > 0.5:
        yield Remark(
            f"is missing in {share:.0%} of rows, and every such row is lost",
            "are missing in most rows, and every such row is lost",
            detail=f"{share:.0%}",
        )
    distinct, counts = np.unique(column.values[~column.missing], return_counts=True)
    if column.levels is not None and (lone := distinct[counts == 1]).size:
        shown = ", ".join(
            f"{column.levels[int(v)]!r} ({unit} {places[column.values == v][0]})"
            for v in lone[:_LONE_SHOWN]
        )
        check = "Each counts as a parameter: check for misspellings, or merge them"
        yield Remark(
            f"has {lone.size} of its values in one row only: {shown}. {check}",
            f"have values that are in one row only. {check}",
            detail=shown,
        )
    few = (
        2 < distinct.size <= _MOST_CODED
        and not (distinct % 1).any()
        and distinct[0] >= 0
        and distinct[-1] < 10
    )
    if plain and few and column.levels is None and not values:
        yield Remark(
            f"has only the whole values {listed(map(show, distinct.tolist()))}, and is used as a "
            "number",
            "have only a few whole values, and are used as numbers",
            advice=Advice("If they are categories, add"),
            detail=f"{distinct[0]:g} to {distinct[-1]:g}",
            adds_to="categorical",
        )
