"""The calibration slope's distribution, from a second-order expansion of the MLE.

In coordinates where one predictor carries all the signal, the fitted model is that predictor's
coefficient b and the squared length N of the others. docs/methods.md has the derivation.
"""

import math
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import expit, gammaincinv

from ssray.base.arrays import Floats
from ssray.population.hazard_model import HazardModel, hazard_of
from ssray.population.logistic_model import LogisticModel
from ssray.population.ordinal_model import ByShares
from ssray.population.quadrature import normal_points, smooth_normal_points
from ssray.population.risk_model import NormalTheory, normal_theory

_ERRORS = normal_points(0.15)
_NOISE_QUANTILES = 96
_LARGEST_CORRECTION = 0.4  # on the log scale; the fitted scenarios needed less


class Terms(NamedTuple):
    """For one person. Each is divided by n, or the skewness by its root."""

    variance: float  # of the signal's coefficient
    noise: float  # and of each other coefficient
    bias: float  # as a share of the true coefficient
    inflation: float  # of both variances
    skew: float
    coupling: float  # of the noise's log SD to the signal's error
    leverage: float  # as `inflation`, among the people who inform the signal


class Expansion:
    # Of `higher_orders`, for n and for the signal's variance. scripts/fit_refined.py gives them.
    correction: ClassVar[tuple[tuple[float, ...], tuple[float, ...]]]

    def __init__(self, theory: NormalTheory, terms: Terms, predictors: int, events: float) -> None:
        """`events` is the share of people who have the rarer outcome."""
        self._theory, self._terms = theory, terms
        self.smallest = max(predictors + 2.0, 5.0 / events)
        self.typical = 10.0 * (predictors + 5) * terms.noise / theory.sigma**2
        shares = (np.arange(_NOISE_QUANTILES) + 0.5) / _NOISE_QUANTILES
        self._chi_square = (
            2.0 * gammaincinv(0.5 * (predictors - 1), shares) if predictors > 1 else np.zeros(1)
        )
        central = np.abs(_ERRORS.values) < 5.0
        self._xi = _ERRORS.values[central]
        self._weights = _ERRORS.weights[central] / _ERRORS.weights[central].sum()

    def higher_orders(self, n: float) -> Floats:
        """What the expansion leaves out goes with these, which all vanish as n grows."""
        terms, sigma = self._terms, self._theory.sigma
        small = [terms.bias, sigma * terms.bias, terms.inflation, terms.leverage, terms.noise]
        return np.array([*small, terms.variance, terms.variance / sigma**2]) / n

    def slopes(self, n: float) -> Floats:
        """On a grid: quantiles of the noise by values of the signal's error."""
        terms, logs = self._terms, np.dot(self.correction, self.higher_orders(n))
        dilution, widening = np.exp(_LARGEST_CORRECTION * np.tanh(logs / _LARGEST_CORRECTION))
        n /= dilution
        k = 1.0 + terms.bias / n
        f = k * k * (1.0 + terms.inflation / n)
        skewed = self._xi + terms.skew / math.sqrt(n) * (self._xi**2 - 1.0) / 6.0
        error = math.sqrt(widening * f * terms.variance / n) * skewed
        b = k * self._theory.sigma + error
        spread = f * terms.noise / n * np.exp(np.minimum(2.0 * terms.coupling * error, 50.0))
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


class LogisticExpansion(Expansion):
    correction = (
        (-0.92, 0.14, 1.03, 0.13, 0.54, 0.11, -0.26),
        (-2.65, 0.37, 0.73, 3.27, -0.43, 0.14, -0.55),
    )

    def __init__(self, prevalence: float, c: float, predictors: int) -> None:
        theory = normal_theory(LogisticModel(), prevalence, c)
        z = smooth_normal_points(2.0 * theory.sigma)
        risk = expit(theory.mu + theory.sigma * z.values)
        w = risk * (1.0 - risk)
        d = np.array([np.ones_like(w), z.values])
        inverse = np.linalg.inv((d * w * z.weights) @ d.T)
        u, v, mean_w = inverse[1] @ d, inverse[1, 1], z.mean(w)
        q = (d * (inverse @ d)).sum(axis=0) + (predictors - 1) / mean_w
        terms = Terms(
            variance=v,
            noise=1.0 / mean_w,
            bias=z.mean(u * w * q * (risk - 0.5)) / theory.sigma,
            inflation=z.mean(w * w * q) / mean_w,
            skew=-2.0 * z.mean(w * (1.0 - 2.0 * risk) * u**3) / v**1.5,
            coupling=-z.mean(w * (1.0 - 2.0 * risk) * u) / (v * mean_w),
            leverage=z.mean(w * w * q * u * u) / v,
        )
        super().__init__(theory, terms, predictors, min(prevalence, 1.0 - prevalence))


class OrdinalExpansion(LogisticExpansion):
    """That of the most even split, with the information that the other splits add."""

    def __init__(self, shares: ByShares, share: float, c: float, predictors: int) -> None:
        theory = normal_theory(shares, share, c)
        z, binary = smooth_normal_points(2.0 * theory.sigma), replace(theory, model=LogisticModel())
        super().__init__(min(share, 1.0 - share), binary.c_statistic, predictors)
        model, eta = shares.settled(z, theory.sigma), theory.mu + theory.sigma * z.values
        above = expit(np.add.outer(model.offsets, eta))
        # Cuts by grades by people: how each grade's chance moves with each cut.
        steps = np.eye(len(above), len(above) + 1, 1) - np.eye(len(above), len(above) + 1)
        moves = steps[:, :, None] * (above * (1.0 - above))[:, None]
        moves = np.concatenate([moves, [moves.sum(axis=0) * z.values]])
        weights = z.weights / np.maximum(model.chances(eta), 1e-300)
        information = np.einsum("aki,bki,ki->ab", moves, moves, weights)
        variance, noise = np.linalg.inv(information)[-1, -1], 1.0 / information[:-1, :-1].sum()
        terms = self._terms
        less = noise / terms.noise
        self._terms = terms._replace(
            variance=variance,
            noise=noise,
            bias=less * terms.bias,
            inflation=less * terms.inflation,
            skew=math.sqrt(less) * terms.skew,
            leverage=less * terms.leverage,
        )


class CoxExpansion(Expansion):
    correction = (
        (-2.02, -0.61, 0.67, 0.91, -1.25, 1.29, 0.08),
        (0.02, 0.46, -0.31, 1.16, 3.82, -2.83, -0.48),
    )

    def __init__(self, model: HazardModel, prevalence: float, c: float, predictors: int) -> None:
        theory = normal_theory(model, prevalence, c)
        z = smooth_normal_points(2.0 * theory.sigma)
        eta = theory.mu + theory.sigma * z.values
        grid, density, _ = model.over_time(eta)
        # Times by people: the share of all people who have their event there.
        events = grid.one[:, None] * density * z.weights
        hazard = hazard_of(grid.log_times[:, None] + model.by_the_end(eta))
        mean = events @ z.values / np.maximum(events.sum(axis=1), 1e-300)
        lengths = grid.one * np.exp(grid.log_times)
        mean_so_far = (mean * lengths).cumsum() / lengths.cumsum()
        centred = z.values - mean[:, None]
        information, third = ((events * centred**power).sum() for power in (2, 3))
        # The covariance of the observed information with the score, which a GLM lacks.
        shared = (events * centred**2 * hazard * (z.values - mean_so_far[:, None])).sum()
        coupling = (events * centred * hazard).sum() / prevalence
        own_bias = (shared - 0.5 * third) / information
        q = predictors / prevalence + centred**2 / information
        terms = Terms(
            variance=1.0 / information,
            noise=1.0 / prevalence,
            bias=((predictors - 1) * coupling + own_bias) / (information * theory.sigma),
            inflation=2.0 * predictors * (events * hazard).sum() / prevalence**2,
            skew=(3.0 * shared - 2.0 * third) / information**1.5,
            coupling=coupling,
            leverage=(events * hazard * centred**2 * q).sum() / information,
        )
        super().__init__(theory, terms, predictors, prevalence)
