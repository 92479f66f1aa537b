"""Filling in missing predictors before the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ssray.analysis.methods.filling import Filling
from ssray.analysis.methods.method import Fit
from ssray.analysis.steps import imputing
from ssray.analysis.steps.step import Step
from ssray.base.arrays import Floats
from ssray.kernels.sample import Sample
from ssray.settings.keys import choice, key, whole

_WORDS = {
    "mean": "filling in missing values with the mean or the commonest level",
    "indicator": "filling in missing values with the mean or the commonest level, with a term for "
    "each gap",
    "regression": "filling in missing values by regression on the other predictors",
    "multiple": "multiple imputation by chained equations with the outcome ({imputations} "
    "imputations, whose models were averaged)",
}
Rest = Callable[[Sample], Fit]


def _with_indicators(sample: Sample, filling: Filling, rest: Rest) -> Fit:
    lacking = np.array(
        [t.start for t in sample.units.terms() if np.isnan(sample.design[t.start]).any()]
    )

    def extended(design: Floats) -> Floats:
        return np.vstack([filling.filled(design), np.isnan(design[lacking])])

    own, added, units = len(sample.design), len(lacking), sample.units
    wider = units._replace(
        centre=np.r_[units.centre, np.zeros(added)],
        scale=np.r_[units.scale, np.ones(added)],
        groups=(*units.variables, *(frozenset([f"gap {row}"]) for row in lacking)),
        protected=units.protected and (*units.protected, *[False] * added),
    )
    inner = rest(replace(sample, design=extended(sample.design), units=wider, has_gaps=False))
    fit = replace(inner, dropped=None if inner.dropped is None else inner.dropped[: own - 1])
    if inner.separated is not None:  # a gap's term counts as its predictor
        fit.separated = inner.separated[: own - 1].copy()
        fit.separated[lacking - 1] |= inner.separated[own - 1 :]
    if inner.coefficients is not None:
        shifts = np.zeros(own)
        shifts[lacking] = inner.coefficients[own:]
        fit.coefficients, fit.filling = (
            inner.coefficients[:own].copy(),
            replace(filling, shifts=shifts),
        )
    elif inner.predict is not None:
        fit.predict = lambda design: inner.eta(extended(design))
    return fit


def _averaged(fits: list[Fit]) -> Fit:
    """It fails if most of them did."""
    sound = [fit for fit in fits if not fit.failure]
    if 2 * len(sound) < len(fits):
        return next(fit for fit in fits if fit.failure)
    marks = [fit.separated for fit in sound if fit.separated is not None]
    mean = Fit(
        tuning=sum(fit.tuning for fit in sound) / len(sound),
        at_grid_end=sum(fit.at_grid_end for fit in sound) / len(sound),
        separated=np.any(marks, axis=0) if marks else None,
    )
    coefficients = [fit.coefficients for fit in sound if fit.coefficients is not None]
    if len(coefficients) == len(sound):
        mean.coefficients = np.mean(coefficients, axis=0)
        return mean
    mean.predict = lambda design: np.mean([fit.eta(design) for fit in sound], axis=0)
    mean.parametric = all(fit.parametric or fit.predict is None for fit in sound)
    dropped = [fit.dropped for fit in sound if fit.dropped is not None]
    mean.dropped = np.all(dropped, axis=0) if dropped else None
    return mean


@dataclass(frozen=True)
class Imputation(Step):
    cost = 4.0

    imputation: str = key(
        "none",
        choice(("none", *_WORDS)),
        "how missing predictors are filled in; none fits the complete rows",
    )
    imputations: int = key(10, whole(2, 200), "how many, for multiple imputation")

    @property
    def takes_part(self) -> bool:
        return self.imputation != "none"

    def phrase(self) -> str:
        return _WORDS[self.imputation].format(imputations=self.imputations)

    @property
    def random(self) -> bool:  # type: ignore[override]
        return self.imputation == "multiple"

    @property
    def repeats(self) -> int:
        return self.imputations if self.imputation == "multiple" else 1

    def for_a_twin(self) -> "Imputation":
        return Imputation("mean") if self.imputation == "multiple" else self

    def fit(self, sample: Sample, key: int, rest: Rest) -> Fit:
        def of(design: Floats) -> Fit:
            return rest(replace(sample, design=design, has_gaps=False))

        if self.imputation == "multiple":
            designs = imputing.drawn(sample, key, self.imputations)
            fit, filling = _averaged(list(map(of, designs))), imputing.by_moments(designs)
        elif self.imputation == "regression":
            filling = imputing.by_regression(sample)
            fit = of(filling.filled(sample.design))
        elif self.imputation == "indicator" and np.isnan(sample.design).any():
            return _with_indicators(sample, imputing.by_means(sample), rest)
        else:
            filling = imputing.by_means(sample)
            fit = of(filling.filled(sample.design))
        fit.filling = filling
        return fit
