"""Scores on one large fixed sample, for any predictors and any learner.

The sample's true probabilities stand in for drawn outcomes: the limit is the same, and the noise
is far smaller.
"""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ssray.arrays import Floats, Integers
from ssray.fitting.method import Fit
from ssray.kernels.codes import COX, LOGISTIC
from ssray.kernels.concordance import weighted_concordance
from ssray.kernels.likelihood import logistic_shift
from ssray.kernels.newton import calibration_slope
from ssray.kernels.streams import uniforms
from ssray.measures.scorer import Scorer, Scores, continuous_measures, threshold_measures
from ssray.population.people import Person
from ssray.population.population import Population, RiskPopulation
from ssray.sample import plain_sample

_SURVIVAL_ROWS = 40_000  # each has a value at every time of a grid
_SURVIVAL_CELLS = 5_000_000
_NEIGHBOURS = 0.005  # the share of the sample that counts as having a person's true risk


class LargeSampleScorer(Scorer):
    def __init__(self, population: Population, threshold: float, people: dict[str, Person]) -> None:
        super().__init__(population, threshold, people)
        self._design = population.predictors.validation_design(
            population.coefficients[1:], self._rows()
        )
        self._eta = population.true_eta(self._design)
        if isinstance(population, RiskPopulation):
            self._risk = population.model.risk(self._eta)
            self._cases, self._controls = population.model.cases_and_controls(self._eta)
            self._neighbours = {name: self._near(one.eta) for name, one in people.items()}

    def _rows(self) -> int:
        population, rows = self.population, self.population.predictors.validation_rows
        if isinstance(population, RiskPopulation) and population.family == COX:
            times = len(
                population.model.cases_and_controls(population.eta_quantiles(np.array([1 - 1e-5])))[
                    0
                ]
            )
            return min(rows, _SURVIVAL_ROWS, _SURVIVAL_CELLS // times)
        return rows

    def _near(self, eta: float) -> Integers:
        distance = np.abs(self._eta - eta).round(9)
        count = min(max(10, int(_NEIGHBOURS * distance.size)), distance.size - 1)
        return np.flatnonzero(distance <= np.partition(distance, count)[count])

    def score(self, fits: Sequence[Fit], keys: Sequence[int], wanted: Collection[str]) -> Scores:
        rows = [self._score_one(fit, key, set(wanted)) for fit, key in zip(fits, keys, strict=True)]
        return {name: np.array([row[name] for row in rows], dtype=float) for name in wanted}

    def _score_one(self, fit: Fit, key: int, wanted: set[str]) -> dict[str, Any]:
        population, eta = self.population, fit.eta(self._design)
        if not isinstance(population, RiskPopulation):
            return self._continuous(eta)
        scores: dict[str, Any] = {}
        if "slope" in wanted:
            scores["slope"] = self._slope(population, eta)
        if "c_statistic" in wanted:
            order = np.argsort(eta)
            scores["c_statistic"] = weighted_concordance(eta, order, self._cases, self._controls)
        if wanted - set(scores) - set(self.people):
            scores |= self._risks(population, eta)
        if wanted & set(self.people):
            scores |= self._individuals(population, fit, eta, key)
        return scores

    def _continuous(self, eta: Floats) -> dict[str, Any]:
        error, centred = eta - self._eta, eta - eta.mean()
        slope = centred @ self._eta / (centred @ centred) if np.ptp(eta) > 0.0 else np.nan
        errors = error.mean(), error @ error / error.size, np.abs(error).mean()
        return {"slope": slope, **continuous_measures(self.population, *errors)}

    def _slope(self, population: RiskPopulation, eta: Floats) -> float:
        if population.family == COX:
            return limiting_cox_slope(eta, self._cases, self._controls)
        fractional = plain_sample(LOGISTIC, self._design, self._risk, population.units)
        return calibration_slope(fractional.response, np.ones(eta.size), eta)

    def _risks(self, population: RiskPopulation, eta: Floats) -> dict[str, Any]:
        risk, truth = population.model.risk(eta), self._risk
        positive = risk > self.threshold
        return {
            "mean_risk": risk.mean(),
            "calibration_in_the_large": logistic_shift(eta, np.ones(eta.size), truth.sum()),
            "mape": np.abs(risk - truth).mean(),
            "brier": truth.mean() + risk @ (risk - 2.0 * truth) / risk.size,
            **threshold_measures(
                truth @ positive / risk.size, positive.mean(), truth.mean(), self.threshold
            ),
        }

    def _individuals(
        self, population: RiskPopulation, fit: Fit, eta: Floats, key: int
    ) -> dict[str, Any]:
        draw, predicted = uniforms(key, 1)[0], []
        for name, person in self.people.items():
            if person.x is None:
                # A neighbour's error, carried over to this exact risk.
                row = self._neighbours[name][int(draw * self._neighbours[name].size)]
                predicted.append(person.eta + (eta[row] - self._eta[row]))
            else:
                predicted.append(fit.eta(person.x.reshape(-1, 1).copy())[0])
        return dict(zip(self.people, population.model.risk(np.array(predicted)), strict=True))


def limiting_cox_slope(eta: Floats, events: Floats, at_risk: Floats) -> float:
    """The root of the expected partial-likelihood score, given each person's chances by time."""
    if np.ptp(eta) == 0.0:
        return np.nan
    x = eta - eta.mean()
    shares, observed = events.sum(axis=1), float((events @ x).sum())
    slope, low, high = 1.0, -np.inf, np.inf
    for _ in range(200):
        hazard = np.exp(np.clip(slope * x, -600.0, 600.0))
        total = at_risk @ hazard + 1e-300
        mean, square = at_risk @ (hazard * x) / total, at_risk @ (hazard * x * x) / total
        score = observed - shares @ mean
        step = score / max(shares @ (square - mean**2), 1e-300)
        if abs(step) * x.std() < 1e-4:
            return float(slope + step)
        low, high = (slope, high) if score > 0.0 else (low, slope)
        reach = max(abs(slope), 1.0 / x.std())
        slope += np.clip(step, -reach, reach)
        if not low < slope < high:
            slope = 0.5 * (low + high)
    return np.nan
