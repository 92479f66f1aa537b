"""Validating a model of a continuous outcome."""

from typing import TYPE_CHECKING

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.formulas.validation import FOR_THE_VARIANCE, continuous_widths
from ssray.outcomes.parts.validator import ValidationPlan, Validator
from ssray.population.quadrature import Points
from ssray.population.risk_model import (
    STANDARD_NORMAL,
    RiskModel,
)
from ssray.population.scenario import Scenario
from ssray.population.validating import Expected, Predictions, Risks

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample


class ContinuousValidator(Validator):
    measures = ("r2", "calibration_in_the_large", "slope")
    floors = {"residual_variance": FOR_THE_VARIANCE}  # noqa: RUF012
    source = "Archer et al. (Statistics in Medicine 2021)"

    def plan(
        self,
        stated: Scenario,
        expected: Expected,
        risks: Risks,
        column: Floats | None,
        follow_up: RiskModel | None = None,
    ) -> ValidationPlan:
        if column is not None:
            raise InputError(
                "For a continuous outcome, data.risk needs data.outcome too.",
                key="data.risk",
            )
        stated.require("r2")
        values = STANDARD_NORMAL.values * np.sqrt(stated.r2 or 0.0) / expected.slope
        model = Predictions(Points(values, STANDARD_NORMAL.weights), 0.0, expected.slope)
        return ValidationPlan(stated, expected, model, self.assumptions.implied(stated, None))

    def formula_widths(self, plan: ValidationPlan, n: int) -> dict[str, float]:
        return continuous_widths(
            n, plan.scenario.r2 or 0.0, plan.scenario.sd or 1.0, plan.expected.slope
        )

    def observed_width(self, name: str, sample: "Sample", threshold: float | None) -> float:
        from ssray.outcomes.parts import interval_widths as widths  # with Numba

        return {"r2": widths.r2_width, "slope": widths.slope_width}.get(
            name, widths.mean_error_width
        )(sample)
