"""For one goal: what is known about its root, and which replicates would teach the most."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ssray.search.curve import Root, fit_root
from ssray.search.evidence import Evidence

CONVERGED = "converged"
MET_AT_MINIMUM = "met_at_minimum"
UNATTAINABLE = "unattainable"
BUDGET_EXHAUSTED = "budget_exhausted"

_CLEAR = 2.5  # standard errors that put a point on one side of the root
_CERTAIN = 3.5  # and that let a point end a search
_TYPICAL_EFFORT = 17_000 * 0.02**2  # replicates x precision^2, with ten predictors


@dataclass(frozen=True)
class Bounds:
    """The settings of a search."""

    start: int
    smallest: int
    largest: int
    precision: float
    budget: int
    seeded: bool  # the start comes from a formula, not from a guess

    humped = False  # whether a goal that is missed at the top may be met below it
    bend = (0.0, 0.0)

    @property
    def typical_replicates(self) -> int:
        return math.ceil(_TYPICAL_EFFORT / self.precision**2)

    @property
    def pilot(self) -> int:
        return min(max(self.typical_replicates // 60, 60), 300)

    def clip(self, n: float) -> int:
        return min(max(round(n), self.smallest), self.largest)

    def value(self, n: float) -> int:
        """What a run varies, at this place in the search."""
        return math.ceil(n)

    def step(self, n: float) -> float:
        """To the next place that can be tried, in log n."""
        return 1.0 / n

    def relevant(self, points: Mapping[int, Evidence]) -> Mapping[int, Evidence]:
        return points


_SCALE, _OFFSET = 10_000_000, 10


def place_of(count: int) -> int:
    """Fewer predictors act as more patients do, and n goes nearly as their count plus ten."""
    return round(_SCALE / (count + _OFFSET))


@dataclass(frozen=True)
class CountBounds(Bounds):
    """For a search over the number of predictors, whose places are `place_of` each."""

    humped = True
    bend = (-1 / 2, 1 / 6)  # that of a margin which is straight in the count itself

    def clip(self, n: float) -> int:
        return super().clip(place_of(round(_SCALE / n) - _OFFSET) if n < _SCALE else n)

    def value(self, n: float) -> int:
        return max(math.floor(_SCALE / (math.ceil(n) - 0.5) - _OFFSET), 0)

    def step(self, n: float) -> float:
        return n / _SCALE

    def relevant(self, points: Mapping[int, Evidence]) -> Mapping[int, Evidence]:
        """Shrinkage can miss with very few predictors and meet with more, which is the answer."""
        most = min((n for n in points if points[n].surprise > _CLEAR), default=math.inf)
        return {n: point for n, point in points.items() if n <= most or point.surprise > -_CLEAR}


@dataclass(frozen=True)
class Plan:
    status: str | None = None  # None while there is more to do
    requests: dict[int, int] = field(default_factory=dict)  # n -> further replicates
    root: Root | None = None
    missed_at: int = 0  # the goal is certainly missed here
    met_from: float = math.inf  # and certainly met here, with no miss above
    replicates_left: int | None = None


def plan(points: Mapping[int, Evidence], bounds: Bounds, fewest: int) -> Plan:
    """`fewest` is the least number of replicates at a point that the statistic needs."""
    pilot, points = max(bounds.pilot, fewest), bounds.relevant(points)
    if not points:
        spread = 1.3 if bounds.seeded else 2.0
        ends = (bounds.start / spread, bounds.start * spread)
        return Plan(requests={bounds.clip(n): pilot for n in ends})
    surprise = {n: evidence.surprise for n, evidence in points.items()}
    missed_at = max((n for n in points if surprise[n] < -_CERTAIN), default=0)
    met_from = min(
        (n for n in points if n > missed_at and surprise[n] > _CERTAIN), default=math.inf
    )
    # The highest crossing is the answer: every larger n has to meet the goal too.
    below = max((n for n in points if surprise[n] < -_CLEAR), default=0)
    above = min((n for n in points if n > below and surprise[n] > _CLEAR), default=0)
    if not above:
        step = _go_up(points, bounds, pilot)
    elif not below:
        step = _go_down(points, bounds, pilot)
    else:
        step = _close_in(points, bounds, pilot, below, above)
    return Plan(step.status, step.requests, step.root, missed_at, met_from, step.replicates_left)


def _stride(evidence: Evidence) -> float:
    """A longer step from a point that is far from the target."""
    distance = abs(evidence.surprise) / math.sqrt(evidence.replicates)
    return 1.6 if distance < 0.2 else 2.0 if distance < 0.8 else 3.0


def _go_up(points: Mapping[int, Evidence], bounds: Bounds, pilot: int) -> Plan:
    top = max(points)
    evidence = points[top]
    if top < bounds.largest:
        n = bounds.clip(top * _stride(evidence))
        # Far above the start a replicate is dear, and a few tell a plain miss.
        distant = n > 100 * bounds.start and evidence.surprise < -_CERTAIN
        return Plan(requests={n: max(pilot // 8, 24) if distant else pilot})
    if evidence.surprise < -_CERTAIN:
        doubtful = {n: e.replicates for n, e in points.items() if e.surprise > -_CLEAR}
        return Plan(requests=doubtful) if doubtful and bounds.humped else Plan(UNATTAINABLE)
    return Plan(requests={top: evidence.replicates})


def _go_down(points: Mapping[int, Evidence], bounds: Bounds, pilot: int) -> Plan:
    bottom = min(points)
    evidence = points[bottom]
    if bottom > bounds.smallest:
        return Plan(requests={bounds.clip(bottom / _stride(evidence)): pilot})
    doubtful = {n: e.replicates for n, e in points.items() if e.surprise <= _CLEAR}
    if evidence.surprise <= _CERTAIN:
        doubtful[bottom] = evidence.replicates
    return Plan(requests=doubtful) if doubtful else Plan(MET_AT_MINIMUM)


def _close_in(
    points: Mapping[int, Evidence], bounds: Bounds, pilot: int, below: int, above: int
) -> Plan:
    adjacent = abs(bounds.value(above) - bounds.value(below)) == 1
    if adjacent and min(points[above].surprise, -points[below].surprise) > _CERTAIN:
        at = math.log(0.5 * (below + above))
        return Plan(CONVERGED, root=Root(at, at, at, 0.0, 0.0))
    root = fit_root(points, below, above, bounds.bend)
    if root is None or not math.log(below) - 0.3 < root.location < math.log(above) + 0.3:
        # No usable curve yet: split the bracket, with more replicates the longer this goes on.
        inside = sum(e.replicates for n, e in points.items() if below <= n <= above)
        cuts = (below * (above / below) ** share for share in (1 / 3, 2 / 3))
        return Plan(requests=dict.fromkeys(map(bounds.clip, cuts), max(pilot, inside // 4)))

    n, lower, upper = (math.exp(x) for x in (root.location, root.lower, root.upper))
    reached = (upper - lower) / (2.0 * n)
    rounded = (math.ceil(upper) - math.ceil(lower)) / 2.0
    if rounded > max(bounds.precision * math.ceil(n), 1.0):
        reached = max(reached, rounded / math.ceil(n))
    spread = min(max(6.0 * max(bounds.precision, 0.5 * reached), 0.1), 0.45, 0.5 * root.scale)
    spread = max(spread, bounds.step(n))
    tested = any(
        abs(math.log(at) - root.location) <= max(0.5 * spread, reached, 0.6 * bounds.step(n))
        for at in points
    )
    if reached <= bounds.precision and tested:
        return Plan(CONVERGED, root=root)

    # The replicates that, all at the root, would have given the error so far.
    worth = (root.scale / root.error) ** 2
    least_reached = min(reached, 1.3 * 1.96 * root.error)  # a known gradient will narrow it too
    left = max(worth * 1.15 * ((least_reached / bounds.precision) ** 2 - 1.0), 0.1 * worth)
    count = max(min(left, 4.0 * worth), 2 * pilot)
    requests: dict[int, int] = {}
    for offset, share in ((-spread, 0.25), (0.0, 0.5), (spread, 0.25)):
        at = bounds.clip(n * math.exp(offset))
        requests[at] = requests.get(at, 0) + max(math.ceil(share * count), pilot // 2)
    return Plan(requests=requests, root=root, replicates_left=math.ceil(max(left, count)))
