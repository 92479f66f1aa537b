"""The exact distribution of a least-squares model's calibration slope, with normal predictors.

The coefficients' error is the residual SD times z / sqrt(chi-square(n - p)), with z standard normal
in p dimensions. The slope is above a value where the coefficients lie inside a ball.
"""

import math

import numpy as np
from scipy.special import chdtri, chndtr, hyp1f1, ndtr

from ssray.base.arrays import Floats
from ssray.population.quadrature import normal_points

_GRID = normal_points(0.25)
_CENTRAL = np.abs(_GRID.values) < 7.0
_SHARES, _WEIGHTS = ndtr(_GRID.values[_CENTRAL]), _GRID.weights[_CENTRAL]
_NEARLY_NORMAL = 1e7  # a non-centrality beyond which the series is slow, and needless


class LeastSquaresSlopes:
    def __init__(self, r2: float, predictors: int) -> None:
        self._signal, self._predictors = r2 / (1.0 - r2), predictors
        self.smallest, self.typical = predictors + 2.0, 8.0 * (predictors + 5) / self._signal

    def _strengths(self, n: float) -> Floats:
        """The true coefficients' squared length in units of their error, at the grid's points."""
        return np.asarray(self._signal * chdtri(max(n - self._predictors, 1.0), _SHARES))

    def _above(self, strengths: Floats, slope: float) -> float:
        if math.isinf(slope):
            return float(slope < 0.0)
        if slope == 0.0:
            return float(_WEIGHTS @ ndtr(np.sqrt(strengths)))
        radius, distance = strengths / (2.0 * slope) ** 2, strengths * (1.0 - 0.5 / slope) ** 2
        if distance.max() < _NEARLY_NORMAL:
            inside = chndtr(radius, self._predictors, distance)
        else:
            inside = ndtr(np.sqrt(radius) - np.sqrt(distance + self._predictors - 1.0))
        return float(_WEIGHTS @ (inside if slope > 0.0 else 1.0 - inside))

    def chance_between(self, n: float, lower: float, upper: float) -> float:
        strengths = self._strengths(n)
        return self._above(strengths, lower) - self._above(strengths, upper)

    def mean(self, n: float) -> float:
        shrunk = hyp1f1(1.0, 0.5 * self._predictors, -0.5 * self._strengths(n))
        return 1.0 - float(_WEIGHTS @ shrunk)
