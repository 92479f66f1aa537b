"""`data.truth`: a formula's terms, for the rows that a cohort has."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort
from ssray.data.formula.parsing import columns_in
from ssray.data.options import BOOSTED, Data


def add_truth(cohort: Cohort, data: Data, read: Callable[[Data], Cohort]) -> None:
    """A formula may use columns that are no predictors."""
    assert data.truth is not None
    cohort.summary.truth = data.truth
    if data.truth == BOOSTED:
        return
    try:
        settings = replace(data, formula=data.truth, truth=None, subgroup=None, centre=None)
        if columns_in(data.truth) is not None:  # with a dot, they say what it stands for
            settings = replace(settings, predictors=None, exclude=None)
        other = read(settings)
    except InputError as error:
        message = str(error).replace("data.formula", "data.truth")
        raise InputError(message, key="data.truth") from error
    assert cohort.file_rows is not None
    assert other.file_rows is not None
    if lacking := np.count_nonzero(~np.isin(cohort.file_rows, other.file_rows)):
        raise InputError(
            f"data.truth needs a value that {lacking:,} of the rows lack. Take that column out of "
            "it, or make it a predictor and use no imputation, which leaves those rows out.",
            key="data.truth",
        )
    shared = other.sample.take(np.flatnonzero(np.isin(other.file_rows, cohort.file_rows)))
    cohort.for_truth = replace(other, sample=shared, patients=cohort.patients)
    cautions = (note for note in other.warnings if isinstance(note, Caution))
    cohort.warnings += [note for note in cautions if note not in cohort.warnings]
