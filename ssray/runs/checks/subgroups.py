"""A simulation takes one model as true in every subgroup. The file itself may say otherwise."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri

from ssray.base.arrays import Flags, Floats
from ssray.base.phrases import Caution
from ssray.data.cohort import Cohort
from ssray.kernels.likelihood import derivatives, loss
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised

_LEVEL = 0.01  # over all the groups
# A smaller gap does not matter, however many rows show it.
_LEAST_SHIFT, _LEAST_TILT = 0.1, 0.15  # in the linear predictor; in its slope

_ASSUMPTION = (
    "The simulation takes one model as true in every subgroup, so it shows the error from a "
    "limited sample there, and not any way in which the groups truly differ."
)


def _fitted(sample: Sample, columns: list[Floats]) -> tuple[float, float]:
    """The deviance, and the last column's coefficient."""
    ones = np.ones(sample.n)
    design = np.array([ones, *columns])
    coefficients = unpenalised(design, sample.response)[1]
    deviance = 2.0 * loss(sample.response, ones, coefficients @ design)
    if sample.numeric:
        deviance = sample.n * math.log(max(deviance, 1e-300))
    return deviance, float(coefficients[-1])


def _observed_and_predicted(cohort: Cohort, eta: Floats, inside: Flags) -> str:
    sample, (ones, residual, unused) = cohort.sample, np.ones((3, cohort.sample.n))
    derivatives(sample.response, ones, eta, residual, unused)
    observed, predicted = sample.y[inside].mean(), (sample.y - residual)[inside].mean()
    if cohort.outcome.timed:
        return f"{observed * inside.sum():,.0f} events against {predicted * inside.sum():,.0f}"
    if cohort.outcome.has_events:
        return f"{100 * observed:.3g}% with the outcome against {100 * predicted:.3g}%"
    means = sample.units.y_centre + sample.units.y_scale * np.array([observed, predicted])
    return f"a mean of {means[0]:.4g} against {means[1]:.4g}"


def _contradictions(cohort: Cohort, eta: Floats) -> Iterator[str]:
    """Likelihood-ratio tests of each group's own level, and then of its own slope."""
    sample, centred = cohort.sample, eta - eta.mean()
    critical = chdtri(1, _LEVEL / (2 * len(cohort.groups)))
    common = _fitted(sample, [centred])[0]
    for name, inside in cohort.groups.items():
        shifted, shift = _fitted(sample, [centred, 1.0 * inside])
        tilted, tilt = _fitted(sample, [centred, 1.0 * inside, centred * inside])
        if common - shifted > critical and abs(shift) > _LEAST_SHIFT:
            yield f"{name} has {_observed_and_predicted(cohort, eta, inside)} predicted"
        if shifted - tilted > critical and abs(tilt) > _LEAST_TILT:
            side = "above" if tilt > 0.0 else "below"
            yield f"the calibration slope in {name} is {abs(tilt):.2f} {side} that in the rest"


def check_subgroups(cohort: Cohort, eta: Floats) -> list[str]:
    """Notes. `eta` is from the file's own fit."""
    if not (found := list(_contradictions(cohort, eta))):
        return [_ASSUMPTION]
    return [
        _ASSUMPTION,
        Caution(
            f"The data contradict one model for every subgroup: {'; '.join(found)}. No sample "
            "size mends that, so the results by subgroup are too hopeful. Make the group a "
            "predictor, or give it an interaction in data.formula."
        ),
    ]
