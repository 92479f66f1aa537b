"""From a file to a cohort, step by step."""

from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol
from weakref import WeakValueDictionary

import numpy as np

from ssray.base import limits
from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.base.phrases import counted, listed, with_article
from ssray.data import screening
from ssray.data.as_above import fill_dittos, notes_on_filled
from ssray.data.centres import centres_of
from ssray.data.cohort import Cohort, refusal
from ssray.data.columns import Column, Interpreter
from ssray.data.examples import RAND_SOURCE, rand_data
from ssray.data.formats import read_table
from ssray.data.formula.reading import Formula
from ssray.data.gaps import completed, with_means
from ssray.data.imputations import keep_one_copy, unnamed_copies
from ssray.data.joining import arrange_rows
from ssray.data.notes import Remark
from ssray.data.options import Arrays, Data, InMemory
from ssray.data.patients import check_intervals, find_patients
from ssray.data.predictions import check_predictions, prediction_term
from ssray.data.responses import Outcomes, follow_up_times, outcome_in
from ssray.data.rows import keep_patient_rows
from ssray.data.selection import Selection
from ssray.data.subgroups import groups_of
from ssray.data.summary import ColumnSummary, DataSummary, Term
from ssray.data.table import RawTable
from ssray.data.terms import columns_of, costly_gaps, formula_terms, plain_terms, term_values
from ssray.data.true_terms import add_truth
from ssray.families.cox import COX_FAMILY
from ssray.kernels.sample import Sample, observed_sample, still_followed
from ssray.outcomes.outcome import Outcome
from ssray.population.competing import Competing
from ssray.settings.checks import show
from ssray.settings.keys import SIMULATED

_ROUNDING = 1e-13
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
    used = _complete_rows(
        known + centres + existing, [] if imputed else columns, choice.formula, data.missing, notes
    )
    seen, time = seen.take(used), None if time is None else time[used]
    y = seen.y
    sample, terms, gaps = _sample(data, outcome, columns, existing, used, seen, time, choice)
    columns += existing
    parameters = Counter(name for term in terms for name in set(columns_of(term)))
    as_read = [
        _summary(
            required[0],
            used,
            "event" if event else "grades" if outcome.graded else "outcome",
            known[0].missing,
        )
    ]
    as_read += [_summary(column, used, "time") for column in required[1:]]
    as_read += [
        _summary(c, used, parameters=parameters[c.name]) for c in columns if parameters[c.name]
    ]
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
        columns=[column.name for column in columns if parameters[column.name]],
        parameters=[term.name for term in terms],
        columns_left_out=choice.left_out,
        as_read=as_read,
        formula=data.formula,
    )
    if seen.categories and seen.grades is not None:
        counts = np.bincount(seen.grades.astype(int)).tolist()
        summary.categories = as_read[0].levels = dict(zip(seen.categories, counts, strict=True))
    if seen.competing is not None:
        summary.competing_event, summary.competing = seen.competing_event, _competing(sample)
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


def _competing(sample: Sample) -> Competing:
    as_censored = replace(sample, response=(*sample.response[:3], None, None))
    risks = [
        COX_FAMILY.observed_risk(one, np.ones(sample.n, bool)) for one in (sample, as_censored)
    ]
    share = float(np.mean(sample.ended - sample.y))
    return Competing(share=share, risk=risks[0], risk_if_censored=risks[1])


def _summary(
    column: Column, used: Flags, role: str = "", missing: Flags | None = None, parameters: int = 0
) -> ColumnSummary:
    kind = "categories" if column.levels else "yes or no" if column.yes_or_no else "number"
    count = int((column.missing if missing is None else missing).sum())
    found = ColumnSummary(
        name=column.name, read_as=role or kind, missing=count, parameters=parameters
    )
    values = column.values[used & ~column.missing]
    distinct, counts = np.unique(values, return_counts=True)
    if kind != "number" or role in ("event", "grades") or np.isin(distinct, (0.0, 1.0)).all():
        found.levels = dict(zip(column.take(used).distinct()[1], counts.tolist(), strict=True))
    else:  # rounded, since each end is somebody's own value
        found.range = [float(f"{value:.4g}") for value in distinct[[0, -1]]]
    found.reference = next(iter(found.levels or ())) if column.levels and not role else None
    found.labels = {show(float(code)): label for code, label in column.labels.items()} or None
    return found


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


def _complete_rows(
    known: list[Column],
    columns: list[Column],
    formula: Formula | None,
    missing: str,
    warnings: list[str],
) -> Flags:
    gaps = {column.name: column.missing for column in [*known, *columns]}
    if formula and missing != "error":
        gaps |= costly_gaps(formula, {column.name: column for column in columns})
    complete = ~np.logical_or.reduce(list(gaps.values()))
    if not complete.all():
        counts = ", ".join(f"{name!r}: {gap.sum():,}" for name, gap in gaps.items() if gap.any())
        lacking = f"{(~complete).sum():,} of {complete.size:,} rows have missing values ({counts})"
        if missing == "error" or complete.sum() < 3:
            why = "data.missing=error" if missing == "error" else "too few rows are complete"
            raise InputError(
                f"{lacking}, and {why}. Fill them in, or choose other data.predictors.",
                key="data.predictors",
            )
        warnings.insert(0, f"{lacking} and are left out.")
    if kept := [
        f"{column.name!r} in {counted(int(column.missing[complete].sum()), 'row')}"
        for column in columns
        if column.missing[complete].any()
    ]:
        warnings.append(
            f"Rows are kept although a value is missing: {listed(kept)}. As in R, a missing value "
            "is in no list after %in%, and one side can settle | or &."
        )
    return complete


def _terms(columns: list[Column], used: Flags, choice: Selection) -> list[Term]:
    varying = []
    for column in columns:
        if np.unique(column.values[used & ~column.missing]).size < 2 and choice.screens:
            choice.reject(column.name, Remark("is constant in the complete rows"))
        else:
            varying.append(column)
    if choice.formula is None:
        return plain_terms(varying, used)
    return formula_terms(choice.formula, {column.name: column for column in varying}, used)


def _sample(
    data: Data,
    outcome: Outcome,
    columns: list[Column],
    existing: list[Column],
    used: Flags,
    seen: Outcomes,
    time: Floats | None,
    choice: Selection,
) -> tuple[Sample, list[Term], Flags]:
    """And which values, by row and term, are missing. They hold their column's mean."""
    if np.ptp(y := seen.y) == 0.0:
        raise InputError(
            f"data.outcome: all {y.size:,} complete rows have the same outcome.", key="data.outcome"
        )
    terms = _terms(columns, used, choice)
    own = len(terms)
    for term, cautions in (prediction_term(column, used, y, outcome) for column in existing):
        terms.append(term)
        choice.warnings += cautions
    if not terms:
        raise InputError("No column can be used as a predictor.")
    if len(terms) > limits.PREDICTORS or len(terms) * y.size > limits.CELLS:
        raise InputError(
            f"The data have {y.size:,} rows and {len(terms):,} predictor parameters. The limits "
            f"are {limits.PREDICTORS:,} parameters and {limits.CELLS:,} for their product."
        )
    names = [term.name for term in terms]
    clash, count = Counter([*names, "intercept"]).most_common(1)[0]
    if count > 1 and (choice.formula is None or clash == "intercept"):
        raise InputError(f"Two coefficients would be named {clash!r}. Rename that column.")
    rows = term_values(terms, {column.name: column.take(used) for column in columns + existing})
    gaps = np.isnan(rows)
    rows = with_means(rows) if gaps.any() else rows
    if choice.formula:  # x / x differs from a constant by rounding, which is not to be fitted
        rows[:, np.ptp(rows, axis=0) < _ROUNDING * np.abs(rows[0])] = 0.0
    horizon = 1.0 if time is None else _horizon(data.horizon, time, seen)
    of_rows = partial(
        observed_sample,
        outcome.family.code,
        y=y,
        time=time,
        horizon=horizon,
        competing=seen.competing,
        grades=seen.grades,
    )
    sample = of_rows(rows)
    # With more parameters than rows all are collinear, and only a penalty can help.
    screened = choice.screens and 0 < own < y.size
    redundant = dict(screening.collinear(sample.design[: own + 1], names[:own])) if screened else {}
    for j, reason in redundant.items():
        if choice.formula is None:
            choice.reject(names[j], reason, terms[j].group)
        else:  # R gives it no coefficient either
            choice.leave_out(names[j], reason)
    kept = [j for j in range(len(names)) if j not in redundant]
    if not kept:
        raise InputError("No column can be used as a predictor.")
    if redundant:
        sample = of_rows(rows[:, kept])
    terms = [terms[j] for j in kept]
    groups = (frozenset(f.expression or f.column or "" for f in term.factors) for term in terms)
    sample.units = sample.units._replace(groups=tuple(groups))
    return sample, terms, gaps[:, kept]


def _horizon(stated: float | None, time: Floats, seen: Outcomes) -> float:
    """By default the median follow-up, which is the end of follow-up if everyone shares one."""
    times, followed = still_followed(
        time, seen.y if seen.competing is None else seen.y + seen.competing
    )
    horizon = stated or float(times[min(int(np.count_nonzero(followed > 0.5)), times.size - 1)])
    if not time[seen.y > 0.0].min() <= horizon <= times[-1]:
        raise InputError(
            f"data.horizon={horizon:g} is before the first event or after the last follow-up: "
            "give a time between them.",
            key="data.horizon",
        )
    return horizon
