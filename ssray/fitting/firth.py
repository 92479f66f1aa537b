"""Firth's penalised likelihood, with the intercept refitted to the sample's prevalence."""

from dataclasses import dataclass

from ssray.base.arrays import Flags, Floats
from ssray.fitting.method import Fit, Unpenalised
from ssray.kernels.codes import LOGISTIC
from ssray.kernels.firth import firth
from ssray.kernels.sample import Sample


@dataclass(frozen=True)
class Firth(Unpenalised):
    name = "firth"
    words = "with Firth's penalty and a refitted intercept"
    families = (LOGISTIC,)
    random = as_in_r = False

    def estimate(self, sample: Sample) -> tuple[int, Floats, Flags]:
        return firth(sample.design, sample.response)

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        return Fit(coefficients=sample.with_new_intercept(coefficients))
