"""True performance on weighted rows, whose true probabilities stand in for outcomes."""

import math

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.codes import COX, LOGISTIC, ORDINAL
from ssray.kernels.compiler import kernel
from ssray.kernels.elementary import exp, expit
from ssray.kernels.likelihood import logistic_shift, moments, plain_response
from ssray.kernels.linalg import cholesky, filled, solve, zero_matrix
from ssray.kernels.newton import calibration_slope
from ssray.kernels.ordinal import add_gaps


@kernel
def risk_sums(family: int, eta: Floats, weights: Floats, truth: Floats, cut: float) -> Floats:
    """Mean risk, calibration in the large, MAPE, Brier, true positives, all positives."""
    mean = true_mean = gap = brier = true_positives = positives = 0.0
    for i in range(eta.size):
        risk = 1.0 - exp(-exp(eta[i])) if family == COX else expit(eta[i])
        weight, positive = weights[i], weights[i] if eta[i] > cut else 0.0
        mean += weight * risk
        true_mean += weight * truth[i]
        gap += weight * abs(risk - truth[i])
        brier += weight * (truth[i] + risk * (risk - 2.0 * truth[i]))
        true_positives += positive * truth[i]
        positives += positive
    out = np.empty(6)
    out[0], out[2], out[3], out[4], out[5] = mean, gap, brier, true_positives, positives
    out[1] = logistic_shift(eta, weights, true_mean) if family != COX else np.nan
    return out


def limiting_logistic_slope(eta: Floats, weights: Floats, truth: Floats) -> float:
    slope = quick_logistic_slope(eta, weights, truth)
    return (
        calibration_slope(plain_response(LOGISTIC, truth), weights * 1e6, eta)
        if math.isnan(slope)
        else slope
    )


@kernel
def quick_logistic_slope(eta: Floats, weights: Floats, truth: Floats) -> float:
    """Plain Newton steps from a slope of 1; NaN where they do not shrink fast."""
    events = with_eta = 0.0
    for i in range(eta.size):
        events += weights[i] * truth[i]
        with_eta += weights[i] * truth[i] * eta[i]
    intercept, slope, previous = 0.0, 1.0, 2.0
    for _ in range(12):
        s0, s1, h00, h01, h11 = events, with_eta, 0.0, 0.0, 0.0
        for i in range(eta.size):
            risk = expit(intercept + slope * eta[i])
            expected = weights[i] * risk
            curvature = expected * (1.0 - risk)
            s0, s1 = s0 - expected, s1 - expected * eta[i]
            h00, h01, h11 = h00 + curvature, h01 + curvature * eta[i], h11 + curvature * eta[i] ** 2
        centre = h01 / h00
        spread = h11 - centre * h01
        if not spread > 1e-12 * h11:
            break
        change = (s1 - centre * s0) / spread
        length = abs(change) + abs(s0 / h00)
        if not length < 0.6 * previous:
            break
        intercept, slope = intercept + s0 / h00 - centre * change, slope + change
        if length < 1e-3:
            return slope
        previous = length
    return np.nan


def limiting_ordinal_slope(eta: Floats, masses: Floats, offsets: Floats | None = None) -> float:
    """`masses` are grades by rows. With the true `offsets` it starts from a calibrated model."""
    slope = np.nan if offsets is None else quick_ordinal_slope(eta, masses, offsets)
    if not math.isnan(slope):
        return slope
    grades = np.repeat(np.arange(float(len(masses))), eta.size)
    response = (ORDINAL, grades, None, None, grades)
    return calibration_slope(response, 1e6 * masses.ravel(), np.tile(eta, len(masses)))


@kernel
def quick_ordinal_slope(eta: Floats, masses: Floats, offsets: Floats) -> float:
    """As `quick_logistic_slope`. Place 0 holds the slope, and the others their grade's cut."""
    size, previous = len(masses), 2.0
    line, totals = filled(size + 1, 1.0), filled(size, 0.0)
    for k in range(size):
        line[k] = offsets[k - 1] if k else 1.0
        for i in range(eta.size):
            totals[k] += masses[k, i]
    factor, step = zero_matrix(size, size), np.empty(size)
    for _ in range(12):
        matrix = zero_matrix(size, size)
        score, diagonal, beside = filled(size, 0.0), filled(size, 0.0), filled(size, 0.0)
        for k in range(1, size):
            s0 = s1 = h00 = h01 = h11 = 0.0
            for i in range(eta.size):
                risk, both = expit(line[k] + line[0] * eta[i]), masses[k, i] + masses[k - 1, i]
                residual, curvature = masses[k, i] - both * risk, both * risk * (1.0 - risk)
                s0, s1 = s0 + residual, s1 + residual * eta[i]
                h00, h01, h11 = (
                    h00 + curvature,
                    h01 + curvature * eta[i],
                    h11 + curvature * eta[i] ** 2,
                )
            score[k], diagonal[k], matrix[k, 0] = s0, h00, h01
            score[0], diagonal[0] = score[0] + s1, diagonal[0] + h11
        add_gaps(totals, line, score, diagonal, beside)
        for k in range(2, size):
            matrix[k, k - 1] = beside[k - 1]
        if not cholesky(matrix, diagonal, factor, 1e-12):
            break
        length = solve(factor, score, step)
        if not length < 0.6 * previous:
            break
        for k in range(size):
            line[k] += step[k]
            if k > 1 and line[k] >= line[k - 1]:
                return np.nan
        if length < 1e-3:
            return line[0]
        previous = length
    return np.nan


@kernel
def limiting_cox_slope(eta: Floats, events: Floats, shares: Floats, at_risk: Floats) -> float:
    """The root of the expected partial-likelihood score.

    `events` is by row and `shares` the same events by time. `at_risk` is times by rows.
    """
    n = eta.size
    centre, variance = moments(eta, at_risk[0])
    if not variance > 0.0:
        return np.nan
    x, hazard, observed = np.empty(n), np.empty(n), 0.0
    for i in range(n):
        x[i] = eta[i] - centre
        observed += events[i] * x[i]
    spread = math.sqrt(variance)
    slope, low, high = min(1.0, 5.0 / spread), -np.inf, np.inf
    for _ in range(200):
        for i in range(n):
            hazard[i] = exp(min(slope * x[i], 600.0))
        score, curvature = observed, 0.0
        for k in range(shares.size):
            total, first, second = 1e-300, 0.0, 0.0
            for i in range(n):
                term = at_risk[k, i] * hazard[i]
                total, first, second = total + term, first + term * x[i], second + term * x[i] ** 2
            score -= shares[k] * first / total
            curvature += shares[k] * (second / total - (first / total) ** 2)
        step = score / max(curvature, 1e-300)
        if abs(step) * max(spread, 1.0) < 1e-3:
            return slope + step
        low, high = (slope, high) if score > 0.0 else (low, slope)
        reach = max(abs(slope), 1.0 / spread)
        slope += min(max(step, -reach), reach)
        if not low < slope < high:
            slope = 0.5 * (low + high)
    return slope
