"""The range that a search covers, and how its places stand for what a run varies."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ssray.search.curve import Bend
from ssray.search.evidence import CLEAR, Evidence

_TYPICAL_EFFORT = 17_000 * 0.02**2  # replicates x precision^2, with ten predictors


class Heading(NamedTuple):
    """Where a goal's measure stood in very large studies, when that was far from its optimum."""

    n: int
    value: float
    missed: bool


@dataclass(frozen=True)
class Bounds:
    """The settings of a search for the least n."""

    start: int
    smallest: int
    largest: int
    precision: float
    budget: int
    seeded: bool  # the start comes from a formula, not from a guess
    headings: tuple[Heading | None, ...] = ()  # by goal; one that has a heading may peak
    controlled: bool = False  # forecasts will spare replicates, once a pilot has taught them
    thrifty: bool = False  # every replicate is dear

    humped: ClassVar[bool] = False  # whether a goal that is missed at the top may be met below it
    bend: ClassVar[Bend] = Bend()

    @property
    def typical_replicates(self) -> int:
        return math.ceil(_TYPICAL_EFFORT / self.precision**2)

    @property
    def pilot(self) -> int:
        if self.thrifty:
            return 50
        return 100 if self.controlled else min(max(self.typical_replicates // 60, 60), 300)

    def clip(self, n: float) -> int:
        return min(max(round(n), self.smallest), self.largest)

    def value(self, n: float) -> int:
        """What a run varies, at this place in the search."""
        return math.ceil(n)

    @classmethod
    def place(cls, value: int) -> int:
        return value

    def step(self, n: float) -> float:
        """To the next place that can be tried, in log n."""
        return 1.0 / n

    def relevant(self, points: Mapping[int, Evidence]) -> Mapping[int, Evidence]:
        return points


def up_to_the_first_met(points: Mapping[int, Evidence]) -> Mapping[int, Evidence]:
    """Without the misses beyond it, which are on the far side of a peak."""
    first = min((n for n in points if points[n].surprise > CLEAR), default=math.inf)
    return {n: point for n, point in points.items() if n <= first or point.surprise > -CLEAR}


@dataclass(frozen=True)
class _Inverted(Bounds):
    """For the largest value that meets the goals. Its places go as one over the value."""

    scale: ClassVar[int]
    offset: ClassVar[int] = 0

    @classmethod
    def place(cls, value: int) -> int:
        return round(cls.scale / (value + cls.offset))

    def clip(self, n: float) -> int:
        whole = self.place(round(self.scale / n) - self.offset) if n < self.scale else n
        return super().clip(whole)

    def value(self, n: float) -> int:
        return max(math.floor(self.scale / (math.ceil(n) - 0.5) - self.offset), 0)

    def step(self, n: float) -> float:
        return n / self.scale


@dataclass(frozen=True)
class CountBounds(_Inverted):
    """Fewer predictors act as more patients do, and n goes nearly as their count plus ten."""

    scale, offset = 10_000_000, 10
    humped = True
    bend = Bend(means=(-1 / 2, 1 / 6))  # that of a margin which is straight in the count itself

    def relevant(self, points: Mapping[int, Evidence]) -> Mapping[int, Evidence]:
        """Shrinkage can miss with very few predictors and meet with more, which is the answer."""
        return up_to_the_first_met(points)


@dataclass(frozen=True)
class WindowBounds(_Inverted):
    """For the n beyond a peak at which the goals are missed again."""

    scale = 10**15
    bend = Bend.near_a_peak()

    def relevant(self, points: Mapping[int, Evidence]) -> Mapping[int, Evidence]:
        """Without the smaller studies, on the near side of the peak."""
        inside = {n: point for n, point in points.items() if n <= self.largest}
        last = max((n for n in inside if inside[n].surprise > CLEAR), default=self.largest)
        return {n: point for n, point in inside.items() if n <= last}
