"""Statistics of a measure's distribution, each with its Monte Carlo error.

NaN stands for a failed fit or an undefined value. It is unacceptable in a share, ranks as the
worst value in a quantile, and is left out of a mean or SD.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.quantity import Quantity
from ssray.base.records import optional
from ssray.measures.catalogue import LOWER, better_of
from ssray.search.evidence import Range


class Estimate(NamedTuple):
    value: float
    error: float


_UNKNOWN = Estimate(math.nan, math.nan)


def within(values: Floats, bounds: Range) -> Floats:
    lower, upper = bounds
    inside = values >= (-np.inf if lower is None else lower)
    return inside & (values <= (np.inf if upper is None else upper))


def count_within(values: Floats, bounds: Range) -> int:
    return int(np.count_nonzero(within(values, bounds)))


def share(count: float, total: int) -> Estimate:
    value = count / total
    # Half a replicate, so that a share of 0 or 1 is not reported as certain.
    guarded = min(max(value, 0.5 / total), 1.0 - 0.5 / total)
    return Estimate(value, math.sqrt(guarded * (1.0 - guarded) / total))


def mean(values: Floats) -> Estimate:
    kept = values[~np.isnan(values)]
    if kept.size < 2:
        return _UNKNOWN
    return Estimate(float(kept.mean()), float(kept.std(ddof=1)) / math.sqrt(kept.size))


def sd(values: Floats) -> Estimate:
    kept = values[~np.isnan(values)]
    if kept.size < 2:
        return _UNKNOWN
    value = float(kept.std(ddof=1))
    squares = mean((kept - kept.mean()) ** 2)
    return Estimate(value, squares.error / (2.0 * value) if value > 0.0 else 0.0)


def ranked(values: Floats, quantity: Quantity) -> Floats:
    worst = np.inf if better_of(quantity) == LOWER else -np.inf
    return np.sort(np.where(np.isnan(values), worst, values))


def _order_statistic(ordered: Floats, level: float) -> float:
    """The median-unbiased quantile; infinite where it falls among failed fits."""
    place = min(max(level * (ordered.size + 1 / 3) - 2 / 3, 0.0), ordered.size - 1.0)
    below, above = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    if math.isinf(below) or math.isinf(above):
        return below if math.isinf(below) else above
    return below + (place % 1.0) * (above - below)


def quantile(ordered: Floats, level: float) -> Estimate:
    """The error comes from the order statistics two binomial standard errors either side."""
    spread = math.sqrt(level * (1.0 - level) / ordered.size)
    reach = min(2.0 * spread, 0.8 * min(level, 1.0 - level))
    gap = _order_statistic(ordered, level + reach) - _order_statistic(ordered, level - reach)
    return Estimate(_order_statistic(ordered, level), gap * spread / (2.0 * reach))


def width(ordered: Floats) -> Estimate:
    """Of the central 95% interval."""
    low, high = quantile(ordered, 0.025), quantile(ordered, 0.975)
    return Estimate(high.value - low.value, math.hypot(low.error, high.error))


@dataclass(kw_only=True)
class Summary:
    optimal: float | None
    mean: float | None
    sd: float | None
    median: float | None
    q025: float | None
    q25: float | None
    q75: float | None
    q975: float | None
    width: float | None
    prap: float | None
    acceptable: list[float | None] | None
    mcse: dict[str, float | None]
    undefined: int = 0  # fits that did not fail, and yet gave no value
    wrong_side: float | None = optional()


@dataclass(kw_only=True)
class Assessed:
    """A measure as real rows show it."""

    value: float | None
    interval: list[float] | None  # 95%
    standard_error: float | None  # of its logarithm, for O/E


def summarise(
    values: Floats, quantity: Quantity, optimal: float | None, acceptable: Range | None
) -> Summary:
    ordered = ranked(values, quantity)
    levels = {"median": 0.5, "q025": 0.025, "q25": 0.25, "q75": 0.75, "q975": 0.975}
    estimates = {
        "mean": mean(values),
        "sd": sd(values),
        **{name: quantile(ordered, level) for name, level in levels.items()},
        "width": width(ordered),
        "prap": share(count_within(values, acceptable), values.size) if acceptable else _UNKNOWN,
    }
    found: dict[str, Any] = {name: estimate.value for name, estimate in estimates.items()}
    errors: dict[str, float | None] = {name: estimate.error for name, estimate in estimates.items()}
    return Summary(
        optimal=optimal, acceptable=list(acceptable) if acceptable else None, mcse=errors, **found
    )


def wrong_side(risks: Floats, true_risk: float, threshold: float) -> Estimate:
    """The chance of a predicted risk on the other side of the threshold from the true one."""
    right = risks > threshold if true_risk > threshold else risks <= threshold
    return share(risks.size - int(right.sum()), risks.size)
