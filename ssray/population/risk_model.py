"""What binary and survival outcomes share: a true model set by a prevalence and a C-statistic."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.population.quadrature import (
    REACH,
    OddCurve,
    Points,
    gauss_panels,
    normal_points,
    smooth_normal_points,
)

STANDARD_NORMAL = normal_points(0.005)  # fine, because concordance is not smooth in a pair


class RiskAim(NamedTuple):
    """What a true model has to give. The R² is used only where there is no C."""

    prevalence: float
    c_statistic: float | None
    cox_snell: float | None


class RiskModel(ABC):
    """How an outcome follows from the true linear predictor eta = mu + sigma * score."""

    largest_sigma: float
    latent_variance: ClassVar[float]  # of the noise on eta's scale

    @abstractmethod
    def risk(self, eta: Floats) -> Floats:
        """The probability that a model predicts."""

    @abstractmethod
    def link(self, risk: Floats) -> Floats:
        """The inverse of `risk`."""

    @abstractmethod
    def event_probability(self, eta: Floats) -> Floats:
        """The probability that an event is observed."""

    @abstractmethod
    def cases_and_controls(self, eta: Floats) -> tuple[Floats, Floats]:
        """Times by people: the weight of each person as the case, or the control, of a pair."""

    @abstractmethod
    def pair_probability(self, case: Floats, control: Floats) -> Floats:
        """The probability that two people form a comparable pair in this order."""

    @abstractmethod
    def best_coefficient(self, mu: float, sigma: float, rho: Floats) -> Floats:
        """g(rho): the limiting coefficient of a standard normal with correlation rho to eta."""

    @abstractmethod
    def cox_snell(self, scores: Points, mu: float, sigma: float) -> float:
        """1 - exp(-LR/n), where LR is the true model's likelihood-ratio statistic in n people."""

    def intercept(self, scores: Points, sigma: float, prevalence: float) -> float:
        def excess(mu: float) -> float:
            return scores.mean(self.event_probability(mu + sigma * scores.values)) - prevalence

        low, high = -sigma * scores.values[-1] - 15.0, -sigma * scores.values[0] + 15.0
        while excess(low) > 0.0:  # a horizon far short of the end of follow-up
            low -= 15.0
        if excess(high) < 0.0:
            raise InputError(
                f"scenario.prevalence={prevalence:g} is out of reach: more than the rest of these "
                "people are censored before the first event.",
                key="scenario.prevalence",
            )
        return float(brentq(excess, low, high, xtol=1e-12))

    def concordance(self, scores: Points, mu: float, sigma: float) -> float:
        cases, controls = self.cases_and_controls(mu + sigma * scores.values)
        cases, controls = cases * scores.weights, controls * scores.weights
        below = controls.cumsum(axis=1) - 0.5 * controls
        return float((cases * below).sum() / (cases.sum(axis=1) @ controls.sum(axis=1)))

    def calibrate(
        self, scores: Points, prevalence: float, c: float, guess: float = 1.0
    ) -> tuple[float, float]:
        """The mu and sigma that give this prevalence and C-statistic."""
        return self._solve(scores, prevalence, self.concordance, c, "C-statistic", guess)

    def calibrate_to_r2(self, scores: Points, prevalence: float, r2: float) -> tuple[float, float]:
        """The same for Cox-Snell's R²."""
        return self._solve(scores, prevalence, self.cox_snell, r2, "Cox-Snell R²", 1.0)

    def _solve(
        self,
        scores: Points,
        prevalence: float,
        measure: Callable[[Points, float, float], float],
        target: float,
        words: str,
        guess: float,
    ) -> tuple[float, float]:
        def reached(sigma: float) -> float:
            return measure(scores, self.intercept(scores, sigma, prevalence), sigma)

        low, high = 0.0, guess
        while (best := reached(high)) < target:
            if high >= self.largest_sigma:
                raise InputError(
                    f"A {words} of {target:.4g} is out of reach: at this prevalence these "
                    f"predictors cannot give more than {best:.3f}. Lower scenario.c_statistic, or "
                    "the R² that stands for it.",
                    key="scenario.c_statistic",
                )
            low, high = high, 2.0 * high
        sigma = float(brentq(lambda sigma: reached(sigma) - target, low, high, xtol=1e-10))
        return self.intercept(scores, sigma, prevalence), sigma


@dataclass(frozen=True)
class NormalTheory:
    """A risk model with a normal linear predictor."""

    model: RiskModel
    mu: float
    sigma: float

    @property
    def c_statistic(self) -> float:
        return self.model.concordance(STANDARD_NORMAL, self.mu, self.sigma)

    @property
    def cox_snell(self) -> float:
        return self.model.cox_snell(smooth_normal_points(2.0 * self.sigma), self.mu, self.sigma)

    def coefficient_curve(self) -> OddCurve:
        return _curves(self, "coefficient")

    def concordance_curve(self) -> OddCurve:
        """C - 1/2 of a predictor with correlation rho to eta."""
        return _curves(self, "concordance")

    def _concordance(self, rho: Floats) -> Floats:
        # A pair's standardised difference u and sum v are independent, and the fitted model
        # orders the pair correctly with probability Phi(u rho / sqrt(1 - rho^2)).
        edges = np.concatenate([[0.0], np.geomspace(1e-4, 0.5, 16), np.arange(1.0, REACH, 0.5)])
        u, weights = gauss_panels(edges, 6)
        weights = weights * np.exp(-0.5 * u**2)
        v = smooth_normal_points(self.sigma)
        high = self.mu + self.sigma * (v.values + u[:, None]) / np.sqrt(2.0)
        low = self.mu + self.sigma * (v.values - u[:, None]) / np.sqrt(2.0)
        right = weights * (self.model.pair_probability(high, low) @ v.weights)
        wrong = weights * (self.model.pair_probability(low, high) @ v.weights)
        ordered = ndtr(np.outer(rho / np.sqrt(1.0 - rho**2), u)) - 0.5
        return ordered @ (right - wrong) / (right + wrong).sum()


@lru_cache(maxsize=256)
def _curves(theory: NormalTheory, which: str) -> OddCurve:
    degree = min(20 + int(4 * theory.sigma), 80)
    if which == "concordance":
        return OddCurve(theory._concordance, degree)
    return OddCurve(lambda rho: theory.model.best_coefficient(theory.mu, theory.sigma, rho), degree)


@lru_cache(maxsize=4096)
def normal_theory(model: RiskModel, prevalence: float, c: float) -> NormalTheory:
    return NormalTheory(model, *model.calibrate(STANDARD_NORMAL, prevalence, c))


@lru_cache(maxsize=4096)
def normal_theory_for_r2(model: RiskModel, prevalence: float, r2: float) -> NormalTheory:
    return NormalTheory(model, *model.calibrate_to_r2(STANDARD_NORMAL, prevalence, r2))
