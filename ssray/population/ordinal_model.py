"""The true model of an ordered outcome: proportional odds.

eta is the log odds of being above the most even split, and every risk is of that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, xlogy

from ssray.base.arrays import Floats
from ssray.population.logistic_model import LogisticModel
from ssray.population.quadrature import Points, smooth_normal_points
from ssray.population.scenario import shares_above


@dataclass(frozen=True)
class OrdinalModel(LogisticModel):
    offsets: tuple[float, ...]  # for each split, lowest first: its log odds less eta

    @property
    def split(self) -> int:
        """The lowest grade above the most even one."""
        return self.offsets.index(0.0) + 1

    def _above(self, eta: Floats) -> Floats:
        return expit(np.add.outer(self.offsets, eta))

    def chances(self, eta: Floats) -> Floats:
        """Grades by people."""
        return np.maximum(-np.diff(self._above(eta), axis=0, prepend=1.0, append=0.0), 0.0)

    def cases_and_controls(self, eta: Floats) -> tuple[Floats, Floats]:
        return self.chances(eta)[1:], expit(-np.add.outer(self.offsets, eta))

    def pair_probability(self, case: Floats, control: Floats) -> Floats:
        return (self.cases_and_controls(case)[0] * self.cases_and_controls(control)[1]).sum(axis=0)

    def best_coefficient(self, mu: float, sigma: float, rho: Floats) -> Floats:
        from ssray.kernels.row_measures import limiting_ordinal_slope  # with Numba

        z, found = smooth_normal_points(sigma), []
        for one in rho:
            scores = np.add.outer(one * z.values, np.sqrt(1.0 - one**2) * z.values)
            masses = self.chances(mu + sigma * scores) @ z.weights * z.weights
            found.append(limiting_ordinal_slope(z.values, masses))
        return np.array(found)

    def cox_snell(self, scores: Points, mu: float, sigma: float) -> float:
        chances = self.chances(mu + sigma * scores.values)
        shares = chances @ scores.weights
        gain = scores.mean(xlogy(chances, chances).sum(axis=0)) - xlogy(shares, shares).sum()
        return float(-np.expm1(-2.0 * gain))


@dataclass(frozen=True)
class ByShares(LogisticModel):
    """Before its strength is known, which the offsets depend on."""

    shares: tuple[float, ...]

    def settled(self, scores: Points, sigma: float) -> OrdinalModel:
        above = shares_above(self.shares)
        cuts = np.array([self.intercept(scores, sigma, share) for share in above.each])
        return OrdinalModel(tuple((cuts - cuts[above.most_even]).tolist()))

    def concordance(self, scores: Points, mu: float, sigma: float) -> float:
        return self.settled(scores, sigma).concordance(scores, mu, sigma)

    def cox_snell(self, scores: Points, mu: float, sigma: float) -> float:
        return self.settled(scores, sigma).cox_snell(scores, mu, sigma)
