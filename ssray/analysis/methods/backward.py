"""Backward elimination, by AIC or by the likelihood-ratio test."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ssray.analysis.methods.method import Fit, Unpenalised
from ssray.base.arrays import Flags, Floats, Integers
from ssray.families import family_of
from ssray.kernels.newton import SHORT_PATIENCE, TOLERANCE, minimise
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised
from ssray.settings.keys import key, number

# Near any threshold the likelihood-ratio statistic is well above this share of Wald's.
_SHARE_OF_WALD = 0.4
_NEGLIGIBLE = 1e-9  # as a share of the largest eigenvalue, or of the outcome's variance


class _Model(NamedTuple):
    columns: Integers  # of the whole design, the intercept among them
    design: Floats
    beta: Floats
    marked: Flags
    eta: Floats
    loss: float


def _fitted(sample: Sample, columns: Integers, start: Floats | None) -> _Model:
    design, ones, size = sample.design[columns], np.ones(sample.n), columns.size
    beta, marked = start, np.zeros(size, bool)
    none, factor = np.zeros(size), np.zeros((size, size))
    if beta is None or minimise(
        design, sample.response, ones, none, beta, factor, TOLERANCE, SHORT_PATIENCE
    ):
        _, beta, marked = unpenalised(design, sample.response)
    return _model(sample, columns, design, beta, marked)


def _model(
    sample: Sample, columns: Integers, design: Floats, beta: Floats, marked: Flags
) -> _Model:
    eta = beta @ design
    return _Model(columns, design, beta, marked, eta, family_of(sample).loss(sample, eta))


def _covariance(sample: Sample, model: _Model) -> Floats | None:
    """None where rounding would decide it, so that Wald's statistic cannot be trusted."""
    if model.marked.any():
        return None
    matrix, residuals = family_of(sample).information(sample, model.design, model.eta)
    noise = family_of(sample).dispersion(residuals, sample.n)
    if not (np.isfinite(matrix).all() and noise > _NEGLIGIBLE):
        return None
    values, vectors = np.linalg.eigh(matrix)
    if values[0] <= _NEGLIGIBLE * values[-1]:
        return None
    return (vectors * (noise / values)) @ vectors.T


def _candidates(sample: Sample, columns: Integers) -> list[list[int]]:
    """Places in the model. As in R's step, a term stays while an interaction needs it."""
    if not sample.units.groups:
        return [[place] for place in range(1, columns.size)]
    places: dict[frozenset[str], list[int]] = {}
    for place, column in enumerate(columns[1:], start=1):
        places.setdefault(sample.units.groups[column - 1], []).append(place)
    return [own for term, own in places.items() if not any(term < other for other in places)]


@dataclass(frozen=True)
class Backward(Unpenalised):
    name = "backward"
    words = "by {usual_fit}, after backward elimination"
    random, selects, heeds_protection = False, True, True

    threshold: float | None = key(
        None, number(1e-9, 0.999), "drop terms with a p-value above this", "by AIC"
    )

    @property
    def cost(self) -> float:
        return 6.0

    def phrase(self, model: str, usual_fit: str) -> str:
        rule = f"at p > {self.threshold:g}" if self.threshold else "by AIC"
        return super().phrase(model, usual_fit).replace("elimination", f"elimination {rule}")

    def _merit(self, statistic: float, freedom: int) -> float:
        """Negative for a term that should go. The least goes first."""
        if freedom == 0:
            return -math.inf
        if self.threshold is None:
            return statistic - 2.0 * freedom
        return float(self.threshold - chdtrc(freedom, max(statistic, 0.0)))

    def _smaller(self, sample: Sample, model: _Model) -> _Model | None:
        """Only the terms that Wald's statistic leaves in doubt are refitted."""
        covariance, bounds, best, least = _covariance(sample, model), [], None, 0.0
        estimated = (~model.marked | (model.beta != 0.0)).tolist()
        protected = sample.units.protected
        for places in _candidates(sample, model.columns):
            if protected and protected[model.columns[places[0]] - 1]:
                continue
            own, wald = model.beta[places], 0.0
            if covariance is not None and len(places) == 1:
                wald = own[0] ** 2 / covariance[places[0], places[0]]
            elif covariance is not None:
                wald = float(own @ np.linalg.solve(covariance[np.ix_(places, places)], own))
            freedom = sum(estimated[place] for place in places)
            bounds.append((self._merit(_SHARE_OF_WALD * wald, freedom), freedom, places))
        for bound, freedom, places in sorted(bounds):
            if bound >= least:
                break
            rest = np.ones(model.columns.size, bool)
            rest[places] = False
            start = None if covariance is None else model.beta[rest]
            smaller = _fitted(sample, model.columns[rest], start)
            statistic = family_of(sample).chi_square(sample.n, smaller.loss, model.loss)
            if (merit := self._merit(statistic, freedom)) < least:
                best, least = smaller, merit
        return best

    def estimate(self, sample: Sample) -> tuple[int, Floats, Flags]:
        failure, beta, marked = unpenalised(sample.design, sample.response)
        if failure:
            return failure, beta, marked
        model = _model(sample, np.arange(beta.size), sample.design, beta, marked)
        while smaller := self._smaller(sample, model):
            model = smaller
        beta, marked = np.zeros_like(beta), np.zeros_like(marked)
        beta[model.columns], marked[model.columns] = model.beta, model.marked
        return failure, beta, marked

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        return Fit(coefficients=sample.with_baseline(coefficients))
