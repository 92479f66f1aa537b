"""Whether a file contradicts one set of odds ratios for every split of its categories."""

import numpy as np
from scipy.special import chdtrc, expit

from ssray.base.arrays import Floats
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort
from ssray.kernels.separation import unpenalised

_LEVEL = 0.01
_LEAST_SHARE = 0.05  # of the model's own chi-square; a smaller departure does not matter
_FEWEST, _EACH_PARAMETER = 20, 5  # rows on each side of a split, and between two that are compared
_MOST_UNKNOWNS = 400


def _splits(counts: Floats, fewest: int) -> list[int]:
    """Each by the lowest grade above it."""
    kept, below, last = [], counts.cumsum(), 0.0
    for grade in range(1, counts.size):
        if below[grade - 1] - last >= fewest <= below[-1] - below[grade - 1]:
            kept.append(grade)
            last = below[grade - 1]
    return kept


def cautions_on_odds(cohort: Cohort, simulated: bool) -> list[str]:
    """Brant's test (1990), with one Newton step from the ordinal fit for each split's own model."""
    sample, family, count = cohort.sample, cohort.outcome.family, len(cohort.names)
    if sample.grades is None:
        return []
    splits = _splits(np.bincount(sample.grades.astype(int)), max(_FEWEST, _EACH_PARAMETER * count))
    splits = splits[:: 1 + len(splits) * count // _MOST_UNKNOWNS]
    if len(splits) < 2:
        return []
    design = sample.design
    eta = unpenalised(design, sample.response)[1] @ design
    risks = expit(np.add.outer(family.intercepts(sample, eta)[np.subtract(splits, 1)], eta))
    pulls = [np.linalg.pinv(design * (p * (1.0 - p)) @ design.T)[1:] @ design for p in risks]
    steps = [
        pull @ ((sample.grades >= k) - p) for pull, k, p in zip(pulls, splits, risks, strict=True)
    ]
    places = range(len(splits))
    covariance = np.block(
        [
            [pulls[j] * (risks[max(j, k)] * (1.0 - risks[min(j, k)])) @ pulls[k].T for k in places]
            for j in places
        ]
    )
    contrast = np.kron(np.diff(np.eye(len(splits)), axis=0), np.eye(count))
    gaps, covariance = contrast @ np.concatenate(steps), contrast @ covariance @ contrast.T

    def statistic(own: slice) -> float:
        return float(gaps[own] @ np.linalg.pinv(covariance[own, own]) @ gaps[own])

    whole = statistic(slice(None))
    signal = family.chi_square(sample.n, family.null_loss(sample), family.loss(sample, eta))
    if chdtrc(gaps.size, whole) > _LEVEL or whole - gaps.size < _LEAST_SHARE * signal:
        return []
    worst = cohort.names[int(np.argmax([statistic(slice(j, None, count)) for j in range(count)]))]
    effect = "The simulation takes them as proportional, so it is too hopeful"
    caution = Caution(
        f"The odds in these data are far from proportional (Brant's chi-square is {whole:,.0f} on "
        f"{gaps.size} degrees of freedom), most of all for {worst!r}. "
        f"{effect if simulated else 'Some of the risks will be wrong at any sample size'}.",
        "Consider a split into two, which is a binary outcome with data.event and has its own "
        "sample size, or the formulas for scenario.outcome=multinomial.",
    )
    return [caution]
