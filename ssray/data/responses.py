"""Reading the outcome: an event, a number, or a follow-up time."""

from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import Caution, listed
from ssray.data.columns import Column
from ssray.data.hints import missing_hint, suspect_values
from ssray.settings.checks import as_list, show

_MOST_NAMED = 20


def event_indicator(
    column: Column, event: Any, timed: bool, notes: list[str]
) -> tuple[Floats, str]:
    """1 for the event, 0 otherwise and NaN where missing; and the event's value."""
    values, words = column.distinct()
    name = f"data.outcome: column {column.name!r}"
    if column.is_date or not 0 < len(values) <= (_MOST_NAMED if column.levels is None else 1000):
        hint = " For a measurement, set scenario.outcome=continuous." * (len(values) > _MOST_NAMED)
        raise InputError(
            f"{name} must have two values, an event and its absence, but has {len(values):,}.{hint}"
        )
    blanks = int(column.missing.sum())
    if event is None and not (column.levels is None and values.tolist() == [0.0, 1.0]):
        raise InputError(f"{name} {_which_is_the_event(column, words, blanks)}")
    chosen: list[float | None] = (
        [1.0] if event is None else [column.place_of(show(one)) for one in as_list(event)]
    )
    if None in chosen or not chosen:
        wrong = show(as_list(event)[chosen.index(None)] if chosen else event)
        raise InputError(
            f"data.event={wrong} is not a value of column {column.name!r}, which has "
            f"{listed(words[:_MOST_NAMED])}."
        )
    indicator = np.isin(column.values, np.array(chosen, float)).astype(float)
    # Yes and no have always been shown as 1 and 0.
    shown = [show(float(v)) for v in values] if column.yes_or_no and not column.labels else words
    events = " or ".join(word for value, word in zip(values, shown, strict=True) if value in chosen)
    if len(values) == 1 and blanks:
        notes.append(
            f"{column.name!r} holds only {words[0]!r} and {blanks:,} blanks, which are taken as no "
            "event."
        )
        return indicator, events
    others = [word for value, word in zip(values, words, strict=True) if value not in chosen]
    if len(others) > 1:
        notes.append(_about_the_others(column, others, timed))
    return np.where(column.missing, np.nan, indicator), events


def _which_is_the_event(column: Column, words: list[str], blanks: int) -> str:
    if len(words) == 1:
        offer = f" and {blanks:,} blanks. If a blank means no event, add data.event={words[0]}"
        return f"holds only {words[0]!r}{offer * bool(blanks)}."
    if len(words) == 2:
        return (
            f"has the values {listed(words)}. Say which is the event, with data.event={words[0]} "
            f"or data.event={words[1]}."
        )
    suspects = suspect_values(column)
    return (
        f"must have two values, but has {len(words)} ({', '.join(words[:_MOST_NAMED])}). Name the "
        "event's value, or a list of them, with data.event."
    ) + f" {listed(suspects)}: {missing_hint(column, suspects)}" * bool(suspects)


def _about_the_others(column: Column, others: list[str], timed: bool) -> str:
    text = f"In {column.name!r}, {listed(others[:_MOST_NAMED])} all count as "
    text += (
        "censored. If one is a competing event, such as another cause of death, the risks are "
        "those without it, and overstate the real ones."
        if timed
        else "no event."
    )
    suspects = [value for value in suspect_values(column) if value in others]
    hint = f" That includes {listed(suspects)}. {missing_hint(column, suspects)}" * bool(suspects)
    return Caution(text + hint) if timed or suspects else text


def measurements(key: str, column: Column) -> Floats:
    if column.levels is not None or column.is_date:
        kind = "dates" if column.is_date else "text"
        found = column.problem or f"holds {kind}"
        raise InputError(f"{key}: column {column.name!r} must hold numbers, but {found}.")
    return column.values


def follow_up_times(column: Column) -> Floats:
    times = measurements("data.time", column)
    if (times < 0.0).any():
        raise InputError(
            f"data.time: column {column.name!r} has {(times < 0.0).sum():,} negative times."
        )
    return times
