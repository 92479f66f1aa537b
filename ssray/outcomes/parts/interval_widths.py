"""The widths of the 95% intervals that one validation study would report. NaN if it has none.

A sample's only predictor is the model's linear predictor.
"""

import math

import numpy as np
from scipy.special import expit

from ssray.base.arrays import Floats
from ssray.families import family_of
from ssray.families.cox import COX_FAMILY
from ssray.families.family import Estimate, EventFamily
from ssray.formulas.validation import ERRORS, net_benefit_variance, ratio_width
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised


def slope_width(sample: Sample) -> float:
    failure, line, separated = unpenalised(sample.design, sample.response)
    if failure or separated.any():
        return math.nan
    family = family_of(sample)
    matrix, residuals = family.information(sample, sample.design, line @ sample.design)
    if not family.information_is_variance(sample):
        scores = family.score_residuals(sample, line @ sample.design, residuals)
        return ERRORS * float(np.linalg.norm(scores[:, 1]) / matrix[1, 1])
    noise = family.dispersion(residuals, sample.n - 2)
    return ERRORS * math.sqrt(noise / max(matrix[1, 1] - matrix[1, 0] ** 2 / matrix[0, 0], 1e-300))


def _concordance(sample: Sample, row: int) -> Estimate:
    family = family_of(sample)
    assert isinstance(family, EventFamily)
    return family.concordance(sample, sample.design[row])


def c_width(sample: Sample) -> float:
    found = _concordance(sample, 1)
    return math.nan if math.isnan(found.value) else ERRORS * float(np.linalg.norm(found.influence))


def c_difference(sample: Sample) -> tuple[float, float]:
    """Between its two predictors, and its standard error."""
    first, second = _concordance(sample, 1), _concordance(sample, 2)
    error = float(np.linalg.norm(first.influence - second.influence))
    return first.value - second.value, math.nan if math.isnan(first.value) else error


def oe_width(sample: Sample) -> float:
    if not 0.0 < (share := sample.y.mean()) < 1.0:
        return math.nan
    error = math.sqrt((1.0 - share) / (share * sample.n))
    return ratio_width(share / expit(sample.design[1]).mean(), error)


def timed_oe_width(sample: Sample, risks: Floats) -> float:
    """At the horizon."""
    observed = COX_FAMILY.risk_among(sample, np.ones(sample.n, bool))
    if not 0.0 < observed.value < 1.0:
        return math.nan
    error = float(np.linalg.norm(observed.influence))
    return ratio_width(observed.value / risks.mean(), error / observed.value)


def net_benefit_width(sample: Sample, threshold: float) -> float:
    events, positive = sample.y > 0.0, expit(sample.design[1]) > threshold
    if not 0.0 < (share := events.mean()) < 1.0:
        return math.nan
    rates = positive[events].mean(), 1.0 - positive[~events].mean()
    return ERRORS * math.sqrt(net_benefit_variance(share, threshold, *rates) / sample.n)


def r2_width(sample: Sample) -> float:
    r = np.corrcoef(sample.design[1], sample.y)[0, 1]
    return ERRORS * 2.0 * abs(r) * (1.0 - r * r) / math.sqrt(sample.n)


def mean_error_width(sample: Sample) -> float:
    spread = (sample.y - sample.design[1]).std(ddof=1) * sample.units.y_scale
    return ERRORS * spread / math.sqrt(sample.n)
