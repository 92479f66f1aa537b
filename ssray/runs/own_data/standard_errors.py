"""Standard errors and Wald intervals for a fit by maximum likelihood."""

import numpy as np

from ssray.base.arrays import Floats
from ssray.data.cohort import Cohort
from ssray.results.records import Effect


def _covariance(cohort: Cohort, coefficients: Floats) -> Floats:
    sample, family = cohort.sample, cohort.outcome.family
    eta = coefficients @ sample.design
    matrix, residuals = family.information(sample, sample.design, eta)
    inverse = np.linalg.inv(matrix)
    if cohort.patients is None and family.information_is_variance(sample):
        return inverse * family.dispersion(residuals, sample.n - len(inverse))
    scores = family.score_residuals(sample, eta, residuals)
    if cohort.patients is None:
        return inverse @ scores.T @ scores @ inverse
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
    reach = cohort.outcome.family.errors_to_a_limit(free)
    found = {}
    named = list(cohort.named(coefficients).items())
    first = 0 if cohort.outcome.family.estimates_intercept else 1
    for (name, value), variance in zip(
        named[first - variances.size :], variances[first:], strict=True
    ):
        error = units.y_scale * float(np.sqrt(max(variance, 0.0)))
        ends = [value - reach * error, value + reach * error]
        found[name] = Effect(estimate=value, standard_error=error, interval=ends)
        if cohort.outcome.words.ratio and name != "intercept":
            with np.errstate(over="ignore"):
                found[name].ratio, *found[name].ratio_interval = np.exp([value, *ends]).tolist()
    return found
