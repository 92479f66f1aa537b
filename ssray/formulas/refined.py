"""Our formula: the calibration slope's distribution from a second-order expansion of the MLE.

In coordinates where one predictor carries all the signal, the fitted model is that predictor's
coefficient b and the squared length N of the others. docs/methods.md has the derivation.
"""

import math

import numpy as np
from scipy.special import expit, gammaincinv

from ssray.base.arrays import Floats
from ssray.formulas.solving import last_crossing, slope_range, slope_target
from ssray.measures.criterion import Criterion
from ssray.population.logistic_model import LogisticModel
from ssray.population.quadrature import normal_points, smooth_normal_points
from ssray.population.risk_model import normal_theory

_ERRORS = normal_points(0.15)
_NOISE_QUANTILES = 96


class Expansion:
    def __init__(self, prevalence: float, c: float, predictors: int) -> None:
        self._theory = theory = normal_theory(LogisticModel(), prevalence, c)
        z = smooth_normal_points(2.0 * theory.sigma)
        risk = expit(theory.mu + theory.sigma * z.values)
        w = risk * (1.0 - risk)
        d = np.array([np.ones_like(w), z.values])
        inverse = np.linalg.inv((d * w * z.weights) @ d.T)
        u, v, self._mean_w = inverse[1] @ d, inverse[1, 1], z.mean(w)
        q = (d * (inverse @ d)).sum(axis=0) + (predictors - 1) / self._mean_w
        self._variance = v
        self._bias = z.mean(u * w * q * (risk - 0.5)) / theory.sigma
        self._inflation = z.mean(w * w * q) / self._mean_w
        self._skew = -2.0 * z.mean(w * (1.0 - 2.0 * risk) * u**3) / v**1.5
        self._coupling = -z.mean(w * (1.0 - 2.0 * risk) * u) / (v * self._mean_w)
        shares = (np.arange(_NOISE_QUANTILES) + 0.5) / _NOISE_QUANTILES
        self._chi_square = (
            2.0 * gammaincinv(0.5 * (predictors - 1), shares) if predictors > 1 else np.zeros(1)
        )
        central = np.abs(_ERRORS.values) < 5.0
        self._xi = _ERRORS.values[central]
        self._weights = _ERRORS.weights[central] / _ERRORS.weights[central].sum()

    def slopes(self, n: float) -> Floats:
        """On a grid: quantiles of the noise by values of the signal's error."""
        k = 1.0 + self._bias / n
        f = k * k * (1.0 + self._inflation / n)
        skewed = self._xi + self._skew / math.sqrt(n) * (self._xi**2 - 1.0) / 6.0
        error = math.sqrt(f * self._variance / n) * skewed
        b = k * self._theory.sigma + error
        spread = f / (n * self._mean_w) * np.exp(np.minimum(2.0 * self._coupling * error, 50.0))
        tau = np.sqrt(b * b + np.outer(self._chi_square, spread))
        return self._theory.coefficient_curve()(b / tau) / tau

    def chance_between(self, n: float, lower: float, upper: float) -> float:
        slopes = self.slopes(n)
        # The slope is taken as linear between grid points, so the chance is smooth in n.
        low, high = (
            np.minimum(slopes[:, 1:], slopes[:, :-1]),
            np.maximum(slopes[:, 1:], slopes[:, :-1]),
        )
        inside = (np.clip(upper, low, high) - np.clip(lower, low, high)) / (high - low + 1e-300)
        cells = self._weights[1:] + self._weights[:-1]
        return float(inside.mean(axis=0) @ cells / cells.sum())

    def mean(self, n: float) -> float:
        return float(self.slopes(n).mean(axis=0) @ self._weights)


def refined_size(prevalence: float, c: float, predictors: int, criterion: Criterion) -> int | None:
    if criterion.probability is not None:
        (lower, upper), probability = slope_range(criterion), criterion.probability
    elif criterion.name in ("median", "mean"):
        lower, upper, probability = slope_target(criterion), math.inf, 0.5
    else:
        return None
    if not lower < 1.0 < upper:
        return None
    expansion = Expansion(prevalence, c, predictors)

    def margin(n: float) -> float:
        if criterion.name == "mean":
            return expansion.mean(n) - lower
        return expansion.chance_between(n, lower, upper) - probability

    rare = min(prevalence, 1.0 - prevalence)
    start = 3.0 * (predictors + 5) / (rare * (c - 0.5) ** 2) / 4.0
    return last_crossing(margin, max(predictors + 2.0, 5.0 / rare), start)
