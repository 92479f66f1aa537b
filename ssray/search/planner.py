"""For one goal: what is known about its root, and which replicates would teach the most."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ssray.search.bounds import Bounds, Heading, up_to_the_first_met
from ssray.search.curve import Bend, Root, fit_root
from ssray.search.evidence import CERTAIN, CLEAR, Evidence
from ssray.search.peak import highest, peak_requests

CONVERGED = "converged"
MET_AT_MINIMUM = "met_at_minimum"
UNATTAINABLE = "unattainable"
BUDGET_EXHAUSTED = "budget_exhausted"


@dataclass(frozen=True)
class Plan:
    status: str | None = None  # None while there is more to do
    requests: dict[int, int] = field(default_factory=dict)  # n -> further replicates
    root: Root | None = None
    missed_at: int = 0  # the goal is certainly missed here
    met_from: float = math.inf  # and certainly met here, with no miss above
    replicates_left: int | None = None


def plan(
    points: Mapping[int, Evidence], bounds: Bounds, fewest: int, heading: Heading | None = None
) -> Plan:
    """`fewest` is the least number of replicates at a point that the statistic needs.

    The answer is the highest crossing, from which every larger n meets the goal too. With a
    `heading` there may be no such n, and the answer is the lowest crossing.
    """
    pilot = max(bounds.pilot, fewest)
    points = up_to_the_first_met(points) if heading else bounds.relevant(points)
    if bounds.controlled and not points:  # these teach the forecasts
        return Plan(requests={bounds.start: max(2 * bounds.pilot, fewest)})
    near_the_start = list(points) == [bounds.start] and abs(points[bounds.start].surprise) < CERTAIN
    if not points or (bounds.controlled and near_the_start):
        spread = 1.3 if bounds.seeded else 2.0
        ends = (bounds.start / spread, bounds.start * spread)
        return Plan(requests={bounds.clip(n): pilot for n in ends})
    surprise = {n: evidence.surprise for n, evidence in points.items()}
    missed_at = max((n for n in points if surprise[n] < -CERTAIN), default=0)
    met_from = min((n for n in points if n > missed_at and surprise[n] > CERTAIN), default=math.inf)
    below = max((n for n in points if surprise[n] < -CLEAR), default=0)
    above = min((n for n in points if n > below and surprise[n] > CLEAR), default=0)
    if heading and not above:
        step, missed_at = _find_peak(points, bounds, pilot, heading), 0
    elif not above:
        step = _go_up(points, bounds, pilot)
    elif not below:
        step = _go_down(points, bounds, pilot)
    else:
        bend = Bend.near_a_peak() if heading else bounds.bend
        step = _close_in(points, bounds, pilot, below, above, bend)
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
        distant = n > 100 * bounds.start and evidence.surprise < -CERTAIN
        return Plan(requests={n: max(pilot // 8, 24) if distant else pilot})
    if evidence.surprise < -CERTAIN:
        doubtful = {n: e.replicates for n, e in points.items() if e.surprise > -CLEAR}
        return Plan(requests=doubtful) if doubtful and bounds.humped else Plan(UNATTAINABLE)
    return Plan(requests={top: evidence.replicates})


def _find_peak(
    points: Mapping[int, Evidence], bounds: Bounds, pilot: int, heading: Heading
) -> Plan:
    if requests := peak_requests(points, bounds, heading, pilot):
        return Plan(requests=requests)
    if heading.missed and highest(points) < max(points):
        return Plan(UNATTAINABLE)
    return _go_up(points, bounds, pilot)


def _go_down(points: Mapping[int, Evidence], bounds: Bounds, pilot: int) -> Plan:
    bottom = min(points)
    evidence = points[bottom]
    if bottom > bounds.smallest:
        return Plan(requests={bounds.clip(bottom / _stride(evidence)): pilot})
    doubtful = {n: e.replicates for n, e in points.items() if e.surprise <= CLEAR}
    if evidence.surprise <= CERTAIN:
        doubtful[bottom] = evidence.replicates
    return Plan(requests=doubtful) if doubtful else Plan(MET_AT_MINIMUM)


def _close_in(
    points: Mapping[int, Evidence], bounds: Bounds, pilot: int, below: int, above: int, bend: Bend
) -> Plan:
    adjacent = abs(bounds.value(above) - bounds.value(below)) == 1
    if adjacent and min(points[above].surprise, -points[below].surprise) > CERTAIN:
        at = math.log(0.5 * (below + above))
        return Plan(CONVERGED, root=Root(at, at, at, 0.0, 0.0))
    root = fit_root(points, below, above, bend)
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
    one_number_left = bounds.value(lower) == bounds.value(upper)
    if tested and (reached <= bounds.precision or one_number_left):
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
