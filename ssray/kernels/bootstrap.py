"""Calibration slopes of bootstrap refits, for the linear shrinkage factor."""

import math

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.codes import FITTED
from ssray.kernels.compiler import kernel
from ssray.kernels.likelihood import Response, null_intercept
from ssray.kernels.linalg import combine, copy_into
from ssray.kernels.newton import SHORT_PATIENCE, minimise
from ssray.kernels.separation import fit_as_r, slope_as_r
from ssray.kernels.streams import fill_counts, substream

# The slopes spread by 0.01 or more, so further digits of one would be lost in their mean.
_TOLERANCE = 2e-5


@kernel
def bootstrap_slopes(
    design: Floats,
    response: Response,
    fitted: Floats,
    key: int,
    bootstraps: int,
    keep_separated: bool,
) -> Floats:
    """Each refit's slope on the original sample; NaN where the refit fails.

    Every refit starts from the full fit and its information matrix.
    """
    columns, n = design.shape
    ones, counts, none = np.ones(n), np.empty(n), np.zeros(columns)
    beta, factor, separated = (
        fitted.copy(),
        np.zeros((columns, columns)),
        np.zeros(columns, np.bool_),
    )
    # Where the whole sample separates, so does every part of it.
    regular = (
        minimise(design, response, ones, none, beta, factor, _TOLERANCE, SHORT_PATIENCE) == FITTED
    )
    full_factor = factor.copy()

    line, line_factor, line_design = np.zeros(2), np.zeros((2, 2)), np.ones((2, n))
    combine(design, fitted, line_design[1])
    line[1] = 1.0
    minimise(line_design, response, ones, none, line, line_factor, _TOLERANCE, SHORT_PATIENCE)
    full_line_factor = line_factor.copy()

    slopes = np.empty(bootstraps)
    found, intercept_sum, slope_sum = 1.0, 0.0, 1.0
    for b in range(bootstraps):
        slopes[b] = np.nan
        fill_counts(substream(key, b), counts)
        if math.isnan(null_intercept(response, counts)):
            continue
        copy_into(fitted, beta)
        copy_into(full_factor, factor)
        if not regular or minimise(
            design, response, counts, none, beta, factor, _TOLERANCE, SHORT_PATIENCE
        ):
            fit_as_r(design, response, counts, beta, separated)
            if keep_separated or not separated.any():
                combine(design, beta, line_design[1])
                slopes[b] = slope_as_r(response, line_design[1])
            continue
        combine(design, beta, line_design[1])
        line[0], line[1] = intercept_sum / found, slope_sum / found
        copy_into(full_line_factor, line_factor)
        if minimise(
            line_design, response, ones, none, line, line_factor, _TOLERANCE, SHORT_PATIENCE
        ):
            slopes[b] = slope_as_r(response, line_design[1])
            continue
        slopes[b] = line[1]
        found, intercept_sum, slope_sum = found + 1, intercept_sum + line[0], slope_sum + line[1]
    return slopes
