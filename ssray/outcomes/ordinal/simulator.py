"""Replicates an ordered outcome."""

from typing import Any

import numpy as np

from ssray.families.ordinal import ORDINAL_FAMILY
from ssray.kernels.sample import Sample
from ssray.measures.large_sample import OrdinalRows
from ssray.outcomes.binary.simulator import BinarySimulator
from ssray.outcomes.parts.simulator import Observed, RiskSimulator
from ssray.population.ordinal_population import OrdinalPopulation
from ssray.population.population import BinaryPopulation, Population
from ssray.population.scenario import Scenario
from ssray.population.true_score import TrueScore


class OrdinalSimulator(RiskSimulator):
    family, rows = ORDINAL_FAMILY, OrdinalRows
    measures = BinarySimulator.measures

    def own_numbers(self, sample: Sample) -> dict[str, Any]:
        return {"categories": (np.bincount(sample.response[4].astype(int)) / sample.n).tolist()}

    def _calibrated(
        self, scenario: Scenario, score: TrueScore, observed: Observed | None
    ) -> Population:
        aim, model = self.assumptions.aim(scenario), self.assumptions.plain_model(scenario)
        return OrdinalPopulation.of(BinaryPopulation.calibrated(aim, score, model))
