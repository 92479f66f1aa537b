"""Standard errors and Wald intervals for a fit by maximum likelihood."""

import numpy as np
from scipy.special import ndtri, stdtrit

from ssray.base.arrays import Floats
from ssray.data.cohort import Cohort
from ssray.kernels.likelihood import derivatives, information
from ssray.kernels.risk_sets import RiskSets
from ssray.kernels.sample import Sample
from ssray.results.records import Effect


def _cox_scores(sample: Sample, eta: Floats, martingale: Floats) -> Floats:
    """Score residuals under Efron's ties, by row and column."""
    x, sets = sample.design.T, RiskSets(sample.response[2], eta)
    means, tied, own = sets.means(x), sets.tied, np.zeros_like(x)
    own[sample.y > 0.0] = np.repeat(
        np.add.reduceat(means, tied.cumsum() - tied) / tied[:, None], tied, axis=0
    )
    return x * martingale[:, None] - own + sets.shared_out(means)


def _covariance(cohort: Cohort, coefficients: Floats) -> Floats:
    sample, ones = cohort.sample, np.ones(cohort.sample.n)
    eta, residual, curvature = coefficients @ sample.design, ones.copy(), ones.copy()
    derivatives(sample.response, ones, eta, residual, curvature)
    lower = np.tril(information(sample.design, sample.response, ones, eta, curvature, False))
    inverse = np.linalg.inv(lower + np.tril(lower, -1).T)
    if cohort.patients is None:
        noise = residual @ residual / (sample.n - len(inverse)) if sample.numeric else 1.0
        return inverse * noise
    timed = sample.time is not None
    scores = _cox_scores(sample, eta, residual) if timed else (sample.design * residual).T
    by_patient = np.array([np.bincount(cohort.patients, column) for column in scores.T])
    count = by_patient.shape[1]
    return inverse @ by_patient @ by_patient.T @ inverse * count / (count - 1)


def effects(cohort: Cohort, coefficients: Floats) -> dict[str, Effect] | None:
    """In the columns' own units. With data.id they allow for a patient's several rows."""
    sample, units = cohort.sample, cohort.sample.units
    independent = sample.n if cohort.patients is None else int(cohort.patients.max()) + 1
    if independent <= coefficients.size:
        return None
    to_units = np.diag(np.r_[1.0, 1.0 / units.scale])
    to_units[0, 1:] = -units.centre / units.scale
    variances = np.diag(to_units @ _covariance(cohort, coefficients) @ to_units.T)
    free = sample.n - coefficients.size if cohort.patients is None else independent - 1
    reach = stdtrit(free, 0.975) if sample.numeric else ndtri(0.975)
    found = {}
    for (name, value), variance in zip(cohort.named(coefficients).items(), variances, strict=True):
        error = units.y_scale * float(np.sqrt(max(variance, 0.0)))
        ends = [value - reach * error, value + reach * error]
        found[name] = Effect(estimate=value, standard_error=error, interval=ends)
        if cohort.outcome.ratio and name != "intercept":
            with np.errstate(over="ignore"):
                found[name].ratio, *found[name].ratio_interval = np.exp([value, *ends]).tolist()
    if sample.time is not None:  # the partial likelihood says nothing of the baseline
        del found["intercept"]
    return found
