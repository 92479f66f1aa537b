"""What cross-validates one sample over a grid of lambda."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from ssray.analysis.methods.folds import Folds
from ssray.base.arrays import Floats
from ssray.kernels.sample import Sample


class Engine(Protocol):
    grid: Floats

    def best(self) -> int | None:
        """The place of the least deviance; None if no lambda can be fitted."""

    def coefficients(self, place: int) -> Floats | None: ...


class WholePath(ABC):
    """An engine that fits every lambda in every fold."""

    def __init__(self, sample: Sample, grid: Floats, draws: list[Folds], alpha: float) -> None:
        self.sample, self.grid, self.draws, self.alpha = sample, grid, draws, alpha

    @property
    @abstractmethod
    def deviances(self) -> Floats: ...

    def deviance(self, place: int) -> float:
        return float(self.deviances[place])

    def best(self) -> int | None:
        return int(self.deviances.argmin()) if np.isfinite(self.deviances).any() else None
