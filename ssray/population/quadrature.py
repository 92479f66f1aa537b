"""Grids for integrals over a normal variable, and smooth curves in a correlation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.legendre import leggauss

from ssray.arrays import Floats

REACH = 9.0  # standard deviations


class Points(NamedTuple):
    """A distribution as sorted values with weights that sum to one."""

    values: Floats
    weights: Floats

    def mean(self, function_values: Floats) -> float:
        return float(self.weights @ function_values)


def normal_points(step: float) -> Points:
    half = int(REACH / step)
    values = step * np.arange(-half, half + 1)
    weights = np.exp(-0.5 * values**2)
    return Points(values, weights / weights.sum())


def smooth_normal_points(steepness: float) -> Points:
    """Enough for ten digits of E[f(steepness Z)], where f turns no faster than expit."""
    return normal_points(1.0 / (1.5 + 1.3 * steepness))


def empirical_points(scores: Floats, bins: int = 4096) -> Points:
    """A large sample, as the means of narrow bins of equal count that never split a tie."""
    values, counts = np.unique(scores.round(10), return_counts=True)
    group = np.arange(values.size)
    if values.size > bins:
        # Narrower in the tails, where the events of a rare outcome are.
        share = (counts.cumsum() - 0.5 * counts) / scores.size
        group = np.unique(
            (np.arccos(1 - 2 * share) / np.pi * bins).astype(int), return_inverse=True
        )[1]
    totals = np.bincount(group, counts)
    return Points(np.bincount(group, counts * values) / totals, totals / scores.size)


def gauss_panels(edges: Floats, order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on each interval between the edges."""
    nodes, weights = leggauss(order)
    half = 0.5 * np.diff(edges)[:, None]
    return (edges[:-1, None] + half * (1.0 + nodes)).ravel(), (half * weights).ravel()


class OddCurve:
    """An odd function of a correlation, interpolated in its angle, where it is smoothest."""

    def __init__(self, function: Callable[[Floats], Floats], degree: int) -> None:
        self._series = Chebyshev.interpolate(
            lambda angle: function(np.cos(angle)), degree, domain=[0.0, 0.5 * np.pi]
        )

    def __call__(self, rho: Floats) -> Floats:
        return np.sign(rho) * self._series(np.arccos(np.minimum(np.abs(rho), 1.0)))
