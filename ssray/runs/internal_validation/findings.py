"""A fit to all of the user's rows, and its validation by the bootstrap or by cross-validation."""

import math
from typing import NamedTuple

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.method import Fit, LearnerError
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.quantity import Quantity
from ssray.data.cohort import Cohort, refusal
from ssray.kernels.codes import FAILURES, SEPARATED, SINGULAR
from ssray.kernels.streams import substream
from ssray.results.batches import Fits, Request
from ssray.results.records import BOOTSTRAP, CROSS_VALIDATION, Validated, Validation
from ssray.runs import summaries
from ssray.runs.checks import troubled_fits
from ssray.runs.internal_validation.bootstrap import bootstrap_corrected, bootstrap_quantities
from ssray.runs.internal_validation.choice import (
    choose_correction,
    scarcity_cautions,
    weak_signal_cautions,
)
from ssray.runs.internal_validation.cross_validation import (
    FAILED_FOLDS,
    CrossValidations,
    cross_validated,
)
from ssray.runs.internal_validation.stability import Probe
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.own_rows import Bootstraps, OwnRows


class Findings(NamedTuple):
    record: Validation
    separated_by_column: dict[str, float]
    refits: Fits  # to bootstrap samples
    warnings: list[str]


def fit_all_rows(cohort: Cohort, analysis: Analysis, seed: int) -> Fit:
    fit = analysis.fit(cohort.as_seen, substream(seed, 0))
    if fit.failure:
        advice = ""
        if fit.failure in (SEPARATED, SINGULAR):
            names = ", ".join(map(repr, cohort.marked(fit.separated)[:10]))
            advice = f" There is no finite estimate for {names}." if names else ""
            advice += f" {troubled_fits.remedy(analysis, cohort.outcome)}".rstrip()
        raise refusal(
            f"method={analysis.name} cannot be fitted to these {cohort.sample.n:,} rows and "
            f"{len(cohort.names)} predictor parameters: "
            f"{fit.note or FAILURES[fit.failure]}.{advice}",
            cohort.warnings,
            key="method",
        )
    return fit


def validate(
    cohort: Cohort,
    analysis: Analysis,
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
    chosen, n = choose_correction(cohort, analysis, correction), cohort.sample.n
    rows = OwnRows.of(cohort, threshold)
    apparent = _apparent(rows, fit)

    bootstraps = replicates if probe or chosen.name == BOOTSTRAP else 0
    wanted = [*bootstrap_quantities(rows.quantities), *(probe.quantities if probe else ())]
    refits = Fits.blank(0, wanted, len(cohort.names))
    if bootstraps:
        experiment = Bootstraps(rows, [analysis], seed, probe.values if probe else None)
        request = Request(n, 0, bootstraps)
        (batch,) = yield Simulate("validation", experiment, [request], wanted, "bootstrap refits")
        (refits,) = batch.fits
    record = Validation(
        bootstraps=bootstraps,
        correction=chosen.name if replicates else None,
        reason=chosen.reason if replicates else None,
        threshold=threshold,
        measures={},
        **summaries.counts(refits),
    )

    flat, why_flat = np.ptp(fit.eta(cohort.as_seen.design)) == 0.0, analysis.method.flat_because
    if record.correction == CROSS_VALIDATION:
        # A refit with too few rows to learn anything says nothing of a fit that had enough.
        splits = CrossValidations(rows, [analysis], seed, must_vary=bool(why_flat and not flat))
        record.folds, record.repeats = splits.folds, math.ceil(replicates / splits.folds)
        request = Request(n, 0, record.repeats)
        (batch,) = yield Simulate("folds", splits, [request], splits.quantities, "cross-validation")
        (held_out,) = batch.fits
        record.failed_folds = int(held_out[FAILED_FOLDS].sum())
        measures = {k: cross_validated(k, value, held_out) for k, value in apparent.items()}
    else:
        measures = {k: bootstrap_corrected(k, value, refits) for k, value in apparent.items()}
    record.measures = {str(quantity): one for quantity, one in measures.items()}

    warnings: list[str] = []
    if replicates:
        warnings = (chosen.cautions or weak_signal_cautions(record)) + scarcity_cautions(cohort)
    if replicates and flat:
        record.measures = _without_slopes(measures)
        warnings.append(_no_predictors_note(cohort))
    if replicates and why_flat and (flat or record.failed_folds):
        warnings.append(_too_few_to_split(why_flat, record))
    separated = summaries.separated_by_column(refits, cohort.names)
    return Findings(record, separated, refits, warnings + _refit_notes(record, separated))


def validate_here(
    cohort: Cohort, analysis: Analysis, fit: Fit, seed: int, replicates: int
) -> Findings:
    """In this process, for what has to be known before a run starts."""
    procedure, batches = validate(cohort, analysis, fit, seed, replicates), None
    while True:
        try:
            step = procedure.send(batches)
        except StopIteration as end:
            found: Findings = end.value
            return found
        assert isinstance(step, Simulate)
        batches = [step.experiment.run(request, step.quantities) for request in step.requests]


def _apparent(rows: OwnRows, fit: Fit) -> dict[Quantity, float]:
    try:
        return dict(zip(rows.quantities, rows.measured(rows.parts(None), fit), strict=True))
    except LearnerError as error:
        raise InputError(
            f"method.estimator cannot predict for these rows: {error}.", key="method.estimator"
        ) from error


def _without_slopes(measures: dict[Quantity, Validated]) -> dict[str, Validated]:
    """For a model that keeps no predictor, whatever its refits kept.

    Its C stays as estimated. A method keeps nothing in just those samples where its refits do
    worst, so putting 0.5 there would leave the corrected C of noise too high on average.
    """
    none = Validated(apparent=math.nan, optimism=math.nan, corrected=math.nan, mcse=math.nan)
    return {str(k): none if k.measure == "slope" else one for k, one in measures.items()}


def _no_predictors_note(cohort: Cohort) -> str:
    chance = ", and its true C-statistic is exactly 0.5" if cohort.outcome.has_events else ""
    return Caution(
        f"The model predicts the same for everyone, so it has no calibration slope{chance}. The "
        "corrected values come from refits, which may keep predictors."
    )


def _too_few_to_split(why: str, record: Validation) -> str:
    refits = " Such a refit says nothing of this model, and counts as failed."
    return Caution(
        why + (refits if record.failed_folds else ""),
        advice="If that is so here, give a smaller method.leaf.",
        key="method.leaf",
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
