"""Predictions for new rows, from the record of a fit."""

import copy
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from ssray.analysis.methods.filling import Filling
from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.data.new_rows import new_rows, rows_in
from ssray.data.table import RawTable
from ssray.kernels.sample import OWN_UNITS
from ssray.outcomes import outcome_named
from ssray.results import location
from ssray.results.records import FitRecord, Imputed, Record
from ssray.results.stored import RESULT, Stored, read_record, record_of

_MOST_OUTSIDE = 0.2
Predict = Callable[[Floats], Floats]


class SavedModel:
    name = "the model's prediction"

    def __init__(self, record: Record, learner: Predict | None = None, folder: str = "") -> None:
        if not isinstance(record, FitRecord):
            raise InputError(
                f"This is a result of `{record.command}`, and only `fit` has a model.", key="model"
            )
        if record.coefficients is None and learner is None:
            raise InputError(
                "This model has no coefficients to save: fit it again with ssray.fit.", key="model"
            )
        assert record.data is not None
        self.record, self.data, self._learner, self._folder = record, record.data, learner, folder
        self._codes = record.config["data"].get("missing_values")

    @classmethod
    def read(cls, value: Any) -> "SavedModel":
        if isinstance(value, cls):
            return value
        if not isinstance(value, str | os.PathLike):
            raise InputError("model must be a fitted ssray model, or its run folder.", key="model")
        folder = location.resolve(value)
        saved = read_record(folder.parent if folder.name == RESULT else folder)
        return cls(record_of(Stored(saved)), folder=os.fspath(value))

    def __repr__(self) -> str:
        return f"<Model {self.record.fingerprint[:10]}>"

    def config(self) -> str:
        return self._folder or repr(self)

    @property
    def columns(self) -> list[str]:
        return self.data.columns

    def predict(self, rows: Any) -> Floats:
        return self._of(new_rows(rows, self.data, self.record.terms, self._codes))

    def predictions_in(self, table: RawTable) -> Floats:
        own = copy.copy(table)
        own.columns = list(table.columns)
        try:
            rows = rows_in(own, self.data, self.record.terms, self._codes)
        except InputError as error:
            raise InputError(str(error).replace("predict:", "model:", 1), key="model") from error
        table.notes += self._beyond_its_range(rows)
        return self._of(rows)

    def _beyond_its_range(self, rows: Floats) -> list[str]:
        ranges, cautions = {one.name: one.range for one in self.data.as_read if one.range}, []
        for term, values in zip(self.record.terms, rows.T, strict=True):
            low, high = ranges.get(term.name) or (-np.inf, np.inf)
            if (share := np.mean((values < low) | (values > high))) > _MOST_OUTSIDE:
                fact = (
                    f"In {share:.0%} of these rows {term.name!r} is outside the {low:g} to "
                    f"{high:g} that the model was fitted to."
                )
                cautions.append(Caution(fact, "Check that it is in the same unit."))
        return list(cautions)

    def _of(self, rows: Floats) -> Floats:
        record = self.record
        imputes = record.config["method"].get("imputation", "none") != "none"
        known, found = imputes | ~np.isnan(rows).any(axis=1), np.full(len(rows), np.nan)
        if record.coefficients:
            values, count = list(record.coefficients.values()), self.data.intercepts
            fit = Fit(coefficients=np.array([0.0, *values[count:]]))
            fit.filling = _filling(record.imputation) if record.imputation else None
            eta = fit.eta(np.vstack([np.ones(known.sum()), rows[known].T]).copy())
            found, family = (
                np.full((len(rows), count), np.nan),
                outcome_named(record.outcome).family,
            )
            found[known] = family.prediction(np.add.outer(eta, values[:count]), OWN_UNITS)
            return found if count > 1 else found[:, 0]
        elif self._learner and known.any():
            found[known] = self._learner(rows[known])
        return found


def _filling(saved: Imputed) -> Filling:
    """With a place for the intercept."""
    precision = None if saved.precision is None else np.pad(saved.precision, (1, 0))
    shifts = None if saved.shifts is None else np.r_[0.0, saved.shifts]
    return Filling(np.r_[1.0, saved.values], precision, shifts)
