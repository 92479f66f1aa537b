"""An existing model, kept as it is or given a new intercept. No key names these."""

from dataclasses import dataclass

import numpy as np

from ssray.analysis.methods.method import Fit, Method
from ssray.kernels.codes import NO_VARIATION
from ssray.kernels.sample import Sample


@dataclass(frozen=True)
class Kept(Method):
    name, words, random = "mle", "with a new intercept", False
    levels_off = "A new intercept leaves the model's slope as it was."

    coefficients: tuple[float, ...]
    new_intercept: bool

    def fit(self, sample: Sample, key: int) -> Fit:
        if not self.new_intercept:
            return Fit(coefficients=np.array(self.coefficients))
        if not sample.varies:
            return Fit(NO_VARIATION)
        return Fit(coefficients=sample.with_new_intercept(np.array(self.coefficients)))
