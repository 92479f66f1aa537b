"""Scores on rows with observed outcomes, for the user's own data."""

import numpy as np
from scipy.special import expit

from ssray.base.arrays import Floats
from ssray.kernels.codes import GAUSSIAN, LOGISTIC
from ssray.kernels.concordance import harrell_concordance, weighted_concordance
from ssray.kernels.newton import calibration_slope
from ssray.kernels.sample import Sample, still_followed
from ssray.kernels.separation import slope_as_r
from ssray.population.hazard_model import HazardModel


def observed_measures(
    sample: Sample, eta: Floats, separated: bool = False
) -> tuple[float, float, float]:
    """In the order of `catalogue.OBSERVED`. NaN where these rows cannot give a measure."""
    y = sample.y
    if separated:  # the fit may separate these rows too
        slope = slope_as_r(sample.response, eta)
    else:
        slope = calibration_slope(sample.response, np.ones(sample.n), eta)
    if sample.family == GAUSSIAN:
        error = float(np.mean((y - eta) ** 2))
        r2 = 1.0 - error / y.var() if np.ptp(y) > 0.0 else np.nan
        return slope, r2, error * sample.units.y_scale**2
    if sample.family == LOGISTIC:
        c = weighted_concordance(eta, np.argsort(eta), y[:, None].copy(), 1.0 - y[:, None])
        return slope, c, float(np.mean((y - expit(eta)) ** 2))
    c = harrell_concordance(np.unique(eta, return_inverse=True)[1], sample.response[2])
    return slope, c, _censored_brier(sample, HazardModel().risk(eta))


def _censored_brier(sample: Sample, risk: Floats) -> float:
    """Each known status is weighted by one over the chance of staying followed (Graf 1999)."""
    time = sample.time
    assert time is not None
    times, followed = still_followed(time, sample.y)
    had_event = (sample.y > 0.0) & (time <= sample.horizon)
    known = had_event | (time >= sample.horizon)
    chance = np.r_[1.0, followed][np.searchsorted(times, np.minimum(time, sample.horizon)[known])]
    return float(((had_event - risk)[known] ** 2 / chance).sum() / sample.n)
