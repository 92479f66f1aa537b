"""The user's data, ready to fit, with an account of what was read."""

import hashlib
import json
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from ssray.base import limits
from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.data import screening
from ssray.data.columns import Column, Interpreter
from ssray.data.examples import RAND_SOURCE, rand_data
from ssray.data.formats import read_table
from ssray.data.options import Data
from ssray.data.responses import event_indicator, follow_up_times, measurements
from ssray.data.rows import keep_patient_rows
from ssray.data.selection import Selection, predictor_places
from ssray.data.summary import DataSummary
from ssray.data.terms import Term, term_values, terms_of
from ssray.kernels.sample import Sample, observed_sample, still_followed
from ssray.outcomes.outcome import Outcome


@dataclass(eq=False)
class Cohort:
    outcome: Outcome
    sample: Sample
    terms: list[Term]
    summary: DataSummary
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.terms]

    @property
    def digest(self) -> str:
        sample = self.sample
        digest = hashlib.sha256(json.dumps([self.names, sample.horizon]).encode())
        for values in (sample.design, sample.y, sample.time, *sample.units):
            digest.update(np.ascontiguousarray(0.0 if values is None else values).data)
        return digest.hexdigest()

    def named(self, coefficients: Floats) -> dict[str, float]:
        """In the columns' own units."""
        units = self.sample.units
        slopes = coefficients[1:] / units.scale * units.y_scale
        intercept = units.y_centre + units.y_scale * coefficients[0] - slopes @ units.centre
        return {
            "intercept": float(intercept),
            **dict(zip(self.names, slopes.tolist(), strict=True)),
        }

    def marked(self, flags: Flags | None) -> list[str]:
        return [] if flags is None else [self.names[k] for k in np.flatnonzero(flags)]


_loaded: WeakValueDictionary[str, Cohort] = WeakValueDictionary()


def load_cohort(data: Data, outcome: Outcome) -> Cohort:
    """The points of a sweep that name the same file share one copy of it."""
    if outcome.timed != (data.time is not None):
        raise InputError(
            "data.time is missing: give the column of follow-up times."
            if data.time is None
            else f"data.time does not apply to a {outcome.name} outcome."
        )
    if data.path is not None and not (data.is_file and Path(data.path).expanduser().is_file()):
        return _read(data, outcome)
    path = Path(data.path or ".").expanduser().resolve()
    state = (str(path), path.stat().st_mtime_ns, path.stat().st_size) if data.path else ()
    key = repr((data.config(), outcome.name, state))
    cohort = _loaded[key] = _loaded.get(key) or _read(data, outcome)
    return cohort


def _read(data: Data, outcome: Outcome) -> Cohort:
    source = RAND_SOURCE if data.example else None
    data = rand_data(data, outcome.has_events) if data.example else data
    table = read_table(data)
    outcome_at = table.find("data.outcome", data.outcome or "")
    time_at = [] if data.time is None else [table.find("data.time", data.time)]
    keep_patient_rows(table, outcome_at)
    if not len(table.columns[outcome_at]):
        raise InputError("The data have a header, but no rows.")
    places = predictor_places(table, data, [outcome_at, *time_at])
    reader = Interpreter(table, [outcome_at, *time_at, *places], data.decimal)

    event = None
    if not outcome.has_events:
        y = measurements("data.outcome", reader.column(outcome_at))
    else:
        y, event = event_indicator(reader.column(outcome_at), data.event)
    required = [Column(table.names[outcome_at], y)]
    required += [Column(table.names[k], follow_up_times(reader.column(k))) for k in time_at]
    choice = Selection(data, list(table.notes))
    choice.warnings += _unused_keys(data, outcome, table.used, reader.has_text)
    columns = choice.usable([reader.column(k) for k in places], y, outcome.has_events)
    del reader, table

    complete = _complete_rows([*required, *columns], data.missing, choice.warnings)
    time = required[1].values[complete] if time_at else None
    sample, terms = _sample(data, outcome, columns, complete, y[complete], time, choice)
    summary = DataSummary(
        source=source,
        outcome=required[0].name,
        event=event,
        time=required[1].name if time_at else None,
        horizon=sample.horizon if time_at else None,
        rows_read=complete.size,
        rows=sample.n,
        rows_left_out=complete.size - sample.n,
        events=None if event is None else int(sample.y.sum()),
        columns=list(dict.fromkeys(term.column for term in terms)),
        parameters=[term.name for term in terms],
        columns_left_out=choice.left_out,
    )
    return Cohort(outcome, sample, terms, summary, choice.warnings)


def _unused_keys(data: Data, outcome: Outcome, used: tuple[str, ...], has_text: bool) -> list[str]:
    reasons = {
        "sheet": "sheet" not in used and "the data are not a workbook",
        "encoding": "encoding" not in used and "these data say what their own encoding is",
        "decimal": not has_text and "the numbers in these data are not stored as text",
        "event": not outcome.has_events and f"a {outcome.name} outcome has no event",
    }
    return [
        f"data.{key} has no effect: {reason}."
        for key, reason in reasons.items()
        if reason and getattr(data, key) is not None
    ]


def _complete_rows(columns: list[Column], missing: str, warnings: list[str]) -> Flags:
    complete = ~np.logical_or.reduce([column.missing for column in columns])
    if not complete.all():
        counts = ", ".join(f"{c.name!r}: {c.missing.sum():,}" for c in columns if c.missing.any())
        lacking = f"{(~complete).sum():,} of {complete.size:,} rows have missing values ({counts})"
        if missing == "error" or complete.sum() < 3:
            why = "data.missing=error" if missing == "error" else "too few rows are complete"
            raise InputError(
                f"{lacking}, and {why}. Fill them in, or choose other data.predictors."
            )
        warnings.append(f"{lacking} and are left out.")
    return complete


def _sample(
    data: Data,
    outcome: Outcome,
    columns: list[Column],
    complete: Flags,
    y: Floats,
    time: Floats | None,
    choice: Selection,
) -> tuple[Sample, list[Term]]:
    if np.ptp(y) == 0.0:
        raise InputError(f"data.outcome: all {y.size:,} complete rows have the same outcome.")
    pairs = []
    for column in columns:
        used = Column(column.name, column.values[complete], column.levels)
        if np.ptp(used.values) == 0.0 and choice.screens:
            choice.reject(column.name, "is constant in the complete rows")
        else:
            pairs += [(term, used) for term in terms_of(used)]
    if not pairs:
        raise InputError(" ".join(["No column can be used as a predictor.", *choice.warnings]))
    if len(pairs) > limits.PREDICTORS or len(pairs) * y.size > limits.CELLS:
        raise InputError(
            f"The data have {y.size:,} rows and {len(pairs):,} predictor parameters. The limits "
            f"are {limits.PREDICTORS:,} parameters and {limits.CELLS:,} for their product."
        )
    names = [term.name for term, _ in pairs]
    clash, count = Counter([*names, "intercept"]).most_common(1)[0]
    if count > 1:
        raise InputError(f"Two coefficients would be named {clash!r}. Rename that column.")
    rows = np.array([term_values(term, column) for term, column in pairs]).T
    horizon = 1.0 if time is None else _horizon(data.horizon, time, y)
    sample = observed_sample(outcome.family, rows, y, time, horizon)
    # With more parameters than rows all are collinear, and only a penalty can help.
    screened = choice.screens and len(names) < y.size
    redundant = dict(screening.collinear(sample.design, names)) if screened else {}
    for j, reason in redundant.items():
        choice.reject(names[j], reason)
    kept = [j for j in range(len(names)) if j not in redundant]
    if redundant:
        sample = observed_sample(outcome.family, rows[:, kept], y, time, horizon)
    return sample, [pairs[j][0] for j in kept]


def _horizon(stated: float | None, time: Floats, event: Floats) -> float:
    """By default the median follow-up, which is the end of follow-up if everyone shares one."""
    times, followed = still_followed(time, event)
    horizon = stated or float(times[min(int(np.count_nonzero(followed > 0.5)), times.size - 1)])
    if not time[event > 0.0].min() <= horizon <= times[-1]:
        raise InputError(
            f"data.horizon={horizon:g} is before the first event or after the last follow-up: "
            "give a time between them."
        )
    return horizon
