"""Where predictors come from. Every source draws them standardised, with ones in row 0."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.special import ndtri

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.kernels import draws
from ssray.kernels.sample import Units
from ssray.kernels.streams import substream, uniforms
from ssray.population.quadrature import Points, empirical_points, plus_normal
from ssray.population.scenario import Scenario

# The population is the same whatever the run's seed, so its samples have a key of their own.
_KEY = 100
_CALIBRATION_ROWS = 2_000_000
_MOST_CELLS = 200_000_000
_CHUNK_CELLS = 500_000
_LUMP = 0.05


class Predictors(ABC):
    units: Units
    normal = False
    rows: int | None = None  # how many there are, if the population is a finite set

    @property
    def count(self) -> int:
        return self.units.centre.size

    @abstractmethod
    def draw(self, key: int, n: int) -> Floats: ...

    def chunks(self, rows: int, sample: int = 0) -> Iterator[Floats]:
        """About this many fixed rows, a part at a time; or all of a finite population."""
        return (self.draw(key, size) for key, size in _parts(rows, self.count, sample))

    def linear_distribution(self, effects: Floats) -> Points:
        """Of the effects applied to the predictors."""
        return self.distribution(lambda design: effects @ design[1:])

    def distribution(self, score: Callable[[Floats], Floats]) -> Points:
        rows = _calibration_rows(self.count)

        def sampled(number: int) -> Points:
            scores = [score(design) for design in self.chunks(rows, number)]
            return empirical_points(np.concatenate(scores))

        samples = [sampled(0)]
        # Where many people share one score, the share that they make up has to be known well.
        if self.rows is None and samples[0].weights.max() > _LUMP:
            samples += map(sampled, range(1, min(_MOST_CELLS // (rows * self.count), 10)))
        values, weights = map(np.concatenate, zip(*samples, strict=True))
        return empirical_points(values, weights)


def _calibration_rows(count: int) -> int:
    return min(_CALIBRATION_ROWS, _MOST_CELLS // count)


def _parts(rows: int, count: int, sample: int = 0) -> list[tuple[int, int]]:
    """Keys and sizes."""
    parts = math.ceil(rows * count / _CHUNK_CELLS)
    return [(substream(_KEY + sample, number), rows // parts) for number in range(parts)]


class GeneratedPredictors(Predictors):
    """Correlated normals, the first of them cut into 0 and 1."""

    def __init__(self, scenario: Scenario) -> None:
        p, share = scenario.parameters, scenario.binary_prevalence
        self._binary, self._cut = scenario.binary_predictors, float(ndtri(1.0 - share))
        self.normal = self._binary == 0
        is_binary = np.arange(p) < self._binary
        self.units = Units(
            np.where(is_binary, share, 0.0), np.where(is_binary, np.sqrt(share * (1 - share)), 1.0)
        )
        self.covariance = np.empty((0, 0))  # empty for independent predictors
        self._root: Floats | None = None
        if scenario.correlation != 0.0:
            self.covariance = np.broadcast_to(scenario.correlation, (p, p)).astype(float, order="C")
            np.fill_diagonal(self.covariance, 1.0)
            self._root = np.linalg.cholesky(self.covariance)

    def draw(self, key: int, n: int) -> Floats:
        design = draws.normal_design(key, self.count, n)
        if self._root is not None:
            design[1:] = self._root @ design[1:]
        if self._binary:
            cut = design[1 : self._binary + 1]
            cut[:] = ((cut > self._cut) - self.units.centre[0]) / self.units.scale[0]
        return design

    def covariance_with(self, effects: Floats) -> Floats:
        return self.covariance @ effects if self.covariance.size else effects

    def linear_distribution(self, effects: Floats) -> Points:
        """Exact for independent predictors: each binary one doubles the values, until binned."""
        if self._root is not None:
            return super().linear_distribution(effects)
        share, points = self.units.centre[0], Points(np.zeros(1), np.ones(1))
        levels = (np.array([0.0, 1.0]) - share) / self.units.scale[0]
        for effect in effects[: self._binary]:
            values = np.add.outer(points.values, effect * levels).ravel()
            points = empirical_points(values, np.outer(points.weights, [1 - share, share]).ravel())
        spread = float(np.linalg.norm(effects[self._binary :]))
        return plus_normal(points, spread) if spread else points


class FileRows(Predictors):
    """The rows of the user's file, drawn with replacement."""

    def __init__(self, design: Floats, units: Units) -> None:
        self._design, self.units = design, units._replace(y_centre=0.0, y_scale=1.0)
        self.rows = design.shape[1]

    def draw(self, key: int, n: int) -> Floats:
        rows = (uniforms(key, n) * self._design.shape[1]).astype(np.int64)
        return draws.take_rows(self._design, rows)

    def chunks(self, rows: int, sample: int = 0) -> Iterator[Floats]:
        yield self._design


class SampledPredictors(Predictors):
    """The user's own sampling function."""

    def __init__(self, sampler: Callable[[int, np.random.Generator], Any], count: int) -> None:
        self._sampler, self._count = sampler, count
        if not np.array_equal(self._rows(1, 50), self._rows(1, 50)):
            raise InputError(
                "scenario.sampler must take all its randomness from the generator that it is "
                "given, or no result could be reproduced."
            )
        # Effects are per SD, and the SD of a rare column takes many rows to know.
        parts = (self._rows(*part) for part in _parts(_calibration_rows(count), count))
        means, variances, lowest, highest = np.array(
            [(c.mean(1), c.var(1), c.min(1), c.max(1)) for c in (p.T.copy() for p in parts)]
        ).swapaxes(0, 1)
        constant = np.flatnonzero(lowest.min(axis=0) == highest.max(axis=0))
        if constant.size:
            raise InputError(f"scenario.sampler returns a constant in column {constant[0] + 1}.")
        self.units = Units(means.mean(axis=0), np.sqrt(variances.mean(axis=0) + means.var(axis=0)))

    def _rows(self, key: int, n: int) -> Floats:
        try:
            rows = np.asarray(self._sampler(n, np.random.default_rng(key)), dtype=float)
        except Exception as error:
            raise InputError(f"scenario.sampler(n, rng) failed: {error!r}") from error
        if rows.shape != (n, self._count) or not np.isfinite(rows).all():
            raise InputError(
                f"scenario.sampler must return {n} by {self._count} finite numbers (n by "
                f"scenario.predictors); it returned shape {rows.shape}.",
                key="scenario.sampler",
            )
        return rows

    def draw(self, key: int, n: int) -> Floats:
        return self.units.standardised(self._rows(key, n))
