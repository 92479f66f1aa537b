"""Maximum likelihood: logistic regression, least squares or Cox regression."""

from dataclasses import dataclass

from ssray.fitting.method import Fit, Method, with_baseline
from ssray.kernels.newton import maximum_likelihood
from ssray.sample import Sample


@dataclass(frozen=True)
class Mle(Method):
    name = "mle"

    def fit(self, sample: Sample, key: int) -> Fit:
        failure, coefficients = maximum_likelihood(sample.design, sample.response)
        return Fit(failure) if failure else Fit(coefficients=with_baseline(sample, coefficients))
