"""Maximum likelihood: logistic regression, least squares or Cox regression."""

from dataclasses import dataclass

from ssray.analysis.methods.method import Fit, Unpenalised
from ssray.base.arrays import Floats
from ssray.kernels.sample import Sample


@dataclass(frozen=True)
class Mle(Unpenalised):
    name = "mle"
    words = "by {usual_fit}"
    random, takes_weights = False, True

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        return Fit(coefficients=sample.with_baseline(coefficients))
