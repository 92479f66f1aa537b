"""A measurement."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import no_effect
from ssray.formulas import riley
from ssray.formulas.validation import FOR_THE_VARIANCE, continuous_widths
from ssray.kernels.codes import GAUSSIAN
from ssray.outcomes.outcome import Formulas, Observed, Outcome, ValidationPlan
from ssray.population.people import Person
from ssray.population.quadrature import Points
from ssray.population.risk_model import STANDARD_NORMAL
from ssray.population.scenario import Scenario
from ssray.population.validating import Expected, Predictions, Risks

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample, Units
    from ssray.measures.scorer import Scorer
    from ssray.population.population import Population
    from ssray.population.predictors import Predictors


class Continuous(Outcome):
    name = kind = "continuous"
    family = GAUSSIAN
    model, usual_fit, in_r = "linear regression", "least squares", "lm"
    labels = {"r2": "R²"}  # noqa: RUF012
    strength, needs, assumes = "r2", ("r2", "predictors"), ("r2", "mean", "sd")
    measures = ("slope", "calibration_in_the_large", "r2", "mse", "mape")
    observed = ("slope", "r2", "mse")
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "precision of the residual SD",
        "precision of the mean outcome",
    )

    validated = ("r2", "calibration_in_the_large", "slope")
    validation_floors = {"residual_variance": FOR_THE_VARIANCE}  # noqa: RUF012
    validation_source = "Archer et al. (Statistics in Medicine 2021)"

    def _riley(self, scenario: Scenario, slope: float) -> Formulas:
        scenario.require(*self.needs)
        inputs = (
            scenario.parameters,
            scenario.r2 or 0.0,
            slope,
            scenario.mean,
            scenario.sd,
            scenario.margin,
        )
        return Formulas(riley_criteria=riley.continuous_criteria(*inputs))

    def riley_keys(self, scenario: Scenario) -> list[str]:
        margin = ["margin"] * bool(scenario.among(["margin"]))
        return ["r2", "mean", "sd", *margin] if scenario.mean and scenario.sd else ["r2"]

    def near_strengths(self, value: float) -> list[float]:
        return [value * step for step in (0.8, 0.9, 1.0, 1.1, 1.2)]

    def information(self, strength: float) -> float:
        return 1.0 / (1.0 / strength - 1.0)

    def unused_in_formulas(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        if "mean" not in self.riley_keys(scenario):
            why = ": Riley's fourth criterion needs a mean, not 0, and an SD"
            yield from no_effect(scenario.among(("mean", "sd", "margin")), why)

    def unused_in_simulation(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]:
        if not (with_riley and "mean" in self.riley_keys(scenario)):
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
        self, scenario: Scenario, predictors: Predictors, effects: Floats, observed: Observed | None
    ) -> Population:
        from ssray.population.population import ContinuousPopulation

        return ContinuousPopulation.calibrated(scenario, predictors, effects)

    def scorer(
        self, population: Population, threshold: float, people: dict[str, Person], exact: bool
    ) -> Scorer:
        from ssray.measures.exact import ExactMeanScorer
        from ssray.measures.large_sample import LargeSampleScorer, MeanRows

        if exact:
            return ExactMeanScorer(population, threshold, people)
        return LargeSampleScorer(population, threshold, people, MeanRows)

    def observed_measures(self, sample: Sample, eta: Floats) -> tuple[float, float]:
        error = float(np.mean((sample.y - eta) ** 2))
        r2 = 1.0 - error / sample.y.var() if np.ptp(sample.y) > 0.0 else np.nan
        return r2, error * sample.units.y_scale**2

    def to_validate(
        self, stated: Scenario, expected: Expected, risks: Risks, column: Floats | None
    ) -> ValidationPlan:
        if column is not None:
            raise InputError("data.risk does not apply to a continuous outcome: it has no risks.")
        stated.require("r2")
        values = STANDARD_NORMAL.values * np.sqrt(stated.r2 or 0.0) / expected.slope
        model = Predictions(Points(values, STANDARD_NORMAL.weights), 0.0, expected.slope)
        return ValidationPlan(stated, expected, model, self.implied(stated, None))

    def formula_widths(self, plan: ValidationPlan, n: int) -> dict[str, float]:
        return continuous_widths(
            n, plan.scenario.r2 or 0.0, plan.scenario.sd or 1.0, plan.expected.slope
        )

    def observed_width(self, name: str, sample: Sample, threshold: float | None) -> float:
        import ssray.outcomes.widths as widths

        return {"r2": widths.r2_width, "slope": widths.slope_width}.get(
            name, widths.mean_error_width
        )(sample)

    def prediction(self, eta: Floats, units: Units) -> Floats:
        return units.y_centre + units.y_scale * eta


OUTCOME = Continuous()
