"""What the replicates at one n say about a goal: a margin, positive where it is met."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Protocol

Range = tuple[float | None, float | None]  # of acceptable values; None leaves a side open
CLEAR = 2.5  # standard errors that put a point on one side of the root
CERTAIN = 3.5  # and that let a point end a search
_NORMAL = NormalDist()


class Evidence(Protocol):
    @property
    def replicates(self) -> int: ...

    @property
    def surprise(self) -> float:
        """By how many standard errors the goal is met (positive) or missed."""

    def margin(self, expected: float | None = None) -> tuple[float, float]:
        """The margin and its standard error, linearised about a fitted margin if there is one."""


@dataclass(frozen=True)
class Count:
    """A share that should reach a target. Its margin is on the probit scale."""

    hits: float
    replicates: int
    target: float

    @property
    def surprise(self) -> float:
        # The signed likelihood root, which stays honest for a target near 0 or 1.
        share, deviance = self.hits / self.replicates, 0.0
        for seen, wanted in ((share, self.target), (1.0 - share, 1.0 - self.target)):
            deviance += 2.0 * self.replicates * seen * math.log(seen / wanted) if seen else 0.0
        return math.copysign(math.sqrt(max(deviance, 0.0)), share - self.target)

    def margin(self, expected: float | None = None) -> tuple[float, float]:
        offset = _NORMAL.inv_cdf(self.target)
        if expected is None:
            probit = _NORMAL.inv_cdf((self.hits + 0.5) / (self.replicates + 1.0))
        else:
            probit = min(max(expected + offset, -3.7), 3.7)
        share, density = _NORMAL.cdf(probit), _NORMAL.pdf(probit)
        residual = 0.0 if expected is None else self.hits / self.replicates - share
        error = math.sqrt(share * (1.0 - share) / self.replicates) / density
        return probit - offset + residual / density, error


@dataclass(frozen=True)
class Margin:
    """A roughly normal statistic. If failed fits leave it undefined, the goal is missed."""

    value: float
    error: float
    replicates: int

    @property
    def surprise(self) -> float:
        if not math.isfinite(self.value):
            return -math.inf
        value, error = self.margin()
        return value / error

    def margin(self, expected: float | None = None) -> tuple[float, float]:
        if not (math.isfinite(self.value) and math.isfinite(self.error)):
            return 0.0, math.inf
        return self.value, max(self.error, 1e-12)
