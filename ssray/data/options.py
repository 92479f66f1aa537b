"""The `data.*` settings."""

import codecs
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from ssray.base.errors import InputError
from ssray.settings import checks

EXAMPLES = ("rand",)


@dataclass(frozen=True, eq=False)
class Data:
    """A file or a DataFrame, and which of its columns to use.

    Attributes:
        path: A CSV, TSV, Excel, Stata, SAS or Parquet file, or a DataFrame.
        outcome: The outcome's column; for survival, the one that says whether the event was seen.
        predictors: By default every other column that can be used.
        event: Which value of the outcome is the event, where that is not 1, yes or true.
        time: The column of follow-up times, which makes the outcome a time to event.
        horizon: The time at which risk is predicted. By default the median follow-up.
        missing: "drop" keeps complete cases, with a warning. "error" refuses missing values.
        decimal: "point" or "comma", for a file whose numbers could be read both ways.
        encoding: For a text file in a code page other than Unicode or Windows-1252.
        sheet: Of an Excel file in which several have the outcome.
        example: "rand", in place of a path: the RAND Health Insurance Experiment.
    """

    path: Any = None
    outcome: str | None = None
    predictors: Sequence[str] | None = None
    event: Any = None
    time: str | None = None
    horizon: float | None = None
    missing: str = "drop"
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    example: str | None = None

    def __post_init__(self) -> None:
        checks.choice("data.missing", self.missing, ("drop", "error"))
        checks.settle(self, horizon=checks.optional_number("data.horizon", self.horizon, 1e-12))
        if self.horizon is not None and self.time is None:
            raise InputError("data.horizon is for a time to event: name its column with data.time.")
        if self.decimal is not None:
            mark = {".": "point", ",": "comma"}.get(str(self.decimal), self.decimal)
            checks.settle(self, decimal=checks.choice("data.decimal", mark, ("point", "comma")))
        for key in ("outcome", "time", "sheet", "encoding"):
            if getattr(self, key) is not None:
                checks.settle(self, **{key: checks.show(getattr(self, key))})
        if self.predictors is not None:
            several = hasattr(self.predictors, "__len__") and not isinstance(self.predictors, str)
            names = self.predictors if several else [self.predictors]
            checks.settle(self, predictors=tuple(map(checks.show, names)))
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"data.encoding={self.encoding} is not known. Examples: cp1250, cp1251, shift_jis."
            ) from None
        if self.example is not None:
            checks.choice("data.example", self.example, EXAMPLES)
            if self.path is not None:
                raise InputError("data.path and data.example are both set: give one of them.")
        elif self.path is None:
            raise InputError("data.path is missing: give the file to read.")
        elif not self.is_file and not hasattr(self.path, "columns"):
            raise InputError("data.path must be the path of a file, or a DataFrame.")
        elif self.outcome is None:
            raise InputError("data.outcome is missing: give the name of the outcome's column.")

    @property
    def is_file(self) -> bool:
        return isinstance(self.path, str | os.PathLike)

    def config(self) -> dict[str, Any]:
        """Never a DataFrame's contents."""
        named = (
            self
            if self.path is None
            else replace(self, path=os.fspath(self.path) if self.is_file else "<DataFrame>")
        )
        values = {field: getattr(named, field.name) for field in fields(self)}
        return {field.name: value for field, value in values.items() if value != field.default}


class Arrays(Data):
    """X and y from Python. No column is screened out: a penalty copes with a constant one."""


def make_data(value: Any) -> Data | None:
    if isinstance(value, Data):
        return value
    options = checks.given("data", value)
    return None if set(options) <= {"missing"} else checks.build(Data, "data", options)
