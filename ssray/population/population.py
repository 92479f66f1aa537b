"""A population: a source of predictors, a true model, and an outcome that follows from it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.kernels import draws
from ssray.kernels.codes import COX, GAUSSIAN, LOGISTIC
from ssray.kernels.linalg import combine
from ssray.kernels.sample import Sample, Units, plain_sample, survival_sample
from ssray.kernels.streams import fill_normal, substream
from ssray.population.hazard_model import HazardModel
from ssray.population.logistic_model import LogisticModel
from ssray.population.predictors import GeneratedPredictors, Predictors, SampledPredictors
from ssray.population.quadrature import Points
from ssray.population.risk_model import STANDARD_NORMAL, NormalTheory, RiskModel, normal_theory
from ssray.population.scenario import Scenario


@dataclass
class Population(ABC):
    predictors: Predictors
    coefficients: Floats  # the true ones, intercept first
    sigma: float  # the SD of the true linear predictor
    units: Units
    mu: float  # and its mean
    scores: Points | None  # and its standardised distribution; None if that is normal

    def draw(self, key: int, n: int) -> Sample:
        design = self.predictors.draw(substream(key, 0), n)
        return self._with_outcomes(substream(key, 1), design, self.true_eta(design))

    def true_eta(self, design: Floats) -> Floats:
        eta = np.empty(design.shape[1])
        combine(design, self.coefficients, eta)
        return eta

    def eta_distribution(self) -> Points:
        values, weights = self.scores or STANDARD_NORMAL
        return Points(self.mu + self.sigma * values, weights)

    def uncertainty(self, eta: Floats) -> Floats:
        """The outcome's variance at each eta, relative to its mean over the population."""
        return np.ones_like(eta)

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
    c_statistic: float

    @property
    def family(self) -> int:
        return COX if isinstance(self.model, HazardModel) else LOGISTIC

    @property
    def theory(self) -> NormalTheory:
        return NormalTheory(self.model, self.mu, self.sigma)

    @cached_property
    def mean_risk(self) -> float:
        eta = self.eta_distribution()
        return eta.mean(self.model.risk(eta.values))

    def eta_quantiles(self, shares: Floats) -> Floats:
        if self.scores is None:
            return self.mu + self.sigma * ndtri(shares)
        place = np.searchsorted(self.scores.weights.cumsum()[:-1], shares)
        return self.mu + self.sigma * self.scores.values[place]

    def uncertainty(self, eta: Floats) -> Floats:
        risk = self.model.risk(eta)
        return risk * (1.0 - risk) / (self.mean_risk * (1.0 - self.mean_risk))

    def _with_outcomes(self, key: int, design: Floats, eta: Floats) -> Sample:
        model = self.model
        if not isinstance(model, HazardModel):
            return plain_sample(LOGISTIC, design, draws.binary_outcomes(key, eta), self.units)
        time, event = draws.survival_outcomes(
            key, model.by_the_end(eta), model.dropout_rate, model.exits
        )
        # Only those who leave early need sorting, and the times of events never tie.
        early = np.flatnonzero(time < 1.0)
        order = np.concatenate([np.flatnonzero(time >= 1.0), early[np.argsort(-time[early])]])
        return survival_sample(design, time, event, self.units, model.horizon, order)


def build_population(scenario: Scenario) -> Population:
    scenario.require(*scenario.defining_keys)
    if scenario.sampler is None:
        return _generated_population(scenario)
    predictors = SampledPredictors(scenario.sampler, scenario.parameters)
    return calibrated(scenario, predictors, scenario.relative_effects(), risk_model(scenario))


@lru_cache(maxsize=32)  # the points of a sweep often share a scenario
def _generated_population(scenario: Scenario) -> Population:
    predictors = GeneratedPredictors(scenario)
    return calibrated(scenario, predictors, scenario.relative_effects(), risk_model(scenario))


def calibrated(
    scenario: Scenario, predictors: Predictors, effects: Floats, model: RiskModel
) -> Population:
    """Scale the relative effects and shift the intercept to meet the scenario's numbers."""
    scores, centre = None, 0.0
    if isinstance(predictors, GeneratedPredictors) and predictors.normal:
        spread = float(np.sqrt(effects @ predictors.covariance_with(effects)))
    else:
        raw = predictors.score_distribution(effects)
        centre, spread = raw.moments()
        scores = Points((raw.values - centre) / spread, raw.weights)

    def coefficients(mu: float, sigma: float) -> Floats:
        return np.concatenate([[mu - sigma * centre / spread], sigma * effects / spread])

    if scenario.outcome == "continuous":
        sigma = float(np.sqrt(scenario.r2 or 0.0))
        units = predictors.units._replace(y_centre=scenario.mean or 0.0, y_scale=scenario.sd or 1.0)
        return ContinuousPopulation(predictors, coefficients(0.0, sigma), sigma, units, 0.0, scores)

    prevalence, c = scenario.prevalence, scenario.c_statistic
    assert prevalence is not None and c is not None
    if scores is None:
        theory = normal_theory(model, prevalence, c)
        mu, sigma = theory.mu, theory.sigma
    else:
        mu, sigma = model.calibrate(scores, prevalence, c)
    if isinstance(model, HazardModel) and model.exits.size == 0:
        eta = scores or STANDARD_NORMAL
        model = _with_horizon(model, scenario, Points(mu + sigma * eta.values, eta.weights))
        mu += math.log(model.horizon)
    return RiskPopulation(
        predictors, coefficients(mu, sigma), sigma, predictors.units, mu, scores, model, c
    )


def _with_horizon(model: HazardModel, scenario: Scenario, eta: Points) -> HazardModel:
    """The stated times, as shares of the longest follow-up. The baseline hazard is constant."""
    length = scenario.follow_up
    if length is None and scenario.mean_follow_up:
        length = scenario.mean_follow_up / eta.mean(model.time_followed(eta.values))
    horizon = scenario.horizon or (length and scenario.timepoint)
    if scenario.horizon and scenario.horizon > (length or 1.0):
        raise InputError(
            f"scenario.horizon={scenario.horizon:g} is after follow-up ends, at {length or 1:.4g}. "
            "Give the longest follow-up in the same unit, with scenario.follow_up."
        )
    share = min(horizon / (length or 1.0), 1.0) if horizon else 1.0
    return replace(model, horizon=share, length=length)


def risk_model(scenario: Scenario) -> RiskModel:
    if scenario.outcome == "survival":
        return HazardModel.with_dropout(scenario.dropout)
    return LogisticModel()
