"""The formulas of Riley et al., of Pavlou, Omar and Ambler, and our refinement."""

from collections.abc import Collection, Sequence
from typing import Any

from ssray.formulas import riley
from ssray.formulas.expansion import LogisticExpansion
from ssray.formulas.pavlou import adjusted, pavlou_size
from ssray.formulas.refined import Slopes
from ssray.formulas.solving import rarer
from ssray.measures.criterion import Criterion
from ssray.outcomes.parts.formulas import FormulaSizes, RiskFormulas, largest
from ssray.population.scenario import Scenario


class BinaryFormulas(RiskFormulas):
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "precision of the overall risk",
    )

    def _riley_r2_from_c(self, scenario: Scenario, share: float, c: float) -> float:
        return riley.retrospective_r2(share, c)

    def _riley(self, scenario: Scenario, slope: float) -> FormulaSizes:
        scenario.require(*self.riley_keys(scenario), "predictors")
        share = rarer(scenario.prevalence or 0.0)
        r2 = self._riley_r2(scenario, share)
        sizes = riley.binary_criteria(scenario.parameters, r2, share, slope)
        return FormulaSizes(riley_criteria=sizes, r2_cox_snell=r2)

    def _other_formulas(
        self, scenario: Scenario, criteria: Sequence[Criterion], wanted: Collection[str]
    ) -> dict[str, Any]:
        found = super()._other_formulas(scenario, criteria, wanted)
        if "pavlou" in wanted and scenario.prevalence and scenario.c_statistic:
            inputs = rarer(scenario.prevalence), scenario.c_statistic, scenario.parameters
            found["c_adj"] = adjusted(*inputs).c
            found["pavlou"] = largest(pavlou_size(*inputs, criterion) for criterion in criteria)
        return found

    def slopes(self, scenario: Scenario) -> Slopes | None:
        given = self._share_and_c(scenario)
        return given and LogisticExpansion(rarer(given[0]), given[1], scenario.parameters)
