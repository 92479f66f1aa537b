"""What outcomes with a risk share: a prevalence, a C-statistic, a threshold and people."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ssray.base.phrases import no_effect
from ssray.outcomes.outcome import Outcome
from ssray.population.people import Individual, Person, choose_people
from ssray.population.scenario import Scenario

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample
    from ssray.measures.scorer import Scorer
    from ssray.population.population import Population

_AGREEMENT = 0.05


def differ(one: float | None, other: float | None) -> bool:
    return bool(one and other and abs(one / other - 1.0) > _AGREEMENT)


class RiskOutcome(Outcome):
    strength = "c_statistic"
    needs = ("prevalence", "c_statistic", "predictors")
    assumes = ("prevalence", "c_statistic", "dropout")
    has_events, predicted = True, "risk"
    observed = ("slope", "c_statistic", "brier")

    @abstractmethod
    def _r2_from_c(self, share: float, c: float) -> float:
        """Cox-Snell's, as Riley et al. find it."""

    def riley_keys(self, scenario: Scenario) -> list[str]:
        share = ["rate", "timepoint", "mean_follow_up"] if scenario.rate else ["prevalence"]
        return [*share, "r2" if scenario.r2 else "c_statistic"]

    def near_strengths(self, value: float) -> list[float]:
        return [value + step for step in (-0.05, -0.02, 0.0, 0.02)]

    def information(self, strength: float) -> float:
        return (strength - 0.5) ** 2

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        share, c = scenario.events_by_rate or scenario.prevalence, scenario.c_statistic
        if (
            scenario.r2
            and c
            and share
            and differ(scenario.r2, r2 := self._r2_from_c(min(share, 1.0), c))
        ):
            yield (
                f"scenario.r2={scenario.r2:g} contradicts scenario.c_statistic={c:.3g}, which "
                f"means a Cox-Snell R² of {r2:.3g}. Riley's criteria take the first, and "
                "everything else the second."
            )

    def _riley_only(self, stated: Scenario, from_file: bool) -> list[str]:
        return ["r2"]

    def unused_in_simulation(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]:
        why = " on the simulation" + ", only on Riley's criteria" * with_riley
        yield from no_effect(stated.among(self._riley_only(stated, from_file)), why)

    def own_numbers(self, sample: Sample) -> dict[str, float]:
        return {"prevalence": sample.y.mean()}

    def people(
        self, population: Any, individual: Individual, threshold: float | None
    ) -> tuple[dict[str, Person], float | None]:
        usual = min(round(population.mean_risk, 9), 1 - 1e-9)
        return choose_people(population, individual), threshold or usual

    def scorer(
        self, population: Population, threshold: float, people: dict[str, Person], exact: bool
    ) -> Scorer:
        from ssray.measures.exact import ExactRiskScorer
        from ssray.measures.large_sample import HazardRows, LargeSampleScorer, RiskRows

        if exact:
            return ExactRiskScorer(population, threshold, people)
        return LargeSampleScorer(
            population, threshold, people, HazardRows if self.timed else RiskRows
        )
