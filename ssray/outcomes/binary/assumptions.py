"""What is stated of a binary outcome."""

from ssray.formulas import riley
from ssray.outcomes.parts.risk_assumptions import RiskAssumptions
from ssray.population.logistic_model import LogisticModel
from ssray.population.risk_model import (
    RiskModel,
)
from ssray.population.scenario import Scenario


class BinaryAssumptions(RiskAssumptions):
    def largest_r2(self, scenario: Scenario, share: float) -> float:
        return riley.largest_binary_r2(share)

    def plain_model(self, scenario: Scenario) -> RiskModel:
        return LogisticModel()

    def rarer_share(self, scenario: Scenario) -> float | None:
        return scenario.prevalence and min(scenario.prevalence, 1.0 - scenario.prevalence)
