"""Harrell's bootstrap correction for optimism."""

import math

import numpy as np

from ssray.base.quantity import IN_BOOTSTRAP, Quantity
from ssray.measures import summary
from ssray.results.batches import Fits
from ssray.results.records import Validated
from ssray.runs.internal_validation.intervals import interval


def bootstrap_quantities(measured: list[Quantity]) -> list[Quantity]:
    return [*(quantity.as_its(IN_BOOTSTRAP) for quantity in measured), *measured]


def bootstrap_corrected(quantity: Quantity, apparent: float, fits: Fits) -> Validated:
    """The apparent value, less its mean drop from a bootstrap sample to the original rows."""
    drops = fits[quantity.as_its(IN_BOOTSTRAP)] - fits[quantity]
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
        standard_error=summary.sd(fits[quantity.as_its(IN_BOOTSTRAP)]).value,
        interval=interval(quantity.measure, corrected, error, known - 1),
        undefined=int(np.count_nonzero(~fits.failed)) - known,
    )
