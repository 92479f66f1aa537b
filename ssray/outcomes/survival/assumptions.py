"""What is stated of a time to an event."""

from collections.abc import Iterator
from dataclasses import replace

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.formulas import riley
from ssray.outcomes.parts.risk_assumptions import RiskAssumptions, differ
from ssray.population.hazard_model import HazardModel
from ssray.population.risk_model import (
    RiskModel,
)
from ssray.population.scenario import Scenario
from ssray.settings import checks

PMSAMPSIZE_TIMES = ("rate", "timepoint", "mean_follow_up")
_MOST_EVENTS = 2.5  # a person; at 2.72 the largest R² has fallen to zero
_PER_UNIT = "The rate must be per unit of person-time, not per 100 or 1,000."


class SurvivalAssumptions(RiskAssumptions):
    def largest_r2(self, scenario: Scenario, share: float) -> float:
        if share > _MOST_EVENTS:
            raise InputError(
                f"scenario.rate times scenario.mean_follow_up is {share:.3g} events a person, more "
                f"than the {_MOST_EVENTS:g} that Riley's criteria allow. {_PER_UNIT}",
                key="scenario.rate",
            )
        return riley.largest_survival_r2(share)

    def plain_model(self, scenario: Scenario) -> RiskModel:
        return HazardModel.with_dropout(scenario.dropout)

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        if differ(events := scenario.events_by_rate, scenario.prevalence):
            yield (
                f"scenario.rate times scenario.mean_follow_up is {events:.3g} events a person, "
                f"which contradicts scenario.prevalence={scenario.prevalence:.3g}. Riley's "
                "criteria take the first, and a simulation the second."
            )
        if events and events > 1.0:
            yield Caution(
                f"The event rate times the mean follow-up is {events:.3g} events a person, "
                "which only recurrent events allow.",
                advice=f"Check scenario.rate. {_PER_UNIT}",
                key="scenario.rate",
            )
        yield from super().contradictions(scenario)

    def completed(self, stated: Scenario) -> Scenario:
        if stated.prevalence is None and (events := stated.events_by_rate):
            share = checks.number("scenario.rate × mean_follow_up", events, *limits.PREVALENCE)
            stated = replace(stated, prevalence=share)
        if (stated.prevalence or 0.0) + (stated.competing or 0.0) > 1.0 + 1e-9:
            raise InputError(
                "scenario.prevalence and scenario.competing are shares of everyone, and add up to "
                "more than 1.",
                key="scenario.competing",
            )
        return super().completed(stated)
