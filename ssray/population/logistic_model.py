"""The true model of a binary outcome."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit, logit, xlogy

from ssray.base.arrays import Floats
from ssray.population.quadrature import Points, smooth_normal_points
from ssray.population.risk_model import RiskModel


@dataclass(frozen=True)
class LogisticModel(RiskModel):
    largest_sigma, latent_variance = 64.0, np.pi**2 / 3.0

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
        # They are the gradient of a convex loss, so Newton's method with halving solves them.
        z = smooth_normal_points(sigma)
        basis, risk = np.array([np.ones_like(z.values), z.values]), expit(mu + sigma * z.values)
        prevalence, covariance = basis * z.weights @ risk
        targets = np.column_stack([np.full(rho.size, prevalence), rho * covariance])

        def loss(lines: Floats) -> Floats:
            return np.logaddexp(0.0, lines @ basis) @ z.weights - (lines * targets).sum(axis=1)

        lines = np.tile([logit(prevalence), 0.0], (rho.size, 1))
        for _ in range(100):
            risk = expit(lines @ basis)
            information = np.einsum("rk,ik,jk->rij", risk * (1 - risk) * z.weights, basis, basis)
            score = targets - risk * z.weights @ basis.T
            step = np.linalg.solve(information, score[..., None])[..., 0]
            before = loss(lines) + 1e-14
            while (worse := loss(lines + step) > before).any():
                step[worse] /= 2.0
            lines += step
            if np.abs(step).max() < 1e-9:
                break
        return lines[:, 1]

    def cox_snell(self, scores: Points, mu: float, sigma: float) -> float:
        return cox_snell_of(Points(mu + sigma * scores.values, scores.weights))


def cox_snell_of(eta: Points) -> float:
    """1 - exp(-2 x the expected gain in log-likelihood per row), for calibrated log odds."""
    risk = expit(eta.values)
    fitted = eta.mean(risk * log_expit(eta.values) + (1.0 - risk) * log_expit(-eta.values))
    return float(-np.expm1(-2.0 * (fitted - null_log_likelihood(eta.mean(risk)))))


def null_log_likelihood(prevalence: float) -> float:
    return float(xlogy(prevalence, prevalence) + xlogy(1.0 - prevalence, 1.0 - prevalence))
