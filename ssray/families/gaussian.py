"""Least squares."""

import math

import numpy as np
from scipy.special import stdtrit

from ssray.base.arrays import Flags, Floats, Integers
from ssray.families.family import Averaged, Family, Scarce
from ssray.kernels.codes import GAUSSIAN
from ssray.kernels.sample import Sample, Units

_NO_LOSS = 1e-300


class Gaussian(Family):
    code = GAUSSIAN
    observed = ("slope", "r2", "mse")
    enough_for_a_bootstrap = 10

    def chi_square(self, n: int, worse: float, better: float) -> float:
        return n * math.log(max(worse, _NO_LOSS) / max(better, _NO_LOSS))

    def dispersion(self, residuals: Floats, freedom: int) -> float:
        return residuals @ residuals / freedom

    def errors_to_a_limit(self, freedom: int) -> float:
        return float(stdtrit(freedom, 0.975))

    def path_has_ended(self, explained: list[float]) -> bool:
        return explained[-1] - explained[-2] < 1e-5 * explained[-1] or explained[-1] > 0.999

    def noise_within(self, sample: Sample, eta: Floats, between: float) -> float:
        return max(float(np.var(sample.y - eta)) - between, _NO_LOSS)

    def as_a_mean(self, sample: Sample) -> Averaged:
        return Averaged(sample.y, None, np.asarray)

    def prediction(self, eta: Floats, units: Units) -> Floats:
        return units.y_centre + units.y_scale * eta

    def observed_measures(self, sample: Sample, eta: Floats) -> tuple[float, float]:
        error = float(np.mean((sample.y - eta) ** 2))
        r2 = 1.0 - error / sample.y.var() if np.ptp(sample.y) > 0.0 else np.nan
        return r2, error * sample.units.y_scale**2

    def numbers(self, sample: Sample, eta: Floats) -> dict[str, float]:
        return {"r2": 1.0 - np.mean((sample.y - eta) ** 2) / sample.y.var(ddof=1)}

    def scarce(self, sample: Sample, owners: Integers) -> Scarce:
        return Scarce(np.ones(sample.n, bool), "rows", "patients")

    def strata(self, sample: Sample, owners: Integers) -> Flags:
        return np.zeros(owners.max() + 1, bool)

    def gap_in_words(self, observed: float, predicted: float, rows: int, units: Units) -> str:
        means = self.prediction(np.array([observed, predicted]), units)
        return f"a mean of {means[0]:.4g} against {means[1]:.4g}"


GAUSSIAN_FAMILY = Gaussian()
