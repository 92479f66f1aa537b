"""Files in which imputed copies of the same patients stand under one another."""

import re

import numpy as np
import pandas as pd

from ssray.base.notes import Caution
from ssray.base.phrases import counted
from ssray.data.names import names_an_imputation
from ssray.data.table import RawTable

_BOOKKEEPING = re.compile(r"X?(\.id|_mi_id|_mi_miss|_mi)")
_FEWEST = 10  # patients in a copy that nothing names


def _copy_numbers(cells: pd.Series) -> pd.Series | None:
    """If every row has one, and they differ. The original is 0."""
    if not pd.api.types.is_numeric_dtype(cells):  # SPSS labels its 0
        cells = cells.str.replace(r"(?i)^\D*(origin|ursprüng)\D*$", "0", regex=True)
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    whole = ((numbers >= 0) & (numbers % 1 == 0)).all()
    return numbers if whole and numbers.nunique() > 1 else None


def _are_copies(table: RawTable, numbers: pd.Series, outcome: int) -> bool:
    """Whether the outcome comes in the same order in each, apart from what was imputed."""
    if not 2 <= numbers.max() <= numbers.nunique():  # 0 and 1 alone are a flag, as in "mi"
        return False
    cells = pd.Series(pd.factorize(table.columns[outcome])[0])
    copies = [own.to_numpy() for _, own in cells.groupby(numbers.to_numpy())]
    if len({own.size for own in copies}) > 1 or copies[0].size < _FEWEST:
        return False
    one, other = copies[-2:]
    by_chance = (cells.value_counts(normalize=True) ** 2).sum()
    return bool(np.mean((one != other) & (one >= 0)) < 0.5 * (1.0 - by_chance))


def keep_one_copy(table: RawTable, outcome: int) -> None:
    """The original rows if the file has them, and otherwise the first imputation. In place."""
    for place, name in enumerate(table.names):
        cells = table.columns[place]
        if place == outcome or not names_an_imputation(name, surely=False):
            continue
        if pd.api.types.is_datetime64_any_dtype(cells) or (numbers := _copy_numbers(cells)) is None:
            continue
        if not (names_an_imputation(name) or _are_copies(table, numbers, outcome)):
            continue
        kept, copies = (numbers == numbers.min()).to_numpy(), numbers[numbers > 0].nunique()
        used = (
            "the original rows are used"
            if numbers.min() == 0
            else "the first is used, and its imputed values are taken as measured, which "
            "understates the uncertainty"
        )
        table.notes.append(
            Caution(
                f"The {kept.size:,} rows are not {kept.size:,} patients: by {name!r} they stack "
                f"{counted(copies, 'imputation')} of {kept.sum():,} patients. Only {used}."
            )
        )
        table.columns[:] = [cells[kept] for cells in table.columns]
        table.bookkeeping |= {name, *filter(_BOOKKEEPING.fullmatch, table.names)}
        return


def unnamed_copies(y: np.ndarray, columns: list[np.ndarray]) -> list[str]:
    """A caution, if the outcome and a measurement both repeat block after block."""
    varied = [values for values in columns if pd.unique(values[:1000]).size >= _FEWEST]
    for copies in range(min(y.size // (2 * _FEWEST), 200), 1, -1):
        if y.size % copies:
            continue

        def repeats(values: np.ndarray, size: int = y.size // copies) -> bool:
            return np.array_equal(values[size:], values[:-size], equal_nan=True)

        if repeats(y) and any(map(repeats, varied)):
            return [
                Caution(
                    f"The {y.size:,} rows look like {copies} copies of {y.size // copies:,} "
                    "patients, as stacked imputations or visits do, but each row is taken as a "
                    "patient.",
                    advice="Keep one copy.",
                )
            ]
    return []
