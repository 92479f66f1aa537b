"""Calibration slopes of bootstrap refits, for the linear shrinkage factor."""

import math

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.compiler import kernel
from ssray.kernels.likelihood import Response, null_intercept
from ssray.kernels.linalg import combine, copy_into, filled, zero_matrix
from ssray.kernels.newton import SHORT_PATIENCE, minimise
from ssray.kernels.separation import fit_as_r, slope_as_r
from ssray.kernels.streams import fill_counts, substream

# The slopes spread by 0.01 or more, so further digits of one would be lost in their mean.
_TOLERANCE = 2e-5


@kernel
def regular_slopes(
    design: Floats, response: Response, fitted: Floats, key: int, slopes: Floats
) -> None:
    """Fills in the slopes of the refits that converge, from the full fit and its information."""
    columns, n = design.shape
    ones, counts, none = filled(n, 1.0), np.empty(n), filled(columns, 0.0)
    beta, full_factor, factor = (
        np.empty(columns),
        zero_matrix(columns, columns),
        zero_matrix(columns, columns),
    )
    copy_into(fitted, beta)
    # Where the whole sample separates, so does every part of it.
    if minimise(design, response, ones, none, beta, full_factor, _TOLERANCE, SHORT_PATIENCE):
        return
    line, line_design = filled(2, 0.0), zero_matrix(2, n)
    full_line_factor, line_factor = zero_matrix(2, 2), zero_matrix(2, 2)
    copy_into(ones, line_design[0])
    combine(design, fitted, line_design[1])
    line[1] = 1.0
    minimise(line_design, response, ones, none, line, full_line_factor, _TOLERANCE, SHORT_PATIENCE)

    found, intercept_sum, slope_sum = 1.0, 0.0, 1.0
    for b in range(slopes.size):
        fill_counts(substream(key, b), counts)
        copy_into(fitted, beta)
        copy_into(full_factor, factor)
        if math.isnan(null_intercept(response, counts)) or minimise(
            design, response, counts, none, beta, factor, _TOLERANCE, SHORT_PATIENCE
        ):
            continue
        combine(design, beta, line_design[1])
        line[0], line[1] = intercept_sum / found, slope_sum / found
        copy_into(full_line_factor, line_factor)
        if minimise(
            line_design, response, ones, none, line, line_factor, _TOLERANCE, SHORT_PATIENCE
        ):
            continue
        slopes[b] = line[1]
        found, intercept_sum, slope_sum = found + 1, intercept_sum + line[0], slope_sum + line[1]


def bootstrap_slopes(
    design: Floats,
    response: Response,
    fitted: Floats,
    key: int,
    bootstraps: int,
    keep_separated: bool,
) -> Floats:
    """Each refit's slope on the original sample; NaN where the refit fails."""
    slopes, counts = np.full(bootstraps, np.nan), np.empty(design.shape[1])
    beta, separated = np.empty(len(design)), np.zeros(len(design), bool)
    regular_slopes(design, response, fitted, key, slopes)
    for b in np.flatnonzero(np.isnan(slopes)).tolist():
        fill_counts(substream(key, b), counts)
        if not math.isnan(null_intercept(response, counts)):
            fit_as_r(design, response, counts, beta, separated)
            if keep_separated or not separated.any():
                combine(design, beta, eta := np.empty(counts.size))
                slopes[b] = slope_as_r(response, eta)
    return slopes
