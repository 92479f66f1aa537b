"""Our formula: the n at which the calibration slope's own distribution meets a criterion."""

import math
from typing import Protocol

from ssray.formulas.solving import last_crossing, slope_range, slope_target
from ssray.measures.criterion import Criterion


class Slopes(Protocol):
    """Of models fitted by maximum likelihood, with normal predictors."""

    smallest: float  # the n below which it is not to be trusted
    typical: float  # a rough n, to start from

    def chance_between(self, n: float, lower: float, upper: float) -> float: ...

    def mean(self, n: float) -> float: ...


def refined_size(slopes: Slopes, criterion: Criterion) -> int | None:
    if criterion.probability is not None:
        (lower, upper), probability = slope_range(criterion), criterion.probability
    elif criterion.name in ("median", "mean"):
        lower, upper, probability = slope_target(criterion), math.inf, 0.5
    else:
        return None
    if not lower < 1.0 < upper:
        return None

    def margin(n: float) -> float:
        if criterion.name == "mean":
            return slopes.mean(n) - lower
        return slopes.chance_between(n, lower, upper) - probability

    return last_crossing(margin, slopes.smallest, slopes.typical)
