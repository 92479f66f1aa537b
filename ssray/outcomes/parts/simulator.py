"""How an outcome is simulated, and how a model of it is scored."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from ssray.base.arrays import Floats
from ssray.base.notes import no_effect
from ssray.base.quantity import Quantity
from ssray.families.family import Family
from ssray.kernels.sample import Sample
from ssray.measures.exact import ExactRiskScorer
from ssray.measures.large_sample import LargeSampleScorer, MeanRows, RiskRows
from ssray.measures.scorer import Blanked, Scorer
from ssray.outcomes.parts.assumptions import Assumptions, FollowUp
from ssray.outcomes.parts.risk_assumptions import RiskAssumptions
from ssray.population.people import Individual, Person, choose_people
from ssray.population.population import (
    Population,
)
from ssray.population.predictors import FileRows, GeneratedPredictors, Predictors, SampledPredictors
from ssray.population.scenario import Scenario
from ssray.population.true_score import TrueScore
from ssray.population.truths import shape_of
from ssray.population.truths.shape import Shape


class Observed(NamedTuple):
    """The user's rows, as the model for a population."""

    sample: Sample
    eta: Floats  # of their own fit
    effects: Floats
    shape: Shape | None = None  # where the truth is not linear in their predictors


@dataclass(frozen=True)
class Simulator(ABC):
    assumptions: Assumptions

    family: ClassVar[Family]
    measures: ClassVar[tuple[str, ...]]
    exact: ClassVar[type[Scorer]]
    rows: ClassVar[type[MeanRows]]  # how models are scored where nothing is exact

    @abstractmethod
    def unused(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]: ...

    @abstractmethod
    def own_numbers(self, sample: Sample) -> dict[str, Any]:
        """What the user's rows say of the scenario, apart from its strength."""

    def restated(self, scenario: Scenario, observed: Observed) -> dict[str, float]:
        """The rows' own numbers, where the scenario changes what they would be."""
        return {}

    def population(self, scenario: Scenario, observed: Observed | None = None) -> Population:
        self.assumptions.require(scenario)
        if observed is not None:
            rows = FileRows(observed.sample.design, observed.sample.units)
            score = TrueScore(rows, observed.effects, observed.shape or shape_of(scenario))
            return self._calibrated(scenario, score, observed)
        if scenario.sampler is None and scenario.truth is None:
            return _remembered(self, scenario)
        return self._simulated(scenario)

    def _simulated(self, scenario: Scenario) -> Population:
        source: Predictors = GeneratedPredictors(scenario)
        if scenario.sampler is not None:
            source = SampledPredictors(scenario.sampler, scenario.parameters)
        score = TrueScore(source, scenario.relative_effects(), shape_of(scenario))
        return self._calibrated(scenario, score, None)

    @abstractmethod
    def _calibrated(
        self, scenario: Scenario, score: TrueScore, observed: Observed | None
    ) -> Population: ...

    def follow_up(
        self, stated: Scenario, population: Population, sample: Sample | None
    ) -> tuple[FollowUp | None, list[str]]:
        """The time scale that was simulated, and notes on it."""
        return None, []

    @abstractmethod
    def people(
        self, population: Population, individual: Individual, threshold: float | None
    ) -> tuple[dict[Quantity, Person], float | None]:
        """Whose risks are followed, and the threshold for a risk."""

    def scorer(
        self,
        population: Population,
        threshold: float,
        people: dict[str, Person],
        exact: bool,
        blanked: Blanked | None = None,
        fineness: float = 1.0,
    ) -> Scorer:
        """`exact` is for a linear model of normal predictors, in people who have no gaps."""
        if exact:
            return self.exact(population, threshold, people)
        return LargeSampleScorer(population, threshold, people, self.rows, None, blanked, fineness)


@lru_cache(maxsize=32)  # the points of a sweep often share a scenario
def _remembered(simulator: Simulator, scenario: Scenario) -> Population:
    return simulator._simulated(scenario)


class RiskSimulator(Simulator):
    assumptions: RiskAssumptions

    exact, rows = ExactRiskScorer, RiskRows

    def _riley_only(self, stated: Scenario, from_file: bool) -> list[str]:
        return ["r2", "nagelkerke"] if stated.c_statistic else []

    def unused(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]:
        why = " on the simulation" + (", only on Riley's criteria" if with_riley else "")
        yield from no_effect(stated.among(self._riley_only(stated, from_file)), why)

    def own_numbers(self, sample: Sample) -> dict[str, Any]:
        return {"prevalence": sample.y.mean()}

    def people(
        self, population: Any, individual: Individual, threshold: float | None
    ) -> tuple[dict[Quantity, Person], float | None]:
        usual = min(round(population.mean_risk, 9), 1 - 1e-9)
        return choose_people(population, individual), threshold or usual
