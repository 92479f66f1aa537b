"""A population that is spread over centres, each with its own level and slope.

A centre's linear predictor is eta + u + v (eta - mu), with u and v normal. A model is judged in all
centres together, where a person's true risk is the mean over u and v.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.optimize import minimize_scalar, root

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.kernels.sample import Sample
from ssray.kernels.streams import fill_normal, substream
from ssray.population.centres import Centres
from ssray.population.hazard_model import HazardModel, TimeGrid
from ssray.population.population import ContinuousPopulation, Population, RiskPopulation
from ssray.population.quadrature import Points, empirical_points
from ssray.population.risk_model import STANDARD_NORMAL, RiskModel
from ssray.population.true_score import Truth

_NODES, _WEIGHTS = hermegauss(13)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_TABLE, _BINS = 601, 300


@dataclass(frozen=True)
class Sites:
    average: Population  # the centre whose u and v are 0
    level_sd: float
    slope_sd: float
    count: int

    def draw(self, key: int, n: int, count: int) -> Sample:
        average, effects = self.average, np.empty((2, min(count, n)))
        design = average.predictors.draw(substream(key, 0), n)
        fill_normal(substream(key, 2), effects.reshape(-1))
        sizes = np.diff(np.arange(effects.shape[1] + 1) * n // effects.shape[1])
        slopes = self.slope_sd * effects[1]
        levels = self.level_sd * effects[0] - slopes * average.mu
        eta = np.repeat(levels, sizes) + np.repeat(1.0 + slopes, sizes) * average.truth.eta(design)
        return average.with_outcomes(substream(key, 1), design, eta)

    def nodes(self, eta: Floats) -> Floats:
        """Of a quadrature over centres, by people with this eta in the average one."""
        spread = np.hypot(self.level_sd, self.slope_sd * (eta - self.average.mu))
        return eta + _NODES[:, None] * spread


@dataclass(frozen=True)
class _OverCentres(Truth):
    """The link of the mean risk, by a table from the average centre's eta."""

    average: Truth
    within: Floats
    overall: Floats

    def eta(self, design: Floats) -> Floats:
        return np.interp(self.average.eta(design), self.within, self.overall)

    def moved(self, scale: float, shift: float) -> Self:
        return replace(self, overall=shift + scale * self.overall)


class _MixedHazards:
    """Over centres hazards are not proportional. In all else it is the average centre's model."""

    concordance = RiskModel.concordance

    def __init__(self, model: HazardModel, sites: Sites, truth: _OverCentres) -> None:
        self._model, self._sites, self._truth = model, sites, truth

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._model, name)

    def _nodes(self, eta: Floats) -> Floats:
        return self._sites.nodes(np.interp(eta, self._truth.overall, self._truth.within))

    def event_probability(self, eta: Floats) -> Floats:
        return _WEIGHTS @ self._model.event_probability(self._nodes(eta))

    def time_followed(self, eta: Floats) -> Floats:
        return _WEIGHTS @ self._model.time_followed(self._nodes(eta))

    def over_time(self, eta: Floats) -> tuple[TimeGrid, Floats, Floats]:
        nodes = self._nodes(eta)
        grid = self._model.time_grid(float(nodes[-3].max()))  # the last two weigh next to nothing
        density, survival = np.zeros((2, grid.log_times.size, eta.size))
        for weight, own in zip(_WEIGHTS, nodes, strict=True):
            parts = self._model.on_grid(grid, own)
            density, survival = density + weight * parts[0], survival + weight * parts[1]
        return grid, density, survival

    def cases_and_controls(self, eta: Floats) -> tuple[Floats, Floats]:
        grid, density, survival = self.over_time(eta)
        return grid.both[:, None] * density, survival

    def cox_snell(self, scores: Points, mu: float, sigma: float) -> float:
        grid, density, survival = self.over_time(mu + sigma * scores.values)
        x, weights = sigma * scores.values, scores.weights

        def loss(slope: float) -> float:
            mean_hazard = survival @ (weights * np.exp(slope * x)) / (survival @ weights)
            by_time = density @ weights * np.log(mean_hazard) - slope * (density @ (weights * x))
            return float(grid.one @ by_time)

        return -math.expm1(2.0 * minimize_scalar(loss, bounds=(0.0, 2.0)).fun)


def _overall(plain: RiskPopulation, sites: Sites, scores: Points) -> RiskPopulation:
    """The population of all the centres."""
    average, model = sites.average, plain.model
    own = average.mu + average.sigma * scores.values
    within = np.linspace(own[0] - average.sigma, own[-1] + average.sigma, _TABLE)
    risks = np.clip(_WEIGHTS @ model.risk(sites.nodes(within)), 1e-300, 1.0 - 1e-15)
    # Far out, a few centres with a reversed slope would turn the order round.
    rising = np.minimum.accumulate(model.link(risks)[::-1])[::-1] + 1e-9 * within
    truth = _OverCentres(average.truth, within, rising)
    eta = Points(np.interp(own, within, rising), scores.weights)
    mu, sigma = eta.moments()
    mixed: Any = _MixedHazards(model, sites, truth) if isinstance(model, HazardModel) else model
    standard = Points((eta.values - mu) / sigma, scores.weights)
    return replace(
        plain, truth=truth, mu=mu, sigma=sigma, scores=standard, model=mixed, sites=sites
    )


def _risks_over_centres(plain: RiskPopulation, centres: Centres, by_r2: bool) -> RiskPopulation:
    icc, scores = centres.icc or 0.0, plain.scores or STANDARD_NORMAL
    level_sd = math.sqrt(plain.model.latent_variance * icc / (1.0 - icc))
    rough = empirical_points(*scores, bins=_BINS)

    def candidate(unknowns: Floats, points: Points) -> RiskPopulation:
        scale = math.exp(min(unknowns[1], 3.0))
        truth = plain.truth.moved(scale, unknowns[0] - scale * plain.mu)
        average = replace(plain, truth=truth, mu=unknowns[0], sigma=scale * plain.sigma)
        sites = Sites(average, level_sd, centres.slope_sd or 0.0, centres.count or 1)
        return _overall(plain, sites, points)

    def numbers(one: RiskPopulation) -> Floats:
        model, eta = one.model, one.eta_distribution()
        strength: Callable[..., float] = model.cox_snell if by_r2 else model.concordance
        share = eta.mean(model.event_probability(eta.values))
        return np.log([share / (1.0 - share), strength(one.scores, one.mu, one.sigma)])

    wanted = numbers(replace(plain, scores=rough))
    found = root(lambda x: numbers(candidate(x, rough)) - wanted, [plain.mu, 0.1], tol=1e-7)
    if not np.abs(found.fun).max() < 1e-4:
        raise InputError(
            "With centres that differ so much, no model is as strong over all of them as the "
            "scenario says. Lower centres.icc, centres.slope_sd or the C-statistic.",
            key="centres.icc",
        )
    overall = candidate(found.x, scores)
    if by_r2:
        overall.c_statistic = overall.model.concordance(
            overall.scores or scores, overall.mu, overall.sigma
        )
    return overall


def _means_over_centres(plain: ContinuousPopulation, centres: Centres) -> Population:
    """The true mean stays as it is. Centres explain some of what was noise."""
    by_slopes = ((centres.slope_sd or 0.0) * plain.sigma) ** 2
    if (left := 1.0 - plain.sigma**2 - by_slopes) <= 0.0:
        raise InputError(
            "With slopes that differ so much, no model has this R² over all the centres. Lower "
            "centres.slope_sd or scenario.r2.",
            key="centres.slope_sd",
        )
    by_levels = (centres.icc or 0.0) * left
    average = replace(plain, between_centres=by_slopes + by_levels)
    sites = Sites(average, math.sqrt(by_levels), centres.slope_sd or 0.0, centres.count or 1)
    return replace(plain, sites=sites)


def over_centres(plain: Population, centres: Centres, by_r2: bool) -> Population:
    """With the same prevalence, and the same C or else R², over all the centres."""
    if isinstance(plain, RiskPopulation):
        return _risks_over_centres(plain, centres, by_r2)
    assert isinstance(plain, ContinuousPopulation)
    return _means_over_centres(plain, centres)
