"""The true model of a time to event: hazard exp(eta), with follow-up ending at time 1.

A constant baseline hazard loses nothing: Cox regression sees only the order of the times.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ssray.arrays import Floats
from ssray.population.quadrature import REACH, gauss_panels, smooth_normal_points
from ssray.population.risk_model import RiskModel


def _hazard(eta: Floats) -> Floats:
    return np.exp(np.clip(eta, -600.0, 600.0))


@dataclass(frozen=True)
class HazardModel(RiskModel):
    dropout_rate: float = 0.0
    largest_sigma = 128.0

    @classmethod
    def with_dropout(cls, share: float) -> "HazardModel":
        return cls(float(-np.log1p(-share)))

    def risk(self, eta: Floats) -> Floats:
        return -np.expm1(-_hazard(eta))

    def link(self, risk: Floats) -> Floats:
        return np.log(-np.log1p(-risk))

    def event_probability(self, eta: Floats) -> Floats:
        return self._first_by_the_end(_hazard(eta), self.dropout_rate)

    def pair_probability(self, case: Floats, control: Floats) -> Floats:
        return self._first_by_the_end(_hazard(case), _hazard(control) + 2.0 * self.dropout_rate)

    @staticmethod
    def _first_by_the_end(hazard: Floats, others: Floats | float) -> Floats:
        return hazard / (hazard + others) * -np.expm1(-hazard - others)

    def time_grid(self, highest_eta: float) -> tuple[Floats, Floats]:
        """Log times, and weights for an integral over log time up to the end of follow-up."""
        earliest = min(max(highest_eta, 0.0), 600.0) + 0.5
        edges = np.linspace(-earliest, 0.0, 2 + int(earliest / 2.0))
        log_times, weights = gauss_panels(edges, 5)
        first, first_weights = gauss_panels(np.array([0.0, 1.0]), 3)  # linear in time, from 0
        return np.r_[np.log(first) - earliest, log_times], np.r_[first_weights / first, weights]

    def cases_and_controls(self, eta: Floats) -> tuple[Floats, Floats]:
        """Each person's chance of an event near each time, and of being at risk then."""
        log_times, weights = self.time_grid(float(eta.max()))
        cumulative = _hazard(log_times[:, None] + eta)
        at_risk = np.exp(-cumulative - self.dropout_rate * np.exp(log_times)[:, None])
        return weights[:, None] * cumulative * at_risk, at_risk

    def _events(self, mu: float, sigma: float) -> tuple[Floats, Floats, float]:
        """Log times, the share with an event near each, and E[Z x event]."""
        z = smooth_normal_points(2.0 * sigma)
        eta = mu + sigma * z.values
        cases = self.cases_and_controls(eta)[0]
        log_times = self.time_grid(float(eta.max()))[0]
        return log_times, cases @ z.weights, z.mean(z.values * self.event_probability(eta))

    def best_coefficient(self, mu: float, sigma: float, rho: Floats) -> Floats:
        # Weighting the risk set by exp(b U) moves Z by b rho, so the limiting score is
        # rho E[Z event] - sum over times of share x (b + rho x survivors' mean Z).
        log_times, shares, covariance = self._events(mu, sigma)
        start = mu + log_times
        survivors_mean = _survivor_curve(sigma, start[0], mu + 1.01 * sigma**2)[1]

        def score(b: float, rho: float) -> float:
            tilted = b + rho * survivors_mean(start + sigma * rho * b)
            return float(rho * covariance - shares @ tilted)

        return np.array([brentq(score, 0.0, 1.01 * sigma, args=(r,), xtol=1e-12) for r in rho])

    def cox_snell(self, mu: float, sigma: float) -> float:
        log_times, shares, covariance = self._events(mu, sigma)
        start = mu + log_times
        log_survival = _survivor_curve(sigma, start[0], mu + sigma**2)[0]
        risk_sets = 0.5 * sigma**2 + log_survival(start + sigma**2) - log_survival(start)
        return float(-np.expm1(-2.0 * (sigma * covariance - shares @ risk_sets)))


def _survivor_curve(sigma: float, low: float, high: float) -> list[Callable[[Floats], Floats]]:
    """log E[S] and E[Z S] / E[S] as functions of a, where S = exp(-exp(a + sigma Z))."""
    from scipy.interpolate import CubicSpline

    step = 0.05 * max(1.0, sigma)
    a = np.arange(low - step, high + 2.0 * step, step)
    z = np.arange(-REACH - min(max(high, 0.0) / sigma, 1e3), REACH, 1.0 / (3.0 + 2.6 * sigma))
    table = np.empty((2, a.size))
    for i, value in enumerate(a):
        log_weights = -0.5 * z**2 - _hazard(value + sigma * z)
        weights = np.exp(log_weights - log_weights.max())
        table[:, i] = log_weights.max() + np.log(weights.sum()), weights @ z / weights.sum()
    return [CubicSpline(a, row) for row in table]
