"""Hits that count by how near a value is to the edge, and so say more than yes or no.

Each value is blurred with a normal kernel, and pulled towards the centre by just enough to undo
the blurring of a normal distribution. For others the bias falls with the kernel's variance.
"""

import math

import numpy as np
from scipy.special import ndtr

from ssray.base.arrays import Floats
from ssray.search.evidence import Range
from ssray.search.forecasts import on_its_scale

_FEWEST = 20
_WIDEST, _AT_PRECISION = 0.4, 0.1
_REACH, _SD_WITHIN_REACH = 3.0, 0.9975  # a value further out, in SDs, moves the centre no more


def kernel_width(precision: float) -> float:
    """In SDs. The bias then stays the same share of the answer's error."""
    return _WIDEST * math.sqrt(min(precision / _AT_PRECISION, 1.0))


def smoothed_hits(values: Floats, hits: Floats, bounds: Range, width: float) -> Floats:
    """Their mean estimates the share of hits, and their variance includes the centre's and SD's."""
    known = np.isfinite(values)
    if known.sum() < _FEWEST:
        return 1.0 * hits
    y = on_its_scale(values[known], bounds)
    first, middle, third = np.quantile(y, [0.25, 0.5, 0.75])
    if not (reach := _REACH * (third - first) / 1.349) > 0.0:
        return 1.0 * hits
    tame = np.clip(y, middle - reach, middle + reach)
    centre, sd = tame.mean(), tame.std() / _SD_WITHIN_REACH
    low, high = (
        beyond if end is None else on_its_scale(np.array(end), bounds)
        for end, beyond in zip(bounds, (-np.inf, np.inf), strict=True)
    )

    def blurred(centre: float, sd: float) -> Floats:
        pulled = centre + math.sqrt(1.0 - width**2) * (y - centre)
        return ndtr((high - pulled) / (width * sd)) - ndtr((low - pulled) / (width * sd))

    own, step, z = blurred(centre, sd), 0.01, (tame - centre) / tame.std()
    by_centre = (blurred(centre + step * sd, sd) - own).mean() / step
    by_sd = (blurred(centre, (1.0 + step) * sd) - own).mean() / step
    found = np.zeros(values.size)
    found[known] = own + by_centre * z + by_sd * (z**2 - 1.0) / 2.0
    return found
