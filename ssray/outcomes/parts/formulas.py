"""An outcome's formulas for the size of a development study."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ssray.base import limits
from ssray.base.records import optional
from ssray.formulas.refined import Slopes, refined_size
from ssray.formulas.solving import slope_range, slope_target
from ssray.measures.criterion import SLOPE_DEFAULTS, Criterion
from ssray.outcomes.parts.assumptions import Assumptions
from ssray.outcomes.parts.risk_assumptions import RiskAssumptions, r2_key
from ssray.population.scenario import Scenario


@dataclass(kw_only=True)
class FormulaSizes:
    """None stands for a formula that does not cover this outcome or criterion."""

    riley: int = 0
    riley_criteria: list[int]
    pavlou: int | None = None
    refined: int | None = None
    c_adj: float | None = None
    r2_cox_snell: float | None = None
    overall_risk: float | None = optional()
    overall_risk_interval: list[float] | None = optional()
    if_split: int | None = optional()  # `refined`, were the categories split in two
    riley_slope: float = SLOPE_DEFAULTS["target"]

    @property
    def best(self) -> int:
        return self.refined or self.riley

    @property
    def counted_at(self) -> int:
        """The n of the count for each parameter: as in pmsampsize, unless the paper applies."""
        return self.riley if self.c_adj is None else self.best


def largest(sizes: Iterable[int | None]) -> int | None:
    return max(filter(None, sizes), default=None)


class Curve(NamedTuple):
    """A statistic against n, by formula."""

    label: str
    target: float
    at: Callable[[float], float]


@dataclass(frozen=True)
class Formulas(ABC):
    assumptions: Assumptions

    riley_criteria: ClassVar[tuple[str, ...]]
    checked_up_to_c: ClassVar[float] = 0.95  # of `refined`, against simulation
    checked_from_n: ClassVar[int] = 0

    def sizes(
        self,
        scenario: Scenario,
        criteria: Sequence[Criterion],
        wanted: Collection[str] = ("pavlou", "refined"),
    ) -> FormulaSizes:
        on_slope = [criterion for criterion in criteria if criterion.measure == "slope"]
        targets = [slope_target(c) for c in on_slope if c.name in ("median", "mean")]
        slope = max((t for t in targets if 0.0 < t < 1.0), default=SLOPE_DEFAULTS["target"])
        found = self._riley(scenario, slope)
        more = self._other_formulas(scenario, on_slope, wanted)
        found.if_split = self.if_split(scenario, on_slope) if more.get("refined") else None
        return replace(found, riley=max(found.riley_criteria), riley_slope=slope, **more)

    @abstractmethod
    def _riley(self, scenario: Scenario, slope: float) -> FormulaSizes: ...

    def _other_formulas(
        self, scenario: Scenario, criteria: Sequence[Criterion], wanted: Collection[str]
    ) -> dict[str, Any]:
        slopes = self.slopes(scenario) if "refined" in wanted and criteria else None
        if slopes is None:
            return {}
        return {"refined": largest(refined_size(slopes, criterion) for criterion in criteria)}

    def slopes(self, scenario: Scenario) -> Slopes | None:
        """Their distribution, if a formula gives it for this scenario."""
        return None

    def finds_r2_from_c(self, scenario: Scenario) -> bool:
        return "c_statistic" in self.riley_keys(scenario)

    def if_split(self, scenario: Scenario, criteria: Sequence[Criterion]) -> int | None:
        return None

    @abstractmethod
    def riley_keys(self, scenario: Scenario) -> list[str]:
        """The numbers that Riley's criteria take from this scenario."""

    def curve(self, scenario: Scenario, criterion: Criterion) -> Curve:
        """By the slope's distribution, or else by Riley's first criterion solved for the slope."""
        if criterion.probability and (found := self.slopes(scenario)):
            ends, label = slope_range(criterion), "Chance of an acceptable calibration slope"
            return Curve(label, criterion.probability, lambda n: found.chance_between(n, *ends))
        slopes = np.linspace(0.3, 0.995, 70)
        sizes = np.array([self._riley(scenario, slope).riley_criteria[0] for slope in slopes])
        slopes, sizes = slopes[sizes > 0], sizes[sizes > 0]
        target = self.sizes(scenario, [criterion], ()).riley_slope
        return Curve(
            "Expected calibration slope",
            target,
            lambda n: float(np.interp(n, sizes, slopes, np.nan, np.nan)),
        )

    def riley_sizes(self, sizes: FormulaSizes) -> list[int]:
        """Of those criteria that ask for an n of their own."""
        return sizes.riley_criteria

    def riley_notes(self, sizes: FormulaSizes, n: int, whose: str) -> list[str]:
        """On those criteria that ask for more than n."""
        first = f"shrinkage (an expected slope of {sizes.riley_slope:g})"
        named = zip([first, *self.riley_criteria[1:]], self.riley_sizes(sizes), strict=False)
        return [
            f"Riley's criterion on the {name} asks for n = {most:,}, more than the {whose} {n:,}."
            for name, most in named
            if most > n
        ]

    def unused(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        """Notes. `scenario` also has the numbers from a file."""
        yield from ()


class RiskFormulas(Formulas):
    assumptions: RiskAssumptions

    checked_from_n = 150

    @abstractmethod
    def _riley_r2_from_c(self, scenario: Scenario, share: float, c: float) -> float:
        """Cox-Snell's, as Riley et al. approximate it. It is for their criteria alone."""

    def _riley_r2(self, scenario: Scenario, share: float) -> float:
        return self.assumptions.stated_r2(scenario, share) or self._riley_r2_from_c(
            scenario, share, scenario.c_statistic or 0.0
        )

    def _share_and_c(self, scenario: Scenario) -> tuple[float, float] | None:
        """An R² counts as the C that it means. None where no population has these numbers."""
        share, c = scenario.share, scenario.c_statistic
        if not share or share > limits.PREVALENCE_IN_FORMULAS[1]:
            return None
        if c is None and (r2 := self.assumptions.stated_r2(scenario, share)):
            c = self.assumptions.normal_c(scenario, share, r2)
        low, high = limits.C_STATISTIC
        return (share, c) if c and low <= c <= high else None

    def riley_keys(self, scenario: Scenario) -> list[str]:
        share = ["rate", "timepoint", "mean_follow_up"] if scenario.rate else ["prevalence"]
        return [*share, r2_key(scenario) or "c_statistic"]
