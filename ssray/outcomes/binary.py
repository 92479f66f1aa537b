"""An event that happens or does not."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import expit

from ssray.base.arrays import Floats
from ssray.formulas import riley
from ssray.formulas.pavlou import adjusted, pavlou_size
from ssray.formulas.refined import Expansion, refined_size
from ssray.formulas.solving import rarer, slope_range
from ssray.formulas.validation import binary_widths
from ssray.kernels.codes import LOGISTIC
from ssray.measures.criterion import Criterion
from ssray.outcomes.outcome import Curve, Formulas, Observed, ValidationPlan
from ssray.outcomes.risks import RiskOutcome
from ssray.population.logistic_model import LogisticModel
from ssray.population.risk_model import RiskModel, normal_theory
from ssray.population.scenario import Scenario

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample, Units
    from ssray.population.population import Population
    from ssray.population.predictors import Predictors

_ON_THE_SLOPE = {"pavlou": pavlou_size, "refined": refined_size}


class Binary(RiskOutcome):
    name = kind = "binary"
    family = LOGISTIC
    model, in_r, ratio = "logistic regression", "glm", "odds ratio"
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
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "precision of the overall risk",
    )

    validated = ("oe", "slope", "c_statistic", "net_benefit")
    validation_source = "Riley et al. (Statistics in Medicine 2021)"

    def _riley_r2_from_c(self, share: float, c: float) -> float:
        return riley.retrospective_r2(share, c)

    def _largest_r2(self, share: float) -> float:
        return riley.largest_binary_r2(share)

    def _riley(self, scenario: Scenario, slope: float) -> Formulas:
        scenario.require(*self.riley_keys(scenario), "predictors")
        share = rarer(scenario.prevalence or 0.0)
        r2 = self._riley_r2(scenario, share)
        sizes = riley.binary_criteria(scenario.parameters, r2, share, slope)
        return Formulas(riley_criteria=sizes, r2_cox_snell=r2)

    def _other_formulas(
        self, scenario: Scenario, criteria: Sequence[Criterion], wanted: Collection[str]
    ) -> dict[str, Any]:
        if not (scenario.prevalence and scenario.c_statistic):
            return {}
        inputs = (rarer(scenario.prevalence), scenario.c_statistic, scenario.parameters)
        found: dict[str, Any] = {"c_adj": adjusted(*inputs).c if "pavlou" in wanted else None}
        for name in wanted:
            found[name] = max(
                filter(None, (_ON_THE_SLOPE[name](*inputs, c) for c in criteria)), default=None
            )
        return found

    def curve(self, scenario: Scenario, criterion: Criterion) -> Curve:
        if not (scenario.prevalence and scenario.c_statistic and criterion.probability):
            return super().curve(scenario, criterion)
        expansion = Expansion(rarer(scenario.prevalence), scenario.c_statistic, scenario.parameters)
        ends, label = slope_range(criterion), "Chance of an acceptable calibration slope"
        return Curve(label, criterion.probability, lambda n: expansion.chance_between(n, *ends))

    def rarer_share(self, scenario: Scenario) -> float | None:
        return scenario.prevalence and min(scenario.prevalence, 1.0 - scenario.prevalence)

    def _calibrated(
        self, scenario: Scenario, predictors: Predictors, effects: Floats, observed: Observed | None
    ) -> Population:
        from ssray.population.population import BinaryPopulation

        return BinaryPopulation.calibrated(
            self._aim(scenario), predictors, effects, LogisticModel()
        )

    def observed_measures(self, sample: Sample, eta: Floats) -> tuple[float, float]:
        from ssray.measures.observed import area_under_curve

        return area_under_curve(sample.y, eta), float(np.mean((sample.y - expit(eta)) ** 2))

    def _plain_model(self, scenario: Scenario) -> RiskModel:
        return LogisticModel()

    def _normal_predictions(self, scenario: Scenario) -> tuple[RiskModel, float, float]:
        scenario.require("prevalence", "c_statistic")
        theory = normal_theory(LogisticModel(), scenario.prevalence, scenario.c_statistic)
        return theory.model, theory.mu, theory.sigma

    def formula_widths(self, plan: ValidationPlan, n: int) -> dict[str, float]:
        numbers = plan.scenario.prevalence or 0.0, plan.scenario.c_statistic or 0.0
        return binary_widths(n, *numbers, plan.expected.oe, plan.model, plan.threshold)

    def observed_width(self, name: str, sample: Sample, threshold: float | None) -> float:
        import ssray.outcomes.widths as widths

        if name == "net_benefit":
            return widths.net_benefit_width(sample, threshold or 0.0)
        return {
            "oe": widths.oe_width,
            "slope": widths.slope_width,
            "c_statistic": widths.area_width,
        }[name](sample)

    def prediction(self, eta: Floats, units: Units) -> Floats:
        return expit(eta)


OUTCOME = Binary()
