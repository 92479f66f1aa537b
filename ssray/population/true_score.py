"""The truth: each person's real linear predictor, from their predictors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.linalg import combine
from ssray.population.predictors import GeneratedPredictors, Predictors
from ssray.population.quadrature import Points
from ssray.population.truths.shape import Score, Shape


class Truth(ABC):
    @abstractmethod
    def eta(self, design: Floats) -> Floats: ...

    @abstractmethod
    def moved(self, scale: float, shift: float) -> Self:
        """The truth whose eta is `shift` plus `scale` times this one's."""


@dataclass(frozen=True)
class LinearTruth(Truth):
    coefficients: Floats  # intercept first

    def eta(self, design: Floats) -> Floats:
        eta = np.empty(design.shape[1])
        combine(design, self.coefficients, eta)
        return eta

    def moved(self, scale: float, shift: float) -> Self:
        coefficients = self.coefficients * scale
        coefficients[0] += shift
        return replace(self, coefficients=coefficients)


@dataclass(frozen=True)
class ShapedTruth(Truth):
    score: Score
    scale: float = 1.0
    shift: float = 0.0

    def eta(self, design: Floats) -> Floats:
        return self.shift + self.scale * self.score(design)

    def moved(self, scale: float, shift: float) -> Self:
        return replace(self, scale=scale * self.scale, shift=shift + scale * self.shift)


class TrueScore:
    """The relative effects applied to the predictors, before a strength is chosen."""

    def __init__(self, predictors: Predictors, effects: Floats, shape: Shape | None) -> None:
        self.predictors, self._effects = predictors, effects
        self._shaped = None if shape is None else shape.score(predictors, effects)
        self.points: Points | None = None  # its standardised distribution, unless that is normal
        if shape is None and isinstance(predictors, GeneratedPredictors) and predictors.normal:
            self._centre = 0.0
            self._spread = float(np.sqrt(effects @ predictors.covariance_with(effects)))
            return
        if self._shaped is None:
            raw = predictors.linear_distribution(effects)
        else:
            raw = predictors.distribution(self._shaped)
        self._centre, self._spread = raw.moments()
        self.points = Points((raw.values - self._centre) / self._spread, raw.weights)

    def truth(self, mu: float, sigma: float) -> Truth:
        """With this mean and SD."""
        shift = mu - sigma * self._centre / self._spread
        if self._shaped is None:
            return LinearTruth(np.r_[shift, sigma * self._effects / self._spread])
        return ShapedTruth(self._shaped, sigma / self._spread, shift)
