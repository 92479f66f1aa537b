"""Widths of 95% intervals in a validation study of n people.

Binary: Riley et al., and continuous: Archer et al., both in Statistics in Medicine 2021.
"""

import math

import numpy as np
from scipy.special import expit, logit

from ssray.population.validating import Predictions

ERRORS = 3.92  # standard errors in an interval
FOR_THE_VARIANCE = 235  # people, to know a residual variance within 10%


def ratio_width(ratio: float, error_of_log: float) -> float:
    return 2.0 * ratio * math.sinh(min(0.5 * ERRORS * error_of_log, 700.0))


def net_benefit_variance(
    prevalence: float, threshold: float, sensitivity: float, specificity: float
) -> float:
    """Of the standardised net benefit, times n (Marsh, Janes and Pepe 2020)."""
    k, rest = (1.0 - prevalence) * threshold / (prevalence * (1.0 - threshold)), 1.0 - prevalence
    false = (
        k
        * k
        * (1.0 - specificity)
        * (specificity / rest + (1.0 - specificity) / (prevalence * rest))
    )
    return sensitivity * (1.0 - sensitivity) / prevalence + false


def binary_widths(
    n: int, prevalence: float, c: float, oe: float, model: Predictions, threshold: float | None
) -> dict[str, float]:
    (values, weights), risk = model.points, expit(model.true_eta)
    i0, i1, i2 = (weights * risk * (1.0 - risk)) @ np.vander(values, 3, increasing=True)
    pairs = 1.0 + (n / 2.0 - 1.0) * ((1.0 - c) / (2.0 - c) + c / (1.0 + c))  # Newcombe's
    variances = {
        "slope": i0 / (n * max(i0 * i2 - i1 * i1, 1e-300)),
        "c_statistic": c * (1.0 - c) * pairs / (n * n * prevalence * (1.0 - prevalence)),
    }
    if threshold:
        # A point stands for a narrow band, which the threshold may cut.
        below = np.interp(logit(threshold), values, weights.cumsum() - 0.5 * weights, 0.0, 1.0)
        above = (
            np.clip(weights.cumsum() - below, 0.0, weights)
            if values.size > 1000
            else weights * (values > logit(threshold))
        )
        rates = (
            above @ risk / (weights @ risk),
            1.0 - above @ (1.0 - risk) / (weights @ (1.0 - risk)),
        )
        variances["net_benefit"] = net_benefit_variance(prevalence, threshold, *rates) / n
    widths = {name: ERRORS * math.sqrt(max(variance, 0.0)) for name, variance in variances.items()}
    return {"oe": ratio_width(oe, math.sqrt((1.0 - prevalence) / (prevalence * n))), **widths}


def continuous_widths(n: int, r2: float, sd: float, slope: float) -> dict[str, float]:
    variances = {
        "r2": 4.0 * r2 * (1.0 - r2) ** 2 / n,
        "calibration_in_the_large": sd * sd * (1.0 - r2) / n,
        "slope": slope * slope * (1.0 - r2) / (r2 * max(n - 1, 1e-9)),
    }
    return {name: ERRORS * math.sqrt(variance) for name, variance in variances.items()}
