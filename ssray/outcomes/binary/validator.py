"""Validating a model of a binary outcome."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

from ssray.formulas.validation import ERRORS, binary_widths
from ssray.outcomes.parts.validator import RiskValidator, ValidationPlan
from ssray.population.logistic_model import LogisticModel
from ssray.population.risk_model import (
    RiskModel,
    normal_theory,
)
from ssray.population.scenario import Scenario
from ssray.population.two_models import TwoModels

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample


@lru_cache(maxsize=64)
def _delong_variance(pair: TwoModels) -> float:
    return pair.delong_variance(LogisticModel())


class BinaryValidator(RiskValidator):
    measures = ("oe", "slope", "c_statistic", "net_benefit")
    source = "Riley et al. (Statistics in Medicine 2021)"

    def _normal_predictions(self, scenario: Scenario) -> tuple[RiskModel, float, float]:
        scenario.require("prevalence", "c_statistic")
        theory = normal_theory(LogisticModel(), scenario.prevalence, scenario.c_statistic)
        return theory.model, theory.mu, theory.sigma

    def formula_widths(self, plan: ValidationPlan, n: int) -> dict[str, float]:
        numbers = plan.scenario.prevalence or 0.0, plan.scenario.c_statistic or 0.0
        widths = binary_widths(n, *numbers, plan.expected.oe, plan.model, plan.threshold)
        if plan.pair:
            widths["c_difference"] = ERRORS * math.sqrt(_delong_variance(plan.pair) / n)
        return widths

    def observed_width(self, name: str, sample: "Sample", threshold: float | None) -> float:
        from ssray.outcomes.parts import interval_widths as widths  # with Numba

        if name == "net_benefit":
            return widths.net_benefit_width(sample, threshold or 0.0)
        return {
            "oe": widths.oe_width,
            "slope": widths.slope_width,
            "c_statistic": widths.c_width,
        }[name](sample)
