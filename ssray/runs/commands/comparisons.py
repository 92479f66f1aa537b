"""From which n, if any, one method beats another."""

import itertools
from collections.abc import Mapping

import numpy as np

from ssray.base.quantity import Quantity
from ssray.measures import summary
from ssray.measures.catalogue import better_of
from ssray.results.batches import Fits
from ssray.results.records import Comparison

_CLEAR = 2.5  # standard errors
_MOST_IN_PAIRS = 4  # with more methods, each is compared with the first


def _lead_taken(sizes: list[int], gaps: list[float], ahead: list[str | None]) -> int | None:
    """Where the difference crosses zero for the last time, on the scale of log n."""
    if ahead[-1] is None or len(set(ahead)) == 1:
        return None
    behind = [k for k, gap in enumerate(gaps) if not gap * gaps[-1] > 0.0]
    if not behind or np.isnan(gaps[behind[-1]]):
        return sizes[max(k for k, name in enumerate(ahead) if name != ahead[-1]) + 1]
    k = behind[-1]
    share = gaps[k] / (gaps[k] - gaps[k + 1])
    crossing = sizes[k] * (sizes[k + 1] / sizes[k]) ** share
    return min(max(int(float(f"{crossing:.2g}")), sizes[k]), sizes[k + 1])


def comparisons(
    names: list[str], fits: Mapping[int, list[Fits]], quantity: Quantity
) -> list[Comparison]:
    """`fits` are by size, rising, and then by method."""
    pairs = list(itertools.combinations(range(len(names)), 2))
    found = []
    for first, second in pairs if len(names) <= _MOST_IN_PAIRS else pairs[: len(names) - 1]:
        gaps = [
            summary.mean(better_of(quantity) * (own[second][quantity] - own[first][quantity]))
            for own in fits.values()
        ]
        ahead = [
            names[second if gap > 0.0 else first] if abs(gap) > _CLEAR * error + 1e-12 else None
            for gap, error in gaps
        ]
        from_n = _lead_taken(list(fits), [gap.value for gap in gaps], ahead)
        methods = [names[first], names[second]]
        found.append(Comparison(methods=methods, measure=str(quantity), ahead=ahead, from_n=from_n))
    return found
