"""The widths of the 95% intervals that one validation study would report. NaN if it has none.

A sample's only predictor is the model's linear predictor.
"""

import math

import numpy as np
from scipy.special import expit

from ssray.base.arrays import Floats
from ssray.families import family_of
from ssray.families.cox import concordance
from ssray.formulas.validation import ERRORS, net_benefit_variance, ratio_width
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised


def slope_width(sample: Sample) -> float:
    failure, line, separated = unpenalised(sample.design, sample.response)
    if failure or separated.any():
        return math.nan
    family = family_of(sample)
    matrix, residuals = family.information(sample, sample.design, line @ sample.design)
    noise = family.dispersion(residuals, sample.n - 2)
    return ERRORS * math.sqrt(noise / max(matrix[1, 1] - matrix[1, 0] ** 2 / matrix[0, 0], 1e-300))


def harrells_c_width(sample: Sample) -> float:
    return ERRORS * concordance(sample.design[1], sample.response[2])[1]


def area_width(sample: Sample) -> float:
    """DeLong's: from each person's share of the other group that they outrank."""
    events, variance = sample.y > 0.0, 0.0
    cases, controls = np.sort(sample.design[1, events]), np.sort(sample.design[1, ~events])
    if min(cases.size, controls.size) < 2:
        return math.nan
    for own, other in ((cases, controls), (controls, cases)):
        outranked = other.searchsorted(own, "left") + other.searchsorted(own, "right")
        variance += (outranked / (2.0 * other.size)).var(ddof=1) / own.size
    return ERRORS * math.sqrt(variance)


def oe_width(sample: Sample) -> float:
    if not 0.0 < (share := sample.y.mean()) < 1.0:
        return math.nan
    error = math.sqrt((1.0 - share) / (share * sample.n))
    return ratio_width(share / expit(sample.design[1]).mean(), error)


def kaplan_meier_oe_width(sample: Sample, risks: Floats) -> float:
    """At the horizon, by Greenwood's formula. Simulated times of events never tie."""
    assert sample.time is not None
    at_risk = 1.0 + np.flatnonzero((sample.y > 0.0) & (sample.time <= sample.horizon))
    if not at_risk.size or at_risk[0] == 1.0:
        return math.nan
    free = float(np.prod(1.0 - 1.0 / at_risk))
    error = free * math.sqrt((1.0 / (at_risk * (at_risk - 1.0))).sum())
    return ratio_width((1.0 - free) / risks.mean(), error / (1.0 - free))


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
