"""True performance of a linear model when the predictors are normal.

The true and fitted linear predictors are then jointly normal: eta has mean mu and SD sigma, the
fitted one has mean m and SD tau, and rho is their correlation. Each measure is an integral in one
or two dimensions.
"""

import math

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.codes import COX
from ssray.kernels.compiler import kernel, scalar
from ssray.kernels.elementary import exp, expit
from ssray.kernels.likelihood import logistic_shift
from ssray.kernels.linalg import filled

_REACH = 8.0  # standard deviations
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_DENSITY = 1.0 / math.sqrt(2.0 * math.pi)


@scalar
def _risk(family: int, eta: float) -> float:
    return 1.0 - exp(-exp(eta)) if family == COX else expit(eta)


@scalar
def _normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z * math.sqrt(0.5))


@scalar
def _steepness(family: int, scale: float) -> float:
    """How fast the risk turns, per SD. Capped, so that a wild fit cannot take all day."""
    return min(abs(scale) * (2.0 if family == COX else 1.0), 200.0)


@kernel
def spread_and_covariance(
    coefficients: Floats, covariance: Floats, truth_covariance: Floats
) -> tuple[Floats, Floats]:
    """Each model's tau, and its covariance with eta. An empty covariance is the identity."""
    models, p = coefficients.shape[0], truth_covariance.size
    tau, shared = np.empty(models), np.empty(models)
    for r in range(models):
        slopes = coefficients[r, 1:]
        variance = total = 0.0
        for j in range(p):
            total += slopes[j] * truth_covariance[j]
            if covariance.size == 0:
                variance += slopes[j] * slopes[j]
            else:
                for k in range(p):
                    variance += slopes[j] * covariance[j, k] * slopes[k]
        tau[r], shared[r] = math.sqrt(variance), total
    return tau, shared


@kernel
def _trapezoid(steepness: float) -> tuple[Floats, Floats]:
    """Equal steps, whose error falls exponentially for a smooth function of a normal."""
    step = 1.0 / (1.0 + 0.8 * steepness)
    half = int(_REACH / step)
    z, weights = np.empty(2 * half + 1), np.empty(2 * half + 1)
    for i in range(z.size):
        z[i] = (i - half) * step
        weights[i] = step * _DENSITY * exp(-0.5 * z[i] * z[i])
    return z, weights


@kernel
def _risk_where_positive(
    family: int, mean: float, scale: float, offset: float, gradient: float, noise: float
) -> float:
    """E[risk(mean + scale Z); offset + gradient Z + noise W > 0].

    The condition can be nearly a step in Z, so the range is cut where it starts and ends.
    """
    if gradient < 0.0:
        scale, gradient = -scale, -gradient
    gradient, noise = max(gradient, 1e-100), max(noise, 1e-100)
    start = min(max((-offset - 6.5 * noise) / gradient, -_REACH), _REACH)
    middle = min(max((-offset + 6.5 * noise) / gradient, -_REACH), _REACH)
    total = 0.0
    for part in range(2):
        low, high = (start, middle) if part == 0 else (middle, _REACH)
        sharpness = max(1.0, 0.7 * _steepness(family, scale), gradient / noise * (1 - part))
        panels = math.ceil((high - low) * sharpness / 2.7)
        for panel in range(panels):
            half = 0.5 * (high - low) / panels
            for node in range(8):
                z = low + half * (2 * panel + 1 + _NODES[node])
                value = half * _WEIGHTS[node] * exp(-0.5 * z * z) * _risk(family, mean + scale * z)
                total += value * (_normal_cdf((offset + gradient * z) / noise) if part == 0 else 1)
    return total * _DENSITY


@kernel
def risk_measures(
    family: int, mu: float, sigma: float, cut: float, means: Floats, taus: Floats, rhos: Floats
) -> Floats:
    """Rows: mean risk, calibration in the large, MAPE, Brier, true positives, all positives.

    A positive has a fitted linear predictor above `cut`.
    """
    out = np.empty((6, means.size))
    z, weights = _trapezoid(_steepness(family, sigma))
    true_mean = 0.0
    for i in range(z.size):
        true_mean += weights[i] * _risk(family, mu + sigma * z[i])
    for r in range(means.size):
        m, tau, rho = means[r], taus[r], rhos[r]
        unshared = math.sqrt(max(1.0 - rho * rho, 0.0))
        z, weights = _trapezoid(_steepness(family, max(sigma, tau)))
        w, w_weights = _trapezoid(_steepness(family, sigma * unshared))
        fitted, true_risk = np.empty(z.size), filled(z.size, 0.0)
        for k in range(w.size):
            centre, weight = mu + sigma * unshared * w[k], w_weights[k]
            for i in range(z.size):
                true_risk[i] += weight * _risk(family, centre + sigma * rho * z[i])
        mean_risk, brier = 0.0, true_mean
        for i in range(z.size):
            fitted[i] = m + tau * z[i]
            risk = _risk(family, fitted[i])
            mean_risk += weights[i] * risk
            brier += weights[i] * risk * (risk - 2.0 * true_risk[i])
        # |a - b| = 2 (a - b) [a > b] - (a - b), and each term needs one of the two predictors only.
        over = _risk_where_positive(family, m, tau, m - mu, tau - rho * sigma, sigma * unshared)
        over -= _risk_where_positive(family, mu, sigma, m - mu, rho * tau - sigma, tau * unshared)
        out[0, r] = mean_risk
        out[1, r] = logistic_shift(fitted, weights, true_mean) if family != COX else np.nan
        out[2, r] = max(2.0 * over - (mean_risk - true_mean), 0.0)
        out[3, r] = brier
        out[4, r] = _risk_where_positive(family, mu, sigma, m - cut, rho * tau, tau * unshared)
        out[5, r] = _normal_cdf((m - cut) / max(tau, 1e-100))
    return out
