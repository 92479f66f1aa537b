"""The formulas of Pavlou, Omar and Ambler (arXiv:2509.14028, sections 4 and 5.4)."""

import math
from functools import lru_cache
from typing import NamedTuple

from scipy.optimize import brentq
from scipy.special import expit, ndtr, ndtri

from ssray.formulas.riley import calibration_size
from ssray.formulas.solving import last_crossing, slope_range, slope_target
from ssray.measures.criterion import Criterion
from ssray.population.logistic_model import LogisticModel
from ssray.population.quadrature import smooth_normal_points
from ssray.population.risk_model import STANDARD_NORMAL, normal_theory

_ADJUST_FROM = 0.75


class AdjustedStrength(NamedTuple):
    c: float
    r2: float


@lru_cache(maxsize=4096)
def adjusted(prevalence: float, c: float, predictors: int) -> AdjustedStrength:
    """C and R² of the predictor that discriminant analysis finds, one column at a time."""
    model = LogisticModel()
    theory = normal_theory(model, prevalence, c)
    z = smooth_normal_points(theory.sigma)
    risk = expit(theory.mu + theory.sigma * z.values)
    variance = prevalence * (1.0 - prevalence)
    gap = theory.sigma / math.sqrt(predictors) * z.mean(risk * (1.0 - risk)) / variance
    sigma = math.sqrt(predictors) * gap / (1.0 - variance * gap**2)
    mu = model.intercept(STANDARD_NORMAL, sigma, prevalence)
    r2 = model.cox_snell(smooth_normal_points(sigma), mu, sigma)
    return AdjustedStrength(model.concordance(STANDARD_NORMAL, mu, sigma), r2)


def slope_sd(prevalence: float, c: float, n: float, mean_slope: float) -> float:
    """The paper's equation 4. The calibration model has one predictor, so C is adjusted for one."""
    if c >= _ADJUST_FROM:
        c = adjusted(prevalence, c, 1).c
    information = 2.0 * prevalence * (1.0 - prevalence) * n * ndtri(c) ** 2
    return mean_slope * math.sqrt(1.0 / information + 2.0 / (n - 2.0))


def _expected_slope(predictors: int, r2: float, n: float) -> float:
    """The calibration formula, solved for the slope."""

    def excess(slope: float) -> float:
        return 1.0 - r2 / slope - math.exp(-predictors / (n * (1.0 - slope)))

    return float(brentq(excess, r2, 1.0 - 1e-15, xtol=1e-14))


def pavlou_size(prevalence: float, c: float, predictors: int, criterion: Criterion) -> int | None:
    r2 = adjusted(prevalence, c, predictors).r2
    if criterion.name in ("median", "mean"):
        slope = slope_target(criterion)
        return math.ceil(calibration_size(predictors, r2, slope)) if r2 < slope < 1.0 else None
    if criterion.probability is None:
        return None
    if c < _ADJUST_FROM:
        r2 = normal_theory(LogisticModel(), prevalence, c).cox_snell
    (lower, upper), probability = slope_range(criterion), criterion.probability

    def margin(n: float) -> float:
        mean = _expected_slope(predictors, r2, n)
        sd = slope_sd(prevalence, c, n, mean)
        return float(ndtr((upper - mean) / sd) - ndtr((lower - mean) / sd)) - probability

    if not lower < 1.0 < upper:
        return None
    return last_crossing(margin, predictors + 3.0, 10.0 * predictors / r2)
