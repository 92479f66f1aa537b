"""The true model of a time to event.

Time is measured in cumulative baseline hazard, as a share of its value at the end of follow-up.
That loses nothing, since Cox regression sees only the order of the times. eta is the log cumulative
hazard at the horizon. With competing events the hazard is that of the subdistribution.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import xlogy

from ssray.base.arrays import Floats
from ssray.population.quadrature import REACH, Points, gauss_panels, smooth_normal_points
from ssray.population.risk_model import RiskModel

_NO_EXITS = np.empty(0)


def hazard_of(eta: Floats) -> Floats:
    return np.exp(np.clip(eta, -600.0, 600.0))


class TimeGrid(NamedTuple):
    """For integrals over log time, up to the end of follow-up."""

    log_times: Floats
    one: Floats  # weights that allow for one person's censoring
    both: Floats  # and for that of both people in a pair


@dataclass(frozen=True)
class HazardModel(RiskModel):
    """Follow-up ends at time 1 for all who have not dropped out, at a constant rate."""

    dropout_rate: float = 0.0
    horizon: float = 1.0
    length: float | None = field(default=None, compare=False)  # of follow-up, in the user's unit
    # Competing events leave the subdistribution as it is, and so every measure of a model.
    competing: float = field(default=0.0, compare=False)  # the chance of one, given no event
    competing_times: tuple[float, ...] = field(default=(), compare=False)  # none for even ones
    largest_sigma, latent_variance = 128.0, math.pi**2 / 6.0

    @classmethod
    def with_dropout(cls, share: float) -> "HazardModel":
        return cls(float(-np.log1p(-share)))

    @property
    def exits(self) -> Floats:
        """Equally likely times of censoring, where they come from data."""
        return _NO_EXITS

    def risk(self, eta: Floats) -> Floats:
        return -np.expm1(-hazard_of(eta))

    def link(self, risk: Floats) -> Floats:
        return np.log(-np.log1p(-risk))

    def by_the_end(self, eta: Floats) -> Floats:
        """The log cumulative hazard at the end of follow-up."""
        return eta - math.log(self.horizon)

    def event_probability(self, eta: Floats) -> Floats:
        return self._first_by_the_end(hazard_of(self.by_the_end(eta)), self.dropout_rate)

    def time_followed(self, eta: Floats) -> Floats:
        return self.event_probability(eta) / hazard_of(self.by_the_end(eta))

    def pair_probability(self, case: Floats, control: Floats) -> Floats:
        first, second = hazard_of(self.by_the_end(case)), hazard_of(self.by_the_end(control))
        return self._first_by_the_end(first, second + 2.0 * self.dropout_rate)

    @staticmethod
    def _first_by_the_end(hazard: Floats, others: Floats | float) -> Floats:
        return hazard / (hazard + others) * -np.expm1(-hazard - others)

    def time_grid(self, highest_eta: float) -> TimeGrid:
        edges = self._log_edges(highest_eta)
        log_times, weights = gauss_panels(edges, 5)
        first, first_weights = gauss_panels(np.array([0.0, 1.0]), 3)  # linear in time, from 0
        log_times = np.r_[np.log(first) + edges[0], log_times]
        followed = np.exp(-self.dropout_rate * np.exp(log_times))
        weights = np.r_[first_weights / first, weights] * followed
        return TimeGrid(log_times, weights, weights * followed)

    def _log_edges(self, highest_eta: float) -> Floats:
        earliest = min(max(highest_eta - math.log(self.horizon), 0.0), 600.0) + 0.5
        return np.linspace(-earliest, 0.0, 2 + int(earliest / 2.0))

    def over_time(self, eta: Floats) -> tuple[TimeGrid, Floats, Floats]:
        """Times by people: the density of an event in log time, and the chance of none so far."""
        grid = self.time_grid(float(eta.max()))
        return grid, *self.on_grid(grid, eta)

    def on_grid(self, grid: TimeGrid, eta: Floats) -> tuple[Floats, Floats]:
        cumulative = hazard_of(grid.log_times[:, None] + self.by_the_end(eta))
        survival = np.exp(-cumulative)
        return cumulative * survival, survival

    def cases_and_controls(self, eta: Floats) -> tuple[Floats, Floats]:
        grid, density, survival = self.over_time(eta)
        return grid.both[:, None] * density, survival

    def cox_snell(self, scores: Points, mu: float, sigma: float) -> float:
        # An event adds the log of its hazard over the mean hazard of those still at risk.
        eta = mu + sigma * scores.values
        grid, density, survival = self.over_time(eta)
        events, at_risk = density @ scores.weights, survival @ scores.weights
        own = density @ (scores.weights * self.by_the_end(eta)) + events * grid.log_times
        gain = grid.one @ (own - xlogy(events, events) + xlogy(events, at_risk))
        return float(-np.expm1(-2.0 * gain))

    def best_coefficient(self, mu: float, sigma: float, rho: Floats) -> Floats:
        # Weighting the risk set by exp(b U) moves Z by b rho, so the limiting score is
        # rho E[Z event] - sum over times of share x (b + rho x survivors' mean Z).
        z = smooth_normal_points(2.0 * sigma)
        eta = mu + sigma * z.values
        grid, density, _ = self.over_time(eta)
        shares = grid.one * (density @ z.weights)
        covariance = z.mean(z.values * self.event_probability(eta))
        start = self.by_the_end(mu + grid.log_times)
        survivors_mean = _survivors_mean(
            sigma, start[0], mu - math.log(self.horizon) + 1.01 * sigma**2
        )

        def score(b: float, rho: float) -> float:
            tilted = b + rho * survivors_mean(start + sigma * rho * b)
            return float(rho * covariance - shares @ tilted)

        return np.array([brentq(score, 0.0, 1.01 * sigma, args=(r,), xtol=1e-12) for r in rho])


def _survivors_mean(sigma: float, low: float, high: float) -> Callable[[Floats], Floats]:
    """E[Z S] / E[S] as a function of a, where S = exp(-exp(a + sigma Z))."""
    from scipy.interpolate import CubicSpline

    step = 0.05 * max(1.0, sigma)
    a = np.arange(low - step, high + 2.0 * step, step)
    z = np.arange(-REACH - min(max(high, 0.0) / sigma, 1e3), REACH, 1.0 / (3.0 + 2.6 * sigma))
    means = np.empty(a.size)
    for i, value in enumerate(a):
        log_weights = -0.5 * z**2 - hazard_of(value + sigma * z)
        weights = np.exp(log_weights - log_weights.max())
        means[i] = weights @ z / weights.sum()
    return CubicSpline(a, means)
