"""Random-effects meta-analysis."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import stdtrit

from ssray.base.arrays import Floats


class MetaAnalysis(NamedTuple):
    estimate: float
    interval: tuple[float, float]
    prediction_interval: tuple[float, float]
    tau: float


def between_variance(values: Floats, variances: Floats) -> float:
    """By restricted maximum likelihood."""

    def loss(between: float) -> float:
        weights = 1.0 / (variances + between)
        gaps = values - np.average(values, weights=weights)
        return float(weights @ gaps**2 - np.log(weights).sum() + math.log(weights.sum()))

    most = np.ptp(values) ** 2
    found = (
        minimize_scalar(loss, bounds=(0.0, most), options={"xatol": 1e-9 * most}).x if most else 0.0
    )
    return float(found) if loss(found) < loss(0.0) else 0.0


def meta_analysis(values: Floats, variances: Floats) -> MetaAnalysis:
    """Of three or more, with Knapp and Hartung's interval, never narrower than the plain one.

    The prediction interval is that of Higgins, Thompson and Spiegelhalter (2009).
    """
    between, count = between_variance(values, variances), values.size
    weights = 1.0 / (variances + between)
    mean = float(np.average(values, weights=weights))
    variance = max(weights @ (values - mean) ** 2 / (count - 1), 1.0) / weights.sum()
    reach = stdtrit(count - 1, 0.975) * math.sqrt(variance)
    further = stdtrit(count - 2, 0.975) * math.sqrt(variance + between)
    return MetaAnalysis(
        mean, (mean - reach, mean + reach), (mean - further, mean + further), math.sqrt(between)
    )
