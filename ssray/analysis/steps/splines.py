"""A restricted cubic spline for each continuous predictor."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.analysis.steps.step import Step
from ssray.base.arrays import Flags, Floats, Integers
from ssray.kernels.sample import Sample
from ssray.kernels.splines import curved_terms
from ssray.settings.keys import key, whole

_FEWEST_VALUES = 10  # a predictor with fewer is left as it is
_TAILS = {3: 0.1, 4: 0.05, 5: 0.05, 6: 0.05, 7: 0.025}  # beyond the outer knots, as Harrell has it


def _knots(sample: Sample, count: int) -> dict[int, Floats]:
    """By row of the design."""
    found, shares = {}, np.linspace(_TAILS[count], 1.0 - _TAILS[count], count)
    for row in (term.start for term in sample.units.terms() if len(term) == 1):
        values = np.sort(sample.design[row])
        knots = np.unique(np.interp(shares * (sample.n - 1), np.arange(sample.n), values))
        if np.count_nonzero(np.diff(values)) >= _FEWEST_VALUES - 1 and knots.size > 2:
            found[row] = knots
    return found


def _expanded(design: Floats, knots: dict[int, Floats]) -> Floats:
    parts = []
    for row, values in enumerate(design):
        parts += (
            [values[None], curved_terms(values, knots[row])] if row in knots else [values[None]]
        )
    return np.vstack(parts)


def _by_predictor(flags: Flags, owners: Integers) -> Flags:
    return np.bincount(owners, flags) > 0.0


@dataclass(frozen=True)
class Splines(Step):
    words = "giving each continuous predictor a restricted cubic spline with {knots} knots"
    random, cost = False, 6.0

    knots: int | None = key(
        None, whole(3, 7), "a spline of so many knots for each continuous predictor"
    )

    def for_a_twin(self) -> None:
        return None

    def fit(self, sample: Sample, key: int, rest: Callable[[Sample], Fit]) -> Fit:
        knots = _knots(sample, self.knots or 3)
        if not knots:
            return rest(sample)
        sizes = [knots[row].size - 1 if row in knots else 1 for row in range(1, len(sample.design))]
        owners = np.repeat(np.arange(len(sizes)), sizes)
        wide = replace(
            sample, design=_expanded(sample.design, knots), units=sample.units.of(owners)
        )
        inner = rest(wide)

        def predict(design: Floats) -> Floats:
            return inner.eta(_expanded(design, knots))

        fit = replace(inner, coefficients=None, predict=None if inner.failure else predict)
        fit.parametric = inner.coefficients is not None
        dropped = inner.dropped if inner.coefficients is None else inner.coefficients[1:] == 0.0
        fit.dropped = None if dropped is None else ~_by_predictor(~dropped, owners)
        fit.separated = None if inner.separated is None else _by_predictor(inner.separated, owners)
        return fit
