"""Looking for a peak, where a goal has been met nowhere and more patients may not help."""

import math
from collections.abc import Mapping

from ssray.search.bounds import Bounds, Heading
from ssray.search.evidence import CERTAIN, CLEAR, Evidence

_STRIDE = 2.0
_FINE, _COARSE = 0.4, 0.8  # gaps in log n that a peak which matters cannot hide in
_NEARLY_MET = -0.3  # in SDs of one replicate
_MOST_REPLICATES = 16_000  # at one n; a peak that is still in doubt only grazes the target


def _level(evidence: Evidence) -> float:
    """How far the goal is met, in SDs of one replicate."""
    return max(evidence.surprise / math.sqrt(evidence.replicates), -10.0)


def highest(points: Mapping[int, Evidence]) -> int:
    return max(points, key=lambda n: (_level(points[n]), n))


def peak_requests(
    points: Mapping[int, Evidence], bounds: Bounds, heading: Heading, pilot: int
) -> dict[int, int]:
    """Empty when the goal is ruled out at every n so far, and the best of them is not the last."""
    sizes, best = sorted(points), highest(points)

    def below_the_best(n: int) -> bool:
        error = math.sqrt(1.0 / points[best].replicates + 1.0 / points[n].replicates)
        return _level(points[best]) - _level(points[n]) > CLEAR * error

    if not below_the_best(sizes[-1]) and sizes[-1] < heading.n:
        distant = sizes[-1] > 4 * bounds.start and points[sizes[-1]].surprise < -CERTAIN
        count = max(pilot // 4, 60) if distant else pilot
        return {bounds.clip(min(_STRIDE * sizes[-1], heading.n)): count}
    if not below_the_best(sizes[0]) and sizes[0] > bounds.smallest:
        return {bounds.clip(sizes[0] / _STRIDE): pilot}
    widest = _FINE if _level(points[best]) > _NEARLY_MET else _COARSE
    place = sizes.index(best)
    neighbours = sizes[max(place - 1, 0) : place + 2]
    between = (math.sqrt(n * best) for n in neighbours if abs(math.log(n / best)) > widest)
    if requests := dict.fromkeys(map(bounds.clip, between), pilot):
        return requests
    return {
        n: point.replicates
        for n, point in points.items()
        if point.surprise > -CLEAR and point.replicates < _MOST_REPLICATES
    }
