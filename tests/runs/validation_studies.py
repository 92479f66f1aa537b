"""Made-up studies, each with its validation and the true performance of the model it fitted."""

from types import SimpleNamespace

import numpy as np
from scipy.special import expit

from ssray.analysis.analysis import Analysis
from ssray.data.cohort import Cohort
from ssray.kernels.sample import observed_sample
from ssray.outcomes import outcome_named
from ssray.runs.internal_validation.findings import validate
from ssray.runs.replicates.own_rows import OwnRows

THRESHOLD = 0.4


def draw(rng, outcome, n, p, strength, intercept=0.0):
    """The first three predictors, at most, share a linear predictor whose SD is `strength`."""
    x = rng.normal(size=(n, p))
    eta = intercept + strength * x[:, :3].sum(axis=1) / np.sqrt(min(p, 3))
    if outcome == "binary":
        return x, rng.random(n) < expit(eta), None
    if outcome == "continuous":
        return x, eta + rng.normal(size=n), None
    event, censoring = rng.exponential(np.exp(-eta)), rng.uniform(0, 2, n)
    return x, event < censoring, np.minimum(event, censoring)


def cohort_of(outcome, x, y, time=None, patients=None):
    outcome = outcome_named(outcome)
    sample = observed_sample(outcome.family.code, x, y, time, horizon=0.7)
    terms = [SimpleNamespace(name=f"x{k}") for k in range(x.shape[1])]
    return Cohort(outcome, sample, terms, None, [], patients)


def validation_of(cohort, method, fit, seed, replicates, correction=None):
    """As `ssray fit` finds it, without the refits that only the instability needs."""
    threshold = THRESHOLD if cohort.outcome.has_events else None
    steps = validate(
        cohort, Analysis(method), fit, seed, replicates, correction=correction, threshold=threshold
    )
    batches = None
    while True:
        try:
            step = steps.send(batches)
        except StopIteration as end:
            return end.value.record
        batches = [step.experiment.run(request, step.quantities) for request in step.requests]


def true_performance(cohort, fit, x, y, time):
    """On new rows, in the units of those that were fitted."""
    units, new = cohort.sample.units, cohort_of(cohort.outcome.name, x, y, time)
    sample = new.sample
    in_order = x if time is None else x[np.lexsort((y, -time))]
    sample.design = units.standardised(in_order)
    if sample.numeric:
        sample.y[:] = (y - units.y_centre) / units.y_scale
    sample.units = units
    rows = OwnRows.of(new, THRESHOLD if cohort.outcome.has_events else None)
    return dict(zip(map(str, rows.quantities), rows.measured([sample], fit), strict=True))


def studies(method, outcome, n, p, strength, replicates, correction=None, intercept=0.0, new=2000):
    """Without end: a validation and the truth, or None where the method cannot be fitted."""
    rng = np.random.default_rng([n, p])
    while True:
        cohort = cohort_of(outcome, *draw(rng, outcome, n, p, strength, intercept))
        seed, later = int(rng.integers(2**31)), draw(rng, outcome, new, p, strength, intercept)
        fit = method.fit(cohort.sample, seed)
        if fit.failure:
            yield None
        else:
            found = validation_of(cohort, method, fit, seed, replicates, correction)
            yield found, true_performance(cohort, fit, *later)
