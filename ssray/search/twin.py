"""Two-phase sampling: a cheap twin's fit says which samples are worth a slow method's.

A forecast from earlier rounds gives each sample a chance p of being acceptable. The slow method is
fitted with a probability that is high where p is in doubt. Then p + (hit - p) / probability, or p
alone for a sample that was not fitted, is unbiased for the share of hits, however poor p is.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from ssray.base.arrays import Floats
from ssray.search.evidence import Count, Range

_TAILS = 4  # degrees of freedom of the residuals: heavy, so that a surprise is never a large one
_LEAST_INCLUSION, _LEAST_SPREAD = 0.02, 0.005


def _scaled(values: Floats, logged: bool) -> Floats:
    return np.log(np.maximum(values, 1e-9)) if logged else values


def _features(twin: Floats, logged: bool) -> Floats:
    """`twin` has its value of the measure, its slope, its expected shrinkage, and n."""
    logs = _scaled(twin[:, [1, 3]], True)
    return np.column_stack([_scaled(twin[:, 0], logged), logs[:, 0], twin[:, 2], logs[:, 1]])


def _terms(features: Floats) -> Floats:
    value, slope, shrinkage, _ = features.T
    products = [value**2, slope**2, shrinkage**2, value * shrinkage]
    return np.column_stack([np.ones(len(features)), features, *products])


@dataclass(frozen=True)
class Forecast:
    logged: bool
    seen: Floats  # the least and the greatest of each feature
    weights: Floats
    scale: float
    ends: tuple[float, float]
    failing: float
    spread: float = 0.0  # the variance of the chance, which is what the twin tells

    def chance(self, twin: Floats) -> Floats:
        """NaN where the twin gave no value."""
        features = np.clip(_features(twin, self.logged), self.seen[0], self.seen[1])
        centre = (_terms(features) * self.weights).sum(axis=1)  # the same in any batch
        low, high = (stdtr(_TAILS, (end - centre) / self.scale) for end in self.ends)
        return (high - low) * (1.0 - self.failing)

    def inclusion(self, chance: Floats, cost: float) -> Floats:
        """Neyman's allocation, for a fit that costs as much as this many twins."""
        best = np.sqrt(chance * (1.0 - chance) / (cost * max(self.spread, _LEAST_SPREAD)))
        return np.clip(np.nan_to_num(best, nan=1.0), _LEAST_INCLUSION, 1.0)


def fit_forecast(twin: Floats, values: Floats, fitted: Floats, bounds: Range) -> Forecast | None:
    """From the samples that were `fitted` by both. None if there are too few."""
    logged = not (values <= 0.0).mean() > 0.02 and all(end is None or end > 0.0 for end in bounds)
    features = _features(twin, logged)
    paired = (fitted > 0.0) & np.isfinite(features).all(axis=1)
    usable = paired & np.isfinite(values)
    if usable.sum() < 150:
        return None
    seen = np.quantile(features[usable], [0.002, 0.998], axis=0)
    terms, y = _terms(np.clip(features[usable], seen[0], seen[1])), _scaled(values[usable], logged)
    near = np.ones(y.size, bool)
    for _ in range(3):  # wild fits should not steer it
        weights = np.linalg.lstsq(terms[near], y[near], rcond=1e-9)[0]
        gaps = np.abs(y - terms @ weights)
        scale = max(float(np.quantile(gaps, 0.9) / stdtrit(_TAILS, 0.95)), 1e-12)
        near = gaps < 5.0 * scale
    low, high = (
        side * math.inf if end is None else math.log(end) if logged else end
        for side, end in zip((-1, 1), bounds, strict=True)
    )
    parts = (logged, seen, weights, scale, (low, high), 1.0 - usable.sum() / paired.sum())
    return Forecast(*parts, spread=float(np.nanvar(Forecast(*parts).chance(twin))))


def corrected_hits(hits: Floats, chance: Floats, inclusion: Floats, fitted: Floats) -> Floats:
    """By sample: its estimate, and the variance that sampling adds, as seen and as expected."""
    chance, odds = np.nan_to_num(chance), 1.0 / inclusion - 1.0
    surprise = fitted * (hits - chance)
    parts = [
        chance + surprise / inclusion,
        surprise**2 * odds / inclusion,
        chance * (1.0 - chance) * odds,
    ]
    return np.column_stack(parts)


@dataclass(frozen=True)
class CorrectedShare:
    """The search's view of a PrAP goal, on `corrected_hits`."""

    quantity: int  # the number of its goal
    target: float
    fewest_replicates: int

    def evidence(self, values: Floats) -> Count:
        share, seen, expected = values.mean(axis=0)
        edge = 0.25 * min(self.target, 1.0 - self.target)
        usual = max(share * (1.0 - share), edge)
        hits = min(max(share, 0.0), 1.0) * len(values)
        return Count(hits, len(values), self.target, 1.0 + max(seen, expected) / usual)
