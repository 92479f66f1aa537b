"""Keeping only the predictors that are significant on their own."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from ssray.analysis.methods.method import Fit
from ssray.analysis.steps.step import Step
from ssray.base.arrays import Flags, Floats
from ssray.families import family_of
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised
from ssray.settings.keys import key, number


def _p_value(sample: Sample, term: range, null_loss: float) -> float:
    """By likelihood ratio. NaN for a term that does not vary."""
    family, design = family_of(sample), sample.design[[0, *term]]
    _, beta, marked = unpenalised(design, sample.response)
    statistic = family.chi_square(sample.n, null_loss, family.loss(sample, beta @ design))
    freedom = np.count_nonzero(~marked[1:] | (beta[1:] != 0.0))
    return float(chdtrc(freedom, max(statistic, 0.0))) if freedom else np.nan


def _for_all(fit: Fit, kept: Flags) -> Fit:
    """The same model, of every predictor."""
    rows = np.r_[True, kept]

    def spread(flags: Flags | None, others: bool) -> Flags:
        whole = np.full(kept.size, others)
        whole[kept] = False if flags is None else flags
        return whole

    def predict(design: Floats) -> Floats:
        return fit.eta(design[rows])

    wide = replace(fit, separated=None if fit.separated is None else spread(fit.separated, False))
    if fit.coefficients is not None:
        wide.coefficients = np.zeros(rows.size)
        wide.coefficients[rows] = fit.coefficients
    elif fit.predict is not None:
        wide.predict, wide.dropped = predict, spread(fit.dropped, True)
    return wide


@dataclass(frozen=True)
class Screening(Step):
    words = "keeping the predictors with a univariable p-value below {screen:g}"
    random, selects, cost = False, True, 5.0
    levels_off = "Screening drops for good a predictor that matters only beside the others."

    screen: float | None = key(
        None, number(1e-9, 0.999), "keep only predictors with a univariable p-value below this"
    )

    def fit(self, sample: Sample, key: int, rest: Callable[[Sample], Fit]) -> Fit:
        null_loss, count = family_of(sample).null_loss(sample), len(sample.design) - 1
        if np.isnan(null_loss):  # the outcome does not vary, as the method will say
            return rest(sample)
        kept = np.array(sample.units.protected or [False] * count)
        for term in sample.units.terms():
            if _p_value(sample, term, null_loss) < (self.screen or 1.0):
                kept[term.start - 1 : term.stop - 1] = True
        if not kept.any():
            return Fit(coefficients=sample.with_new_intercept(np.zeros(count + 1)))
        return _for_all(rest(sample.with_predictors(np.flatnonzero(kept))), kept)
