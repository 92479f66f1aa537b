"""Solving a formula for n."""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from ssray.measures.criterion import Criterion

_LARGEST = 1e13


def slope_range(criterion: Criterion) -> tuple[float, float]:
    if criterion.within is not None:
        return 1.0 - criterion.within, 1.0 + criterion.within
    lower, upper = criterion.lower, criterion.upper
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def slope_target(criterion: Criterion) -> float:
    return 1.0 - (criterion.within or 0.0) if criterion.target is None else criterion.target


def last_crossing(margin: Callable[[float], float], smallest: float, start: float) -> int | None:
    """The least n from which the margin stays positive; None if there is none above `smallest`."""
    high = max(start, smallest)
    while margin(high) < 0.0:
        high *= 2.0
        if high > _LARGEST:
            return None
    low = high
    while margin(low) >= 0.0:
        if low <= smallest:
            return None
        high, low = low, max(low / 2.0, smallest)
    return math.ceil(brentq(margin, low, high, rtol=1e-7))


def rarer(prevalence: float) -> float:
    """Which outcome is called the event makes no difference."""
    return round(min(prevalence, 1.0 - prevalence), 15)


def least(holds: Callable[[int], bool], start: int) -> int:
    """The first whole number from `start` at which it holds, given that it does from there on."""
    low, high = start - 1, start
    while not holds(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
