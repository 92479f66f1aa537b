"""From a file to a cohort, step by step."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Protocol
from weakref import WeakValueDictionary

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.base.phrases import with_article
from ssray.data.as_above import fill_dittos, notes_on_filled
from ssray.data.centres import centres_of
from ssray.data.cohort import Cohort, refusal
from ssray.data.columns import Column, Interpreter
from ssray.data.describing import column_summary, competing_summary
from ssray.data.examples import RAND_SOURCE, rand_data
from ssray.data.formats import read_table
from ssray.data.gaps import completed
from ssray.data.imputations import keep_one_copy, unnamed_copies
from ssray.data.joining import arrange_rows
from ssray.data.model_matrix import complete_rows, sample_of
from ssray.data.options import Arrays, Data, InMemory
from ssray.data.patients import check_intervals, find_patients
from ssray.data.predictions import check_predictions
from ssray.data.responses import follow_up_times, outcome_in
from ssray.data.rows import keep_patient_rows
from ssray.data.selection import Selection
from ssray.data.subgroups import groups_of
from ssray.data.summary import DataSummary
from ssray.data.table import RawTable
from ssray.data.terms import columns_of
from ssray.data.true_terms import add_truth
from ssray.outcomes.outcome import Outcome
from ssray.settings.keys import SIMULATED

_loaded: WeakValueDictionary[str, Cohort] = WeakValueDictionary()


class SavedPredictions(Protocol):
    name: str

    @property
    def columns(self) -> list[str]: ...

    def predictions_in(self, table: RawTable) -> Floats: ...


class Keeping(NamedTuple):
    """What the analyses can cope with."""

    separating: bool = False  # a column that predicts the event perfectly
    gaps: bool = False  # rows that lack a predictor
    truth: bool = False  # data.truth
    model: "SavedPredictions | None" = None  # in place of data.risk


_USUAL = Keeping()


def load_cohort(data: Data, outcome: Outcome, keeping: Keeping = _USUAL) -> Cohort:
    """The points of a sweep that name the same file share one copy of it."""
    if outcome.name not in SIMULATED:
        raise InputError(
            f"ssray reads no file with {with_article(outcome.name)} outcome, and does not "
            "simulate or fit one. `ssray analytic` gives its formulas, from scenario.categories.",
            key="scenario.outcome",
        )
    if outcome.timed != (data.time is not None):
        raise InputError(
            "data.time is missing: give the column of follow-up times."
            if data.time is None
            else f"data.time does not apply to {with_article(outcome.name)} outcome.",
            key="data.time",
        )
    data.check_outcome(outcome.name)
    if outcome.graded and data.prediction_columns():
        raise InputError("An existing model cannot go with an ordinal outcome.", key="data.risk")
    state: object = ()
    if isinstance(data.path, InMemory):
        state = hash(data.path.content)
    elif data.path is not None:
        if not (data.is_file and (path := Path(data.path).expanduser()).is_file()):
            return _read(data, outcome, keeping)
        state = (str(path.resolve()), path.stat().st_mtime_ns, path.stat().st_size)
    key = repr((data.config(), outcome.name, keeping, state))
    cohort = _loaded[key] = _loaded.get(key) or _read(data, outcome, keeping)
    return cohort


def _read(data: Data, outcome: Outcome, keeping: Keeping) -> Cohort:
    source = RAND_SOURCE if data.example else None
    data = rand_data(data, outcome) if data.example else data
    if keeping.model or (data.risk and not (data.predictors or data.formula)):
        needed, taken = keeping.model.columns if keeping.model else [], (data.rival, data.centre)
        data = replace(data, predictors=[name for name in needed if name not in taken])
    if data.risk and outcome.timed and data.horizon is None:
        raise InputError(
            "data.horizon is missing: say by which time the risks were predicted.",
            key="data.horizon",
        )
    table = read_table(data)
    try:
        cohort = _interpret(table, data, outcome, keeping)
    except InputError as error:
        raise refusal(error, table.all_notes(), error.key) from error
    cohort.summary.source = source
    if keeping.truth and data.truth:
        add_truth(cohort, data, lambda other: _read(other, outcome, _USUAL))
    return cohort


def _interpret(table: RawTable, data: Data, outcome: Outcome, keeping: Keeping) -> Cohort:
    roles = [table.find("data.outcome", data.outcome or "")]
    roles += [] if data.time is None else [table.find("data.time", data.time)]
    keep_patient_rows(table, roles[0])
    if not len(table.columns[roles[0]]):
        raise InputError("The data have a header, but no rows.")
    if not isinstance(data, Arrays):
        fill_dittos(table, data)
        keep_one_copy(table, roles[0])
    patients, notes = find_patients(table, data, roles), table.notes
    choice = Selection(data, table, notes, keeping.separating)
    centre = [] if data.centre is None else [table.find("data.centre", data.centre)]
    if set(centre) & set(roles):
        raise InputError("data.centre names the outcome or its time.", key="data.centre")
    if keeping.gaps and choice.formula:
        raise InputError(
            "method.imputation cannot go with data.formula, whose terms would be filled in apart "
            "from their columns. Use data.predictors, with method.knots for curves.",
            key="method.imputation",
        )
    models = {key: table.find(key, name) for key, name in data.prediction_columns().items()}
    taken = roles + centre + [*models.values()]
    for key, place in reversed(models.items()):
        if taken.count(place) > 1:
            raise InputError(f"{key}: column {table.names[place]!r} has another role too.", key=key)
    places = choice.places(taken + ([patients.place] if patients and patients.declared else []))
    grouping = [] if data.subgroup is None else [table.find("data.subgroup", data.subgroup)]
    if set(grouping) & set(roles):
        raise InputError(
            "data.subgroup names the outcome or its time: give a column of groups.",
            key="data.subgroup",
        )
    others = list(dict.fromkeys(places + grouping + centre + [*models.values()]))
    read = list(dict.fromkeys(roles + others + ([patients.place] if patients else [])))
    choice.blank_codes(read)
    notes += notes_on_filled(table, read, patients is not None)
    if patients:
        patients = arrange_rows(table, patients, roles[0], roles[1:] + others)
    reader = Interpreter(table, roles + others, data.decimal)
    notes += _unused_keys(data, outcome, table.used, reader.has_text)

    required = [reader.column(k, numbers=k != roles[0] or not outcome.has_events) for k in roles]
    in_formula = choice.formula.event if choice.formula else None
    seen = outcome_in(required[0], data, outcome, in_formula, table)
    y, event = seen.y, seen.event
    time = follow_up_times(required[1]) if outcome.timed else None
    if time is not None:
        repeated = bool(patients and np.bincount(patients.numbers).max() > 1)
        notes += check_intervals(table, time, roles[1], repeated)
    known = [Column(required[0].name, y), *required[1:]]
    candidates = [] if keeping.model else [choice.read(reader, k) for k in places]
    columns = choice.usable(candidates, known[0], time, event is not None)
    if choice.screens and columns and not patients:
        notes += unnamed_copies(y, [column.values for column in columns])
    grouped = [reader.column(k) for k in grouping]
    centres = [reader.column(k) for k in centre]
    predicted = {key: reader.column(k, numbers=True) for key, k in models.items()}
    if keeping.model:
        predicted = {
            "model": Column(keeping.model.name, keeping.model.predictions_in(table))
        } | predicted
    for key, column in predicted.items():
        check_predictions(key, column, outcome)
    existing = list(predicted.values())
    unit_of_rows = table.names[patients.place] if patients else None
    del reader, candidates
    table.columns.clear()

    imputed = keeping.gaps and data.missing != "error"
    used = complete_rows(
        known + centres + existing, [] if imputed else columns, choice.formula, data.missing, notes
    )
    seen, time = seen.take(used), None if time is None else time[used]
    y = seen.y
    sample, terms, gaps = sample_of(data, outcome, columns, existing, used, seen, time, choice)
    columns += existing
    parameters = Counter(name for term in terms for name in set(columns_of(term)))
    as_read = [
        column_summary(
            required[0],
            used,
            "event" if event else "grades" if outcome.graded else "outcome",
            known[0].missing,
        )
    ]
    as_read += [column_summary(column, used, "time") for column in required[1:]]
    in_model = [column for column in columns if parameters[column.name]]
    as_read += [column_summary(c, used, parameters=parameters[c.name]) for c in in_model]
    summary = DataSummary(
        source=None,
        outcome=required[0].name,
        event=event,
        time=required[1].name if outcome.timed else None,
        horizon=sample.horizon if outcome.timed else None,
        rows_read=used.size,
        rows=sample.n,
        rows_left_out=used.size - sample.n,
        events=None if event is None else int(sample.y.sum()),
        columns=[column.name for column in in_model],
        parameters=[term.name for term in terms],
        columns_left_out=choice.left_out,
        as_read=as_read,
        formula=data.formula,
    )
    if seen.categories and seen.grades is not None:
        counts = np.bincount(seen.grades.astype(int)).tolist()
        summary.categories = as_read[0].levels = dict(zip(seen.categories, counts, strict=True))
    if seen.competing is not None:
        summary.competing_event, summary.competing = seen.competing_event, competing_summary(sample)
    cohort = Cohort(outcome, sample, terms, summary, notes)
    rows = np.flatnonzero(used)[slice(None) if time is None else np.lexsort((y, -time))]
    cohort.file_rows = rows
    if existing:
        cohort.predictions = np.array([column.values[rows] for column in existing])
        summary.predictions = [column.name for column in existing]
    if gaps.any():
        cohort.gaps = np.vstack([np.zeros(sample.n, bool), gaps.T])[:, np.argsort(np.argsort(rows))]
        cohort.sample = completed(sample, cohort.gaps)
        summary.rows_with_gaps = int(gaps.any(axis=1).sum())
    for column in centres:
        cohort.centres = centres_of(column.take(rows))
        summary.centre, summary.centres = column.name, len(cohort.centres)
    for column in grouped:
        cohort.groups = groups_of(column.take(rows), notes)
        summary.subgroups = {name: int(inside.sum()) for name, inside in cohort.groups.items()}
    if patients is not None:
        distinct, numbers = np.unique(patients.numbers[rows], return_inverse=True)
        if distinct.size < sample.n:
            summary.id, summary.patients = unit_of_rows, distinct.size
            cohort.patients = numbers if patients.declared else None
        elif patients.declared:
            notes += no_effect(["data.id"], ": no patient has more than one row")
    cohort.warnings = table.all_notes()
    return cohort


def _unused_keys(data: Data, outcome: Outcome, used: tuple[str, ...], has_text: bool) -> list[str]:
    reasons = {
        "sheet": "sheet" not in used and "the data are not a workbook",
        "encoding": "encoding" not in used and "these data say what their own encoding is",
        "header": "header" not in used and "it is for text files",
        "decimal": not has_text and "the numbers in these data are not stored as text",
        "event": (outcome.graded or not outcome.has_events)
        and f"{with_article(outcome.name)} outcome has no event",
    }
    return [
        note
        for key, reason in reasons.items()
        if reason and getattr(data, key) is not None
        for note in no_effect([f"data.{key}"], f": {reason}")
    ]
