"""The true model of a binary outcome."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, log_expit, logit, xlogy

from ssray.arrays import Floats
from ssray.population.quadrature import Points, smooth_normal_points
from ssray.population.risk_model import RiskModel


@dataclass(frozen=True)
class LogisticModel(RiskModel):
    largest_sigma = 64.0

    def risk(self, eta: Floats) -> Floats:
        return expit(eta)

    def link(self, risk: Floats) -> Floats:
        return logit(risk)

    def event_probability(self, eta: Floats) -> Floats:
        return expit(eta)

    def cases_and_controls(self, eta: Floats) -> tuple[Floats, Floats]:
        return expit(eta)[None], expit(-eta)[None]

    def pair_probability(self, case: Floats, control: Floats) -> Floats:
        return expit(case) * expit(-control)

    def best_coefficient(self, mu: float, sigma: float, rho: Floats) -> Floats:
        # By Stein's lemma the score equations are E[expit(a + bZ)] = prevalence and
        # b E[expit'(a + bZ)] = rho sigma E[expit'(eta)].
        z = smooth_normal_points(sigma)
        prevalence = z.mean(expit(mu + sigma * z.values))

        def covariance(b: float) -> float:
            risk = expit(self.intercept(z, b, prevalence) + b * z.values)
            return b * z.mean(risk * (1.0 - risk))

        def solve(target: float) -> float:
            return float(brentq(lambda b: covariance(b) - target, 0.0, 1.001 * sigma, xtol=1e-12))

        return np.array([solve(target) for target in rho * covariance(sigma)])

    def cox_snell(self, mu: float, sigma: float) -> float:
        z = smooth_normal_points(sigma)
        return cox_snell_of(Points(mu + sigma * z.values, z.weights))


def cox_snell_of(eta: Points) -> float:
    """1 - exp(-2 x the expected gain in log-likelihood per row), for calibrated log odds."""
    risk = expit(eta.values)
    fitted = eta.mean(risk * log_expit(eta.values) + (1.0 - risk) * log_expit(-eta.values))
    return float(-np.expm1(-2.0 * (fitted - null_log_likelihood(eta.mean(risk)))))


def null_log_likelihood(prevalence: float) -> float:
    return float(xlogy(prevalence, prevalence) + xlogy(1.0 - prevalence, 1.0 - prevalence))
