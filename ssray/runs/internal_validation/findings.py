"""A fit to all of the user's rows, and its validation by the bootstrap or by cross-validation."""

import math
from typing import NamedTuple

import numpy as np

from ssray.analysis.methods.method import Fit, LearnerError, Method
from ssray.base.errors import InputError
from ssray.base.phrases import Caution
from ssray.data.cohort import Cohort, refusal
from ssray.kernels.codes import FAILURES, SEPARATED, SINGULAR
from ssray.kernels.streams import substream
from ssray.measures.catalogue import measure_of
from ssray.results.batches import BOOKKEEPING, Batch, Request
from ssray.results.records import BOOTSTRAP, CROSS_VALIDATION, Validated, Validation
from ssray.runs import summaries
from ssray.runs.checks import troubled_fits
from ssray.runs.internal_validation.bootstrap import bootstrap_columns, bootstrap_corrected
from ssray.runs.internal_validation.choice import (
    choose_correction,
    scarcity_cautions,
    weak_signal_cautions,
)
from ssray.runs.internal_validation.cross_validation import (
    CrossValidations,
    cross_validated,
    cross_validation_columns,
)
from ssray.runs.internal_validation.stability import Probe
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.own_rows import Bootstraps, OnRows


class Findings(NamedTuple):
    record: Validation
    separated_by_column: dict[str, float]
    columns: summaries.Columns  # of the bootstrap fits
    warnings: list[str]


def fit_all_rows(cohort: Cohort, method: Method, seed: int) -> Fit:
    fit = method.fit(cohort.sample, substream(seed, 0))
    if fit.failure:
        advice = ""
        if fit.failure in (SEPARATED, SINGULAR):
            names = ", ".join(map(repr, cohort.marked(fit.separated)[:10]))
            advice = f" There is no finite estimate for {names}." if names else ""
            advice += troubled_fits.remedy(method, cohort.outcome)
        raise refusal(
            f"method={method.name} cannot be fitted to these {cohort.sample.n:,} rows and "
            f"{len(cohort.names)} predictor parameters: "
            f"{fit.note or FAILURES[fit.failure]}.{advice}",
            cohort.warnings,
        )
    return fit


def validate(
    cohort: Cohort,
    method: Method,
    fit: Fit,
    seed: int,
    replicates: int,
    probe: Probe | None = None,
    *,
    correction: str | None = None,
    threshold: float | None = None,
) -> Procedure[Findings]:
    """With about `replicates` refits, and by default with the correction that is sound.

    A probe needs bootstrap refits, so beside cross-validation it doubles the work.
    """
    chosen, n = choose_correction(cohort, method, correction), cohort.sample.n
    refits = Bootstraps.of(cohort, [method], seed, threshold)
    refits.more = probe.values if probe else None
    apparent = _apparent(refits, fit)

    bootstraps = replicates if probe or chosen.name == BOOTSTRAP else 0
    wanted = [*bootstrap_columns(refits.names), *(probe.columns if probe else ())]
    step = Simulate("validation", refits, [Request(n, 0, bootstraps)], wanted, "bootstrap refits")
    nothing = Batch(np.empty((0, 1, len(BOOKKEEPING) + len(wanted) + 2)))
    columns = summaries.columns_of((yield step)[0] if bootstraps else nothing, 0, wanted)
    record = Validation(
        bootstraps=bootstraps,
        correction=chosen.name if replicates else None,
        reason=chosen.reason if replicates else None,
        threshold=threshold,
        measures={},
        **summaries.counts(columns),
    )

    if record.correction == CROSS_VALIDATION:
        splits = CrossValidations.of(cohort, [method], seed, threshold)
        record.folds, record.repeats = splits.folds, math.ceil(replicates / splits.folds)
        wanted, request = cross_validation_columns(splits.names), Request(n, 0, record.repeats)
        (batch,) = yield Simulate("folds", splits, [request], wanted, "cross-validation")
        held_out = summaries.columns_of(batch, 0, wanted)
        record.failed_folds = int(held_out["failed_folds"].sum())
        record.measures = {k: cross_validated(k, value, held_out) for k, value in apparent.items()}
    else:
        record.measures = {k: bootstrap_corrected(k, v, columns) for k, v in apparent.items()}

    warnings: list[str] = []
    if replicates:
        warnings = (chosen.cautions or weak_signal_cautions(record)) + scarcity_cautions(cohort)
    if replicates and np.ptp(fit.eta(cohort.sample.design)) == 0.0:
        record.measures = _without_slopes(record.measures)
        warnings.append(_no_predictors_note(cohort))
    separated = summaries.separated_by_column(columns, cohort.names)
    return Findings(record, separated, columns, warnings + _refit_notes(record, separated))


def validate_here(cohort: Cohort, method: Method, fit: Fit, seed: int, replicates: int) -> Findings:
    """In this process, for what has to be known before a run starts."""
    steps, batches = validate(cohort, method, fit, seed, replicates), None
    while True:
        try:
            step = steps.send(batches)
        except StopIteration as end:
            found: Findings = end.value
            return found
        assert isinstance(step, Simulate)
        batches = [step.experiment.run(request, step.columns) for request in step.requests]


def _apparent(rows: OnRows, fit: Fit) -> dict[str, float]:
    try:
        return dict(zip(rows.names, rows.measured(rows.parts(None), fit), strict=True))
    except LearnerError as error:
        raise InputError(f"method.estimator cannot predict for these rows: {error}.") from error


def _without_slopes(measures: dict[str, Validated]) -> dict[str, Validated]:
    """For a model that keeps no predictor, whatever its refits kept.

    Its C stays as estimated. A method keeps nothing in just those samples where its refits do
    worst, so putting 0.5 there would leave the corrected C of noise too high on average.
    """
    none = Validated(apparent=math.nan, optimism=math.nan, corrected=math.nan, mcse=math.nan)
    return {name: none if measure_of(name) == "slope" else one for name, one in measures.items()}


def _no_predictors_note(cohort: Cohort) -> str:
    chance = ", and its true C-statistic is exactly 0.5" if cohort.outcome.has_events else ""
    return Caution(
        f"The model predicts the same for everyone, so it has no calibration slope{chance}. The "
        "corrected values come from refits, which may keep predictors."
    )


def _refit_notes(record: Validation, separated_by_column: dict[str, float]) -> list[str]:
    notes, fits = [], f"of {record.bootstraps:,} bootstrap fits"
    if record.failed_fits:
        what = "validation, which may then understate the optimism"
        if record.correction == CROSS_VALIDATION:
            what = "instability and the calibration band"
        notes.append(f"{record.failed_fits:,} {fits} failed and are left out of the {what}.")
    if record.separated_fits:
        notes.append(
            f"{record.separated_fits:,} {fits} were separated, with no finite estimate for "
            f"a predictor: {troubled_fits.by_column(separated_by_column)}."
        )
    if record.failed_folds:
        notes.append(
            f"{record.failed_folds:,} of {record.fold_fits:,} cross-validation fits failed. Their "
            "folds are left out of the validation, which may then be too hopeful."
        )
    among = f"of {record.repeats:,} repeats of cross-validation" if record.repeats else fits
    return notes + [
        f"The corrected {name} leaves out {stats.undefined:,} {among} that gave it no value."
        for name, stats in record.measures.items()
        if stats.undefined
    ]
