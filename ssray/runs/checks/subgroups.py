"""A simulation takes one model as true in every subgroup. The file itself may say otherwise."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri

from ssray.base.arrays import Flags, Floats
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort
from ssray.families import family_of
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
    """The loss, and the last column's coefficient."""
    design = np.array([np.ones(sample.n), *columns])
    coefficients = unpenalised(design, sample.response)[1]
    return family_of(sample).loss(sample, coefficients @ design), float(coefficients[-1])


def _observed_and_predicted(sample: Sample, eta: Floats, inside: Flags) -> str:
    family = family_of(sample)
    predicted = (sample.y - family.residuals(sample, eta))[inside].mean()
    return family.gap_in_words(sample.y[inside].mean(), predicted, int(inside.sum()), sample.units)


def _contradictions(cohort: Cohort, eta: Floats) -> Iterator[str]:
    """Likelihood-ratio tests of each group's own level, and then of its own slope."""
    sample, centred = cohort.sample, eta - eta.mean()
    critical = chdtri(1, _LEVEL / (2 * len(cohort.groups)))
    common, chi_square = _fitted(sample, [centred])[0], family_of(sample).chi_square
    for name, inside in cohort.groups.items():
        shifted, shift = _fitted(sample, [centred, 1.0 * inside])
        tilted, tilt = _fitted(sample, [centred, 1.0 * inside, centred * inside])
        if chi_square(sample.n, common, shifted) > critical and abs(shift) > _LEAST_SHIFT:
            yield f"{name} has {_observed_and_predicted(sample, eta, inside)} predicted"
        if chi_square(sample.n, shifted, tilted) > critical and abs(tilt) > _LEAST_TILT:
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
            "size mends that, so the results by subgroup are too hopeful.",
            advice="Make the group a predictor, or give it an interaction in data.formula.",
            key="data.subgroup",
        ),
    ]
