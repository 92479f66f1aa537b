"""The fitted model that `ssray.fit` returns."""

import os
from typing import Any

import numpy as np
import pandas as pd

from ssray.api.result import Result, load
from ssray.base.errors import InputError
from ssray.data.frames import as_frame
from ssray.data.options import Arrays, Data
from ssray.data.table import is_ordered
from ssray.results.stored import record_of
from ssray.runs.own_data.saved_model import Predict, SavedModel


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

    def __init__(self, result: Result, learner: Predict | None = None) -> None:
        self._saved = SavedModel(record_of(result), learner)
        tuning = result["tuning"] or {"name": None}
        self.coefficients: dict[str, float] | None = result["coefficients"]
        self.penalty: float | None = tuning["value"] if tuning["name"] == "lambda" else None
        self.shrinkage: float | None = tuning["value"] if tuning["name"] == "shrinkage" else None
        self.validation: dict[str, Any] = result["validation"]
        self.result = result

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Model":
        """From the run folder of a fit. It reads JSON, and runs no code from the folder."""
        return cls(load(folder))

    def predict(self, X: Any) -> np.ndarray:  # noqa: N803
        """Each row's risk (by the horizon, for survival) or mean outcome; NaN if it lacks a value
        and the model has no imputation. An ordinal model gives a column for each category but the
        highest: the risk of being above it.

        Values that have names are found by them: in a DataFrame, a Series, a dict, a structured
        array, or a polars or Arrow table. A plain array's columns are taken in the fitted order.
        """
        return self._saved.predict(X)

    def __repr__(self) -> str:
        return repr(self.result)

    def _repr_html_(self) -> str:
        return self.result._repr_html_()


def data_from_arrays(values: Any, y: Any, time: Any, **options: Any) -> Data:
    """Rows are matched by position. Every column of X is kept: the caller chose them."""
    frame = as_frame(values).reset_index(drop=True)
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
        frame = frame.assign(
            **{name: pd.Categorical(column) if is_ordered(column) else np.ravel(column)}
        )
        added[role] = name
    return Arrays(frame, predictors=predictors, **options, **added)
