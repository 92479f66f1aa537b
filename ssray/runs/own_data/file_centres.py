"""How much the centres in a file differ."""

import math
from dataclasses import replace

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort
from ssray.measures.pooling import between_variance
from ssray.population.centres import MOST_ICC, MOST_SLOPE_SD, Centres
from ssray.runs.internal_validation.by_centre import in_centre, usable
from ssray.runs.replicates.own_rows import OwnRows

_KEY, _FEWEST = 700, 3


def centres_like(stated: Centres, cohort: Cohort, fit: Fit) -> tuple[Centres, list[str]]:
    """The stated numbers, with the file's own for those left out. `fit` is to all its rows."""
    centres = replace(stated, count=stated.count or len(cohort.centres))
    if stated.icc is not None and stated.slope_sd is not None:
        return centres, []
    sample, rows = cohort.sample, OwnRows(cohort.sample, cohort.patients, {})
    found = np.array([in_centre(rows, inside, fit, _KEY) for inside in cohort.centres.values()])
    between, counts = [], []
    for values, variances in (found[:, [0, 3]].T, found[:, [1, 4]].T):
        counts.append(int((kept := usable(values, variances)).sum()))
        if counts[-1] < _FEWEST:
            raise InputError(
                f"Fewer than {_FEWEST} centres are large enough to show how centres differ. State "
                "centres.icc and centres.slope_sd.",
                key="centres.icc",
            )
        between.append(between_variance(values[kept], variances[kept]))
    levels = between[1] / sample.units.y_scale**2
    noise = cohort.outcome.family.noise_within(sample, fit.eta(sample.design), levels)
    own = {"icc": levels / (levels + noise), "slope_sd": math.sqrt(between[0])}
    own = {name: round(value, 4) for name, value in own.items() if getattr(stated, name) is None}
    for name, most in (("icc", MOST_ICC), ("slope_sd", MOST_SLOPE_SD)):
        if own.get(name, 0.0) > most:
            raise InputError(
                f"The data's own centres.{name} is {own[name]:.2f}, above the {most:g} that can be "
                "simulated. State the value that you expect.",
                key=f"centres.{name}",
            )
    caution = Caution(
        f"How much centres differ was estimated from {min(counts)} of them, and is taken as known.",
        advice="That is rough: try other values of centres.icc and centres.slope_sd.",
        key="centres.icc",
    )
    return replace(centres, **own), [caution]  # type: ignore[arg-type]
