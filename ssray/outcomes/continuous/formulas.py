"""Riley's criteria for a continuous outcome, and the slope's exact distribution."""

from collections.abc import Iterator

from ssray.base.notes import no_effect
from ssray.formulas import riley
from ssray.formulas.least_squares import LeastSquaresSlopes
from ssray.formulas.refined import Slopes
from ssray.outcomes.parts.formulas import Formulas, FormulaSizes
from ssray.population.scenario import Scenario


class ContinuousFormulas(Formulas):
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "precision of the residual SD",
        "precision of the mean outcome",
    )

    def _riley(self, scenario: Scenario, slope: float) -> FormulaSizes:
        scenario.require(*self.assumptions.needs)
        inputs = (
            scenario.parameters,
            scenario.r2 or 0.0,
            slope,
            scenario.mean,
            scenario.sd,
            scenario.margin,
        )
        return FormulaSizes(riley_criteria=riley.continuous_criteria(*inputs))

    def slopes(self, scenario: Scenario) -> Slopes:
        return LeastSquaresSlopes(scenario.r2 or 0.0, scenario.parameters)

    def riley_keys(self, scenario: Scenario) -> list[str]:
        margin = ["margin"] if scenario.among(["margin"]) else []
        return ["r2", "mean", "sd", *margin] if scenario.mean and scenario.sd else ["r2"]

    def unused(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        if "mean" not in self.riley_keys(scenario):
            why = ": Riley's fourth criterion needs a mean, not 0, and an SD"
            yield from no_effect(scenario.among(("mean", "sd", "margin")), why)
