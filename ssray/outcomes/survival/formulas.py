"""Riley's criteria for a time to an event, and our expansion."""

from collections.abc import Iterator

from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.formulas import riley
from ssray.formulas.constant_rates import ConstantRates
from ssray.formulas.expansion import CoxExpansion
from ssray.formulas.refined import Slopes
from ssray.outcomes.parts.formulas import FormulaSizes, RiskFormulas
from ssray.outcomes.survival.assumptions import PMSAMPSIZE_TIMES
from ssray.population.hazard_model import HazardModel
from ssray.population.scenario import Scenario


class SurvivalFormulas(RiskFormulas):
    checked_up_to_c = 0.9
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "overall risk, judged at this n",
    )

    def _riley_r2_from_c(self, scenario: Scenario, share: float, c: float) -> float:
        return riley.survival_r2(share, c)

    def _riley(self, scenario: Scenario, slope: float) -> FormulaSizes:
        rate, timepoint, follow_up = scenario.rate, scenario.timepoint, scenario.mean_follow_up
        if 0 < len(scenario.among(PMSAMPSIZE_TIMES)) < 3:
            raise InputError(
                "scenario.rate, scenario.timepoint and scenario.mean_follow_up go together: give "
                "all three, in one unit of time.",
                key="scenario.rate",
            )
        scenario.require(
            *(k for k in self.riley_keys(scenario) if k not in PMSAMPSIZE_TIMES), "predictors"
        )
        events = scenario.events_by_rate or scenario.prevalence or 0.0
        self.assumptions.largest_r2(scenario, events)
        r2 = self._riley_r2(scenario, events)
        sizes = riley.survival_criteria(scenario.parameters, r2, events, slope)
        found = FormulaSizes(riley_criteria=sizes, r2_cox_snell=r2)
        if rate and timepoint and follow_up:
            rates = ConstantRates(rate, (scenario.competing or 0.0) / follow_up)
            risks = riley.overall_risk(rates, timepoint, follow_up * max(sizes))
            found.overall_risk, *found.overall_risk_interval = risks
        return found

    def slopes(self, scenario: Scenario) -> Slopes | None:
        given, model = self._share_and_c(scenario), HazardModel.with_dropout(scenario.dropout)
        return given and CoxExpansion(model, *given, scenario.parameters)

    def riley_sizes(self, sizes: FormulaSizes) -> list[int]:
        return sizes.riley_criteria[:2]

    def unused(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        yield from no_effect(stated.among(("horizon", "follow_up")), " on the formulas")
        why = " on the sizes, which depend on the share with the event itself"
        yield from no_effect(stated.among(["competing"]), why)
