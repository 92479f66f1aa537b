"""Scores on rows with observed outcomes, for the user's own data."""

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.concordance import pair_counts, weighted_concordance
from ssray.kernels.newton import calibration_slope
from ssray.kernels.sample import Sample, still_followed
from ssray.kernels.separation import slope_as_r


def observed_slope(sample: Sample, eta: Floats, separated: bool) -> float:
    if separated:  # the fit may separate these rows too
        return slope_as_r(sample.response, eta)
    return calibration_slope(sample.response, np.ones(sample.n), eta)


def area_under_curve(y: Floats, eta: Floats) -> float:
    return weighted_concordance(eta, np.argsort(eta), y[:, None].copy(), 1.0 - y[:, None])


def concordance(eta: Floats, ties: Integers) -> tuple[float, float]:
    """Harrell's C for rows in Cox order, and its infinitesimal jackknife's standard error."""
    right, pairs = np.zeros((2, eta.size))
    pair_counts(np.unique(eta, return_inverse=True)[1], ties, right, pairs)
    if not (total := pairs.sum()):
        return np.nan, np.nan
    value = right.sum() / total
    return float(value), float(2.0 * np.linalg.norm(right - value * pairs) / total)


def harrells_c(sample: Sample, eta: Floats) -> float:
    return concordance(eta, sample.response[2])[0]


def censored_brier(sample: Sample, risk: Floats) -> float:
    """Each known status is weighted by one over the chance of staying followed (Graf 1999)."""
    time = sample.time
    assert time is not None
    times, followed = still_followed(time, sample.y)
    had_event = (sample.y > 0.0) & (time <= sample.horizon)
    known = had_event | (time >= sample.horizon)
    chance = np.r_[1.0, followed][np.searchsorted(times, np.minimum(time, sample.horizon)[known])]
    return float(((had_event - risk)[known] ** 2 / chance).sum() / sample.n)
