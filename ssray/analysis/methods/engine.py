"""What cross-validates one sample over a grid of lambda."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from functools import cached_property
from typing import Protocol

import numpy as np

from ssray.analysis.methods.folds import Folds
from ssray.base.arrays import Floats
from ssray.kernels.sample import Sample

_NEARLY_FREE = 1e-9  # with no penalty at all, a constant column could not be fitted


class Engine(Protocol):
    grid: Floats

    def best(self) -> int | None:
        """The place of the least deviance; None if no lambda can be fitted."""

    def deviance(self, place: int) -> float: ...

    def fold_deviances(self, place: int) -> Floats:
        """Draws by folds: the sum over the rows that each holds out."""

    def coefficients(self, place: int) -> Floats | None: ...


def penalty_factors(sample: Sample) -> Floats:
    """By row of the design. As in glmnet, those of the predictors average one."""
    if not any(sample.units.protected):
        return np.ones(len(sample.design))
    shrunk = ~np.array(sample.units.protected)
    return np.r_[1.0, np.where(shrunk, shrunk.size / max(shrunk.sum(), 1), _NEARLY_FREE)]


def within_one_error(engine: Engine, draws: list[Folds], best: int) -> int:
    """The place of glmnet's lambda.1se. With several draws, it takes their mean variance."""
    sizes = np.array([np.diff(folds.edges) for folds in draws])
    gaps = engine.fold_deviances(best) / sizes - engine.deviance(best)
    limit = engine.deviance(best) + np.sqrt(
        np.average(gaps**2, weights=sizes) / (sizes.shape[1] - 1)
    )
    if isinstance(engine, WholePath):
        return int(np.argmax(engine.deviances <= limit))
    # A ridge's deviance falls smoothly towards its least.
    return bisect_left(range(best), True, key=lambda place: engine.deviance(place) <= limit)


class WholePath(ABC):
    """An engine that fits every lambda in every fold."""

    def __init__(self, sample: Sample, grid: Floats, draws: list[Folds], alpha: float) -> None:
        self.sample, self.grid, self.draws, self.alpha = sample, grid, draws, alpha

    @property
    @abstractmethod
    def by_fold(self) -> Floats:
        """Draws by folds by places: the sum of the held-out deviances; infinite if a fit fails."""

    @cached_property
    def deviances(self) -> Floats:
        return np.asarray(self.by_fold.sum(axis=1).mean(axis=0) / self.draws[0].rows.size)

    def fold_deviances(self, place: int) -> Floats:
        return self.by_fold[:, :, place]

    def deviance(self, place: int) -> float:
        return float(self.deviances[place])

    def best(self) -> int | None:
        return int(self.deviances.argmin()) if np.isfinite(self.deviances).any() else None
