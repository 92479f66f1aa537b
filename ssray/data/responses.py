"""Reading the outcome: an event, a number, or a follow-up time."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import listed
from ssray.data.columns import Column
from ssray.data.expressions import Evaluation
from ssray.data.formula.tree import BASES, refusal
from ssray.data.formula.variables import Variable
from ssray.data.grades import grades_in
from ssray.data.hints import hints, missing_hint, suspect_values
from ssray.data.notes import SettingsToType, setting
from ssray.data.options import Data
from ssray.data.screening import holds_dates
from ssray.data.table import RawTable
from ssray.outcomes.outcome import Outcome
from ssray.population.scenario import shares_above
from ssray.settings.checks import as_list, show

_MOST_NAMED = 20


class Outcomes(NamedTuple):
    y: Floats  # 1 for the event, or the measurement; NaN where missing
    event: str | None = None  # its value
    competing: Floats | None = None
    competing_event: str | None = None
    categories: list[str] | None = None  # then y holds their places, until rows are taken
    grades: Floats | None = None

    def take(self, rows: Flags) -> "Outcomes":
        if self.categories is None:
            competing = None if self.competing is None else self.competing[rows]
            return self._replace(y=self.y[rows], competing=competing)
        kept, grades, counts = np.unique(self.y[rows], return_inverse=True, return_counts=True)
        split = shares_above(counts.tolist()).most_even if kept.size > 1 else 0
        names = [self.categories[int(place)] for place in kept]
        return Outcomes(1.0 * (grades > split), categories=names, grades=1.0 * grades)


def outcome_in(
    column: Column, data: Data, outcome: Outcome, in_formula: Variable | None, table: RawTable
) -> Outcomes:
    lines = table.columns[0].index.to_numpy()
    if outcome.graded and not in_formula:
        grades, names = grades_in(column, data, table)
        if suspects := suspect_values(column):
            hint = missing_hint(column, suspects, table.advice)
            fact = f"In {column.name!r}, the categories include {listed(suspects)}."
            table.notes.append(Caution(fact, hint, "data.missing_values"))
        return Outcomes(grades, categories=names)
    if data.competing is not None:
        competing, named = competing_indicator(column, data.competing, data.event)
        rest = replace(column, values=np.where(competing, np.nan, column.values))
        y, event = event_indicator(rest, data.event, in_formula, True, table, column.missing)
        return Outcomes(np.where(competing, 0.0, y), event, 1.0 * competing, named)
    if outcome.has_events and not outcome.graded:
        blank = column.missing
        return Outcomes(
            *event_indicator(column, data.event, in_formula, outcome.timed, table, blank)
        )
    if in_formula:
        raise changed_measurement(in_formula)
    y = measurements("data.outcome", column)
    table.remarks += [(column.name, one) for one in hints(column, lines, table.unit, plain=False)]
    return Outcomes(y)


def event_indicator(
    column: Column,
    event: Any,
    in_formula: Variable | None,
    timed: bool,
    table: RawTable,
    blank: Flags,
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
    blanks = int(blank.sum())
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
        question = _which_is_the_event(column, blanks, timed, table.advice)
        raise InputError(f"{name} {question}", key="data.event")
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


def competing_indicator(column: Column, codes: Any, event: Any) -> tuple[Flags, str]:
    """And their values."""
    chosen, (values, words) = _typed_events(column, codes, "data.competing"), column.distinct()
    if event is not None and set(chosen) & set(_typed_events(column, event)):
        raise InputError("data.competing and data.event name the same value.", key="data.competing")
    if len(set(chosen)) == len(values):
        raise InputError("data.competing leaves no value for the event.", key="data.competing")
    named = " or ".join(word for value, word in zip(values, words, strict=True) if value in chosen)
    return np.isin(column.values, chosen), named


def changed_measurement(left: Variable) -> InputError:
    return refusal(
        f"{left.label} is not the outcome as it stands, and the left-hand side cannot change a "
        "measurement. Put the result in a column, and name that in data.outcome."
    )


def _typed_events(column: Column, event: Any, key: str = "data.event") -> list[float]:
    chosen = [column.place_of(show(one)) for one in as_list(event)]
    if None in chosen or not chosen:
        wrong = show(as_list(event)[chosen.index(None)] if chosen else event)
        raise InputError(
            f"{key}={wrong} is not a value of column {column.name!r}, which has "
            f"{listed(column.distinct()[1][:_MOST_NAMED])}.",
            key=key,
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


def _which_is_the_event(column: Column, blanks: int, timed: bool, advice: SettingsToType) -> str:
    words = column.distinct()[1]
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
    others = "If they are grades, scenario.outcome=ordinal uses them all."
    if timed:
        others = "Competing events go in data.competing."
    if not suspects:
        return f"{found} Name the event's value, or a list of them, with data.event. {others}"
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
    return Caution(text, "If so, name it in data.competing.", "data.competing") if timed else text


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
