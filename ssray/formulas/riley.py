"""The criteria of Riley et al. (Statistics in Medicine 2019, parts I and II)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

from ssray.base.errors import InputError
from ssray.formulas.constant_rates import ConstantRates
from ssray.formulas.solving import least
from ssray.population.logistic_model import cox_snell_of, null_log_likelihood
from ssray.population.quadrature import Points, smooth_normal_points

_OPTIMISM = 0.05  # the most by which the apparent R² may exceed the adjusted one
_RISK_MARGIN = 0.05


def calibration_size(predictors: int, r2: float, slope: float) -> float:
    """n = p / ((S - 1) log(1 - R² / S)), for an expected calibration slope S."""
    return predictors / ((slope - 1.0) * math.log1p(-r2 / slope))


def retrospective_r2(prevalence: float, c: float) -> float:
    """Cox-Snell R² when the score is N(d, 1) in cases and N(0, 1) in controls."""
    d = math.sqrt(2.0) * ndtri(c)
    z = smooth_normal_points(d)
    log_odds = math.log(prevalence / (1.0 - prevalence)) + d * z.values
    values = np.concatenate([log_odds - 0.5 * d * d, log_odds + 0.5 * d * d])
    return cox_snell_of(Points(values, np.outer([1.0 - prevalence, prevalence], z.weights).ravel()))


def check_r2(r2: float, largest_r2: float) -> None:
    if r2 >= largest_r2:
        raise InputError(
            f"scenario.r2={r2:.3g} is too large: with so many events, Riley's ceiling for "
            f"Cox-Snell R² is {largest_r2:.3g}. If it is Nagelkerke's, give it as "
            "scenario.nagelkerke.",
            key="scenario.r2",
        )


def overfitting(predictors: int, r2: float, largest_r2: float, slope: float) -> list[int]:
    check_r2(r2, largest_r2)
    slopes = (slope, r2 / (r2 + _OPTIMISM * largest_r2))
    # Where R² exceeds the slope asked for, any n will do.
    return [math.ceil(calibration_size(predictors, r2, s)) if r2 < s else 0 for s in slopes]


def largest_binary_r2(prevalence: float) -> float:
    return -math.expm1(2.0 * null_log_likelihood(prevalence))


def largest_r2_of(shares: Sequence[float]) -> float:
    """For any number of categories."""
    return -math.expm1(2.0 * sum(q / sum(shares) * math.log(q / sum(shares)) for q in shares))


def binary_criteria(
    predictors: int, r2: float, prevalence: float, slope: float, largest_r2: float | None = None
) -> list[int]:
    largest_r2 = largest_r2 or largest_binary_r2(prevalence)
    overall_risk = math.ceil((1.96 / _RISK_MARGIN) ** 2 * prevalence * (1.0 - prevalence))
    return [*overfitting(predictors, r2, largest_r2, slope), overall_risk]


def survival_r2(events_per_person: float, c: float) -> float:
    """Cox-Snell R² from C, by way of Royston's D and O'Quigley's R² (part II)."""
    d = 5.50 * (c - 0.5) + 10.26 * (c - 0.5) ** 3
    explained, noise = math.pi * d * d / 8.0, math.pi**2 / 6.0
    royston = explained / (noise + explained)
    per_event = noise * royston / (1.0 + (noise - 1.0) * royston)
    return 1.0 - (1.0 - per_event) ** events_per_person


def largest_survival_r2(events_per_person: float) -> float:
    return -math.expm1(2.0 * events_per_person * (math.log(events_per_person) - 1.0))


def survival_criteria(
    predictors: int, r2: float, events_per_person: float, slope: float
) -> list[int]:
    """The third asks for no n of its own: it is the n at which the overall risk is judged."""
    sizes = overfitting(predictors, r2, largest_survival_r2(events_per_person), slope)
    return [*sizes, max(sizes)]


def overall_risk(rates: ConstantRates, timepoint: float, person_time: float) -> list[float]:
    """The risk at the time point, and its 95% limits."""
    margin = 1.96 * math.sqrt(rates.event / person_time)
    each = (max(rates.event + step, 0.0) for step in (0.0, -margin, margin))
    return [rates._replace(event=rate).risk(timepoint) for rate in each]


def continuous_criteria(
    predictors: int,
    r2: float,
    slope: float,
    mean: float | None,
    sd: float | None,
    most: float = 1.1,
) -> list[int]:
    """The fourth, on the precision of the mean outcome, needs its mean and SD."""
    p = predictors

    def shrinks_little(n: int) -> bool:
        apparent = (r2 * (n - p - 1) + p) / (n - 1)
        return 1.0 + (p - 2) / (n * math.log1p(-apparent)) >= slope

    optimism = math.ceil(round(1.0 + p * (1.0 - r2) / _OPTIMISM, 9))
    sizes = [least(shrinks_little, p + 2), optimism, 234 + p]
    if mean and sd:

        def mean_is_precise(n: int) -> bool:
            margin = stdtrit(n - p - 1, 0.975) * sd * math.sqrt((1.0 - r2) / n)
            return bool(margin <= (most - 1.0) * abs(mean))

        sizes.append(least(mean_is_precise, max(sizes)))
    return sizes
