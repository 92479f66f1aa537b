"""Replicates a continuous outcome."""

from collections.abc import Iterator

from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.base.quantity import Quantity
from ssray.families.gaussian import GAUSSIAN_FAMILY
from ssray.kernels.sample import Sample
from ssray.measures.exact import ExactMeanScorer
from ssray.measures.large_sample import MeanRows
from ssray.outcomes.continuous.formulas import ContinuousFormulas
from ssray.outcomes.parts.simulator import Observed, Simulator
from ssray.population.people import Individual, Person
from ssray.population.population import (
    ContinuousPopulation,
    Population,
)
from ssray.population.scenario import Scenario
from ssray.population.true_score import TrueScore


class ContinuousSimulator(Simulator):
    family, exact, rows = GAUSSIAN_FAMILY, ExactMeanScorer, MeanRows
    measures = ("slope", "calibration_in_the_large", "r2", "mse", "mape")

    def unused(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]:
        if not (with_riley and "mean" in ContinuousFormulas(self.assumptions).riley_keys(scenario)):
            yield from no_effect(
                stated.among(["mean", "margin"]), " on how a linear model performs"
            )
        else:
            yield from no_effect(
                stated.among(["margin"]), " on the simulation, only on Riley's criteria"
            )

    def own_numbers(self, sample: Sample) -> dict[str, float]:
        return {"mean": sample.units.y_centre, "sd": sample.units.y_scale}

    def _calibrated(
        self, scenario: Scenario, score: TrueScore, observed: Observed | None
    ) -> Population:
        return ContinuousPopulation.calibrated(scenario, score)

    def people(
        self, population: Population, individual: Individual, threshold: float | None
    ) -> tuple[dict[Quantity, Person], float | None]:
        if individual.stated() or threshold:
            name = "individual.*" if individual.stated() else "threshold"
            raise InputError(
                f"{name} does not apply to a continuous outcome: it has no risks.", key=name
            )
        return {}, None
