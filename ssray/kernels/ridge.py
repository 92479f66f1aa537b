"""Ridge fits and their cross-validated deviance, on glmnet's scale of lambda."""

import math

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels import ordinal
from ssray.kernels.codes import COX, GAUSSIAN, PROFILED
from ssray.kernels.compiler import kernel
from ssray.kernels.draws import take_rows
from ssray.kernels.likelihood import Response, logistic_loss, loss, moments
from ssray.kernels.linalg import combine, copy_into, filled, zero_matrix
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
    penalty = filled(design.shape[0], 0.0)
    for j in range(1, design.shape[0]):
        variance = moments(design[j], weights)[1]
        # Any penalty sends a constant column's coefficient to zero.
        penalty[j] = scale * (variance if variance > 0.0 else 1.0)
    return penalty


@kernel
def held_out_losses(
    design: Floats, response: Response, betas: Floats, held: Integers, whole: Floats, train: Floats
) -> Floats:
    """For each row of coefficients."""
    family, y = response[0], response[1]
    losses = np.empty(betas.shape[0])
    if family in PROFILED:  # their likelihoods do not split by row
        eta = np.empty(y.size)
        for k in range(losses.size):
            combine(design, betas[k], eta)
            if family == COX:
                losses[k] = loss(response, whole, eta) - loss(response, train, eta)
            else:
                losses[k] = ordinal.held_out_loss(response[4], train, held, eta)
        return losses
    rows, eta, seen = take_rows(design, held), np.empty(held.size), np.empty(held.size)
    for i in range(held.size):
        seen[i] = y[held[i]]
    for k in range(losses.size):
        combine(rows, betas[k], eta)
        total = 0.0
        if family == GAUSSIAN:
            for i in range(held.size):
                total += 0.5 * (seen[i] - eta[i]) ** 2
        else:
            for i in range(held.size):
                total += logistic_loss(seen[i], min(max(eta[i], -ETA_LIMIT), ETA_LIMIT))
        losses[k] = total
    return losses


@kernel
def training_weights(whole: Floats, held: Integers) -> Floats:
    train = np.empty(whole.size)
    copy_into(whole, train)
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
    factor = zero_matrix(columns, columns)
    if minimise(design, response, whole, ridges[folds], beta, factor, 1e-4, LONG_PATIENCE):
        return np.inf
    shared_factor, fold_betas = zero_matrix(columns, columns), zero_matrix(1, columns)
    fold_beta = fold_betas[0]
    copy_into(factor, shared_factor)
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
        total += held_out_losses(design, response, fold_betas, held, whole, train)[0]
    return 2.0 * total / rows.size
