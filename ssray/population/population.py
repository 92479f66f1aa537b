"""A population: a source of predictors, a true model, and an outcome that follows from it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ssray.base.arrays import Floats
from ssray.kernels import draws
from ssray.kernels.codes import COX, GAUSSIAN, LOGISTIC
from ssray.kernels.sample import Sample, Units, plain_sample, survival_sample
from ssray.kernels.streams import fill_normal, substream
from ssray.population.hazard_model import HazardModel, hazard_of
from ssray.population.predictors import FileRows, Predictors
from ssray.population.quadrature import Points, empirical_points
from ssray.population.risk_model import (
    STANDARD_NORMAL,
    NormalTheory,
    RiskAim,
    RiskModel,
    normal_theory,
)
from ssray.population.scenario import Scenario
from ssray.population.true_score import LinearTruth, TrueScore, Truth


class Residuals(NamedTuple):
    values: Floats  # kinds by people, with mean zero; the first multiplies the predictors
    variances: Floats  # kinds by kinds by people, unbiased for their covariances


class Centred(Protocol):
    @property
    def count(self) -> int:
        """Of the centres in a study."""

    def draw(self, key: int, n: int, count: int) -> Sample: ...


@dataclass
class Population(ABC):
    predictors: Predictors
    truth: Truth
    sigma: float  # the SD of the true linear predictor
    units: Units
    mu: float  # and its mean
    scores: Points | None  # and its standardised distribution; None if that is normal
    sites: Centred | None = field(default=None, kw_only=True)  # where centres differ

    family: ClassVar[int]

    def draw(self, key: int, n: int, centres: int | None = None) -> Sample:
        """By default each person is from a centre of their own."""
        if self.sites:
            return self.sites.draw(key, n, centres or n)
        design = self.predictors.draw(substream(key, 0), n)
        return self.with_outcomes(substream(key, 1), design, self.truth.eta(design))

    @property
    def is_normal(self) -> bool:
        """Whether a fitted linear predictor and the true one are jointly normal."""
        return self.predictors.normal and isinstance(self.truth, LinearTruth)

    @property
    def coefficients(self) -> Floats:
        """Of a linear truth, intercept first."""
        assert isinstance(self.truth, LinearTruth)
        return self.truth.coefficients

    def eta_distribution(self) -> Points:
        values, weights = self.scores or STANDARD_NORMAL
        return Points(self.mu + self.sigma * values, weights)

    def within(self, design: Floats) -> Self:
        """Those of a file's rows, under the same true model."""
        scores = empirical_points((self.truth.eta(design) - self.mu) / self.sigma)
        return replace(self, predictors=FileRows(design, self.predictors.units), scores=scores)

    def uncertainty(self, eta: Floats) -> Floats:
        """The outcome's variance at each eta, relative to its mean over the population."""
        return np.ones_like(eta)

    @abstractmethod
    def outcomes(self, key: int, eta: Floats) -> tuple[Floats, Floats | None]:
        """And what else `residuals` needs: times, with no competing events, or grades."""

    def with_outcomes(self, key: int, design: Floats, eta: Floats) -> Sample:
        return plain_sample(self.family, design, self.outcomes(key, eta)[0], self.units)

    @abstractmethod
    def residuals(self, eta: Floats, y: Floats, time: Floats | None) -> Residuals:
        """From the true model."""


@dataclass
class ContinuousPopulation(Population):
    """The outcome has variance 1 here; `units` holds its real mean and SD."""

    between_centres: float = 0.0  # the part of the noise that a centre's own eta explains
    family = GAUSSIAN

    @classmethod
    def calibrated(cls, scenario: Scenario, score: TrueScore) -> Self:
        predictors, sigma = score.predictors, float(np.sqrt(scenario.r2 or 0.0))
        units = predictors.units._replace(y_centre=scenario.mean or 0.0, y_scale=scenario.sd or 1.0)
        return cls(predictors, score.truth(0.0, sigma), sigma, units, 0.0, score.points)

    def outcomes(self, key: int, eta: Floats) -> tuple[Floats, None]:
        noise = np.empty(eta.size)
        fill_normal(key, noise)
        return eta + np.sqrt(1.0 - self.sigma**2 - self.between_centres) * noise, None

    def residuals(self, eta: Floats, y: Floats, time: Floats | None) -> Residuals:
        return Residuals((y - eta)[None], np.full((1, 1, eta.size), 1.0 - self.sigma**2))


@dataclass
class RiskPopulation(Population):
    model: RiskModel
    c_statistic: float

    @property
    def theory(self) -> NormalTheory:
        return NormalTheory(self.model, self.mu, self.sigma)

    @cached_property
    def cox_snell(self) -> float:
        return self.model.cox_snell(self.scores or STANDARD_NORMAL, self.mu, self.sigma)

    @cached_property
    def mean_risk(self) -> float:
        eta = self.eta_distribution()
        return eta.mean(self.model.risk(eta.values))

    def within(self, design: Floats) -> Self:
        part = super().within(design)
        part.c_statistic = self.model.concordance(
            part.scores or STANDARD_NORMAL, self.mu, self.sigma
        )
        return part

    def with_truth(self, prevalence: float, c: float) -> Self:
        """The same predictors and relative effects."""
        mu, sigma = self.model.calibrate(self.scores or STANDARD_NORMAL, prevalence, c, self.sigma)
        return self.moved_to(mu, sigma, c)

    def moved_to(self, mu: float, sigma: float, c: float) -> Self:
        truth = self.truth.moved(sigma / self.sigma, mu - self.mu * sigma / self.sigma)
        return replace(self, truth=truth, mu=mu, sigma=sigma, c_statistic=c)

    def eta_quantiles(self, shares: Floats) -> Floats:
        if self.scores is None:
            return self.mu + self.sigma * ndtri(shares)
        place = np.searchsorted(self.scores.weights.cumsum()[:-1], shares)
        return self.mu + self.sigma * self.scores.values[place]

    def uncertainty(self, eta: Floats) -> Floats:
        risk = self.model.risk(eta)
        return risk * (1.0 - risk) / (self.mean_risk * (1.0 - self.mean_risk))

    @classmethod
    def calibrated(cls, aim: RiskAim, score: TrueScore, model: RiskModel) -> Self:
        """Scale the relative effects and shift the intercept to meet the aim."""
        predictors, (prevalence, c, r2) = score.predictors, aim
        if c is None:
            assert r2 is not None
            scores = score.points or STANDARD_NORMAL
            mu, sigma = model.calibrate_to_r2(scores, prevalence, r2)
            c = model.concordance(scores, mu, sigma)
        elif score.points is None:
            theory = normal_theory(model, prevalence, c)
            mu, sigma = theory.mu, theory.sigma
        else:
            mu, sigma = model.calibrate(score.points, prevalence, c)
        return cls(
            predictors, score.truth(mu, sigma), sigma, predictors.units, mu, score.points, model, c
        )


@dataclass
class BinaryPopulation(RiskPopulation):
    family = LOGISTIC

    def outcomes(self, key: int, eta: Floats) -> tuple[Floats, None]:
        return draws.binary_outcomes(key, eta), None

    def residuals(self, eta: Floats, y: Floats, time: Floats | None) -> Residuals:
        both = draws.binary_residuals(y, eta)
        return Residuals(both[:1], both[None, 1:])


@dataclass
class SurvivalPopulation(RiskPopulation):
    model: HazardModel
    family = COX

    def at_horizon(self, share: float, length: float | None) -> Self:
        """With risks at a share of follow-up, and not at its end."""
        truth = self.truth.moved(1.0, math.log(share))
        model = replace(self.model, horizon=share, length=length)
        return replace(self, truth=truth, mu=self.mu + math.log(share), model=model)

    def at_risk(self, risk: float, length: float) -> Self:
        """With risks at the time when their mean is this, or else at the end of follow-up."""
        eta = self.eta_distribution()

        def excess(log_share: float) -> float:
            return eta.mean(self.model.risk(eta.values + log_share)) - risk

        share = math.exp(brentq(excess, -600.0, 0.0)) if excess(0.0) > 0.0 else 1.0
        return self.at_horizon(share, length)

    @property
    def mean_follow_up(self) -> float:
        """As a share of the longest."""
        eta = self.eta_distribution()
        return eta.mean(self.model.time_followed(eta.values))

    def outcomes(self, key: int, eta: Floats) -> tuple[Floats, Floats]:
        model = self.model
        time, event = draws.survival_outcomes(
            key, model.by_the_end(eta), model.dropout_rate, model.exits
        )
        return event, time

    def residuals(self, eta: Floats, y: Floats, time: Floats | None) -> Residuals:
        """Martingale residuals. The second, weighted by √time, stands for a free baseline."""
        assert time is not None
        expected = hazard_of(self.model.by_the_end(eta)) * time
        root = np.sqrt(time)
        shared = expected * root * (2.0 / 3.0)
        variances = np.array([[expected, shared], [shared, expected * time / 2.0]])
        return Residuals(np.array([y - expected, root * y - shared]), variances)

    def with_outcomes(self, key: int, design: Floats, eta: Floats) -> Sample:
        (event, time), model, competing, unseen = self.outcomes(key, eta), self.model, None, None
        if model.competing:
            unseen, times = time.copy(), np.array(model.competing_times)
            competing = draws.competing_events(
                key, model.by_the_end(eta), model.competing, times, time
            )
        # Only those who leave early need sorting, and the times of events never tie.
        early = np.flatnonzero(time < 1.0)
        order = np.concatenate([np.flatnonzero(time >= 1.0), early[np.argsort(-time[early])]])
        sample = survival_sample(design, time, event, self.units, model.horizon, order, competing)
        sample.unseen = None if unseen is None else unseen[order]
        return sample
