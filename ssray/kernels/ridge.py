"""Ridge fits and their cross-validated deviance, on glmnet's scale of lambda."""

import math

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.codes import COX, GAUSSIAN
from ssray.kernels.compiler import kernel
from ssray.kernels.likelihood import Response, logistic_loss, loss, moments
from ssray.kernels.linalg import combine, copy_into
from ssray.kernels.newton import LONG_PATIENCE, minimise

# glmnet keeps held-out risks between 1e-5 and 1 - 1e-5.
ETA_LIMIT = math.log(1e5 - 1.0)
_TOLERANCE = 2e-6


@kernel
def unit_penalty(design: Floats, response: Response, weights: Floats) -> Floats:
    """The penalty on each coefficient at lambda 1.

    Scaling it by a column's variance is the same as standardising the column in this fit.
    """
    scale = 0.0
    for i in range(weights.size):
        scale += weights[i]
    if response[0] == GAUSSIAN:  # glmnet standardises a continuous outcome too
        scale /= math.sqrt(moments(response[1], weights)[1])
    penalty = np.zeros(design.shape[0])
    for j in range(1, design.shape[0]):
        variance = moments(design[j], weights)[1]
        # Any penalty sends a constant column's coefficient to zero.
        penalty[j] = scale * (variance if variance > 0.0 else 1.0)
    return penalty


@kernel
def _held_out_loss(
    design: Floats, response: Response, beta: Floats, held: Integers, whole: Floats, train: Floats
) -> float:
    family, y, _ = response
    eta = np.empty(y.size)
    combine(design, beta, eta)
    if family == COX:  # a partial likelihood does not split by row
        return loss(response, whole, eta) - loss(response, train, eta)
    total = 0.0
    for k in range(held.size):
        i = held[k]
        if family == GAUSSIAN:
            total += 0.5 * (y[i] - eta[i]) ** 2
        else:
            total += logistic_loss(y[i], min(max(eta[i], -ETA_LIMIT), ETA_LIMIT))
    return total


@kernel
def training_weights(whole: Floats, held: Integers) -> Floats:
    train = whole.copy()
    for k in range(held.size):
        train[held[k]] -= 1.0
    return train


@kernel
def cross_validate(
    design: Floats,
    response: Response,
    whole: Floats,
    rows: Integers,
    edges: Integers,
    ridges: Floats,
    beta: Floats,
) -> float:
    """Mean held-out deviance; infinite if a fit fails.

    Fold f holds out rows[edges[f]:edges[f + 1]] and is fitted with the penalty ridges[f]. The
    last penalty is for the whole sample, whose fit updates `beta` and starts every fold's.
    """
    folds, columns = edges.size - 1, design.shape[0]
    factor = np.zeros((columns, columns))
    if minimise(design, response, whole, ridges[folds], beta, factor, 1e-4, LONG_PATIENCE):
        return np.inf
    shared_factor, fold_beta = factor.copy(), beta.copy()
    for j in range(columns):
        for k in range(j + 1):
            shared_factor[j, k] *= math.sqrt(1.0 - 1.0 / folds)
    total = 0.0
    for f in range(folds):
        held = rows[edges[f] : edges[f + 1]]
        train = training_weights(whole, held)
        copy_into(beta, fold_beta)
        copy_into(shared_factor, factor)
        if minimise(
            design, response, train, ridges[f], fold_beta, factor, _TOLERANCE, LONG_PATIENCE
        ):
            return np.inf
        total += _held_out_loss(design, response, fold_beta, held, whole, train)
    return 2.0 * total / rows.size
