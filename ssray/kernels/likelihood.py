"""The data term of each outcome, behind one interface: minus the log-likelihood."""

import math
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels import cox, ordinal
from ssray.kernels.codes import COX, GAUSSIAN, LOGISTIC, ORDINAL, PROFILED
from ssray.kernels.compiler import kernel, scalar
from ssray.kernels.elementary import exp, expit, log
from ssray.kernels.linalg import add_projection, combine_rows, gram

# The family and the outcome; Cox's `ties` and `carried`; and ordered `grades`. What a family lacks
# is None.
Response = tuple[int, Floats, Any, Any, Any]
_CACHED_CELLS = 50_000


def plain_response(family: int, y: Floats) -> Response:
    return family, y, None, None, None


@scalar
def logistic_loss(y: float, eta: float) -> float:
    return max(eta, 0.0) - y * eta + log(1.0 + exp(-abs(eta)))


@kernel
def loss(response: Response, weights: Floats, eta: Floats) -> float:
    family, y, ties, carried, grades = response
    if family == COX:
        return cox.loss(y, ties, carried, weights, eta)
    if family == ORDINAL:
        return ordinal.loss(grades, weights, eta)
    total = 0.0
    if family == LOGISTIC:
        for i in range(y.size):
            total += weights[i] * logistic_loss(y[i], eta[i])
    else:
        for i in range(y.size):
            total += 0.5 * weights[i] * (y[i] - eta[i]) ** 2
    return total


@kernel
def derivatives(
    response: Response, weights: Floats, eta: Floats, residual: Floats, curvature: Floats
) -> None:
    family, y, ties, carried, grades = response
    if family == COX:
        cox.derivatives(y, ties, carried, weights, eta, residual, curvature)
    elif family == ORDINAL:
        ordinal.derivatives(grades, weights, eta, residual, curvature)
    elif family == LOGISTIC:
        for i in range(y.size):
            # Both tails keep their digits, or a separated fit would seem to converge.
            odds = exp(-eta[i])
            risk = 1.0 / (1.0 + odds)
            residual[i] = weights[i] * risk * (y[i] * odds - (1.0 - y[i]))
            curvature[i] = weights[i] * risk * (risk * odds)
    else:
        for i in range(y.size):
            residual[i] = weights[i] * (y[i] - eta[i])
            curvature[i] = weights[i]


@kernel
def look(
    design: Floats,
    response: Response,
    weights: Floats,
    beta: Floats,
    eta: Floats,
    residual: Floats,
    curvature: Floats,
    gradient: Floats,
) -> None:
    """Fills in the last four, at beta."""
    (family, y, ties, carried, grades), (columns, n) = response, design.shape
    # A block of a large design is used a second time while it is still in the cache.
    rows = n if family in PROFILED else max(_CACHED_CELLS // columns, 256)
    for j in range(columns):
        gradient[j] = 0.0
    for start in range(0, n, rows):
        part = slice(start, min(start + rows, n))
        combine_rows(design, start, beta, eta[part])
        own = (family, y[part], ties, carried, grades)
        derivatives(own, weights[part], eta[part], residual[part], curvature[part])
        add_projection(design, start, residual[part], gradient)
    if family in PROFILED:
        gradient[0] = 0.0


@kernel
def information(
    design: Floats, response: Response, weights: Floats, eta: Floats, curvature: Floats, rough: bool
) -> Floats:
    """A `rough` one may have only six good digits."""
    matrix = gram(design, curvature, rough)
    if response[0] == COX:
        cox.subtract_risk_set_means(design, response[2], response[3], weights, eta, matrix, rough)
    ordinal.subtract_cuts(design, response[4], weights, eta, matrix)
    return matrix


@kernel
def moments(values: Floats, weights: Floats) -> tuple[float, float]:
    """Weighted mean and 1/n variance. The variance of a constant is exactly 0."""
    count = first = second = 0.0
    for i in range(values.size):
        count += weights[i]
        first += weights[i] * values[i]
    mean = first / count
    for i in range(values.size):
        second += weights[i] * (values[i] - mean) ** 2
    variance = second / count
    return mean, variance if variance > 1e-24 * mean * mean else 0.0


@kernel
def null_intercept(response: Response, weights: Floats) -> float:
    """The intercept with no predictors; NaN if the outcome leaves nothing to fit."""
    family, y = response[0], response[1]
    mean, variance = moments(y, weights)
    if family == COX:
        return 0.0 if mean > 0.0 else np.nan
    if family == ORDINAL:
        return 0.0 if ordinal.varies(response[4], weights) else np.nan
    if not variance > 0.0:
        return np.nan
    return mean if family == GAUSSIAN else math.log(mean / (1.0 - mean))


@kernel
def logistic_shift(eta: Floats, weights: Floats, events: float) -> float:
    """The constant that, added to eta, makes the weighted risks sum to `events`."""
    shift, low, high, reach = 0.0, -np.inf, np.inf, 2.0
    for _ in range(200):
        excess, slope = -events, 1e-300
        for i in range(eta.size):
            risk = expit(eta[i] + shift)
            excess += weights[i] * risk
            slope += weights[i] * risk * (1.0 - risk)
        step = -excess / slope
        if abs(step) < 1e-6:
            return shift + step
        low, high = (low, shift) if excess > 0.0 else (shift, high)
        shift += min(max(step, -reach), reach)
        reach *= 2.0
        if not low < shift < high:
            shift = 0.5 * (low + high)
    return shift
