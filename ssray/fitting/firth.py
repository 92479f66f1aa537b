"""Firth's penalised likelihood, with the intercept refitted to the sample's prevalence."""

from dataclasses import dataclass

from ssray.fitting.method import Fit, Method, with_new_intercept
from ssray.kernels.firth import firth
from ssray.sample import Sample


@dataclass(frozen=True)
class Firth(Method):
    name = "firth"
    outcomes = ("binary",)

    def fit(self, sample: Sample, key: int) -> Fit:
        failure, coefficients = firth(sample.design, sample.response)
        return (
            Fit(failure) if failure else Fit(coefficients=with_new_intercept(sample, coefficients))
        )
