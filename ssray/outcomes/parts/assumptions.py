"""What a scenario has to state for an outcome, and what its numbers imply."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ssray.base.records import optional
from ssray.population.competing import Competing
from ssray.population.scenario import Scenario

if TYPE_CHECKING:
    from ssray.population.population import Population


@dataclass
class FollowUp:
    horizon: float
    length: float | None
    censoring: str  # "data" or "dropout"
    competing: Competing | None = optional()
    constant_rates: bool | None = optional()  # whether they set the risk at the horizon


@dataclass(kw_only=True)
class Implied:
    """One model's strength in each of the usual measures."""

    c_statistic: float | None = None
    r2_cox_snell: float | None = None
    r2_nagelkerke: float | None = None
    r2_largest: float | None = None
    events_per_parameter: float | None = None
    participants_per_parameter: float | None = None


@dataclass(frozen=True)
class Assumptions(ABC):
    strength: ClassVar[str]  # the key, and the measure, that says how good the true model is
    needs: ClassVar[tuple[str, ...]]  # the keys that a simulation must have
    assumes: ClassVar[tuple[str, ...]]  # and the numbers that it takes

    @abstractmethod
    def near_strengths(self, value: float) -> list[float]:
        """A little weaker and stronger."""

    @abstractmethod
    def information(self, strength: float) -> float:
        """Roughly, n for the slope goes as one over this."""

    def rarer_share(self, scenario: Scenario) -> float | None:
        """Of the events, or of whatever else is scarce."""
        return scenario.prevalence

    def implied(
        self, scenario: Scenario, n: int | None, population: "Population | None" = None
    ) -> Implied:
        """In this population or, with none, for normal predictors."""
        return Implied(
            participants_per_parameter=n and scenario.predictors and n / scenario.predictors
        )

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        yield from ()

    def gives_strength(self, scenario: Scenario) -> bool:
        return getattr(scenario, self.strength) is not None

    def with_strength(self, stated: Scenario, population: "Population | None" = None) -> Scenario:
        """Where it is stated in another measure: this population's, or for normal predictors."""
        return stated

    def require(self, scenario: Scenario, but: Collection[str] = ()) -> None:
        """What a population needs. Its strength may be given in any measure."""
        given = [*but, self.strength] if self.gives_strength(scenario) else but
        scenario.require(*(key for key in self.needs if key not in given))

    def completed(self, stated: Scenario) -> Scenario:
        """With what a simulation needs, where other inputs give it."""
        return stated
