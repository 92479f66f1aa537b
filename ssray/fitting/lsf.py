"""Maximum likelihood, then one linear shrinkage factor from the bootstrap."""

from dataclasses import dataclass

import numpy as np

from ssray.base.arrays import Floats
from ssray.fitting.method import Fit, Unpenalised, with_new_intercept
from ssray.kernels.bootstrap import bootstrap_slopes
from ssray.kernels.codes import BOOTSTRAPS_FAILED
from ssray.kernels.sample import Sample
from ssray.settings import checks


@dataclass(frozen=True)
class Lsf(Unpenalised):
    name = "lsf"
    tuning = "shrinkage"

    bootstraps: int = 200

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(
            self, bootstraps=checks.whole("method.bootstraps", self.bootstraps, 2, 100_000)
        )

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
        return Fit(coefficients=with_new_intercept(sample, coefficients), tuning=factor)
