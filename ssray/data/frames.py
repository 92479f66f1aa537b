"""Whatever Python holds rows in, as a DataFrame. Values that have names are matched by them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ssray.base.errors import InputError
from ssray.data.names import folded


def as_frame(values: Any, fitted: list[str] | None = None) -> pd.DataFrame:
    """An array's columns take the `fitted` names in order, or else are x1, x2, ..."""
    if hasattr(values, "to_pandas"):  # polars, Arrow and their like
        values = values.to_pandas()
    if isinstance(values, pd.DataFrame):
        return values
    if isinstance(values, pd.Series):
        return _from_series(values, fitted)
    if (fields := _fields(values)) is not None:
        return _from_fields(fields)
    if isinstance(values, list | tuple) and any(map(_has_names, values)):
        return _from_patients(values)
    if hasattr(values, "columns") or hasattr(values, "column_names"):
        raise InputError(f"X is a {type(values).__name__}: make it a pandas DataFrame.")
    return _from_array(values, fitted)


def _fields(values: Any) -> Mapping[Any, Any] | None:
    """Of a mapping, a Series, a named tuple, or a structured array or one of its rows."""
    if isinstance(values, Mapping):
        return values
    if isinstance(values, pd.Series):
        if values.index.has_duplicates:
            raise InputError("X has a Series in which two values have the same name.")
        return values.to_dict()
    if hasattr(values, "_asdict"):
        return values._asdict()
    names = getattr(getattr(values, "dtype", None), "names", None)
    return {name: values[name] for name in names} if names else None


def _has_names(row: Any) -> bool:
    if isinstance(row, pd.Series):
        return not row.index.equals(pd.RangeIndex(len(row)))
    return _fields(row) is not None


def _from_fields(fields: Mapping[Any, Any]) -> pd.DataFrame:
    """One patient, or a column for each name."""
    if all(map(pd.api.types.is_scalar, fields.values())):
        return pd.DataFrame([dict(fields)])
    try:
        return pd.DataFrame(dict(fields))
    except (TypeError, ValueError) as error:
        raise InputError("X must have one value, or equally many, for each name.") from error


def _from_patients(rows: list[Any] | tuple[Any, ...]) -> pd.DataFrame:
    if not all(map(_has_names, rows)):
        raise InputError("Some rows of X have names for their values and some have none.")
    return pd.DataFrame([dict(_fields(row) or {}) for row in rows])


def _from_series(series: pd.Series, fitted: list[str] | None) -> pd.DataFrame:
    """It is one patient, whose index names the values, or one column."""
    name = series.name if isinstance(series.name, str) else None
    if fitted is None:
        return series.to_frame(name or "x1")
    if len(fitted) > 1:
        if _has_names(series):
            return _from_patients([series])
        return series.to_frame() if name else _from_array(series, fitted)
    labels = [folded(label) for label in series.index if isinstance(label, str)]
    wanted = folded(fitted[0])
    if name and folded(name) == wanted:
        return series.to_frame()
    if labels and (wanted in labels or not name):
        return _from_patients([series])
    # A lone predictor that was fitted from an array has no name to differ from.
    return series.to_frame(name if name and fitted != ["x1"] else fitted[0])


def _from_array(values: Any, names: list[str] | None) -> pd.DataFrame:
    array = np.asarray(values)
    if array.ndim == 1:
        array = array.reshape(-1, 1) if names is None or len(names) == 1 else array.reshape(1, -1)
    if array.ndim != 2 or (names is not None and array.shape[1] != len(names)):
        wanted = "predictors" if names is None else f"the {len(names)} fitted columns"
        raise InputError(f"X has shape {array.shape}: give rows by {wanted}.")
    return pd.DataFrame(array, columns=names or [f"x{k + 1}" for k in range(array.shape[1])])
