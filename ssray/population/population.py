"""A population: a source of predictors, a true model, and an outcome that follows from it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ssray.arrays import Floats
from ssray.kernels import draws
from ssray.kernels.codes import COX, GAUSSIAN, LOGISTIC
from ssray.kernels.linalg import combine
from ssray.kernels.streams import fill_normal, substream
from ssray.population.hazard_model import HazardModel
from ssray.population.logistic_model import LogisticModel
from ssray.population.predictors import GeneratedPredictors, Predictors, SampledPredictors
from ssray.population.quadrature import Points, empirical_points
from ssray.population.risk_model import STANDARD_NORMAL, NormalTheory, RiskModel, normal_theory
from ssray.population.scenario import Scenario
from ssray.sample import Sample, Units, plain_sample, survival_sample


@dataclass
class Population(ABC):
    predictors: Predictors
    coefficients: Floats  # the true ones, intercept first
    sigma: float  # the SD of the true linear predictor
    units: Units

    def draw(self, key: int, n: int) -> Sample:
        design = self.predictors.draw(substream(key, 0), n)
        return self._with_outcomes(substream(key, 1), design, self.true_eta(design))

    def true_eta(self, design: Floats) -> Floats:
        eta = np.empty(design.shape[1])
        combine(design, self.coefficients, eta)
        return eta

    @abstractmethod
    def _with_outcomes(self, key: int, design: Floats, eta: Floats) -> Sample: ...


@dataclass
class ContinuousPopulation(Population):
    """The outcome has variance 1 here; `units` holds its real mean and SD."""

    def _with_outcomes(self, key: int, design: Floats, eta: Floats) -> Sample:
        noise = np.empty(eta.size)
        fill_normal(key, noise)
        y = eta + np.sqrt(1.0 - self.sigma**2) * noise
        return plain_sample(GAUSSIAN, design, y, self.units)


@dataclass
class RiskPopulation(Population):
    model: RiskModel
    mean_risk: float
    scores: Points | None  # the standardised true linear predictor; None if it is normal

    @property
    def family(self) -> int:
        return COX if isinstance(self.model, HazardModel) else LOGISTIC

    @property
    def theory(self) -> NormalTheory:
        return NormalTheory(self.model, float(self.coefficients[0]), self.sigma)

    def eta_quantiles(self, shares: Floats) -> Floats:
        if self.scores is None:
            return self.coefficients[0] + self.sigma * ndtri(shares)
        place = np.searchsorted(self.scores.weights.cumsum()[:-1], shares)
        return self.coefficients[0] + self.sigma * self.scores.values[place]

    def _with_outcomes(self, key: int, design: Floats, eta: Floats) -> Sample:
        if not isinstance(self.model, HazardModel):
            return plain_sample(LOGISTIC, design, draws.binary_outcomes(key, eta), self.units)
        time, event = draws.survival_outcomes(key, eta, self.model.dropout_rate)
        # Only those who leave early need sorting, and their times never tie.
        early = np.flatnonzero(time < 1.0)
        order = np.concatenate([np.flatnonzero(time >= 1.0), early[np.argsort(-time[early])]])
        return survival_sample(design, time, event, self.units, 1.0, order)


def build_population(
    scenario: Scenario, predictors: Predictors | None = None, effects: Floats | None = None
) -> Population:
    """Scale the relative effects and shift the intercept to meet the scenario's numbers."""
    scenario.require(*scenario.defining_keys)
    if predictors is None and scenario.sampler is None:
        return _generated_population(scenario)
    if scenario.sampler is not None:
        predictors = SampledPredictors(scenario.sampler, scenario.parameters)
    assert predictors is not None
    return _calibrated(scenario, predictors, effects)


@lru_cache(maxsize=32)  # the points of a sweep often share a scenario
def _generated_population(scenario: Scenario) -> Population:
    return _calibrated(scenario, GeneratedPredictors(scenario), None)


def _calibrated(scenario: Scenario, predictors: Predictors, effects: Floats | None) -> Population:
    if effects is None:
        effects = scenario.relative_effects()
    scores, centre = None, 0.0
    if isinstance(predictors, GeneratedPredictors) and predictors.normal:
        spread = float(np.sqrt(effects @ predictors.covariance_with(effects)))
    else:
        raw = predictors.scores(effects)
        centre, spread = float(raw.mean()), float(raw.std())
        scores = empirical_points((raw - centre) / spread)

    def coefficients(mu: float, sigma: float) -> Floats:
        return np.concatenate([[mu - sigma * centre / spread], sigma * effects / spread])

    if scenario.outcome == "continuous":
        sigma = float(np.sqrt(scenario.r2 or 0.0))
        units = predictors.units._replace(y_centre=scenario.mean or 0.0, y_scale=scenario.sd or 1.0)
        return ContinuousPopulation(predictors, coefficients(0.0, sigma), sigma, units)

    model = risk_model(scenario)
    assert scenario.prevalence is not None and scenario.c_statistic is not None
    if scores is None:
        theory = normal_theory(model, scenario.prevalence, scenario.c_statistic)
        mu, sigma = theory.mu, theory.sigma
    else:
        mu, sigma = model.calibrate(scores, scenario.prevalence, scenario.c_statistic)
    points = scores or STANDARD_NORMAL
    mean_risk = points.mean(model.risk(mu + sigma * points.values))
    return RiskPopulation(
        predictors, coefficients(mu, sigma), sigma, predictors.units, model, mean_risk, scores
    )


def risk_model(scenario: Scenario) -> RiskModel:
    if scenario.outcome == "survival":
        return HazardModel.with_dropout(scenario.dropout)
    return LogisticModel()
