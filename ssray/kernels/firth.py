"""Logistic regression with Jeffreys' prior as the penalty (Firth 1993)."""

import math

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.kernels.codes import FITTED, NO_VARIATION, SEPARATED
from ssray.kernels.compiler import kernel
from ssray.kernels.elementary import expit
from ssray.kernels.likelihood import Response, derivatives, loss, null_intercept
from ssray.kernels.linalg import cholesky_without, combine, copy_into, gram, project, solve
from ssray.kernels.newton import TOLERANCE

_BLOCK_ROWS = 256


@kernel
def _leverages(design: Floats, factor: Floats, curvature: Floats) -> Floats:
    columns, n = design.shape
    leverage, solved = np.zeros(n), np.empty((columns, _BLOCK_ROWS))
    for start in range(0, n, _BLOCK_ROWS):
        rows = min(_BLOCK_ROWS, n - start)
        weight, out = curvature[start : start + rows], leverage[start : start + rows]
        for j in range(columns):
            source, target = design[j, start : start + rows], solved[j]
            for i in range(rows):
                target[i] = source[i]
            for k in range(j):
                entry, earlier = factor[j, k], solved[k]
                for i in range(rows):
                    target[i] -= entry * earlier[i]
            inverse = 1.0 / factor[j, j]
            for i in range(rows):
                target[i] *= inverse
                out[i] += weight[i] * target[i] * target[i]
    return leverage


@kernel
def firth(design: Floats, response: Response) -> tuple[int, Floats, Flags]:
    """Also marks the constant and aliased columns, which get 0."""
    columns, n = design.shape
    ones, aliased = np.ones(n), np.zeros(columns, np.bool_)
    eta, residual, curvature = np.empty(n), np.empty(n), np.empty(n)
    beta, accepted, step = np.zeros(columns), np.zeros(columns), np.zeros(columns)
    gradient, factor = np.empty(columns), np.zeros((columns, columns))
    beta[0] = null_intercept(response, ones)
    if math.isnan(beta[0]):
        return NO_VARIATION, beta, aliased
    best = np.inf
    for iteration in range(2000):
        combine(design, beta, eta)
        derivatives(response, ones, eta, residual, curvature)
        cholesky_without(gram(design, curvature, False), aliased, iteration == 0, factor)
        objective = loss(response, ones, eta)
        for j in range(columns):
            if not aliased[j]:  # a step that makes the matrix singular has gone too far
                objective += -math.log(factor[j, j]) if factor[j, j] < np.inf else np.inf
        if objective > best + 1e-12 * (abs(best) + 1.0):
            for j in range(columns):
                step[j] *= 0.5
                beta[j] = accepted[j] + step[j]
            continue
        best = objective
        copy_into(beta, accepted)
        leverage = _leverages(design, factor, curvature)
        for i in range(n):
            residual[i] += leverage[i] * (0.5 - expit(eta[i]))
            # The penalty's own curvature; without it, steps overshoot in small samples.
            curvature[i] *= 1.0 + leverage[i]
        project(design, residual, gradient)
        cholesky_without(gram(design, curvature, False), aliased, False, factor)
        length = solve(factor, gradient, step)
        for j in range(columns):
            beta[j] += step[j]
        if length < TOLERANCE:
            return FITTED, beta, aliased
    return SEPARATED, beta, aliased
