"""What outcomes with a risk share: a prevalence, a C-statistic, a threshold and people."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import Caution, listed, no_effect
from ssray.formulas import riley
from ssray.outcomes.outcome import Implied, Outcome, ValidationPlan
from ssray.population.people import Individual, Person, choose_people
from ssray.population.quadrature import Points
from ssray.population.risk_model import (
    STANDARD_NORMAL,
    RiskAim,
    RiskModel,
    normal_theory,
    normal_theory_for_r2,
)
from ssray.population.scenario import Scenario
from ssray.population.validating import Expected, Predictions, Risks
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample
    from ssray.measures.scorer import Scorer
    from ssray.population.population import Population

_NO_AIM = RiskAim(0.0, None, None)
_AGREEMENT = 0.05
_PLAUSIBLE = (0.55, 0.9)  # for the C of a clinical model


def r2_key(scenario: Scenario) -> str | None:
    return "r2" if scenario.r2 else "nagelkerke" if scenario.nagelkerke else None


def differ(one: float | None, other: float | None, share: float = _AGREEMENT) -> bool:
    return bool(one and other and abs(one / other - 1.0) > share)


class RiskOutcome(Outcome):
    strength = "c_statistic"
    needs = ("prevalence", "c_statistic", "predictors")
    assumes = ("prevalence", "c_statistic", "dropout")
    has_events, predicted = True, "risk"
    observed = ("slope", "c_statistic", "brier")

    @abstractmethod
    def _riley_r2_from_c(self, share: float, c: float) -> float:
        """Cox-Snell's, as Riley et al. approximate it. It is for their criteria alone."""

    @abstractmethod
    def _largest_r2(self, share: float) -> float: ...

    @abstractmethod
    def _plain_model(self, scenario: Scenario) -> RiskModel:
        """The true model where there is no file, with risks at the end of any follow-up."""

    def _stated_r2(self, scenario: Scenario, share: float) -> float | None:
        return scenario.r2 or (
            scenario.nagelkerke and scenario.nagelkerke * self._largest_r2(share)
        )

    def _riley_r2(self, scenario: Scenario, share: float) -> float:
        return self._stated_r2(scenario, share) or self._riley_r2_from_c(
            share, scenario.c_statistic or 0.0
        )

    def _aim(self, scenario: Scenario) -> RiskAim:
        share = scenario.prevalence or scenario.events_by_rate or 0.0
        r2 = None if scenario.c_statistic else self._stated_r2(scenario, share)
        if r2:
            riley.check_r2(r2, self._largest_r2(share))
        return RiskAim(share, scenario.c_statistic, r2)

    def _normal_r2(self, scenario: Scenario, share: float, c: float) -> float | None:
        """With normal predictors. None for recurrent events, which no population here has."""
        if share > limits.PREVALENCE_IN_FORMULAS[1]:
            return None
        return normal_theory(self._plain_model(scenario), share, c).cox_snell

    def _normal_c(self, scenario: Scenario, share: float, r2: float) -> float | None:
        """The same, and 1 for an R² that no model reaches."""
        if share > limits.PREVALENCE_IN_FORMULAS[1]:
            return None
        try:
            return normal_theory_for_r2(self._plain_model(scenario), share, r2).c_statistic
        except InputError:
            return 1.0

    def riley_keys(self, scenario: Scenario) -> list[str]:
        share = ["rate", "timepoint", "mean_follow_up"] if scenario.rate else ["prevalence"]
        return [*share, r2_key(scenario) or "c_statistic"]

    def gives_strength(self, scenario: Scenario) -> bool:
        return bool(scenario.c_statistic or r2_key(scenario))

    def completed(self, stated: Scenario) -> Scenario:
        if stated.prevalence is None:
            return stated
        if not limits.PREVALENCE[0] <= stated.prevalence <= limits.PREVALENCE[1]:
            raise InputError(
                f"scenario.prevalence={stated.prevalence:g} is too extreme to simulate: give a "
                "number from 0.001 to 0.999. `ssray analytic` goes down to 0.0001."
            )
        return stated

    def with_strength(self, stated: Scenario, population: Any = None) -> Scenario:
        share, _, r2 = self._aim(stated) if stated.prevalence or stated.events_by_rate else _NO_AIM
        if not r2:
            return stated
        c = population.c_statistic if population else self._normal_c(stated, share, r2)
        (low, high), name = limits.C_STATISTIC, r2_key(stated) or ""
        if c is not None and not low <= c <= high:
            raise InputError(
                f"scenario.{name}={getattr(stated, name):g} means a C-statistic of {c:.3f} here, "
                f"outside the {low:g} to {high:g} that can be simulated."
            )
        return replace(stated, c_statistic=c)

    def implied(self, scenario: Scenario, n: int | None, population: Any = None) -> Implied:
        found, share = super().implied(scenario, n), scenario.prevalence or scenario.events_by_rate
        if not (share and self.gives_strength(scenario)):
            return found
        _, c, r2 = self._aim(scenario)
        if population:
            c, r2 = population.c_statistic, population.cox_snell
        elif c:
            r2 = self._normal_r2(scenario, share, c)
        elif r2:
            c = self._normal_c(scenario, share, r2)
        largest, each = self._largest_r2(share), found.participants_per_parameter
        return replace(
            found,
            c_statistic=c,
            r2_cox_snell=r2,
            r2_nagelkerke=r2 and r2 / largest,
            r2_largest=largest,
            events_per_parameter=each and each * share,
        )

    def near_strengths(self, value: float) -> list[float]:
        return [value + step for step in (-0.05, -0.02, 0.0, 0.02)]

    def information(self, strength: float) -> float:
        return (strength - 0.5) ** 2

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        share, c = scenario.prevalence or scenario.events_by_rate, scenario.c_statistic
        if not (share and (name := r2_key(scenario))):
            return
        typed = f"scenario.{name}={getattr(scenario, name):g}"
        stated = self._stated_r2(scenario, share) or 0.0
        if c and differ(stated, r2 := self._normal_r2(scenario, share, c)):
            yield (
                f"{typed} contradicts scenario.c_statistic={c:.3g}, which means a Cox-Snell R² of "
                f"{r2:.3g}. Riley's criteria take the first, and everything else the second."
            )
        implied = self._normal_c(scenario, share, stated)
        if implied and not _PLAUSIBLE[0] <= implied <= _PLAUSIBLE[1]:
            kind = (
                "Nagelkerke's, give it as scenario.nagelkerke"
                if name == "r2"
                else "Cox-Snell's, give it as scenario.r2"
            )
            mixed_up = (name == "r2") == (implied > _PLAUSIBLE[1])
            yield Caution(
                f"{typed} is implausible: it means a C-statistic of {implied:.2f}, since Cox-Snell "
                f"R² is at most {self._largest_r2(share):.3g} here."
                + f" If it is {kind}."
                * mixed_up
            )

    def _riley_only(self, stated: Scenario, from_file: bool) -> list[str]:
        return ["r2", "nagelkerke"] if stated.c_statistic else []

    def unused_in_simulation(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]:
        why = " on the simulation" + ", only on Riley's criteria" * with_riley
        yield from no_effect(stated.among(self._riley_only(stated, from_file)), why)

    @abstractmethod
    def _normal_predictions(self, scenario: Scenario) -> tuple[RiskModel, float, float]:
        """The true model, and the mean and SD of a linear predictor that fits the scenario."""

    def to_validate(
        self, stated: Scenario, expected: Expected, risks: Risks, column: Floats | None
    ) -> ValidationPlan:
        scenario = self.with_strength(self.completed(stated) if self.timed else stated)
        source = "data.risk" if column is not None else "".join(risks.among(["normal", "beta"]))
        model = self._normal_predictions(scenario)[0] if self.timed else self._plain_model(scenario)
        if (points := risks.points(model, column)) is None:
            _, mu, sigma = self._normal_predictions(scenario)
            truth = Points(mu + sigma * STANDARD_NORMAL.values, STANDARD_NORMAL.weights)
            predictions = Predictions.of_truth(truth, model, expected)
        else:
            predictions = Predictions.of(points, model, expected)
        implied = predictions.summary(source or "normal", model)
        own: dict[str, Any] = {
            name: checks.number(f"The {name} that {source} implies", getattr(implied, name), *ends)
            for name, ends in (
                ("prevalence", limits.PREVALENCE_IN_FORMULAS),
                ("c_statistic", limits.C_STATISTIC),
            )
            if getattr(scenario, name) is None
        }
        scenario = replace(scenario, **own)
        notes = list(self.contradictions(scenario))
        if (
            differ(implied.prevalence, scenario.prevalence, 0.1)
            or abs(implied.c_statistic - (scenario.c_statistic or 0.0)) > 0.02
        ):
            cause = listed(filter(None, [source, *expected.among(["oe", "slope"])]))
            notes.append(
                Caution(
                    f"With {cause}, the predictions imply an event proportion of "
                    f"{implied.prevalence:.3g} and a C of "
                    f"{implied.c_statistic:.3f}, against the stated {scenario.prevalence:.3g} and "
                    f"{scenario.c_statistic:.3g}. "
                    "The slope, net benefit and any simulation follow the predictions, so check "
                    "that they are this population's."
                )
            )
        strengths = self.implied(scenario, None, implied if len(own) == 2 else None)
        return ValidationPlan(scenario, expected, predictions, strengths, implied, notes)

    def own_numbers(self, sample: Sample) -> dict[str, float]:
        return {"prevalence": sample.y.mean()}

    def people(
        self, population: Any, individual: Individual, threshold: float | None
    ) -> tuple[dict[str, Person], float | None]:
        usual = min(round(population.mean_risk, 9), 1 - 1e-9)
        return choose_people(population, individual), threshold or usual

    def scorer(
        self, population: Population, threshold: float, people: dict[str, Person], exact: bool
    ) -> Scorer:
        from ssray.measures.exact import ExactRiskScorer
        from ssray.measures.large_sample import HazardRows, LargeSampleScorer, RiskRows

        if exact:
            return ExactRiskScorer(population, threshold, people)
        return LargeSampleScorer(
            population, threshold, people, HazardRows if self.timed else RiskRows
        )
