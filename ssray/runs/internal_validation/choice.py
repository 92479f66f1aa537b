"""Which correction for optimism is sound for a method and the user's rows.

A bootstrap sample shares most of its rows with the data that its fit is then measured on. What a
method learns by heart therefore passes for skill, and too little optimism is found.
"""

from typing import NamedTuple

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort
from ssray.results.records import BOOTSTRAP, CROSS_VALIDATION, Validation

# The bootstrap halves the slope of pure noise, whose true slope is 0, however many rows there are.
_WEAK_SHRINKAGE = 0.75
_FEWEST_FOR_INTERVALS = 10  # with four events, the interval for C covers about 85% of the time


class Correction(NamedTuple):
    name: str
    reason: str  # it follows "because"
    cautions: list[str]


def _evidence(cohort: Cohort) -> tuple[int, str]:
    """What limits a fit, and its name. A patient with several rows counts once."""
    owners = np.arange(cohort.sample.n) if cohort.patients is None else cohort.patients
    scarce = cohort.outcome.family.scarce(cohort.sample, owners)
    name = scarce.as_rows if cohort.patients is None else scarce.as_patients
    return np.unique(owners[scarce.rows]).size, name


def _sound(cohort: Cohort, analysis: Analysis) -> tuple[str, str]:
    """The default, and the reason for it."""
    if reason := analysis.method.misleads_a_bootstrap:
        return CROSS_VALIDATION, reason
    if any(step.misleads_a_bootstrap for step in analysis.steps):
        return CROSS_VALIDATION, "the rows that a bootstrap sample repeats would mislead its steps"
    (count, what), fewest = _evidence(cohort), cohort.outcome.family.enough_for_a_bootstrap
    if count < fewest * len(cohort.names):
        return CROSS_VALIDATION, f"the data have fewer than {fewest} {what} for each parameter"
    return BOOTSTRAP, f"the data have at least {fewest} {what} for each parameter"


def choose_correction(cohort: Cohort, analysis: Analysis, asked: str | None = None) -> Correction:
    sound, reason = _sound(cohort, analysis)
    if asked in (None, sound):
        return Correction(sound, reason, [])
    if asked == CROSS_VALIDATION:
        return Correction(CROSS_VALIDATION, "it was asked for", [])
    caution = Caution(
        f"The bootstrap may find too little optimism here, because {reason}. The corrected "
        "measures and their intervals can then show skill where there is none.",
        advice="Without correction=bootstrap they come from cross-validation.",
        key="correction",
    )
    return Correction(BOOTSTRAP, "it was asked for", [caution])


def scarcity_cautions(cohort: Cohort) -> list[str]:
    count, what = _evidence(cohort)
    caution = Caution(
        f"With fewer than {_FEWEST_FOR_INTERVALS} {what}, the corrected measures are very unsure, "
        "and their intervals may be too narrow."
    )
    return [caution] if count < _FEWEST_FOR_INTERVALS else []


def weak_signal_cautions(found: Validation) -> list[str]:
    """What events for each parameter cannot foretell, and the bootstrap's own result shows."""
    slope = found.measures["slope"]
    if found.correction != BOOTSTRAP or not slope.corrected < _WEAK_SHRINKAGE * slope.apparent:
        return []
    caution = Caution(
        "The predictors are little better than chance, and the bootstrap then corrects too "
        "little: it gives pure noise a slope near 0.5 instead of 0.",
        advice="Check with `ssray fit correction=cross_validation`.",
        key="correction",
    )
    return [caution]
