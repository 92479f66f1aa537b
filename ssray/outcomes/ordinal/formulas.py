"""Riley's criteria for the ordinal likelihood, and our expansion."""

from collections.abc import Sequence

from ssray.formulas import riley
from ssray.formulas.expansion import OrdinalExpansion
from ssray.formulas.refined import Slopes
from ssray.measures.criterion import Criterion
from ssray.outcomes.binary import OUTCOME as BINARY
from ssray.outcomes.parts.formulas import FormulaSizes, RiskFormulas
from ssray.outcomes.parts.risk_assumptions import r2_key
from ssray.population.logistic_model import LogisticModel
from ssray.population.ordinal_model import ByShares
from ssray.population.risk_model import STANDARD_NORMAL, normal_theory
from ssray.population.scenario import Scenario


class OrdinalFormulas(RiskFormulas):
    checked_up_to_c = 0.85
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "precision of the overall risks",
    )

    def _riley_r2_from_c(self, scenario: Scenario, share: float, c: float) -> float:
        if len(scenario.categories or ()) == 2:
            return riley.retrospective_r2(share, c)
        return normal_theory(self.assumptions.plain_model(scenario), share, c).cox_snell

    def riley_keys(self, scenario: Scenario) -> list[str]:
        return ["categories", r2_key(scenario) or "c_statistic"]

    def _riley(self, scenario: Scenario, slope: float) -> FormulaSizes:
        scenario.require(*self.riley_keys(scenario), "predictors")
        share = scenario.share or 0.0
        r2, largest = self._riley_r2(scenario, share), self.assumptions.largest_r2(scenario, share)
        sizes = riley.binary_criteria(scenario.parameters, r2, share, slope, largest)
        return FormulaSizes(riley_criteria=sizes, r2_cox_snell=r2)

    def slopes(self, scenario: Scenario) -> Slopes | None:
        given, model = self._share_and_c(scenario), ByShares(tuple(scenario.categories or ()))
        return given and OrdinalExpansion(model, *given, scenario.parameters)

    def if_split(self, scenario: Scenario, criteria: Sequence[Criterion]) -> int | None:
        if len(scenario.categories or ()) < 3 or not (given := self._share_and_c(scenario)):
            return None
        theory = normal_theory(self.assumptions.plain_model(scenario), *given)
        c = LogisticModel().concordance(STANDARD_NORMAL, theory.mu, theory.sigma)
        binary = Scenario(
            prevalence=given[0], c_statistic=min(c, 0.99), predictors=scenario.predictors
        )
        return BINARY.formulas.sizes(binary, criteria, ["refined"]).refined
