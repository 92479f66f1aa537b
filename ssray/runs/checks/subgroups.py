"""Whether the file itself contradicts one model for every subgroup."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri, ndtri

from ssray.base.arrays import Flags, Floats
from ssray.base.notes import Caution, Note
from ssray.data.cohort import Cohort
from ssray.families import family_of
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised

_LEVEL, _TESTS = 0.01, 4  # over all the groups, and the tests of each
# A smaller gap does not matter, however many rows show it.
_LEAST_SHIFT, _LEAST_TILT = 0.1, 0.15  # in the linear predictor; in its slope
_LEAST_OWN_SIGNAL = 0.1  # as a share of the common model's, patient for patient
_LEAST_SPREAD_RATIO = 1.2
_EACH_PARAMETER = 10  # events in a group, below which the test of its own effects cries wolf

_ASSUMPTION = Note(
    "The simulation takes one model as true in every subgroup, so it shows the error from a "
    "limited sample there, and not any way in which the groups truly differ.",
    "For that, give data.truth a formula with the group in it.",
    "data.truth",
)


def _fitted(sample: Sample, columns: list[Floats]) -> tuple[float, float]:
    """The loss, and the last column's coefficient."""
    design = np.array([np.ones(sample.n), *columns])
    coefficients = unpenalised(design, sample.response)[1]
    return family_of(sample).loss(sample, coefficients @ design), float(coefficients[-1])


def goes_with_the_outcome(sample: Sample, marked: Flags, tests: int) -> bool:
    """Whether the marked rows clearly differ, beyond what their predictors say."""
    predictors = list(sample.design[1:])
    without, (within, shift) = (
        _fitted(sample, predictors)[0],
        _fitted(sample, [*predictors, 1.0 * marked]),
    )
    gain = family_of(sample).chi_square(sample.n, without, within)
    return bool(gain > chdtri(1, _LEVEL / tests) and abs(shift) > _LEAST_SHIFT)


def _observed_and_predicted(sample: Sample, eta: Floats, inside: Flags) -> str:
    family = family_of(sample)
    predicted = family.expected(sample, eta)[inside].mean()
    return family.gap_in_words(sample.y[inside].mean(), predicted, int(inside.sum()), sample.units)


def _has_own_effects(sample: Sample, eta: Floats, inside: Flags, level: float) -> bool:
    """A likelihood-ratio test of the group's interaction with every predictor."""
    family, predictors = family_of(sample), list(sample.design[1:])
    scarce = family.scarce(sample, np.arange(sample.n)).rows
    if min(scarce[inside].sum(), scarce[~inside].sum()) < _EACH_PARAMETER * len(predictors):
        return False
    common = [*predictors, 1.0 * inside]
    own = [column * inside for column in predictors if np.ptp(column[inside])]
    gain = family.chi_square(sample.n, _fitted(sample, common)[0], _fitted(sample, common + own)[0])
    signal = family.chi_square(sample.n, family.null_loss(sample), family.loss(sample, eta))
    least = _LEAST_OWN_SIGNAL * signal * inside.mean() * (1.0 - inside.mean())
    return bool(own) and gain > chdtri(len(own), level) and gain - len(own) > least


def _spread_ratio(sample: Sample, eta: Floats, inside: Flags, level: float) -> float | None:
    """Of the residuals' SD in the group to that in the rest, if it is clearly not 1."""
    squares = [
        (part - part.mean()) ** 2 for part in ((sample.y - eta)[k] for k in (inside, ~inside))
    ]
    if min(part.size for part in squares) < 30 or not all(part.any() for part in squares):
        return None
    error = math.sqrt(sum(part.var() / part.mean() ** 2 / part.size for part in squares))
    gap = math.log(squares[0].mean() / squares[1].mean())
    clear = abs(gap) > max(-ndtri(level / 2.0) * error, 2.0 * math.log(_LEAST_SPREAD_RATIO))
    return math.exp(gap / 2.0) if clear else None


def _contradictions(cohort: Cohort, eta: Floats) -> Iterator[str]:
    """Likelihood-ratio tests of each group's own level, its own slope and its own effects."""
    sample, centred = cohort.sample, eta - eta.mean()
    level = _LEVEL / (_TESTS * len(cohort.groups))
    critical = chdtri(1, level)
    common, chi_square = _fitted(sample, [centred])[0], family_of(sample).chi_square
    for name, inside in cohort.groups.items():
        shifted, shift = _fitted(sample, [centred, 1.0 * inside])
        tilted, tilt = _fitted(sample, [centred, 1.0 * inside, centred * inside])
        if chi_square(sample.n, common, shifted) > critical and abs(shift) > _LEAST_SHIFT:
            yield f"{name} has {_observed_and_predicted(sample, eta, inside)} predicted"
        if chi_square(sample.n, shifted, tilted) > critical and abs(tilt) > _LEAST_TILT:
            side = "above" if tilt > 0.0 else "below"
            yield f"the calibration slope in {name} is {abs(tilt):.2f} {side} that in the rest"
        elif _has_own_effects(sample, eta, inside, level):
            yield f"the predictors' effects in {name} differ from those in the rest"


def _unequal_spreads(cohort: Cohort, eta: Floats) -> list[str]:
    if not cohort.sample.numeric:
        return []
    level = _LEVEL / (_TESTS * len(cohort.groups))
    ratios = {
        k: _spread_ratio(cohort.sample, eta, rows, level) for k, rows in cohort.groups.items()
    }
    found = [
        f"in {name} it is {ratio:.2f} times that in the rest"
        for name, ratio in ratios.items()
        if ratio
    ]
    if not found:
        return []
    return [
        Caution(
            "The simulation gives the outcome the same unexplained SD in every subgroup, but in "
            f"the data it differs: {'; '.join(found)}. A noisier group's results are too hopeful.",
            key="data.subgroup",
        )
    ]


def _caution(cohort: Cohort, eta: Floats, consequence: str, key: str) -> list[str]:
    if not (found := list(_contradictions(cohort, eta))):
        return []
    return [
        Caution(
            f"The data contradict one model for every subgroup: {'; '.join(found)}. {consequence}",
            advice=f"Make the group a predictor, or give it an interaction in {key}.",
            key="data.subgroup",
        )
    ]


def notes_for_a_simulation(cohort: Cohort, eta: Floats) -> list[str]:
    """`eta` is from the file's true model."""
    consequence = "No sample size mends that, so the results by subgroup are too hopeful."
    cautions = [*_caution(cohort, eta, consequence, "data.truth"), *_unequal_spreads(cohort, eta)]
    return cautions if cohort.summary.truth else [_ASSUMPTION, *cautions]


def notes_for_a_fit(cohort: Cohort, eta: Floats) -> list[str]:
    return _caution(
        cohort, eta, "The model will be miscalibrated there, with any sample size.", "data.formula"
    )
