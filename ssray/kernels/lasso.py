"""The path of a lasso or an elastic net, on glmnet's scale of lambda.

Coordinate descent works on the quadratic model of the loss, which costs nothing by the row. One
pass over the rows then corrects it, and the matrix is renewed only when that correction is large.
"""

import math

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.codes import GAUSSIAN
from ssray.kernels.compiler import kernel
from ssray.kernels.likelihood import Response, information, look, loss
from ssray.kernels.linalg import cholesky, combine, copy_into, solve

_SWEEPS, _SWEEPS_A_JUMP, _PASSES = 3000, 8, 60
_LEAST_PIVOT = 1e-9


@kernel
def _jump(matrix: Floats, gradient: Floats, penalties: Floats, value: float, beta: Floats) -> None:
    """Towards the minimum over the columns that are in, as far as they all keep their signs."""
    inside, size = np.empty(beta.size, np.int64), 0
    for j in range(beta.size):
        if beta[j] != 0.0:
            inside[size] = j
            size += 1
    part, factor = np.empty((size, size)), np.empty((size, size))
    ridge, pull, step = np.empty(size), np.empty(size), np.empty(size)
    for a in range(size):
        j = inside[a]
        ridge[a] = value * penalties[1, j]
        pull[a] = gradient[j] - math.copysign(value * penalties[0, j], beta[j]) - ridge[a] * beta[j]
        for b in range(a + 1):
            part[a, b] = matrix[j, inside[b]]
    if not cholesky(part, ridge, factor, _LEAST_PIVOT):
        return
    solve(factor, pull, step)
    share = 1.0
    for a in range(size):
        if step[a] * beta[inside[a]] < 0.0 and penalties[0, inside[a]] > 0.0:
            share = min(share, -beta[inside[a]] / step[a])
    for a in range(size):
        j = inside[a]
        beta[j] += share * step[a]
        for k in range(beta.size):
            gradient[k] -= matrix[j, k] * share * step[a]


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
    for sweep in range(1, _SWEEPS):
        if sweep % _SWEEPS_A_JUMP == 0:  # one column at a time is slow where they nearly alias
            _jump(matrix, gradient, penalties, value, beta)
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
    look(design, response, weights, beta, rows[0], rows[1], rows[2], gradient)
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
            look(design, response, weights, beta, rows[0], rows[1], rows[2], gradient)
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
