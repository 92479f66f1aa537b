"""Scores with no validation sample, for a linear model of normal predictors."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import erf

from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Floats
from ssray.kernels.normal_measures import risk_measures, spread_and_covariance
from ssray.kernels.streams import fill_normal
from ssray.measures.scorer import Scorer, Scores, continuous_measures, risk_scores
from ssray.population.population import RiskPopulation
from ssray.population.predictors import GeneratedPredictors

_FROM_CURVES = {"slope", "c_statistic"}


class _ExactScorer(Scorer):
    def _moments(self, fits: Sequence[Fit]) -> tuple[Floats, Floats, Floats]:
        """Coefficients, each model's SD, and its covariance with the true predictor."""
        predictors = self.population.predictors
        assert isinstance(predictors, GeneratedPredictors)
        coefficients = np.array([fit.coefficients for fit in fits])
        with_truth = predictors.covariance_with(self.population.coefficients[1:])
        return coefficients, *spread_and_covariance(coefficients, predictors.covariance, with_truth)

    def _true_scores(self, wanted: Collection[str]) -> dict[str, float]:
        scores = self.score([Fit(coefficients=self.population.coefficients)], [0], wanted)
        return {name: float(values[0]) for name, values in scores.items()}


class ExactMeanScorer(_ExactScorer):
    def score(self, fits: Sequence[Fit], keys: Sequence[int], wanted: Collection[str]) -> Scores:
        coefficients, tau, shared = self._moments(fits)
        bias = coefficients[:, 0]
        variance = np.maximum(tau**2 - 2.0 * shared + self.population.sigma**2, 1e-300)
        ratio = bias / np.sqrt(2.0 * variance)  # the error is normal: fold it
        absolute = np.sqrt(2.0 * variance / np.pi) * np.exp(-(ratio**2)) + bias * erf(ratio)
        errors = continuous_measures(self.population, bias, bias**2 + variance, absolute)
        return {"slope": shared / np.where(tau > 0.0, tau, np.nan) ** 2, **errors}


class ExactRiskScorer(_ExactScorer):
    population: RiskPopulation

    def score(self, fits: Sequence[Fit], keys: Sequence[int], wanted: Collection[str]) -> Scores:
        population, (coefficients, tau, shared) = self.population, self._moments(fits)
        # A model with no predictor left has no slope, and no correlation with the truth.
        spread = np.where(tau > 0.0, tau, np.nan)
        rho = np.clip(np.nan_to_num(shared / (spread * population.sigma)), -1.0, 1.0)
        scores = {"slope": population.theory.coefficient_curve()(rho) / spread}
        if "c_statistic" in wanted:
            scores["c_statistic"] = 0.5 + population.theory.concordance_curve()(rho)
        if set(wanted) - _FROM_CURVES - set(self.people):
            scores |= self._risks(population, np.ascontiguousarray(coefficients[:, 0]), tau, rho)
        if set(wanted) & set(self.people):
            scores |= self._individuals(population, coefficients, tau, rho, keys)
        return scores

    def _true_scores(self, wanted: Collection[str]) -> dict[str, float]:
        return super()._true_scores(wanted) | {"c_statistic": self.population.c_statistic}

    def _risks(self, population: RiskPopulation, mean: Floats, tau: Floats, rho: Floats) -> Scores:
        theory, cut = population.theory, float(population.model.link(np.array(self.threshold)))
        sums = risk_measures(population.family, theory.mu, theory.sigma, cut, mean, tau, rho)
        return risk_scores(sums, population.mean_risk, self.threshold)

    def _individuals(
        self,
        population: RiskPopulation,
        coefficients: Floats,
        tau: Floats,
        rho: Floats,
        keys: Sequence[int],
    ) -> Scores:
        # Among people of one true risk the fitted predictor is normal, so one draw picks a person.
        draws = np.empty((len(keys), 1))
        for key, row in zip(keys, draws, strict=True):
            fill_normal(key, row)
        unshared = np.sqrt(np.where(rho > 1.0 - 1e-14, 0.0, 1.0 - rho**2)) * draws[:, 0]
        scores = {}
        for name, person in self.people.items():
            if person.x is None:
                z = (person.eta - population.coefficients[0]) / population.sigma
                eta = coefficients[:, 0] + tau * (rho * z + unshared)
            else:
                eta = (coefficients * person.x).sum(axis=1)
            scores[name] = population.model.risk(eta)
        return scores
