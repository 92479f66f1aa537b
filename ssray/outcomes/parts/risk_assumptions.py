"""The assumptions of an outcome with a risk: a prevalence, and a C-statistic or an R²."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.formulas import riley
from ssray.outcomes.parts.assumptions import Assumptions, Implied
from ssray.population.risk_model import (
    RiskAim,
    RiskModel,
    normal_theory,
    normal_theory_for_r2,
)
from ssray.population.scenario import Scenario

_NO_AIM = RiskAim(0.0, None, None)
_AGREEMENT = 0.05
_PLAUSIBLE = (0.55, 0.9)  # for the C of a clinical model


def r2_key(scenario: Scenario) -> str | None:
    return "r2" if scenario.r2 else "nagelkerke" if scenario.nagelkerke else None


def differ(one: float | None, other: float | None, share: float = _AGREEMENT) -> bool:
    return bool(one and other and abs(one / other - 1.0) > share)


class RiskAssumptions(Assumptions):
    strength = "c_statistic"
    needs = ("prevalence", "c_statistic", "predictors")
    assumes: ClassVar[tuple[str, ...]] = ("prevalence", "c_statistic", "dropout")

    @abstractmethod
    def largest_r2(self, scenario: Scenario, share: float) -> float: ...

    @abstractmethod
    def plain_model(self, scenario: Scenario) -> RiskModel:
        """The true model where there is no file, with risks at the end of any follow-up."""

    def stated_r2(self, scenario: Scenario, share: float) -> float | None:
        return scenario.r2 or (
            scenario.nagelkerke and scenario.nagelkerke * self.largest_r2(scenario, share)
        )

    def aim(self, scenario: Scenario) -> RiskAim:
        share = scenario.share or 0.0
        r2 = None if scenario.c_statistic else self.stated_r2(scenario, share)
        if r2:
            riley.check_r2(r2, self.largest_r2(scenario, share))
        return RiskAim(share, scenario.c_statistic, r2)

    def _normal_r2(self, scenario: Scenario, share: float, c: float) -> float | None:
        """With normal predictors. None for recurrent events, which no population here has."""
        if share > limits.PREVALENCE_IN_FORMULAS[1]:
            return None
        return normal_theory(self.plain_model(scenario), share, c).cox_snell

    def normal_c(self, scenario: Scenario, share: float, r2: float) -> float | None:
        """The same, and 1 for an R² that no model reaches."""
        if share > limits.PREVALENCE_IN_FORMULAS[1]:
            return None
        try:
            return normal_theory_for_r2(self.plain_model(scenario), share, r2).c_statistic
        except InputError:
            return 1.0

    def gives_strength(self, scenario: Scenario) -> bool:
        return bool(scenario.c_statistic or r2_key(scenario))

    def completed(self, stated: Scenario) -> Scenario:
        if stated.prevalence is None:
            return stated
        if not limits.PREVALENCE[0] <= stated.prevalence <= limits.PREVALENCE[1]:
            raise InputError(
                f"scenario.prevalence={stated.prevalence:g} is too extreme to simulate: give a "
                "number from 0.001 to 0.999. `ssray analytic` goes down to 0.0001.",
                key="scenario.prevalence",
            )
        return stated

    def with_strength(self, stated: Scenario, population: Any = None) -> Scenario:
        share, _, r2 = self.aim(stated) if stated.share else _NO_AIM
        if not r2:
            return stated
        c = population.c_statistic if population else self.normal_c(stated, share, r2)
        (low, high), name = limits.C_STATISTIC, r2_key(stated) or ""
        if c is not None and not low <= c <= high:
            raise InputError(
                f"scenario.{name}={getattr(stated, name):g} means a C-statistic of {c:.3f} here, "
                f"outside the {low:g} to {high:g} that can be simulated.",
                key=f"scenario.{name}",
            )
        return replace(stated, c_statistic=c)

    def implied(self, scenario: Scenario, n: int | None, population: Any = None) -> Implied:
        found, share = super().implied(scenario, n), scenario.share
        if not (share and self.gives_strength(scenario)):
            return found
        _, c, r2 = self.aim(scenario)
        if population:
            c, r2 = population.c_statistic, population.cox_snell
        elif c:
            r2 = self._normal_r2(scenario, share, c)
        elif r2:
            c = self.normal_c(scenario, share, r2)
        largest, each = self.largest_r2(scenario, share), found.participants_per_parameter
        return replace(
            found,
            c_statistic=c,
            r2_cox_snell=r2,
            r2_nagelkerke=r2 / largest if r2 and r2 < largest else None,
            r2_largest=largest,
            events_per_parameter=each and each * share,
        )

    def near_strengths(self, value: float) -> list[float]:
        return [value + step for step in (-0.05, -0.02, 0.0, 0.02)]

    def information(self, strength: float) -> float:
        return (strength - 0.5) ** 2

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        share, c = scenario.share, scenario.c_statistic
        if not (share and (name := r2_key(scenario))):
            return
        typed = f"scenario.{name}={getattr(scenario, name):g}"
        stated = self.stated_r2(scenario, share) or 0.0
        if c and differ(stated, r2 := self._normal_r2(scenario, share, c)):
            yield (
                f"{typed} contradicts scenario.c_statistic={c:.3g}, which means a Cox-Snell R² of "
                f"{r2:.3g}. Riley's criteria take the first, and everything else the second."
            )
        implied = self.normal_c(scenario, share, stated)
        if implied and not _PLAUSIBLE[0] <= implied <= _PLAUSIBLE[1]:
            kind = (
                "Nagelkerke's, give it as scenario.nagelkerke"
                if name == "r2"
                else "Cox-Snell's, give it as scenario.r2"
            )
            mixed_up = (name == "r2") == (implied > _PLAUSIBLE[1])
            whose = "Cox-Snell" if name == "r2" else "Nagelkerke"
            yield Caution(
                f"A {whose} R² of {getattr(scenario, name):g} is implausible: it means a "
                f"C-statistic of {implied:.2f}, since Cox-Snell R² is at most "
                f"{self.largest_r2(scenario, share):.3g} here.",
                advice=f"If it is {kind}." if mixed_up else "",
                key=f"scenario.{name}",
            )
