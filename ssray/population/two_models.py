"""Two models whose scores are jointly normal, and the truth in both that gives each its C."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.population.quadrature import normal_points
from ssray.population.risk_model import STANDARD_NORMAL, NormalTheory, RiskModel, normal_theory

_GRID = normal_points(0.04)
_FARTHEST = 6.0  # in the true linear predictor's SD


@dataclass(frozen=True)
class TwoModels:
    """The first score is a standard normal. The rest is the second's part that is its own."""

    mu: float
    along_first: float
    along_rest: float
    correlation: float
    gap: float  # the first's C less the second's

    def second(self, first: Floats, rest: Floats) -> Floats:
        return self.correlation * first + math.sqrt(1.0 - self.correlation**2) * rest

    def true_eta(self, first: Floats, rest: Floats) -> Floats:
        return self.mu + self.along_first * first + self.along_rest * rest

    def delong_variance(self, model: RiskModel) -> float:
        """Of the difference between the two areas under the curve, times n."""
        first, rest = _GRID.values[:, None], _GRID.values[None]
        weights, risk = (
            np.outer(_GRID.weights, _GRID.weights),
            model.risk(self.true_eta(first, rest)),
        )
        shared = self.second(np.array(self.along_first), np.array(self.along_rest))
        spread = math.hypot(self.along_first, self.along_rest)

        def ranks(score: Floats, along: float, cases: bool) -> Floats:
            """Each person's place among the cases, or among the controls."""
            unshared = math.sqrt(max(spread**2 - along**2, 0.0))
            risks = model.risk(self.mu + along * first + unshared * rest) @ _GRID.weights
            masses = _GRID.weights * (risks if cases else 1.0 - risks)
            return np.interp(score, _GRID.values, (masses.cumsum() - 0.5 * masses) / masses.sum())

        variance = 0.0
        for own, others_are_cases in ((weights * risk, False), (weights * (1.0 - risk), True)):
            gaps = ranks(first, self.along_first, others_are_cases)
            gaps = gaps - ranks(self.second(first, rest), float(shared), others_are_cases)
            mean = (own * gaps).sum() / own.sum()
            variance += (own * (gaps - mean) ** 2).sum() / own.sum() ** 2
        return float(variance)


@lru_cache(maxsize=64)
def two_models(
    model: RiskModel, prevalence: float, first: float, second: float, correlation: float
) -> TwoModels:
    """Each score lies at an angle to the truth. The truth's strength is solved to make them fit."""

    def angles(sigma: float) -> tuple[float, float, float]:
        mu = model.intercept(STANDARD_NORMAL, sigma, prevalence)
        curve = NormalTheory(model, mu, sigma).concordance_curve()

        def angle(c: float) -> float:
            def excess(angle: float) -> float:
                return float(0.5 + curve(np.array(math.cos(angle))) - c)

            return float(brentq(excess, 0.0, 0.5 * math.pi)) if excess(0.0) > 0.0 else 0.0

        return mu, angle(first), angle(second)

    apart = math.acos(correlation)
    least = normal_theory(model, prevalence, max(first, second)).sigma
    between = apart >= max(angles(least)[1:])  # whether the truth lies between the two scores

    def shortfall(sigma: float) -> float:
        _, one, other = angles(sigma)
        return apart - one - other if between else abs(one - other) - apart

    most = max(_FARTHEST, 2.0 * least)
    if shortfall(most) > 0.0:
        raise InputError(
            f"rival.correlation={correlation:g} is impossible for models with a C of {first:g} and "
            f"{second:g}: it is too {'low' if between else 'high'}.",
            key="rival.correlation",
        )
    sigma = float(brentq(shortfall, least, most, xtol=1e-6)) if shortfall(least) > 0.0 else least
    mu, turn, _ = angles(sigma)
    if not between and first > second:
        turn = -turn
    return TwoModels(
        mu, sigma * math.cos(turn), sigma * math.sin(turn), correlation, first - second
    )
