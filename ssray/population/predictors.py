"""Where predictors come from. Every source draws them standardised, with ones in row 0."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtri

from ssray.arrays import Floats
from ssray.errors import InputError
from ssray.kernels import draws
from ssray.kernels.streams import substream, uniforms
from ssray.population.scenario import Scenario
from ssray.sample import Units, units_of

# The population is the same whatever the run's seed, so its samples have keys of their own.
_CALIBRATION_KEY, _VALIDATION_KEY = 1, 2
_CALIBRATION_ROWS = 1_000_000
_VALIDATION_ROWS = 100_000
_MOST_CELLS = 20_000_000


class Predictors(ABC):
    units: Units
    normal = False

    @property
    def count(self) -> int:
        return self.units.centre.size

    @abstractmethod
    def draw(self, key: int, n: int) -> Floats: ...

    @property
    def validation_rows(self) -> int:
        return min(_VALIDATION_ROWS, _MOST_CELLS // self.count)

    def validation_design(self, effects: Floats, rows: int) -> Floats:
        """One large fixed sample to score models on."""
        return self.draw(_VALIDATION_KEY, rows)

    def scores(self, effects: Floats) -> Floats:
        """The effects applied to a sample large enough to calibrate the true model on."""
        block = min(_VALIDATION_ROWS, _MOST_CELLS // 4 // self.count)
        blocks = min(_CALIBRATION_ROWS // block, 40)
        keys = (substream(_CALIBRATION_KEY, number) for number in range(blocks))
        return np.concatenate([effects @ self.draw(key, block)[1:] for key in keys])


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

    def validation_design(self, effects: Floats, rows: int) -> Floats:
        design = super().validation_design(effects, rows)
        if self.normal:
            # Give the true score its exact quantiles, so the sample has the stated C.
            shared = self.covariance_with(effects)
            variance = effects @ shared
            exact = np.sqrt(variance) * ndtri((np.arange(rows) + 0.5) / rows)
            change = (exact - effects @ design[1:]) / variance
            for row, weight in zip(design[1:], shared, strict=True):
                row += weight * change
        return design


class FileRows(Predictors):
    """The rows of the user's file, drawn with replacement."""

    def __init__(self, design: Floats, units: Units) -> None:
        self._design, self.units = design, Units(units.centre, units.scale)

    def draw(self, key: int, n: int) -> Floats:
        rows = (uniforms(key, n) * self._design.shape[1]).astype(np.int64)
        return draws.take_rows(self._design, rows)

    def validation_design(self, effects: Floats, rows: int) -> Floats:
        if self._design.shape[1] <= rows:
            return self._design
        order = np.argsort(uniforms(_VALIDATION_KEY, self._design.shape[1]))
        return draws.take_rows(self._design, np.sort(order[:rows]))

    def scores(self, effects: Floats) -> Floats:
        return effects @ self._design[1:]


class SampledPredictors(Predictors):
    """The user's own sampling function."""

    def __init__(self, sampler: Callable[[int, np.random.Generator], Any], count: int) -> None:
        self._sampler, self._count = sampler, count
        rows = self._rows(_CALIBRATION_KEY, min(_VALIDATION_ROWS, _MOST_CELLS // 4 // count))
        if not np.array_equal(self._rows(1, 50), self._rows(1, 50)):
            raise InputError(
                "scenario.sampler must take all its randomness from the generator that it is "
                "given, or no result could be reproduced."
            )
        constant = np.flatnonzero(rows.min(axis=0) == rows.max(axis=0))
        if constant.size:
            raise InputError(f"scenario.sampler returns a constant in column {constant[0] + 1}.")
        self.units = units_of(rows)

    def _rows(self, key: int, n: int) -> Floats:
        try:
            rows = np.asarray(self._sampler(n, np.random.default_rng(key)), dtype=float)
        except Exception as error:
            raise InputError(f"scenario.sampler(n, rng) failed: {error!r}") from error
        if rows.shape != (n, self._count) or not np.isfinite(rows).all():
            raise InputError(
                f"scenario.sampler must return {n} by {self._count} finite numbers (n by "
                f"scenario.predictors); it returned shape {rows.shape}."
            )
        return rows

    def draw(self, key: int, n: int) -> Floats:
        return self.units.standardised(self._rows(key, n))
