"""The path of a lasso or an elastic net, on glmnet's scale of lambda.

Coordinate descent works on the quadratic model of the loss, which costs nothing by the row. One
pass over the rows then corrects it, and the matrix is renewed only when that correction is large.
"""

import math

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.codes import COX, GAUSSIAN
from ssray.kernels.compiler import kernel
from ssray.kernels.likelihood import Response, derivatives, information, loss
from ssray.kernels.linalg import combine, copy_into, project

_SWEEPS, _PASSES = 3000, 60


@kernel
def _descend(
    matrix: Floats,
    gradient: Floats,
    penalties: Floats,
    value: float,
    beta: Floats,
    tolerance: float,
) -> None:
    """Moves beta to the minimum of the quadratic model, and the gradient with it."""
    for _ in range(_SWEEPS):
        largest = 0.0
        for j in range(beta.size):
            pull, reach = gradient[j] + matrix[j, j] * beta[j], value * penalties[0, j]
            new = 0.0
            if abs(pull) > reach * (1.0 + 1e-10):
                new = (pull - math.copysign(reach, pull)) / (
                    matrix[j, j] + value * penalties[1, j] + 1e-12
                )
            change = new - beta[j]
            if change != 0.0:
                beta[j], largest = new, max(largest, abs(change))
                for k in range(beta.size):
                    gradient[k] -= matrix[j, k] * change
        if largest < tolerance:
            return


@kernel
def _look(
    design: Floats,
    response: Response,
    weights: Floats,
    beta: Floats,
    rows: Floats,
    gradient: Floats,
) -> None:
    """Leaves eta, the residuals and the curvature in `rows`."""
    combine(design, beta, rows[0])
    derivatives(response, weights, rows[0], rows[1], rows[2])
    project(design, rows[1], gradient)
    if response[0] == COX:
        gradient[0] = 0.0


@kernel
def _matrix(design: Floats, response: Response, weights: Floats, rows: Floats) -> Floats:
    matrix = information(design, response, weights, rows[0], rows[2], False)
    for j in range(matrix.shape[0]):
        for k in range(j):
            matrix[k, j] = matrix[j, k]
    return matrix


@kernel
def _objective(
    design: Floats,
    response: Response,
    weights: Floats,
    penalties: Floats,
    value: float,
    beta: Floats,
    eta: Floats,
) -> float:
    combine(design, beta, eta)
    total = loss(response, weights, eta)
    for j in range(beta.size):
        total += value * (penalties[0, j] * abs(beta[j]) + 0.5 * penalties[1, j] * beta[j] ** 2)
    return total


@kernel
def _distance(one: Floats, other: Floats) -> float:
    largest = 0.0
    for j in range(one.size):
        largest = max(largest, abs(one[j] - other[j]))
    return largest


@kernel
def follow_path(
    design: Floats,
    response: Response,
    weights: Floats,
    penalties: Floats,
    grid: Floats,
    share: float,
    beta: Floats,
    betas: Floats,
) -> int:
    """From `beta`, a row of `betas` for each lambda. Returns how many converged.

    `penalties` holds each column's absolute and squared penalty at lambda 1. A fit is taken when
    its correction is this `share` of the step from the last lambda.
    """
    rows, gradient, before = np.empty((3, weights.size)), np.empty(beta.size), np.empty(beta.size)
    _look(design, response, weights, beta, rows, gradient)
    matrix = _matrix(design, response, weights, rows)
    for place in range(grid.size):
        value = grid[place]
        tolerance = max(0.005 * share * min(value, 0.1), 1e-12)
        copy_into(beta, before)
        _descend(matrix, gradient, penalties, value, beta, tolerance)
        enough = share * _distance(beta, before) + 20.0 * tolerance
        for number in range(0 if response[0] == GAUSSIAN else _PASSES + 1):
            if number == _PASSES:
                return place
            _look(design, response, weights, beta, rows, gradient)
            if number:
                matrix = _matrix(design, response, weights, rows)
            copy_into(beta, before)
            _descend(matrix, gradient, penalties, value, beta, tolerance)
            length = _distance(beta, before)
            if length <= enough:
                break
            if number > 3 or length > 0.5:
                least = _objective(design, response, weights, penalties, value, before, rows[0])
                for _ in range(30):
                    if _objective(
                        design, response, weights, penalties, value, beta, rows[0]
                    ) <= least + 1e-11 * abs(least):
                        break
                    for j in range(beta.size):
                        beta[j] = 0.5 * (beta[j] + before[j])
        copy_into(beta, betas[place])
    return grid.size
