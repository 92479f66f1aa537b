"""Whether a fit to the user's rows is better than the existing model that it updates."""

import math
from dataclasses import replace

from scipy.special import ndtr

from ssray.analysis.methods.method import Fit
from ssray.data.cohort import Cohort
from ssray.families import family_of
from ssray.measures import observed
from ssray.population.existing import LEVEL_ONLY
from ssray.results.records import Update, Validation
from ssray.runs.own_data.existing_rows import predicted_by


def fitted_update(
    cohort: Cohort, fit: Fit, validation: Validation, kind: str, markers: int
) -> Update:
    """The existing model never saw these rows, so only the fit needs a correction."""
    (old,), sample, family = predicted_by(cohort), cohort.as_seen, family_of(cohort.sample)
    eta, loss = fit.eta(sample.design), family.observed[2]
    new = replace(old, eta=eta, values=family.prediction(eta, sample.units))
    before, after = (observed.estimates(rows, validation.threshold) for rows in (old, new))
    values = {name: None if one is None else one.value for name, one in before.items()}
    found = Update(update=kind, markers=markers, measures=values, chance_better=None)
    gain = observed.difference(before.get(loss), after.get(loss))
    if gain is not None and validation.correction:
        own = validation.measures[loss]
        optimism, fitted = own.corrected - own.apparent, 1 if kind == LEVEL_ONLY else markers + 2
        # This fit's own optimism is the mean one times a chi-square over its degrees of freedom.
        error = math.hypot(old.error(gain.influence), optimism * math.sqrt(2.0 / fitted))
        gain = gain._replace(value=gain.value - optimism, error=error)
        found.improvement = replace(old, patients=None).assessed("", gain)
        if error:
            found.chance_better = float(ndtr(gain.value / error))
    return found
