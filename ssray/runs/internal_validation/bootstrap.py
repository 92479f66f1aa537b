"""Harrell's bootstrap correction for optimism."""

import math

import numpy as np

from ssray.measures import summary
from ssray.results.records import Validated
from ssray.runs.internal_validation.intervals import interval
from ssray.runs.summaries import Columns


def bootstrap_columns(names: list[str]) -> list[str]:
    return [*(f"{name}_in_bootstrap" for name in names), *names]


def bootstrap_corrected(name: str, apparent: float, columns: Columns) -> Validated:
    """The apparent value, less its mean drop from a bootstrap sample to the original rows."""
    drops = columns[f"{name}_in_bootstrap"] - columns[name]
    optimism, known = summary.mean(drops), int(np.count_nonzero(~np.isnan(drops)))
    corrected = apparent - optimism.value
    # A drop is to its refit what apparent less true performance is to the fit, so their spread
    # is the error of the corrected value.
    error = math.hypot(summary.sd(drops).value, optimism.error)
    return Validated(
        apparent=apparent,
        optimism=optimism.value,
        corrected=corrected,
        mcse=optimism.error,
        standard_error=summary.sd(columns[f"{name}_in_bootstrap"]).value,
        interval=interval(name, corrected, error, known - 1),
        undefined=int(np.count_nonzero(columns["failure"] == 0)) - known,
    )
