"""The `data.*` settings."""

import codecs
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.settings import checks
from ssray.settings.keys import COLUMN, COLUMNS, NAMES, POSITIVE, TEXT, Group, Kind, choice, key

FOR_RISKS = ("path", "risk", "missing", "missing_values", "decimal", "encoding", "sheet", "header")
_WITH_OUTCOMES = (*FOR_RISKS, "rival", "outcome", "event", "time", "horizon", "competing", "id")
# The keys that these commands take. They fit no model of the other columns.
READING = {"validation": _WITH_OUTCOMES, "assess": (*_WITH_OUTCOMES, "subgroup", "centre")}
WITH_A_RISK = ("assess", "validation", "size", "evaluate", "fit")
WITH_A_TRUTH, BOOSTED = ("size", "evaluate"), "boosting"
_MARKS = {".": "point", ",": "comma"}
_DECIMAL = Kind(
    "text",
    lambda name, mark: checks.choice(name, _MARKS.get(str(mark), mark), _MARKS.values()),
    "point, comma",
)


def _levels(name: str, value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping) or any(isinstance(v, list | tuple) for v in value.values()):
        raise InputError(
            f"{name}={checks.show(value)} is not allowed: give a level for each column, as "
            f"{{sex:M}}.",
            key=name,
        )
    return {checks.show(column): checks.show(level) for column, level in value.items()}


def _codes(name: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        return {checks.show(column): NAMES.check(name, codes) for column, codes in value.items()}
    return NAMES.check(name, value)


@dataclass(frozen=True, eq=False)
class InMemory:
    """A file that is never written. Its name stands for its path."""

    name: str
    content: bytes = field(repr=False)
    most_bytes: int = limits.FILE_BYTES  # once unpacked

    def __fspath__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class Data(Group):
    """A file or a DataFrame, and which of its columns to use: the `data.*` keys."""

    prefix = "data"
    __eq__, __hash__ = object.__eq__, object.__hash__

    path: Any = key(
        None, Kind("text"), "a CSV, Excel, SPSS, Stata, SAS, R or Parquet file", usual=True
    )
    outcome: str | None = key(None, COLUMN, "the outcome's column", usual=True)
    predictors: Sequence[str] | None = key(
        None,
        COLUMNS,
        "the candidate predictors, as [age,sex]",
        "every other usable one",
        usual=True,
    )
    event: Any = key(
        None,
        Kind("values"),
        "which value is the event, or a list",
        "1, yes or true",
        usual=True,
    )
    time: str | None = key(
        None,
        COLUMN,
        "the column of follow-up times, for survival",
        usual=True,
    )
    horizon: float | None = key(
        None, POSITIVE, "survival: when risk is predicted", "the median follow-up"
    )
    missing: str = key("drop", choice(("drop", "error")), "what to do with incomplete rows")
    decimal: str | None = key(None, _DECIMAL, "the decimal mark, if the file leaves it in doubt")
    encoding: str | None = key(None, TEXT, "a code page such as cp1250", "Unicode or cp1252")
    sheet: str | None = key(
        None, TEXT, "a sheet, R data frame or zipped file, if several could be meant"
    )
    example: str | None = key(None, choice(["rand"]), "public data, in place of data.path")

    formula: str | None = key(
        None, TEXT, "the model's terms as in R, such as ns(age, df=3) + sex*stage"
    )
    exclude: Sequence[str] | None = key(None, COLUMNS, "columns to leave out")
    categorical: Sequence[str] | None = key(
        None, COLUMNS, "columns whose numbers are codes for categories"
    )
    reference: Mapping[str, str] | None = key(
        None, Kind("columns", _levels), "reference levels, as {sex:M}", "the first in order"
    )
    missing_values: Any = key(
        None, Kind("columns", _codes), "codes for missing: [-1,99], or by column as {age:[888,999]}"
    )
    id: str | None = key(None, COLUMN, "the column that names the patient")
    subgroup: str | None = key(None, COLUMN, "a column whose groups are also scored apart")
    risk: Any = key(
        None,
        Kind("values", allowed=COLUMN.allowed),
        "the column of an existing model's predictions",
        commands=WITH_A_RISK,
        usual=True,
    )
    header: Sequence[str] | None = key(
        None, NAMES, "the columns' names, for a text file that has none"
    )
    centre: str | None = key(None, COLUMN, "the column that names the centre")
    truth: str | None = key(
        None,
        TEXT,
        "the population's true model: a formula as in R, or boosting",
        "the fitted regression",
        commands=WITH_A_TRUTH,
    )
    rival: str | None = key(
        None, COLUMN, "that of a second model, to compare", commands=("assess", "validation")
    )
    competing: Any = key(None, Kind("values"), "survival: which values are competing events")
    order: Sequence[str] | None = key(
        None,
        NAMES,
        "the outcome's values, lowest first",
        "as the file has them",
        outcomes=("ordinal",),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.risk is not None:
            first, *others = NAMES.check("data.risk", self.risk) or [None]
            if first is None or len(others) > (self.rival is None):
                raise InputError("data.risk takes one column, or two to compare.", key="data.risk")
            self.settle(risk=first, rival=others[0] if others else self.rival)
        for name in self.among(["horizon", "competing"]) if self.time is None else ():
            raise InputError(
                f"{name} is for a time to event: name its column with data.time.", key=name
            )
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"data.encoding={self.encoding} is not known. Examples: cp1250, cp1251, shift_jis.",
                key="data.encoding",
            ) from None
        if self.example is not None:
            if self.path is not None:
                raise InputError(
                    "data.path and data.example are both set: give one of them.", key="data.path"
                )
        elif self.path is None:
            raise InputError("data.path is missing: give the file to read.", key="data.path")
        elif not self.is_file and not hasattr(self.path, "columns"):
            raise InputError(
                "data.path must be the path of a file, or a DataFrame.", key="data.path"
            )
        elif self.outcome is None and self.risk is None:
            raise InputError(
                "data.outcome is missing: give the name of the outcome's column.",
                key="data.outcome",
            )

    def by_column(self) -> list[tuple[str, str]]:
        """The columns that keys say something about, each with its key."""
        said = {
            "exclude": self.exclude,
            "categorical": self.categorical,
            "reference": self.reference,
        }
        said["missing_values"] = (
            self.missing_values if isinstance(self.missing_values, dict) else None
        )
        return [
            (f"data.{name}", column) for name, columns in said.items() for column in columns or ()
        ]

    def prediction_columns(self) -> dict[str, str]:
        """By key."""
        named = {"data.risk": self.risk, "data.rival": self.rival}
        return {key: name for key, name in named.items() if name is not None}

    @property
    def is_file(self) -> bool:
        return isinstance(self.path, str | os.PathLike)

    def config(self) -> dict[str, Any]:
        """Never a DataFrame's contents."""
        name = os.fspath(self.path) if self.is_file else "<DataFrame>"
        return self.stated() | ({} if self.path is None else {"path": name})


class Arrays(Data):
    """X and y from Python. No column is screened out: a penalty copes with a constant one."""


def make_data(value: Any) -> Data | None:
    if isinstance(value, Data):
        return value
    options = checks.given("data", value)
    return None if set(options) <= {"missing"} else Data.of(options)
