"""Maximum likelihood, then one linear shrinkage factor from the bootstrap."""

from dataclasses import dataclass

import numpy as np

from ssray.analysis.methods.method import Fit, Unpenalised
from ssray.base.arrays import Floats
from ssray.kernels.bootstrap import bootstrap_slopes
from ssray.kernels.codes import BOOTSTRAPS_FAILED
from ssray.kernels.sample import Sample
from ssray.settings.keys import key, whole


@dataclass(frozen=True)
class Lsf(Unpenalised):
    name = "lsf"
    words = "with a linear shrinkage factor from {bootstraps} bootstrap samples"
    tuning = "shrinkage"

    bootstraps: int = key(200, whole(2, 100_000), "bootstrap refits")

    @property
    def cost(self) -> float:
        return 1.0 + 0.5 * self.bootstraps

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        slopes = bootstrap_slopes(
            sample.design,
            sample.response,
            coefficients,
            key,
            self.bootstraps,
            self.separation == "keep",
        )
        found = slopes[~np.isnan(slopes)]
        if 2 * found.size < slopes.size:
            return Fit(BOOTSTRAPS_FAILED)
        factor = float(found.mean())
        coefficients[1:] *= factor
        return Fit(coefficients=sample.with_new_intercept(coefficients), tuning=factor)
