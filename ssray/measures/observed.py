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


def comparable_pairs(sample: Sample) -> float:
    """How many pairs its C-statistic compares."""
    if sample.time is None:
        return float(sample.y.sum() * (sample.n - sample.y.sum()))
    outliving, ends = sample.response[2].astype(float).T
    return float(outliving @ (ends - outliving))


def _kaplan_meier_risk(time: Floats, event: Floats, horizon: float) -> float:
    times, place, counts = np.unique(time, return_inverse=True, return_counts=True)
    hazards = np.bincount(place, event) / counts[::-1].cumsum()[::-1]
    return float(1.0 - np.prod(1.0 - hazards[times <= horizon]))


def net_benefit(sample: Sample, risk: Floats, threshold: float) -> float:
    """Of treating those above the threshold.

    For survival, their share of events by the horizon is Kaplan and Meier's (Vickers 2008).
    """
    treated = risk > threshold
    if not treated.any():
        return 0.0
    if sample.time is None:
        share = sample.y[treated].mean()
    else:
        share = _kaplan_meier_risk(sample.time[treated], sample.y[treated], sample.horizon)
    return float(treated.mean() * (share - (1.0 - share) * threshold / (1.0 - threshold)))
