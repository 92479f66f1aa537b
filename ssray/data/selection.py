"""Choosing the predictor columns."""

from dataclasses import dataclass, field

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.data import screening
from ssray.data.columns import Column
from ssray.data.options import Arrays, Data
from ssray.data.table import RawTable


def predictor_places(table: RawTable, data: Data, taken: list[int]) -> list[int]:
    if len(set(taken)) < len(taken):
        raise InputError("data.time and data.outcome name the same column.")
    if data.predictors is None:
        # With no name and no cells, a column is only a trailing separator.
        real = [k for k, cells in enumerate(table.columns) if table.names[k] or cells.notna().any()]
        places = [k for k in real if k not in taken]
        for name in filter(None, (table.names[k] for k in places)):
            table.find("data.predictors", name)  # refuses a name that two columns have
        return places
    places = [table.find("data.predictors", name) for name in data.predictors]
    for k in places:
        if k in taken or places.count(k) > 1:
            role = "is also the outcome or its time" if k in taken else "is named twice"
            raise InputError(f"data.predictors: column {table.names[k]!r} {role}.")
    return places


@dataclass
class Selection:
    """A column that the user named must be usable. Any other is left out, with a warning."""

    data: Data
    warnings: list[str]
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def screens(self) -> bool:
        return not isinstance(self.data, Arrays)

    def reject(self, name: str, reason: str) -> None:
        if self.data.predictors is not None:
            raise InputError(f"data.predictors: column {name!r} {reason}. Leave it out.")
        self.left_out[name] = reason
        self.warnings.append(f"Column {name!r} is left out because it {reason}.")

    def usable(self, columns: list[Column], y: Floats, events: bool) -> list[Column]:
        kept, known = [], ~np.isnan(y)
        for column in columns:
            if not self.screens and not column.is_date:
                kept.append(column)
                continue
            seen = Column(column.name, column.values[known], column.levels, column.is_date)
            if reason := screening.unusable(seen, y[known], events) or (
                None if column.name else "has no name"
            ):
                self.reject(column.name, reason)
                continue
            kept.append(column)
            if column.levels is not None and (lone := screening.lone_values(seen)):
                self.warnings.append(
                    f"Column {column.name!r} has {lone} of its values in one row only. Each "
                    "counts as a parameter: check for misspellings, or merge them."
                )
            if column.levels is None and (code := screening.missing_value_code(seen)):
                self.warnings.append(
                    f"Column {column.name!r} has the value {code:g}, far from all its others. It "
                    "is used as a number: if it stands for missing, leave those cells empty."
                )
        return kept
