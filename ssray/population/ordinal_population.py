"""People with an ordered outcome."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels import draws, ordinal
from ssray.kernels.codes import ORDINAL
from ssray.kernels.sample import Sample, graded_sample
from ssray.population.ordinal_model import ByShares, OrdinalModel
from ssray.population.population import Residuals, RiskPopulation
from ssray.population.risk_model import STANDARD_NORMAL


@dataclass
class OrdinalPopulation(RiskPopulation):
    model: OrdinalModel
    shares: ByShares
    family = ORDINAL

    @classmethod
    def of(cls, unsettled: RiskPopulation) -> Self:
        shares, fields = unsettled.model, vars(unsettled)
        assert isinstance(shares, ByShares)
        model = shares.settled(unsettled.scores or STANDARD_NORMAL, unsettled.sigma)
        own: dict[str, Any] = {"model": model, "shares": shares}
        return cls(**fields | own)

    def with_truth(self, prevalence: float, c: float) -> Self:
        scores = self.scores or STANDARD_NORMAL
        mu, sigma = self.shares.calibrate(scores, prevalence, c, self.sigma)
        return replace(self.moved_to(mu, sigma, c), model=self.shares.settled(scores, sigma))

    def split_in_two(self) -> Self:
        """The same people, of whom a study records only their side of the most even split."""
        model = OrdinalModel((0.0,))
        c = model.concordance(self.scores or STANDARD_NORMAL, self.mu, self.sigma)
        return replace(self, model=model, c_statistic=c)

    def outcomes(self, key: int, eta: Floats) -> tuple[Floats, Floats]:
        grades = draws.graded_outcomes(key, eta, np.array(self.model.offsets))
        return 1.0 * (grades >= self.model.split), grades

    def with_outcomes(self, key: int, design: Floats, eta: Floats) -> Sample:
        sample = graded_sample(design, *self.outcomes(key, eta), self.units)
        sample.unseen = sample.grades
        return sample

    def residuals(self, eta: Floats, y: Floats, grades: Floats | None) -> Residuals:
        assert grades is not None
        cuts, both = (
            np.r_[ordinal.BEYOND, self.model.offsets, -ordinal.BEYOND],
            np.ones((3, y.size)),
        )
        ordinal.derivatives_at(grades, cuts, both[2], eta, both[0], both[1])
        return Residuals(both[:1], both[None, 1:2])
