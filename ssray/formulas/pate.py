"""The criteria of Pate et al. for a multinomial model (Stat Methods Med Res 2023)."""

import math
from collections.abc import Sequence
from itertools import combinations

from scipy.special import chdtri

from ssray.formulas import riley

_MARGIN, _LEVEL = 0.05, 0.05


def pairs_of(shares: Sequence[float]) -> list[tuple[float, float]]:
    """For (1, 2), (1, 3) and so on: their share of everyone, and the second's share of them."""
    return [((a + b) / sum(shares), b / (a + b)) for a, b in combinations(shares, 2)]


def criteria(
    shares: Sequence[float],
    predictors: int,
    pairs_r2: Sequence[float],
    nagelkerke: float,
    slope: float,
) -> list[int]:
    """`predictors` are those of each sub-model, and `pairs_r2` are Cox-Snell's."""
    shrinkage = max(
        riley.calibration_size(predictors, r2, slope) / together if r2 < slope else 0.0
        for (together, _), r2 in zip(pairs_of(shares), pairs_r2, strict=True)
    )
    largest, count = riley.largest_r2_of(shares), len(shares)
    optimism = riley.overfitting((count - 1) * predictors, nagelkerke * largest, largest, slope)[1]
    spread = max(q / sum(shares) * (1.0 - q / sum(shares)) for q in shares)
    return [
        math.ceil(shrinkage),
        optimism,
        math.ceil(chdtri(1, _LEVEL / count) * spread / _MARGIN**2),
    ]
