"""An outcome's formulas for the size of a development study."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ssray.base.records import optional
from ssray.formulas.solving import slope_target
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
    riley_slope: float = SLOPE_DEFAULTS["target"]

    @property
    def best(self) -> int:
        return self.refined or self.riley


class Curve(NamedTuple):
    """A statistic against n, by formula."""

    label: str
    target: float
    at: Callable[[float], float]


@dataclass(frozen=True)
class Formulas(ABC):
    assumptions: Assumptions

    riley_criteria: ClassVar[tuple[str, ...]]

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
        return replace(found, riley=max(found.riley_criteria), riley_slope=slope, **more)

    @abstractmethod
    def _riley(self, scenario: Scenario, slope: float) -> FormulaSizes: ...

    def _other_formulas(
        self, scenario: Scenario, criteria: Sequence[Criterion], wanted: Collection[str]
    ) -> dict[str, Any]:
        return {}

    @abstractmethod
    def riley_keys(self, scenario: Scenario) -> list[str]:
        """The numbers that Riley's criteria take from this scenario."""

    def curve(self, scenario: Scenario, criterion: Criterion) -> Curve:
        """Riley's first criterion, solved for the slope."""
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

    def unused(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        """Notes. `scenario` also has the numbers from a file."""
        yield from ()


class RiskFormulas(Formulas):
    assumptions: RiskAssumptions

    @abstractmethod
    def _riley_r2_from_c(self, share: float, c: float) -> float:
        """Cox-Snell's, as Riley et al. approximate it. It is for their criteria alone."""

    def _riley_r2(self, scenario: Scenario, share: float) -> float:
        return self.assumptions.stated_r2(scenario, share) or self._riley_r2_from_c(
            share, scenario.c_statistic or 0.0
        )

    def riley_keys(self, scenario: Scenario) -> list[str]:
        share = ["rate", "timepoint", "mean_follow_up"] if scenario.rate else ["prevalence"]
        return [*share, r2_key(scenario) or "c_statistic"]
