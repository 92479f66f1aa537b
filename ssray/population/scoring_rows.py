"""Weighted rows that stand for a whole population when a model is scored.

They are chosen from a far larger sample, favouring the rows on which a model can go most wrong:
unusual predictors and uncertain outcomes. The weights then give the true linear predictor the very
distribution that the population was calibrated on.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.draws import take_rows
from ssray.kernels.streams import substream, uniforms
from ssray.population.population import Population
from ssray.population.truths.by_row import marks

_KEY = 2
_SOURCE_ROWS, _SOURCE_CELLS = 1_000_000, 40_000_000
_ROWS, _CELLS = 131_072, 20_000_000
# A block's sampling error adds about predictors / rows to the variance of a measure.
_BLOCK_ROWS, _ROWS_A_PREDICTOR = 4096, 400
_ROWS_A_STRATUM = 16


class WeightedRows(NamedTuple):
    design: Floats
    weights: Floats  # they sum to one
    eta: Floats  # true, rising


@dataclass
class ScoringRows:
    """All the rows, and the same rows dealt into blocks that each stand for the population too."""

    whole: WeightedRows
    blocks: int = 1
    _copies: Integers | None = None  # a row that matters much is in several blocks
    _strata: Integers | None = None

    _only: WeightedRows | None = None

    def moved(self, shift: float, scale: float, number: int) -> "ScoringRows":
        """With another true linear predictor, and with that one block alone."""
        whole, block = (
            rows._replace(eta=shift + scale * rows.eta)
            for rows in (self.whole, self.block(number % self.blocks))
        )
        return ScoringRows(whole, _only=block)

    def blocks_of(self, rows: float) -> int:
        """How many there are, if each has at least so many rows. It halves, so that few differ."""
        blocks = self.blocks
        while blocks > 1 and self._copies is not None and self._copies.sum() < rows * blocks:
            blocks //= 2
        return blocks

    def block(self, number: int, blocks: int | None = None) -> WeightedRows:
        if self._copies is None or self._strata is None:
            return self._only or self.whole
        design, weights, eta = self.whole
        rows = np.repeat(np.arange(eta.size), self._copies)[number :: blocks or self.blocks]
        masses = np.bincount(self._strata, weights)
        own = _matched((weights / self._copies)[rows], self._strata[rows], masses)
        return WeightedRows(take_rows(design, rows), own, eta[rows])


def scoring_rows(population: Population, most: int = _ROWS, many: bool = False) -> ScoringRows:
    """With `many`, a few kinds of people are repeated, so that each can get other gaps."""
    count = population.predictors.count
    design, weights, copies = _chosen(population, min(most, _ROWS, _CELLS // count))
    design, weights, copies = _merged(design, weights, copies)
    if many and (times := min(most, _ROWS // 2, _CELLS // count) // weights.size) > 1:
        repeats = np.maximum((times * weights / weights.mean()).astype(np.int64), 1)
        design, weights = np.repeat(design, repeats, axis=1), np.repeat(weights / repeats, repeats)
        copies = np.ones(weights.size, np.int64)
    eta = population.truth.eta(design)
    order = np.argsort(eta, kind="stable")
    design, weights, copies, eta = (
        take_rows(design, order),
        weights[order],
        copies[order],
        eta[order],
    )
    design[0] = 1.0  # a row's mark would break the ties between a model's predictions
    size = max(_BLOCK_ROWS, _ROWS_A_PREDICTOR * count)
    blocks = 1 if eta.size <= 2 * size else int(copies.sum() // size)
    strata, masses = _strata(population, eta, copies, _ROWS_A_STRATUM * blocks if blocks > 1 else 1)
    whole = WeightedRows(design, _matched(weights, strata, masses), eta)
    return ScoringRows(whole, blocks, copies, strata) if blocks > 1 else ScoringRows(whole)


def _chosen(population: Population, wanted: int) -> tuple[Floats, Floats, Integers]:
    """Rows, how many of the source's each stands for, and how many copies it gets."""
    predictors, parts = population.predictors, []
    total = predictors.rows or min(_SOURCE_ROWS, _SOURCE_CELLS // predictors.count)
    for number, design in enumerate(predictors.chunks(total)):
        leverage = 1.0 + np.einsum("ji,ji->i", design[1:], design[1:]) / predictors.count
        importance = leverage * (1.0 + population.uncertainty(population.truth.eta(design)))
        expected = importance * (wanted / total / importance.mean())
        if total <= wanted:
            expected = np.maximum(expected, 1.0)
        copies = (expected + uniforms(substream(_KEY, number), expected.size)).astype(np.int64)
        rows = np.flatnonzero(copies)
        parts.append((take_rows(design, rows), 1.0 / np.minimum(expected[rows], 1.0), copies[rows]))
    design, weights, copies = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    return design, weights, copies


def _merged(design: Floats, weights: Floats, copies: Integers) -> tuple[Floats, Floats, Integers]:
    """Equal rows become one, so that a population of few kinds of people is scored exactly."""
    mixed = sum(
        factor * row for factor, row in zip(uniforms(_KEY, len(design)), design, strict=True)
    )
    _, first, place = np.unique(mixed + marks(design), return_index=True, return_inverse=True)
    totals = np.bincount(place, copies).astype(np.int64)
    return take_rows(design, first), np.bincount(place, weights), totals


def _strata(
    population: Population, eta: Floats, copies: Integers, fewest: int
) -> tuple[Integers, Floats]:
    """Each row's band of eta, which holds `fewest` copies or more, and each band's true share."""
    values, masses = population.eta_distribution()
    nearest = np.searchsorted(0.5 * (values[1:] + values[:-1]), eta)
    points, place = np.unique(nearest, return_inverse=True)
    starts, held = [0], 0
    for k, count in enumerate(np.bincount(place, copies), start=1):
        held += count
        if held >= fewest:
            starts.append(k)
            held = 0
    inner = np.array(starts[1:-1], dtype=np.int64)  # what is left over joins the last band
    edges = 0.5 * (values[points[inner - 1]] + values[points[inner]])
    return np.searchsorted(edges, values[nearest]), np.bincount(
        np.searchsorted(edges, values), masses
    )


def _matched(weights: Floats, strata: Integers, masses: Floats) -> Floats:
    matched = weights * masses[strata] / np.bincount(strata, weights)[strata]
    return matched / matched.sum()
