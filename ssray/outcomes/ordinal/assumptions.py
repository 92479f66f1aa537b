"""What is stated of an ordered outcome."""

from dataclasses import replace
from typing import Any

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.formulas import riley
from ssray.outcomes.parts.assumptions import Implied
from ssray.outcomes.parts.risk_assumptions import RiskAssumptions
from ssray.population.ordinal_model import ByShares
from ssray.population.scenario import Scenario


class OrdinalAssumptions(RiskAssumptions):
    needs = ("categories", "c_statistic", "predictors")
    assumes = ("categories", "c_statistic")

    def largest_r2(self, scenario: Scenario, share: float) -> float:
        return riley.largest_r2_of(scenario.categories or ())

    def plain_model(self, scenario: Scenario) -> ByShares:
        return ByShares(tuple(scenario.categories or ()))

    def rarer_share(self, scenario: Scenario) -> float | None:
        return scenario.share and min(scenario.share, 1.0 - scenario.share)

    def completed(self, stated: Scenario) -> Scenario:
        if (self.rarer_share(stated) or 1.0) < limits.PREVALENCE[0]:
            raise InputError(
                "scenario.categories is too extreme to simulate: all but one in a thousand are in "
                "one category.",
                key="scenario.categories",
            )
        return stated

    def implied(self, scenario: Scenario, n: int | None, population: Any = None) -> Implied:
        return replace(super().implied(scenario, n, population), events_per_parameter=None)
