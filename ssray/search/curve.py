"""A local curve through a goal's margins, and the root and interval that it implies.

The margin is a cubic in log n about the root. Its level and gradient are free. Its bend has a
prior of the size that power laws in n have, so that distant points still inform the gradient and
the interval allows for the curvature that they cannot rule out.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ssray.search.evidence import Evidence

Z95 = 1.959964
_WINDOW = 0.9  # in log n
_NARROWINGS = 14  # a criterion can go from missed to met within a percent of n
_SATURATED = 2.5  # replicate SDs from the target, beyond which a point says little about the root


class Bend(NamedTuple):
    """Priors for the quadratic and cubic terms, as multiples of the gradient."""

    means: tuple[float, float] = (0.0, 0.0)
    sds: tuple[float, float] = (0.4, 0.2)

    @classmethod
    def near_a_peak(cls) -> "Bend":
        return cls(sds=(1.5, 0.6))


@dataclass(frozen=True)
class Root:
    """In log n."""

    location: float
    lower: float
    upper: float
    error: float
    scale: float  # the distance over which the margin moves by one replicate's SD


def fit_root(points: Mapping[int, Evidence], below: int, above: int, bend: Bend) -> Root | None:
    """Start between an n that misses the goal and one that meets it. None if too flat to tell."""
    (low, low_error), (high, high_error) = points[below].margin(), points[above].margin()
    if math.isinf(low_error + high_error) or high <= low:
        return None
    gradient = (high - low) / math.log(above / below)
    centre = math.log(below) + min(max(-low / gradient, 0.0), math.log(above / below))
    window = _WINDOW
    for _ in range(_NARROWINGS):
        root, misfit = _fit(points, centre, gradient, window, bend)
        if root is None or not misfit:
            return root
        centre, window = root.location, 0.6 * window
    return None


def _fit(
    points: Mapping[int, Evidence], centre: float, gradient: float, window: float, bend: Bend
) -> tuple[Root | None, bool]:
    near = {
        n: evidence
        for n, evidence in points.items()
        if abs(math.log(n) - centre) <= window
        and abs(evidence.surprise) < _SATURATED * math.sqrt(evidence.replicates)
        and math.isfinite(evidence.margin()[1])
    }
    if len(near) < 2:
        return None, False
    log_n = np.log(list(near))
    expected: list[float | None] = [None] * len(near)
    for _ in range(12):
        margins, errors = np.array(
            [e.margin(at) for e, at in zip(near.values(), expected, strict=True)]
        ).T
        powers = np.vander(log_n - centre, 4, increasing=True)
        prior = np.diag([0.0, 0.0, *(1.0 / (gradient * np.array(bend.sds)))])
        inverse = np.linalg.pinv(np.vstack([powers / errors[:, None], prior]))
        terms = inverse[:, : len(near)] @ (margins / errors)
        terms += inverse[:, -2:] @ np.divide(bend.means, bend.sds)
        covariance = inverse @ inverse.T
        level, gradient = terms[:2]
        if gradient <= Z95 * math.sqrt(covariance[1, 1]):
            return None, False
        expected = list(powers @ terms)
        centre -= min(max(level / gradient, -0.3), 0.3)
    if abs(level) > 0.05 * math.sqrt(covariance[0, 0]):
        return None, False

    # Fieller's interval: where the curve is not significantly away from the target.
    curvature = gradient**2 - Z95**2 * covariance[1, 1]
    shift = Z95**2 * covariance[0, 1] / curvature
    half = math.sqrt(shift**2 + Z95**2 * covariance[0, 0] / curvature)
    nearest = int(np.argmin(np.abs(log_n - centre)))
    replicate_sd = errors[nearest] * math.sqrt(list(near.values())[nearest].replicates)
    root = Root(
        location=centre,
        lower=centre + shift - half,
        upper=centre + shift + half,
        error=math.sqrt(covariance[0, 0]) / gradient,
        scale=replicate_sd / gradient,
    )
    freedom = len(near) - 2
    deviance = float((((margins - powers @ terms) / errors) ** 2).sum())
    return root, deviance > freedom + 5.0 * math.sqrt(2.0 * freedom) + 6.0
