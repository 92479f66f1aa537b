"""Where a spline's knots go when only their number is given."""

import numpy as np

from ssray.base.arrays import Floats

_HEAP = 0.05  # the share of rows at which one value counts as heaped
_SMALL_SAMPLE = 100


def even_knots(x: Floats, count: int) -> Floats:
    """The inner knots of ns and bs. With tied values they can coincide."""
    return np.quantile(x, np.linspace(0.0, 1.0, count + 2)[1:-1]) if x.size else np.empty(0)


def harrells_knots(x: Floats, count: int) -> Floats:
    """Those that rms gives rcs. With tied values there may be more or fewer than `count`.

    Where an end of the range is heaped and nothing else is, the value next to it is a knot.
    """
    values, counts = np.unique(x, return_counts=True)
    if values.size <= count + 2:
        return values[1:-1]
    heaped = counts / x.size >= _HEAP
    only_ends = not heaped[1:-1].any()
    low = [values[1]] if only_ends and heaped[0] else []
    high = [values[-2]] if only_ends and heaped[-1] else []
    rest = np.sort(x[(x > max(low, default=-np.inf)) & (x < min(high, default=np.inf))])
    tail = 0.1 if count == 3 else 0.05 if count < 7 else 0.025
    return np.unique([*low, *_free_knots(rest, count, tail, low, high), *high])


def _free_knots(rest: Floats, count: int, tail: float, low: list, high: list) -> Floats:
    """Those that are not beside a heap, from the sorted values that lie between the heaps."""
    free = count - len(low) - len(high)
    if free == 1:
        return np.quantile(rest, [0.5])
    knots = np.quantile(rest, np.linspace(0.5 if free == 2 else tail, 1.0 - tail, free))
    if np.unique(knots).size < min(free, 3):
        knots = np.quantile(rest, np.linspace(tail, 1.0 - tail, 2 * free))
        if low and np.unique(knots).size < 3:
            middle, top = np.quantile(rest, [0.5, 1.0 - tail])
            knots = np.linspace(low[0], high[0], 3) if high else np.array([low[0], middle, top])
        if np.unique(knots).size < 3:
            return np.empty(0)
    if rest.size < _SMALL_SAMPLE and not (low and high):  # the fifth value from each free end
        if rest.size < 5:
            return np.empty(0)
        if not low:
            knots[0] = rest[4]
        if not high:
            knots = np.r_[knots[: free - 1], rest[-5], knots[free:]]
    return knots
