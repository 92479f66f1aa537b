"""The lasso and the elastic net, with standard or modified tuning."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ssray.analysis.methods.engine import Engine, WholePath, penalty_factors
from ssray.analysis.methods.folds import Folds
from ssray.analysis.methods.glmnet_engine import own_grid_length
from ssray.analysis.methods.penalised import Modified, Penalised
from ssray.base.arrays import Floats
from ssray.families import family_of
from ssray.kernels.codes import COX
from ssray.kernels.lasso import follow_path
from ssray.kernels.likelihood import loss, null_intercept
from ssray.kernels.linalg import combine
from ssray.kernels.ridge import held_out_losses, unit_penalty
from ssray.kernels.sample import Sample
from ssray.settings.keys import key, number

_ON_THE_WAY, _AT_THE_END = 0.02, 1e-7  # see `follow_path`
_PART = 16  # lambdas at a time, where the path may end early


class _Path:
    """For one set of weights. It goes on from the last lambda that it fitted."""

    def __init__(self, sample: Sample, weights: Floats, alpha: float) -> None:
        self._data = (sample.design, sample.response, weights)
        squared = unit_penalty(*self._data)
        variances = (
            unit_penalty(sample.design, (COX, *sample.response[1:]), weights)
            if sample.numeric
            else squared
        )
        absolute = np.sqrt(variances * weights.sum())
        self._penalties = np.array([alpha * absolute, (1.0 - alpha) * squared])
        self._penalties *= penalty_factors(sample)
        self.beta = np.zeros(len(sample.design))
        self.beta[0] = null_intercept(sample.response, weights)

    def along(self, grid: Floats, share: float = _ON_THE_WAY) -> Floats:
        """Shorter than the grid if a fit does not converge."""
        betas = np.empty((grid.size, self.beta.size))
        return betas[: follow_path(*self._data, self._penalties, grid, share, self.beta, betas)]


def _losses(sample: Sample, grid: Floats, alpha: float) -> Iterator[float]:
    ones, eta = np.ones(sample.n), np.empty(sample.n)
    path = _Path(sample, ones, alpha)
    for start in range(0, grid.size, _PART):
        betas = path.along(part := grid[start : start + _PART])
        for beta in betas:
            combine(sample.design, beta, eta)
            yield loss(sample.response, ones, eta)
        if len(betas) < part.size:
            return


def _grid_length(sample: Sample, grid: Floats, alpha: float) -> int:
    """As glmnet, which ends its grid when the share of deviance explained stops growing."""
    losses, explained, family = _losses(sample, grid, alpha), [0.0], family_of(sample)
    null, least = next(losses, 1.0), family.least_loss(sample)
    for value in losses:
        explained.append((null - value) / (null - least))
        if len(explained) >= 5 and family.path_has_ended(explained):
            break
    return max(len(explained), 2)


class LassoEngine(WholePath):
    @cached_property
    def by_fold(self) -> Floats:
        sample, shape = self.sample, (len(self.draws), self.draws[0].edges.size - 1)
        found = np.full((*shape, self.grid.size), np.inf)
        for folds, rows in zip(self.draws, found, strict=True):
            for held, train, row in zip(folds.held_out(), folds.training(), rows, strict=True):
                betas = _Path(sample, train, self.alpha).along(self.grid)
                row[: len(betas)] = 2.0 * held_out_losses(
                    sample.design, sample.response, betas, held, folds.counts, train
                )
        return found

    def coefficients(self, place: int) -> Floats | None:
        path = _Path(self.sample, np.ones(self.sample.n), self.alpha)
        path.along(self.grid[:place:3].copy())
        return next(iter(path.along(self.grid[place : place + 1], _AT_THE_END)), None)


@dataclass(frozen=True)
class Lasso(Penalised):
    name = "lasso"
    words = "with a lasso penalty"
    selects = True
    alpha = 1.0

    def config(self) -> dict[str, Any]:
        # The default is left out, so that settings from before the key name the same run.
        return {k: value for k, value in super().config().items() if value != "ssray"}

    def grid(self, sample: Sample, usual: Floats) -> Floats:
        length = own_grid_length if self.engine == "glmnet" else _grid_length
        return usual[: length(sample, usual, self.alpha)]

    def own_engine(self, sample: Sample, grid: Floats, draws: list[Folds]) -> Engine:
        return LassoEngine(sample, grid, draws, self.alpha)


@dataclass(frozen=True)
class ModifiedLasso(Modified, Lasso):
    name = "modified_lasso"


@dataclass(frozen=True)
class ElasticNet(Lasso):
    name = "elastic_net"
    words = "with an elastic net penalty (alpha {alpha:g})"

    alpha: float = key(0.5, number(0.0, 1.0), "the lasso's share of the penalty, as in glmnet")


@dataclass(frozen=True)
class ModifiedElasticNet(Modified, ElasticNet):
    name = "modified_elastic_net"
