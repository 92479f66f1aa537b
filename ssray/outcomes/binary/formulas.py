"""The formulas of Riley et al., of Pavlou, Omar and Ambler, and our refinement."""

from collections.abc import Collection, Sequence
from typing import Any

from ssray.formulas import riley
from ssray.formulas.pavlou import adjusted, pavlou_size
from ssray.formulas.refined import Expansion, refined_size
from ssray.formulas.solving import rarer, slope_range
from ssray.measures.criterion import Criterion
from ssray.outcomes.parts.formulas import Curve, FormulaSizes, RiskFormulas
from ssray.population.scenario import Scenario

_ON_THE_SLOPE = {"pavlou": pavlou_size, "refined": refined_size}


class BinaryFormulas(RiskFormulas):
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "precision of the overall risk",
    )

    def _riley_r2_from_c(self, share: float, c: float) -> float:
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
