"""Firth's penalised likelihood, with the intercept refitted to the sample's prevalence."""

from dataclasses import dataclass

from ssray.base.arrays import Flags, Floats
from ssray.fitting.method import Fit, Unpenalised, with_new_intercept
from ssray.kernels.firth import firth
from ssray.kernels.sample import Sample


@dataclass(frozen=True)
class Firth(Unpenalised):
    name = "firth"
    outcomes = ("binary",)
    random = False

    def estimate(self, sample: Sample) -> tuple[int, Floats, Flags]:
        return firth(sample.design, sample.response)

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        return Fit(coefficients=with_new_intercept(sample, coefficients))
