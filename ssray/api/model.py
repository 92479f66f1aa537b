"""The fitted model that `ssray.fit` returns."""

from typing import Any

import numpy as np
import pandas as pd

from ssray.api.result import Result
from ssray.base.errors import InputError
from ssray.data.options import Arrays, Data
from ssray.data.terms import rows_for
from ssray.runs.fit import FitRun


class Model:
    """A model fitted to the user's rows. It keeps none of them.

    Attributes:
        coefficients: By name and in the columns' own units, with "intercept" first. For survival
            the intercept is the log cumulative baseline hazard at the horizon. None for a learner.
        penalty: The chosen lambda, on glmnet's scale, for ridge and lasso.
        shrinkage: The factor, for lsf.
        validation: Apparent and optimism-corrected performance.
        result: The same as a Result, to save or to plot.
    """

    def __init__(self, run: FitRun, result: Result) -> None:
        tuning = result["tuning"] or {"name": None}
        self.coefficients: dict[str, float] | None = result["coefficients"]
        self.penalty: float | None = tuning["value"] if tuning["name"] == "lambda" else None
        self.shrinkage: float | None = tuning["value"] if tuning["name"] == "shrinkage" else None
        self.validation: dict[str, Any] = result["validation"]
        self.result = result
        self._fit, self._outcome = run.fitted, run.outcome
        self._terms, self._units = run.rows.terms, run.rows.sample.units

    def predict(self, X: Any) -> np.ndarray:  # noqa: N803
        """Each row's risk (by the horizon, for survival) or mean outcome; NaN if it lacks a value.

        A DataFrame's columns are found by name. An array's are taken in the fitted order.
        """
        if not isinstance(X, pd.DataFrame):
            names = list(dict.fromkeys(term.column for term in self._terms))
            X = as_frame(X, names)  # noqa: N806
        rows = rows_for(self._terms, X)
        known, eta = ~np.isnan(rows).any(axis=1), np.full(len(rows), np.nan)
        if known.any():
            eta[known] = self._fit.eta(self._units.standardised(rows[known]))
        return self._outcome.prediction(eta, self._units)

    def __repr__(self) -> str:
        return repr(self.result)

    def _repr_html_(self) -> str:
        return self.result._repr_html_()


def as_frame(values: Any, names: list[str] | None = None) -> pd.DataFrame:
    """An array as a DataFrame, with columns x1, x2, ... unless they are named."""
    array = np.asarray(values)
    if array.ndim == 1:
        array = array.reshape(-1, 1) if names is None or len(names) == 1 else array.reshape(1, -1)
    if array.ndim != 2 or (names is not None and array.shape[1] != len(names)):
        wanted = "predictors" if names is None else f"the {len(names)} fitted columns"
        raise InputError(f"X has shape {array.shape}: give rows by {wanted}.")
    return pd.DataFrame(array, columns=names or [f"x{k + 1}" for k in range(array.shape[1])])


def data_from_arrays(values: Any, y: Any, time: Any, horizon: float | None, event: Any) -> Data:
    """Rows are matched by position. Every column of X is kept: the caller chose them."""
    frame = values.reset_index(drop=True) if isinstance(values, pd.DataFrame) else as_frame(values)
    predictors = [str(name) for name in frame.columns]
    added: dict[str, Any] = {}
    for role, name, column in (("outcome", "y", y), ("time", "time", time)):
        if column is None and role == "time":
            continue
        if column is None or np.size(column) != len(frame):
            raise InputError(
                f"{name} must have one value for each of the {len(frame):,} rows of X."
            )
        while name in predictors:
            name += "_"
        frame = frame.assign(**{name: np.ravel(column)})
        added[role] = name
    return Arrays(frame, predictors=predictors, horizon=horizon, event=event, **added)
