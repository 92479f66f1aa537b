"""The one solver: Newton's method with step halving, for any data term and a ridge penalty.

The information matrix costs several times the gradient, so it is kept while steps shrink fast.
Convergence is judged on the step, not on the likelihood: under separation the likelihood settles
while the coefficients run away.
"""

import math

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.codes import FITTED, PROFILED, SEPARATED, SINGULAR
from ssray.kernels.compiler import kernel
from ssray.kernels.likelihood import (
    Response,
    information,
    look,
    loss,
    moments,
    null_intercept,
)
from ssray.kernels.linalg import SINGLE_FROM, cholesky, combine, gram, solve

TOLERANCE = 1e-8  # on the distance to the optimum, with standardised predictors
_MAX_STEPS = 80
_SLOW = 0.25  # steps that shrink by less than this call for a new information matrix
_SAFE_STEP = 1.0  # early steps shorter than this are taken without checking the loss
_UNCHECKED_STEPS = 12
_TALL, _FEWER = 150, 4  # with so many rows a column, one in so many gives the first matrices
_ROUGH_PIVOT = 1e-3  # single precision cannot tell a smaller one from a singular matrix
# How many steps in a row may fail to shrink. A separated fit's never do.
SHORT_PATIENCE, LONG_PATIENCE = 3, _MAX_STEPS


@kernel
def _halve(
    design: Floats,
    response: Response,
    weights: Floats,
    ridge: Floats,
    beta: Floats,
    eta: Floats,
    step: Floats,
) -> None:
    """Shorten the step until it does not raise the objective. Overwrites eta."""
    before = loss(response, weights, eta)
    trial = np.empty(beta.size)
    for _ in range(40):
        penalty_change = 0.0
        for j in range(beta.size):
            trial[j] = beta[j] + step[j]
            penalty_change += 0.5 * ridge[j] * (trial[j] ** 2 - beta[j] ** 2)
        combine(design, trial, eta)
        if loss(response, weights, eta) + penalty_change <= before + 1e-11 * (abs(before) + 1.0):
            return
        for j in range(beta.size):
            step[j] *= 0.5


@kernel
def _some_rows(curvature: Floats) -> Floats:
    """Weights for the first rows alone, which can steer while the optimum is far away."""
    some = np.empty(curvature.size // _FEWER)
    for i in range(some.size):
        some[i] = _FEWER * curvature[i]
    return some


@kernel
def minimise(
    design: Floats,
    response: Response,
    weights: Floats,
    ridge: Floats,
    beta: Floats,
    factor: Floats,
    tolerance: float,
    patience: int,
) -> int:
    """Minimise loss + sum(ridge * beta^2) / 2 from `beta`, in place.

    `factor` is the Cholesky factor of a nearby problem's information, or zeros for none. It is
    left holding the last one used.
    """
    columns, n = design.shape
    eta, residual, curvature = np.empty(n), np.empty(n), np.empty(n)
    gradient, step = np.empty(columns), np.empty(columns)
    cold = renew = factor[0, 0] == 0.0
    previous = length = np.inf
    stalled, rough = 0, columns >= SINGLE_FROM  # the matrix only steers
    tall = n >= _TALL * columns and response[0] not in PROFILED
    for iteration in range(_MAX_STEPS):
        look(design, response, weights, beta, eta, residual, curvature, gradient)
        for j in range(columns):
            gradient[j] -= ridge[j] * beta[j]
        if not renew:
            length = solve(factor, gradient, step)
        if renew or length > _SLOW * previous:
            if cold and rough and tall and iteration < 2:
                matrix = gram(design, _some_rows(curvature), rough)
            else:
                matrix = information(design, response, weights, eta, curvature, rough)
            if rough and not cholesky(matrix, ridge, factor, _ROUGH_PIVOT):
                rough = False
                matrix = information(design, response, weights, eta, curvature, rough)
            if not (rough or cholesky(matrix, ridge, factor, 1e-11)):
                return SINGULAR if iteration == 0 else SEPARATED
            length = solve(factor, gradient, step)
        stalled = stalled + 1 if length > 0.7 * previous else 0
        if not length < 1e12 or stalled > patience:
            return SEPARATED
        if length > _SAFE_STEP or iteration >= _UNCHECKED_STEPS:
            _halve(design, response, weights, ridge, beta, eta, step)
        for j in range(columns):
            beta[j] += step[j]
        rate = min(2.0 * length / previous, 1.0) if iteration > 0 else 1.0
        if length * rate < tolerance and length < 100.0 * tolerance:
            return FITTED
        # From a cold start the matrix is worth one renewal when the optimum is near.
        renew = cold and iteration > 0 and length < 0.1
        cold = cold and not renew
        previous = length
    return SEPARATED


def calibration_slope(response: Response, weights: Floats, eta: Floats) -> float:
    """The coefficient of eta as the only predictor; NaN where there is none."""
    mean, variance = moments(eta, weights)
    line, no_ridge, factor = np.zeros(2), np.zeros(2), np.zeros((2, 2))
    line[0] = null_intercept(response, weights)
    if not variance > 0.0 or math.isnan(line[0]):
        return np.nan
    spread, design = math.sqrt(variance), np.ones((2, eta.size))
    design[1] = (eta - mean) / spread
    failure = minimise(design, response, weights, no_ridge, line, factor, TOLERANCE, LONG_PATIENCE)
    return float(line[1] / spread) if failure == FITTED else np.nan
