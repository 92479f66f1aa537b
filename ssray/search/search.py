"""The search for the least n that meets every goal."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ssray.base.arrays import Floats
from ssray.search.bounds import Bounds
from ssray.search.evidence import CERTAIN, CLEAR, Evidence
from ssray.search.planner import (
    BUDGET_EXHAUSTED,
    CONVERGED,
    MET_AT_MINIMUM,
    UNATTAINABLE,
    Plan,
    plan,
)

_FEWEST_IN_A_REQUEST = 60  # for a controlled estimate to know its own error
_HOPED_COST = 0.2

# One round's results: n -> quantity -> a value for each replicate.
Round = Mapping[int, Mapping[Hashable, Floats]]


class Target(Protocol):
    @property
    def quantity(self) -> Hashable:
        """What its values are called in a round."""

    @property
    def fewest_replicates(self) -> int: ...

    def evidence(self, values: Floats) -> Evidence: ...


@dataclass(frozen=True)
class Advice:
    """The state of a search: either a status, or the next round as n -> replicates."""

    status: str | None = None
    requests: dict[int, int] = field(default_factory=dict)
    n: int | None = None
    interval: tuple[int, int] | None = None
    binding: int | None = None  # which goal decides
    replicates_left: int = 0


class Search:
    """Advice depends on the rounds told and on nothing else, so a search can be replayed."""

    def __init__(self, goals: Sequence[Target], bounds: Bounds) -> None:
        self._goals, self._bounds = goals, bounds
        self._values: dict[int, dict[Hashable, Floats]] = {}
        self._points: list[dict[int, Evidence]] = [{} for _ in goals]
        self._used = 0
        self._cost = [1.0] * len(goals)  # lately, in replicates for the worth of one plain one
        self.rounds = 0

    def tell(self, results: Round) -> None:
        for n, by_quantity in results.items():
            pooled = self._values.setdefault(n, {})
            for name, values in by_quantity.items():
                pooled[name] = np.concatenate([pooled.get(name, values[:0]), values])
            self._used += len(next(iter(by_quantity.values())))
            for goal, points in zip(self._goals, self._points, strict=True):
                points[n] = goal.evidence(pooled[goal.quantity])
        for index, goal in enumerate(self._goals):
            latest = [by_quantity[goal.quantity] for by_quantity in results.values()]
            worth = sum(goal.evidence(values).replicates for values in latest)
            self._cost[index] = sum(map(len, latest)) / worth
        self.rounds += 1

    def ask(self) -> Advice:
        plans = self._plans()
        for index, step in plans.items():
            if step.status == UNATTAINABLE:
                return Advice(UNATTAINABLE, binding=index)
        live = _contenders(plans)
        if not live:
            return Advice(MET_AT_MINIMUM)
        n, interval, binding = self._answer(live)
        requests = self._affordable(live)
        if all(step.status == CONVERGED for step in live.values()):
            return Advice(CONVERGED, n=n, interval=interval, binding=binding)
        if not requests:
            return Advice(BUDGET_EXHAUSTED, n=n, interval=interval, binding=binding)
        guess = self._bounds.typical_replicates
        hopeful = self._bounds.controlled and not self._bounds.thrifty and self.rounds < 2
        hope = _HOPED_COST if hopeful else 1.0
        left = sum(
            math.ceil(hope * self._cost[index] * (step.replicates_left or guess))
            for index, step in live.items()
            if not step.status
        )
        return Advice(
            None, requests, n, interval, binding, min(left, self._bounds.budget - self._used)
        )

    def _plans(self) -> dict[int, Plan]:
        headings = self._bounds.headings or (None,) * len(self._goals)

        def planned(index: int, floor: int = 0) -> Plan:
            points = {n: e for n, e in sorted(self._points[index].items()) if n >= floor}
            bounds = replace(self._bounds, smallest=floor) if floor else self._bounds
            return plan(points, bounds, self._goals[index].fewest_replicates, headings[index])

        plans = {index: planned(index) for index in range(len(self._goals))}
        # A peak is of no use if the goal has fallen again before another one is met.
        floor = max(step.missed_at for step in plans.values())
        for index, points in enumerate(self._points):
            met_before = any(n < floor and e.surprise > CLEAR for n, e in points.items())
            missed_after = any(n >= floor and e.surprise < -CERTAIN for n, e in points.items())
            if headings[index] and met_before and missed_after:
                plans[index] = planned(index, floor)
        return plans

    def _answer(
        self, live: dict[int, Plan]
    ) -> tuple[int | None, tuple[int, int] | None, int | None]:
        roots = {index: step.root for index, step in live.items() if step.root is not None}
        if len(roots) < len(live):
            return None, None, None
        binding = max(roots, key=lambda index: roots[index].location)
        n, lower, upper = (
            math.ceil(math.exp(min(max(getattr(root, end) for root in roots.values()), 40.0)))
            for end in ("location", "lower", "upper")
        )
        return min(max(n, self._bounds.smallest), self._bounds.largest), (lower, upper), binding

    def _affordable(self, live: dict[int, Plan]) -> dict[int, int]:
        requests: dict[int, int] = {}
        for index, step in live.items():
            for n, worth in step.requests.items():
                count = max(math.ceil(self._cost[index] * worth), min(worth, _FEWEST_IN_A_REQUEST))
                requests[n] = max(requests.get(n, 0), count)
        share = min(1.0, (self._bounds.budget - self._used) / max(sum(requests.values()), 1))
        counts = {n: int(share * count) for n, count in sorted(requests.items())}
        return counts if min(counts.values(), default=0) >= 20 else {}


def _contenders(plans: dict[int, Plan]) -> dict[int, Plan]:
    """The goals that may bind. One that is met where another is missed needs no more work."""

    def floor(step: Plan) -> float:
        clear = step.root and math.exp(min(2.0 * step.root.lower - step.root.location, 40.0))
        return max(step.missed_at, clear or 0.0)

    def ceiling(step: Plan) -> float:
        clear = step.root and math.exp(min(2.0 * step.root.upper - step.root.location, 40.0))
        return min(step.met_from, clear or math.inf)

    open_plans = {i: step for i, step in plans.items() if step.status != MET_AT_MINIMUM}
    leader = max(open_plans, key=lambda index: floor(open_plans[index]), default=0)
    return {
        index: step
        for index, step in open_plans.items()
        if index == leader or ceiling(step) > floor(open_plans[leader])
    }
