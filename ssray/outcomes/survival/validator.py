"""Validating a model of a time to an event. No formula covers it, so it is always simulated."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from ssray.base.arrays import Floats
from ssray.kernels.sample import Sample
from ssray.outcomes.parts import interval_widths as widths
from ssray.outcomes.parts.validator import RiskValidator, ValidationPlan
from ssray.outcomes.survival.simulator import SurvivalSimulator
from ssray.population.competing import with_competing
from ssray.population.hazard_model import HazardModel
from ssray.population.observed_follow_up import observed_follow_up
from ssray.population.population import Population
from ssray.population.risk_model import (
    RiskModel,
)
from ssray.population.scenario import Scenario


class SurvivalValidator(RiskValidator):
    measures = ("oe", "slope", "c_statistic")
    source = (
        "Riley et al. (Statistics in Medicine 2022), but with Cox's slope where they use "
        "pseudo-values, Harrell's C, and O/E by Kaplan-Meier"
    )

    def _completed(self, stated: Scenario) -> Scenario:
        return self.assumptions.completed(stated)

    def _true_model(self, scenario: Scenario) -> RiskModel:
        return self._normal_predictions(scenario)[0]

    def follow_up_in(self, sample: Sample, eta: Floats) -> RiskModel:
        return observed_follow_up(sample, eta, None)

    def population(self, plan: ValidationPlan, plain: Any) -> Population:
        if not isinstance(model := plan.follow_up, HazardModel):
            return super().population(plan, plain)
        points, share = plan.model.points, plan.scenario.competing or 0.0
        eta = points._replace(values=plan.model.intercept + plan.model.slope * points.values)
        model = with_competing(model, eta, share, stated=False)
        mu, sigma = eta.moments()
        scores = eta._replace(values=(eta.values - mu) / sigma)
        return cast(Population, replace(plain, model=model, mu=mu, sigma=sigma, scores=scores))

    def unused(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        return SurvivalSimulator(self.assumptions).unused(stated, scenario, False, False)

    def _normal_predictions(self, scenario: Scenario) -> tuple[RiskModel, float, float]:
        scenario.require("prevalence", "c_statistic")
        population: Any = SurvivalSimulator(self.assumptions).population(
            scenario.with_one_predictor()
        )
        return population.model, population.mu, population.sigma

    def observed_width(self, name: str, sample: Sample, threshold: float | None) -> float:
        if name == "oe":
            return widths.timed_oe_width(sample, HazardModel().risk(sample.design[1]))
        return {"slope": widths.slope_width, "c_statistic": widths.c_width}[name](sample)
