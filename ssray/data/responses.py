"""Reading the outcome: an event, a number, or a follow-up time."""

from dataclasses import replace
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import listed
from ssray.data.columns import Column
from ssray.data.expressions import Evaluation
from ssray.data.formula.tree import BASES, refusal
from ssray.data.formula.variables import Variable
from ssray.data.hints import missing_hint, suspect_values
from ssray.data.notes import SettingsToType, setting
from ssray.data.screening import holds_dates
from ssray.data.table import RawTable
from ssray.settings.checks import as_list, show

_MOST_NAMED = 20


def event_indicator(
    column: Column, event: Any, in_formula: Variable | None, timed: bool, table: RawTable
) -> tuple[Floats, str]:
    """1 for the event, 0 otherwise and NaN where missing; and the event's value."""
    values, words = column.distinct()
    name = f"data.outcome: column {column.name!r}"
    notes, measured = table.notes, column.levels is None and len(values) > _MOST_NAMED
    if holds_dates(column):
        raise InputError(
            f"{name} holds dates, not an event and its absence. If a date means that the event "
            "happened, add a column with 1 where there is a date and 0 elsewhere, and name that.",
            key="data.outcome",
        )
    if in_formula and measured:
        raise changed_measurement(in_formula)
    if not len(values):
        raise InputError(f"{name} is empty.", key="data.outcome")
    if measured or len(values) > 1000:
        hint = " For a measurement, set scenario.outcome=continuous." if measured else ""
        if measured and timed:
            hint = " The follow-up time goes in data.time."
        raise InputError(
            f"{name} must have two values, an event and its absence, but has "
            f"{len(values):,}.{hint}",
            key="data.outcome",
        )
    blanks = int(column.missing.sum())
    if in_formula:
        chosen = _formulas_events(column, in_formula, event)
    elif event is not None:
        chosen = _typed_events(column, event)
    elif column.levels is None and values.tolist() == [0.0, 1.0]:
        chosen = [1.0]
    elif (
        column.labels
        and len(values) == 2
        and column.place_of("0") is not None
        and column.place_of("1") is not None
    ):
        chosen = _typed_events(column, 1)
    else:
        raise InputError(
            f"{name} {_which_is_the_event(column, words, blanks, table.advice)}", key="data.event"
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
        notes.append(_about_the_others(column, others, timed, table.advice))
    return np.where(column.missing, np.nan, indicator), events


def changed_measurement(left: Variable) -> InputError:
    return refusal(
        f"{left.label} is not the outcome as it stands, and the left-hand side cannot change a "
        "measurement. Put the result in a column, and name that in data.outcome."
    )


def _typed_events(column: Column, event: Any) -> list[float]:
    chosen = [column.place_of(show(one)) for one in as_list(event)]
    if None in chosen or not chosen:
        wrong = show(as_list(event)[chosen.index(None)] if chosen else event)
        raise InputError(
            f"data.event={wrong} is not a value of column {column.name!r}, which has "
            f"{listed(column.distinct()[1][:_MOST_NAMED])}.",
            key="data.event",
        )
    return [value for value in chosen if value is not None]


def _formulas_events(column: Column, left: Variable, event: Any) -> list[float]:
    values, words = column.distinct()
    each_once = {column.name: replace(column, values=values)}
    flags = Evaluation(left, each_once, fitting=True).values()
    if left.function in BASES or not np.isin(flags, (0.0, 1.0)).all() or not flags.any():
        raise refusal(
            f"{left.label} must be true or 1 for the event, and otherwise false or 0. Column "
            f"{column.name!r} has {listed(words[:_MOST_NAMED])}."
        )
    chosen = values[flags == 1.0].tolist()
    if event is not None and set(_typed_events(column, event)) != set(chosen):
        meant = listed(word for word, flag in zip(words, flags, strict=True) if flag)
        raise refusal(
            f"{left.label} makes {meant} the event, but data.event={show(event)}. Remove one of "
            "the two."
        )
    return chosen


def _which_is_the_event(
    column: Column, words: list[str], blanks: int, advice: SettingsToType
) -> str:
    options = [setting("event", word) for word in words[:2]]
    if len(words) == 1:
        offer = f" and {blanks:,} blanks. If a blank means no event, add {options[0]}"
        return f"holds only {words[0]!r}{offer if blanks else ''}."
    if len(words) == 2:
        return (
            f"has the values {listed(words)}. Say which is the event, with {options[0]} or "
            f"{options[1]}."
        )
    suspects = suspect_values(column)
    found = f"must have two values, but has {len(words)} ({', '.join(words[:_MOST_NAMED])})."
    if not suspects:
        return f"{found} Name the event's value, or a list of them, with data.event."
    return (
        f"{found} If {listed(map(repr, suspects))} {'stand' if suspects[1:] else 'stands'} for "
        f"missing, add {advice.adding('missing_values', {column.name: suspects})}. Otherwise name "
        "the event's value, or a list of them, with data.event."
    )


def _about_the_others(
    column: Column, others: list[str], timed: bool, advice: SettingsToType
) -> str:
    text = f"In {column.name!r}, {listed(others[:_MOST_NAMED])} all count as "
    text += (
        "censored. If one is a competing event, such as another cause of death, the risks are "
        "those without it, and overstate the real ones."
        if timed
        else "no event."
    )
    suspects = [value for value in suspect_values(column) if value in others]
    if suspects:
        hint = missing_hint(column, suspects, advice)
        return Caution(f"{text} That includes {listed(suspects)}.", hint, "data.missing_values")
    return Caution(text) if timed else text


def measurements(key: str, column: Column) -> Floats:
    if column.levels is not None or column.is_date:
        kind = "dates" if column.is_date else "text"
        found = column.problem or f"holds {kind}"
        raise InputError(f"{key}: column {column.name!r} must hold numbers, but {found}.", key=key)
    return column.values


def follow_up_times(column: Column) -> Floats:
    times = measurements("data.time", column)
    if (times < 0.0).any():
        raise InputError(
            f"data.time: column {column.name!r} has {(times < 0.0).sum():,} negative times.",
            key="data.time",
        )
    return times
