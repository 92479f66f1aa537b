"""Replicates a binary outcome."""

from ssray.families.logistic import LOGISTIC_FAMILY
from ssray.outcomes.parts.simulator import Observed, RiskSimulator
from ssray.population.logistic_model import LogisticModel
from ssray.population.population import (
    BinaryPopulation,
    Population,
)
from ssray.population.scenario import Scenario
from ssray.population.true_score import TrueScore


class BinarySimulator(RiskSimulator):
    family = LOGISTIC_FAMILY
    measures = (
        "slope",
        "calibration_in_the_large",
        "c_statistic",
        "mape",
        "brier",
        "net_benefit",
        "sensitivity",
        "specificity",
        "mean_risk",
        "individual_risk",
    )

    def _calibrated(
        self, scenario: Scenario, score: TrueScore, observed: Observed | None
    ) -> Population:
        return BinaryPopulation.calibrated(self.assumptions.aim(scenario), score, LogisticModel())
