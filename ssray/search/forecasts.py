"""Forecasts of whether a sample's model will be acceptable, and how they spare replicates.

A forecast is a regression on something cheap, fitted to earlier rounds. Its mean is found cheaply,
and the dear fits only correct it. That is unbiased however poor the forecast is.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ssray.base.arrays import Floats
from ssray.search.evidence import Count, Range

FEWEST_SAMPLES = 150  # to fit a forecast to
_T_95 = 2.131847  # the 95th centile of `_heavy_tailed`
_LEAST_INCLUSION, _LEAST_SPREAD = 0.02, 0.003
_LEAST_INFLATION, _LEFT_BY_SMOOTHING = 0.03, 0.5

Features = Sequence[Floats]  # one array each, which broadcast together


def _heavy_tailed(x: Floats) -> Floats:
    """Student's distribution with four degrees of freedom: a surprise is never a large one."""
    ratio = x / np.sqrt(4.0 + x * x)
    return 0.5 + ratio * (0.75 - 0.25 * ratio * ratio)


def _terms(features: Features, seen: Floats) -> Iterator[Floats]:
    """Of a quadratic, without its constant. It does not go beyond what was seen."""
    scaled = [
        (np.clip(one, low, high) - 0.5 * (low + high)) * (1.0 / (high - low) if high > low else 0.0)
        for one, (low, high) in zip(features, seen, strict=True)
    ]
    for k, one in enumerate(scaled):
        yield one
        yield from (one * other for other in scaled[k:])


def on_its_scale(values: Floats, bounds: Range) -> Floats:
    """A measure with a positive range is forecast on the log scale."""
    logged = all(end is None or end > 0.0 for end in bounds)
    return np.log(np.maximum(values, 1e-9)) if logged else values


@dataclass(frozen=True)
class Forecast:
    seen: Floats  # the least and the greatest of each feature
    weights: Floats
    scale: float
    ends: tuple[float | None, float | None]
    failing: float

    def chance(self, features: Features) -> Floats:
        """NaN where a feature is. Each value is the same in any batch."""
        terms = zip(self.weights[1:], _terms(features, self.seen), strict=True)
        centre = self.weights[0] + sum(weight * term for weight, term in terms)
        low, high = (
            beyond if end is None else _heavy_tailed((end - centre) / self.scale)
            for end, beyond in zip(self.ends, (0.0, 1.0), strict=True)
        )
        return np.asarray((high - low) * (1.0 - self.failing))


def fit_forecast(features: Floats, values: Floats, bounds: Range) -> Forecast | None:
    """From features by samples. None if there are too few."""
    paired = np.isfinite(features).all(axis=0)
    usable = paired & np.isfinite(values)
    if usable.sum() < FEWEST_SAMPLES:
        return None
    features, y = features[:, usable], on_its_scale(values[usable], bounds)
    seen = np.quantile(features, [0.002, 0.998], axis=1).T
    terms = np.column_stack([np.ones(y.size), *_terms(list(features), seen)])
    near = np.ones(y.size, bool)
    for _ in range(3):  # wild fits should not steer it
        weights = np.linalg.lstsq(terms[near], y[near], rcond=1e-7)[0]
        gaps = np.abs(y - terms @ weights)
        scale = max(float(np.quantile(gaps, 0.9)) / _T_95, 1e-12)
        near = gaps < 5.0 * scale
    scale *= math.sqrt((y.size + weights.size) / (y.size - weights.size))  # for new samples
    low, high = (None if e is None else float(on_its_scale(np.array(e), bounds)) for e in bounds)
    return Forecast(seen, weights, scale, (low, high), 1.0 - usable.sum() / paired.sum())


def inclusion(chance: Floats, spread: float, cost: float) -> Floats:
    """Neyman's allocation, for a fit that costs as much as this many twins.

    `spread` is the variance that the twins' forecasts leave to be averaged out.
    """
    best = np.sqrt(chance * (1.0 - chance) / (cost * max(spread, _LEAST_SPREAD)))
    return np.clip(np.nan_to_num(best, nan=1.0), _LEAST_INCLUSION, 1.0)


class ByTwin(NamedTuple):
    """By sample."""

    chance: Floats
    inclusion: Floats  # the chance that it got the dear fit too
    fitted: Floats  # and whether it did


class ByScore(NamedTuple):
    """By sample. NaN where the score was not used."""

    chance: Floats
    likely: Floats  # the mean chance of samples that were never drawn
    variance: Floats  # of that mean


def corrected_hits(hits: Floats, twin: ByTwin, score: ByScore) -> Floats:
    """By sample: its estimate, 1 if it has a hit's variance, and any other, seen and expected."""
    chance, odds = np.nan_to_num(twin.chance), 1.0 / twin.inclusion - 1.0
    surprise = twin.fitted * (hits - chance)
    estimate = chance + surprise / twin.inclusion
    seen, expected = surprise**2 * odds / twin.inclusion, chance * (1.0 - chance) * odds
    plain = np.isnan(score.chance)
    return np.column_stack(
        [
            np.where(plain, estimate, estimate - score.chance + score.likely),
            plain,
            np.where(plain, seen, (estimate - score.chance) ** 2 + score.variance),
            expected + np.where(plain, 0.0, score.chance * (1.0 - score.chance) + score.variance),
        ]
    )


def corrected_smooth_hits(hits: Floats, score: ByScore) -> Floats:
    """The same, for hits that are smoothed. They are taken to keep some of a hit's variance."""
    plain, share = np.isnan(score.chance), min(max(hits.mean(), 0.05), 0.95)
    chance = np.where(plain, hits.mean(), score.chance)
    own = np.where(plain, share * (1.0 - share), chance * (1.0 - chance))
    variance = np.where(plain, 0.0, score.variance)
    estimate = np.where(plain, hits, hits - chance + score.likely)
    seen, expected = (hits - chance) ** 2 + variance, _LEFT_BY_SMOOTHING * own + variance
    return np.column_stack([estimate, np.zeros(hits.size), seen, expected])


@dataclass(frozen=True)
class CorrectedShare:
    """The search's view of a goal, on `corrected_hits`."""

    quantity: int  # the number of its goal
    target: float
    fewest_replicates: int

    def evidence(self, values: Floats) -> Count:
        """As the count of plain replicates that would be as precise."""
        share, plain, seen, expected = values.mean(axis=0)
        usual = max(share * (1.0 - share), 0.25 * min(self.target, 1.0 - self.target))
        inflation = max(plain + max(seen, expected) / usual, _LEAST_INFLATION)
        worth = max(round(len(values) / inflation), 1)
        return Count(min(max(share, 0.0), 1.0) * worth, worth, self.target)
