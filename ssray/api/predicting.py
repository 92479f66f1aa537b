"""Predictions for new rows, from the record of a fit."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ssray.analysis.methods.filling import Filling
from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.data.new_rows import new_rows
from ssray.kernels.sample import OWN_UNITS
from ssray.outcomes import outcome_named
from ssray.results.records import FitRecord, Imputed, Record

Predict = Callable[[Floats], Floats]


def model_record(record: Record, learner: Predict | None = None) -> FitRecord:
    if not isinstance(record, FitRecord):
        raise InputError(f"This is a result of `{record.command}`, and only `fit` has a model.")
    if record.coefficients is None and learner is None:
        raise InputError("This model has no coefficients to save: fit it again with ssray.fit.")
    return record


def predictions(record: FitRecord, table: Any, learner: Predict | None = None) -> Floats:
    assert record.data is not None
    rows = new_rows(table, record.data, record.terms, record.config["data"].get("missing_values"))
    imputes = record.config["method"].get("imputation", "none") != "none"
    known, found = imputes | ~np.isnan(rows).any(axis=1), np.full(len(rows), np.nan)
    if record.coefficients:
        fit = Fit(coefficients=np.array(list(record.coefficients.values())))
        fit.filling = _filling(record.imputation) if record.imputation else None
        eta = fit.eta(np.vstack([np.ones(known.sum()), rows[known].T]).copy())
        found[known] = outcome_named(record.outcome).family.prediction(eta, OWN_UNITS)
    elif learner and known.any():
        found[known] = learner(rows[known])
    return found


def _filling(saved: Imputed) -> Filling:
    """With a place for the intercept."""
    precision = None if saved.precision is None else np.pad(saved.precision, (1, 0))
    shifts = None if saved.shifts is None else np.r_[0.0, saved.shifts]
    return Filling(np.r_[1.0, saved.values], precision, shifts)
