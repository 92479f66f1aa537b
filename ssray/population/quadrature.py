"""Grids for integrals over a normal variable, and smooth curves in a correlation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.legendre import leggauss, legint, legvander
from scipy.special import ndtr

from ssray.base.arrays import Floats

REACH = 9.0  # standard deviations


class Points(NamedTuple):
    """A distribution as sorted values with weights that sum to one."""

    values: Floats
    weights: Floats

    def mean(self, function_values: Floats) -> float:
        return float(self.weights @ function_values)

    def moments(self) -> tuple[float, float]:
        """The mean and SD."""
        centre = self.mean(self.values)
        return centre, self.mean((self.values - centre) ** 2) ** 0.5


def normal_points(step: float) -> Points:
    half = int(REACH / step)
    values = step * np.arange(-half, half + 1)
    weights = np.exp(-0.5 * values**2)
    return Points(values, weights / weights.sum())


def smooth_normal_points(steepness: float) -> Points:
    """Enough for ten digits of E[f(steepness Z)], where f turns no faster than expit."""
    return normal_points(1.0 / (1.5 + 1.3 * steepness))


def empirical_points(scores: Floats, weights: Floats | None = None, bins: int = 4096) -> Points:
    """Many values, as the means of narrow bins of equal weight that never split a tie."""
    if weights is None:
        values, masses = np.unique(scores.round(10), return_counts=True)
    else:
        values, place = np.unique(scores.round(10), return_inverse=True)
        masses = np.bincount(place, weights)
        values, masses = values[masses > 1e-18], masses[masses > 1e-18]
    masses = masses / masses.sum()
    if values.size <= bins:
        return Points(values, masses)
    # Narrower in the tails, where the events of a rare outcome are.
    share = np.minimum(masses.cumsum() - 0.5 * masses, 1.0)
    edges = np.unique(np.searchsorted(share, 0.5 - 0.5 * np.cos(np.arange(bins) * np.pi / bins)))
    edges = edges[edges < values.size]
    totals = np.add.reduceat(masses, edges)
    return Points(np.add.reduceat(masses * values, edges) / totals, totals)


def plus_normal(points: Points, spread: float) -> Points:
    """The distribution with independent normal noise added."""
    centres, masses = empirical_points(*points, bins=512)
    step = 0.004 * np.sqrt(masses @ centres**2 + spread**2)
    edges = np.arange(centres[0] - 7.0 * spread - step, centres[-1] + 7.0 * spread + step, step)
    cells = np.diff(masses @ ndtr((edges - centres[:, None]) / spread))
    return empirical_points(edges[1:] - 0.5 * step, cells)


def gauss_panels(edges: Floats, order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on each interval between the edges."""
    nodes, weights = leggauss(order)
    half = 0.5 * np.diff(edges)[:, None]
    return (edges[:-1, None] + half * (1.0 + nodes)).ravel(), (half * weights).ravel()


def cut_panel_weights(edges: Floats, order: int, ends: Points) -> Floats:
    """Weights at the nodes of `gauss_panels`, for an integral that stops at a random end."""
    nodes, half = leggauss(order)[0], 0.5 * np.diff(edges)[:, None]
    areas = legint(np.linalg.inv(legvander(nodes, order - 1)), lbnd=-1)  # under each node's curve
    reached = np.clip((ends.values - edges[:-1, None]) / half - 1.0, -1.0, 1.0)
    return (half * (ends.weights @ legvander(reached, order) @ areas)).ravel()


class OddCurve:
    """An odd function of a correlation, interpolated in its angle, where it is smoothest."""

    def __init__(self, function: Callable[[Floats], Floats], degree: int) -> None:
        self._series = Chebyshev.interpolate(
            lambda angle: function(np.cos(angle)), degree, domain=[0.0, 0.5 * np.pi]
        )

    def __call__(self, rho: Floats) -> Floats:
        return np.sign(rho) * self._series(np.arccos(np.minimum(np.abs(rho), 1.0)))
