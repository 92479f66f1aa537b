"""Maximum likelihood: logistic regression, least squares or Cox regression."""

from dataclasses import dataclass

from ssray.base.arrays import Floats
from ssray.fitting.method import Fit, Unpenalised, with_baseline
from ssray.kernels.sample import Sample


@dataclass(frozen=True)
class Mle(Unpenalised):
    name = "mle"
    random = False

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        return Fit(coefficients=with_baseline(sample, coefficients))
