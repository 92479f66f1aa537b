"""Files in which imputed copies of the same patients stand under one another."""

import re

import numpy as np
import pandas as pd

from ssray.base.arrays import Integers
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
        cells = cells.str.replace(r"^[A-Za-z][A-Za-z_ ]*", "", regex=True)  # as in imp1
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    whole = ((numbers >= 0) & (numbers % 1 == 0)).all()
    return numbers if whole and numbers.nunique() > 1 else None


def _matched(one: Integers, other: Integers) -> int:
    """How many rows of one can be paired with an equal row of the other."""
    counts = [pd.DataFrame(rows).value_counts(sort=False) for rows in (one, other)]
    return int(pd.concat(counts, axis=1, join="inner").min(axis=1).sum())


def _outcomes_agree(one: Integers, other: Integers) -> bool:
    """Whether rows that are otherwise equal share their last column far more than by chance."""
    shuffled = np.column_stack([other[:, :-1], np.random.default_rng(0).permutation(other[:, -1])])
    pairs = _matched(one[:, :-1], other[:, :-1])
    by_chance = pairs - _matched(one, shuffled)
    return by_chance >= _FEWEST / 2 and pairs - _matched(one, other) < by_chance / 4


def _are_copies(table: RawTable, numbers: pd.Series, outcome: int) -> bool:
    """Whether the last two hold the same patients, in any order, apart from what was imputed."""
    if not 2 <= numbers.max() <= numbers.nunique():  # 0 and 1 alone are a flag, as in "mi"
        return False
    sizes = numbers[numbers > 0].value_counts().sort_index()
    if sizes.size < 2 or sizes.nunique() > 1 or sizes.iloc[0] < _FEWEST:
        return False
    order = [*(k for k in range(len(table.columns)) if k != outcome), outcome]
    codes = np.column_stack([pd.factorize(table.columns[k])[0] for k in order])
    one, other = (codes[(numbers == number).to_numpy()] for number in sizes.index[-2:])
    shared = np.array([np.isin(a, b).mean() for a, b in zip(one.T, other.T, strict=True)])
    complete = (np.sort(one, axis=0) == np.sort(other, axis=0)).all(axis=0)
    # Patients are told apart by the columns with nothing imputed, or else by all that they share.
    for naming, fewest in ((complete, _FEWEST), (shared > 0.25, max(_FEWEST, len(one) / 2))):
        places = np.flatnonzero(naming[:-1]).tolist()
        if len(np.unique(one[:, places], axis=0)) >= fewest and _outcomes_agree(
            one[:, [*places, -1]], other[:, [*places, -1]]
        ):
            return True
    # In the same order, the outcome alone can show it.
    by_chance = 1.0 - (pd.Series(one[:, -1]).value_counts(normalize=True) ** 2).sum()
    differing = np.sum(one[:, -1] != other[:, -1])
    in_no_order = np.count_nonzero(np.diff(one[:, -1])) > by_chance * len(one) / 2
    return bool(in_no_order and differing < 0.5 * by_chance * len(one))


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
    """A caution, if every pair of the outcome and a measurement occurs in the same multiple."""
    if np.gcd.reduce(np.unique(y, return_counts=True)[1]) == 1:
        return []
    pairs = (pd.DataFrame({"y": y, "x": values}).value_counts(dropna=False) for values in columns)
    varied = (counts.to_numpy() for counts in pairs if counts.size >= 2 * _FEWEST)
    if (copies := max((int(np.gcd.reduce(counts)) for counts in varied), default=1)) == 1:
        return []
    return [
        Caution(
            f"The {y.size:,} rows look like {copies} copies of {y.size // copies:,} patients, as "
            "stacked imputations or visits do, but each row is taken as a patient.",
            advice="Keep one copy.",
        )
    ]
