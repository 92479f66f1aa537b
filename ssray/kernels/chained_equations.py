"""One sweep of multiple imputation by chained equations.

A measurement is drawn from a normal regression. A category is drawn from a multinomial one, fitted
as a logistic regression of each level against the first (Begg and Gray 1984). Each draws its
parameters first.
"""

import math

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.compiler import kernel
from ssray.kernels.elementary import exp
from ssray.kernels.likelihood import Response
from ssray.kernels.linalg import (
    cholesky,
    combine,
    copy_into,
    filled,
    gram,
    project,
    solve,
    zero_matrix,
)
from ssray.kernels.newton import LONG_PATIENCE, minimise
from ssray.kernels.streams import fill_normal, substream, uniform

# Ridges on standardised columns. The second is a weak prior, against perfect prediction.
_LINEAR_RIDGE, _LOGISTIC_RIDGE = 1e-3, 0.1


@kernel
def _perturbed(key: int, beta: Floats, factor: Floats, spread: float) -> Floats:
    """A draw around beta, whose covariance is the factor's inverse times the spread squared."""
    size = beta.size
    noise, right, drawn = np.empty(size), filled(size, 0.0), np.empty(size)
    fill_normal(key, noise)
    for j in range(size):
        for k in range(j + 1):
            right[j] += factor[j, k] * noise[k]
    solve(factor, right, drawn)
    for j in range(size):
        drawn[j] = beta[j] + spread * drawn[j]
    return drawn


@kernel
def _draw_measurement(key: int, others: Floats, seen: Floats, values: Floats) -> None:
    columns, n = others.shape
    known, right, beta, eta = np.empty(n), np.empty(columns), np.empty(columns), np.empty(n)
    factor, squares, count = zero_matrix(columns, columns), 0.0, 0.0
    for i in range(n):
        known[i] = seen[i] * values[i]
        squares, count = squares + known[i] ** 2, count + seen[i]
    project(others, known, right)
    cholesky(gram(others, seen, False), filled(columns, _LINEAR_RIDGE), factor, 0.0)
    solve(factor, right, beta)
    for j in range(columns):
        squares -= beta[j] * right[j]
    noise = np.empty(n + 1)
    fill_normal(substream(key, n), noise)
    # A chi-square, by Wilson and Hilferty's cube.
    freedom = max(count - columns + 1.0, 2.0)
    root = 1.0 - 2.0 / (9.0 * freedom) + float(noise[n]) * math.sqrt(2.0 / (9.0 * freedom))
    spread = math.sqrt(max(squares, 0.0) / (freedom * max(root, 0.2) ** 3))
    combine(others, _perturbed(key, beta, factor, spread), eta)
    for i in range(n):
        values[i] = values[i] if seen[i] > 0.0 else eta[i] + spread * noise[i]


@kernel
def _draw_category(
    key: int, others: Floats, seen: Floats, values: Floats, ends: Floats, betas: Floats, y: Response
) -> None:
    """`values`, `ends` and `betas` have a row for each level but the first."""
    columns, n = others.shape
    levels, weights, at_level = values.shape[0], np.empty(n), y[1]
    odds, at_first = zero_matrix(levels, n), filled(n, 1.0)
    for level in range(levels):
        if ends[level, 0] < ends[level, 1]:
            for i in range(n):
                at_first[i] = 0.0 if values[level, i] == ends[level, 1] else at_first[i]
    for level in range(levels):
        if ends[level, 0] == ends[level, 1]:
            continue
        for i in range(n):
            at_level[i] = 1.0 if values[level, i] == ends[level, 1] else 0.0
            weights[i] = seen[i] * (at_first[i] + at_level[i])
        ridge, factor = filled(columns, _LOGISTIC_RIDGE), zero_matrix(columns, columns)
        minimise(others, y, weights, ridge, betas[level], factor, 1e-2, LONG_PATIENCE)
        combine(others, _perturbed(substream(key, level), betas[level], factor, 1.0), odds[level])
        for i in range(n):
            odds[level, i] = exp(odds[level, i])
    for i in range(n):
        if seen[i] == 0.0:
            total = 1.0
            for level in range(levels):
                total += odds[level, i]
            left = uniform(key, i) * total
            for level in range(levels):
                values[level, i] = ends[level, 1 if 0.0 <= left < odds[level, i] else 0]
                left -= odds[level, i]


@kernel
def sweep(
    key: int, work: Floats, terms: Integers, seen: Floats, ends: Floats, betas: Floats, y: Response
) -> None:
    """Draws anew the gaps of each term, which is a range of the rows of `work`.

    `seen` has a row for each term. `ends` has each row's two values, or NaN, and `betas` its last
    logistic fit. `y` is room for a logistic outcome.
    """
    n = work.shape[1]
    for k in range(terms.shape[0]):
        first, stop = terms[k, 0], terms[k, 1]
        values = np.empty((stop - first, n))
        copy_into(work[first:stop], values)
        for j in range(first, stop):  # so that it does not predict itself
            for i in range(n):
                work[j, i] = 0.0
        if ends[first, 0] == ends[first, 0]:
            own = slice(first, stop)
            _draw_category(substream(key, k), work, seen[k], values, ends[own], betas[own], y)
        else:
            _draw_measurement(substream(key, k), work, seen[k], values[0])
        copy_into(values, work[first:stop])
