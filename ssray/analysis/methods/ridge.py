"""Standard and modified ridge regression."""

import math
from dataclasses import dataclass

import numpy as np

from ssray.analysis.methods.engine import Engine, penalty_factors
from ssray.analysis.methods.folds import Folds
from ssray.analysis.methods.penalised import Modified, Penalised
from ssray.base.arrays import Floats
from ssray.kernels.likelihood import null_intercept
from ssray.kernels.newton import LONG_PATIENCE, TOLERANCE, minimise
from ssray.kernels.ridge import cross_validate, held_out_losses, unit_penalty
from ssray.kernels.sample import Sample

_COARSE_STEP = 16  # places on the grid: a factor of 4.4 in lambda


class RidgeEngine:
    """Our kernels. It visits a few places on the grid, since the deviance is smooth in lambda."""

    def __init__(self, sample: Sample, grid: Floats, draws: list[Folds]) -> None:
        self._sample, self.grid, self._draws = sample, grid, draws
        data = (sample.design, sample.response)
        self._factors = penalty_factors(sample)
        self._penalties = [
            self._factors
            * np.array([unit_penalty(*data, w) for w in (*folds.training(), folds.counts)])
            for folds in draws
        ]
        self._null = np.zeros((len(draws), len(sample.design)))
        self._null[:, 0] = null_intercept(sample.response, np.ones(sample.n))
        self._solutions: dict[int, Floats] = {}
        self._deviances: dict[int, float] = {}

    def _start_near(self, place: int) -> Floats:
        known = min(self._solutions, key=lambda other: abs(other - place), default=None)
        return (self._null if known is None else self._solutions[known]).copy()

    def deviance(self, place: int) -> float:
        if place not in self._deviances:
            data, betas = (self._sample.design, self._sample.response), self._start_near(place)
            total = sum(
                cross_validate(*data, f.counts, f.rows, f.edges, self.grid[place] * penalties, beta)
                for f, penalties, beta in zip(self._draws, self._penalties, betas, strict=True)
            )
            self._deviances[place] = total / len(self._draws)
            if math.isfinite(total):
                self._solutions[place] = betas
        return self._deviances[place]

    def fold_deviances(self, place: int) -> Floats:
        data, found = (self._sample.design, self._sample.response), []
        for folds, penalties, start in zip(
            self._draws, self._penalties, self._start_near(place), strict=True
        ):
            for held, train, unit in zip(
                folds.held_out(), folds.training(), penalties, strict=False
            ):
                beta, factor = start.copy(), np.zeros((start.size, start.size))
                minimise(*data, train, self.grid[place] * unit, beta, factor, 1e-6, LONG_PATIENCE)
                found.append(held_out_losses(*data, beta[None], held, folds.counts, train)[0])
        return 2.0 * np.reshape(found, (len(self._draws), -1))

    def best(self) -> int | None:
        last = self.grid.size - 1
        # The top of the grid is all but the null model, where the deviance is flat.
        coarse = [0, *range(last % _COARSE_STEP + _COARSE_STEP, last + 1, _COARSE_STEP)]
        values = [math.inf, *map(self.deviance, coarse), math.inf]
        for k, place in enumerate(coarse):
            if values[k] > values[k + 1] <= values[k + 2]:
                self._descend(coarse[max(k - 1, 0)], place, coarse[min(k + 1, len(coarse) - 1)])
        return min(sorted(self._solutions), key=self.deviance, default=None)

    def _descend(self, left: int, best: int, right: int) -> None:
        """Close a bracket on its least place, by the vertex of a parabola where there is one."""
        while best - left > 1 or right - best > 1:
            a, b = (
                self.deviance(left) - self.deviance(best),
                self.deviance(right) - self.deviance(best),
            )
            u, v = best - left, right - best
            probe = best
            if u and v and 0.0 < a + b < math.inf:
                probe += round(0.5 * (a * v * v - b * u * u) / (a * v + b * u))
            if probe == best or not left < probe < right:
                probe = best + (1 if v > u else -1)
            if self.deviance(probe) < self.deviance(best):
                left, right = (best, right) if probe > best else (left, best)
                best = probe
            else:
                left, right = (left, probe) if probe > best else (probe, right)

    def coefficients(self, place: int) -> Floats | None:
        sample, ones = self._sample, np.ones(self._sample.n)
        beta = self._start_near(place)[0].copy()
        ridge = self.grid[place] * unit_penalty(sample.design, sample.response, ones)
        ridge *= self._factors
        factor = np.zeros((beta.size, beta.size))
        failure = minimise(
            sample.design, sample.response, ones, ridge, beta, factor, TOLERANCE, LONG_PATIENCE
        )
        return None if failure else beta


@dataclass(frozen=True)
class Ridge(Penalised):
    name = "ridge"
    words = "with a ridge penalty"

    def own_engine(self, sample: Sample, grid: Floats, draws: list[Folds]) -> Engine:
        return RidgeEngine(sample, grid, draws)


@dataclass(frozen=True)
class ModifiedRidge(Modified, Ridge):
    name = "modified_ridge"
