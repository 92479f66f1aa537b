"""The model that R returns where the likelihood has no maximum.

`glm` and `coxph` stop when the likelihood settles, however far the coefficients have run by then.
That is the model which a study publishes, so where they start and when they stop are copied here.
"""

import math

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.kernels.codes import FITTED, LOGISTIC, NO_VARIATION, PROFILED
from ssray.kernels.compiler import kernel
from ssray.kernels.likelihood import (
    Response,
    derivatives,
    information,
    loss,
    moments,
    null_intercept,
)
from ssray.kernels.linalg import (
    cholesky_without,
    combine,
    copy_into,
    gram,
    project,
    solve,
    zero_matrix,
)
from ssray.kernels.newton import SHORT_PATIENCE, TOLERANCE, minimise

_GLM_STEPS, _GLM_CHANGE = 25, 1e-8
_COX_STEPS, _COX_CHANGE = 20, 1e-9
_SURE_FROM, _SURE = 30.0, -math.log(2.0**-52)  # glm gives log odds beyond 30 this value
# Where exp overflows, coxph takes a shorter step. Further out, rounding would decide the fit.
_OVERFLOWS, _NO_LIKELIHOOD = 709.0, 1e300
_RUNNING = 1e-3  # a further step this long, on a standardised column, is a run to infinity


@kernel
def _loss_at(
    design: Floats, response: Response, weights: Floats, beta: Floats, eta: Floats
) -> float:
    """Leaves the linear predictor in eta."""
    combine(design, beta, eta)
    if response[0] == LOGISTIC:
        for i in range(eta.size):
            eta[i] = _SURE if eta[i] > _SURE_FROM else -_SURE if eta[i] < -_SURE_FROM else eta[i]
    if response[0] in PROFILED:
        mean = moments(eta, weights)[0]
        for i in range(eta.size):
            if abs(eta[i] - mean) > _OVERFLOWS:
                return _NO_LIKELIHOOD
    return loss(response, weights, eta)


@kernel
def _newton_step(
    design: Floats,
    response: Response,
    weights: Floats,
    eta: Floats,
    aliased: Flags,
    first: bool,
    step: Floats,
) -> None:
    columns, n = design.shape
    residual, curvature, gradient = np.empty(n), np.empty(n), np.empty(columns)
    factor = zero_matrix(columns, columns)
    derivatives(response, weights, eta, residual, curvature)
    project(design, residual, gradient)
    if response[0] in PROFILED:
        gradient[0] = 0.0
    cholesky_without(
        information(design, response, weights, eta, curvature, False), aliased, first, factor
    )
    solve(factor, gradient, step)


@kernel
def _start_as_glm(
    design: Floats, y: Floats, weights: Floats, aliased: Flags, beta: Floats
) -> float:
    """The first step, from risks of 1/4 and 3/4. Returns the loss at those risks."""
    columns, n = design.shape
    working, right, factor = np.empty(n), np.empty(columns), zero_matrix(columns, columns)
    rows = 0.0
    for i in range(n):
        working[i] = weights[i] * (2.0 * y[i] - 1.0) * (math.log(3.0) + 4.0 / 3.0)
        rows += weights[i]
    project(design, working, right)
    cholesky_without(gram(design, weights, False), aliased, True, factor)
    solve(factor, right, beta)
    return -rows * math.log(0.75)


@kernel
def fit_as_r(
    design: Floats, response: Response, weights: Floats, beta: Floats, separated: Flags
) -> None:
    """Fills in beta, and marks the columns that ran away, are constant or are aliased."""
    columns, n = design.shape
    family, eta, step, trial = response[0], np.empty(n), np.empty(columns), np.empty(columns)
    for j in range(columns):
        beta[j], separated[j] = 0.0, False
    if family == LOGISTIC:
        before = _start_as_glm(design, response[1], weights, separated, beta)
        for number in range(1, _GLM_STEPS + 1):
            after = _loss_at(design, response, weights, beta, eta)
            _newton_step(design, response, weights, eta, separated, False, step)
            if abs(after - before) < _GLM_CHANGE * (after + 0.05) or number == _GLM_STEPS:
                break
            before = after
            for j in range(columns):
                beta[j] += step[j]
    else:  # least squares ends at its second step
        before, halvings = _loss_at(design, response, weights, beta, eta), 0
        _newton_step(design, response, weights, eta, separated, True, step)
        for _ in range(_COX_STEPS):
            for j in range(columns):
                trial[j] = beta[j] + step[j]
            after = _loss_at(design, response, weights, trial, eta)
            settled = abs(after - before) <= _COX_CHANGE * abs(after)
            if not (settled or after <= before):
                halvings += 1
                for j in range(columns):
                    step[j] /= halvings + 1.0
                continue
            before, halvings = after, 0
            copy_into(trial, beta)
            _newton_step(design, response, weights, eta, separated, False, step)
            if settled:
                break
    # A coefficient can stand still only because its information has vanished.
    longest = 0.0
    for j in range(columns):
        longest = max(longest, abs(step[j]))
    for j in range(1, columns):
        vanished = step[j] == 0.0 and abs(beta[j]) > _SURE_FROM
        separated[j] = separated[j] or vanished or abs(step[j]) > _RUNNING * max(longest, 1.0)
    separated[0] = False


def unpenalised(
    design: Floats, response: Response, weights: Floats | None = None
) -> tuple[int, Floats, Flags]:
    """The maximum of the likelihood or, where Newton's method finds none, R's model."""
    columns, n = design.shape
    weights = np.ones(n) if weights is None else weights
    beta, separated = np.zeros(columns), np.zeros(columns, np.bool_)
    beta[0] = null_intercept(response, weights)
    if math.isnan(beta[0]):
        return NO_VARIATION, beta, separated
    no_ridge, factor = np.zeros(columns), np.zeros((columns, columns))
    if minimise(design, response, weights, no_ridge, beta, factor, TOLERANCE, SHORT_PATIENCE):
        fit_as_r(design, response, weights, beta, separated)
    return FITTED, beta, separated


def slope_as_r(response: Response, eta: Floats) -> float:
    """The calibration slope, also on rows that eta separates. NaN if eta is constant."""
    ones = np.ones(eta.size)
    mean, variance = moments(eta, ones)
    if not variance > 0.0:
        return np.nan
    design, spread = np.ones((2, eta.size)), math.sqrt(variance)
    design[1] = (eta - mean) / spread
    failure, line, _ = unpenalised(design, response)
    return np.nan if failure else float(line[1] / spread)
