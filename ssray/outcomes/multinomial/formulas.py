"""What is stated of a multinomial outcome, and the criteria of Pate et al."""

from collections.abc import Iterator

from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.formulas import pate, riley
from ssray.outcomes.parts.assumptions import Assumptions
from ssray.outcomes.parts.formulas import Formulas, FormulaSizes
from ssray.outcomes.parts.risk_assumptions import r2_key
from ssray.population.scenario import Scenario

_USUAL_NAGELKERKE = 0.15


class MultinomialAssumptions(Assumptions):
    strength = "c_statistic"
    needs = assumes = ("categories", "predictors")

    def near_strengths(self, value: float) -> list[float]:
        return [value + step for step in (-0.05, -0.02, 0.0, 0.02)]

    def information(self, strength: float) -> float:
        return (strength - 0.5) ** 2


def _c_key(scenario: Scenario) -> str | None:
    return "pairwise_c" if scenario.pairwise_c else "c_statistic" if scenario.c_statistic else None


class MultinomialFormulas(Formulas):
    riley_criteria = (
        "expected calibration slope in each pair",
        "optimism in R²",
        "precision of each overall risk",
    )

    def riley_keys(self, scenario: Scenario) -> list[str]:
        strengths = list(filter(None, [_c_key(scenario), r2_key(scenario)]))
        return ["categories", *(strengths or ["nagelkerke"])]

    def finds_r2_from_c(self, scenario: Scenario) -> bool:
        """C gives only the pairs' R², and not the whole model's."""
        return False

    def _riley(self, scenario: Scenario, slope: float) -> FormulaSizes:
        scenario.require(*self.riley_keys(scenario), "predictors")
        shares = scenario.categories or ()
        largest, pairs = riley.largest_r2_of(shares), pate.pairs_of(shares)
        riley.check_r2(scenario.r2 or 0.0, largest)
        whole = scenario.nagelkerke or (scenario.r2 or 0.0) / largest or _USUAL_NAGELKERKE
        each = [whole * riley.largest_binary_r2(share) for _, share in pairs]
        if _c_key(scenario):
            cs = scenario.pairwise_c or [scenario.c_statistic or 0.0] * len(pairs)
            if len(cs) != len(pairs):
                raise InputError(
                    f"scenario.pairwise_c has {len(cs)} values, but {len(shares)} categories make "
                    f"{len(pairs)} pairs.",
                    key="scenario.pairwise_c",
                )
            each = [riley.retrospective_r2(pair[1], c) for pair, c in zip(pairs, cs, strict=True)]
        sizes = pate.criteria(shares, scenario.parameters, each, whole, slope)
        return FormulaSizes(riley_criteria=sizes, r2_cox_snell=whole * largest)

    def unused(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        if stated.pairwise_c:
            yield from no_effect(stated.among(["c_statistic"]), " beside scenario.pairwise_c")
        if not r2_key(stated):
            yield Caution(
                f"The criterion on optimism takes the model's Nagelkerke R² as "
                f"{_USUAL_NAGELKERKE}.",
                "If you know it, give scenario.nagelkerke.",
                "scenario.nagelkerke",
            )
