"""What outcomes with a risk share: a prevalence, a C-statistic, a threshold and people."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from scipy.optimize import brentq

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import Caution, listed, no_effect
from ssray.formulas import riley
from ssray.outcomes.outcome import Implied, Outcome, ValidationPlan
from ssray.population.people import Individual, Person, choose_people
from ssray.population.quadrature import Points
from ssray.population.risk_model import STANDARD_NORMAL, RiskModel
from ssray.population.scenario import Scenario
from ssray.population.validating import Expected, Predictions, Risks
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample
    from ssray.measures.scorer import Scorer
    from ssray.population.population import Population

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
    def _r2_from_c(self, share: float, c: float) -> float:
        """Cox-Snell's, as Riley et al. find it."""

    @abstractmethod
    def _largest_r2(self, share: float) -> float: ...

    def _stated_r2(self, scenario: Scenario, share: float) -> float | None:
        return scenario.r2 or (
            scenario.nagelkerke and scenario.nagelkerke * self._largest_r2(share)
        )

    def _r2(self, scenario: Scenario, share: float) -> float:
        return self._stated_r2(scenario, share) or self._r2_from_c(
            share, scenario.c_statistic or 0.0
        )

    def _c_from_r2(self, share: float, r2: float) -> float | None:
        ends = (0.5 + 1e-9, 0.9999)
        if not self._r2_from_c(share, ends[0]) < r2 < self._r2_from_c(share, ends[1]):
            return None
        return float(brentq(lambda c: self._r2_from_c(share, c) - r2, *ends, xtol=1e-10))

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
        return self.with_strength(stated)

    def with_strength(self, stated: Scenario) -> Scenario:
        share, name = stated.events_by_rate or stated.prevalence, r2_key(stated)
        if stated.c_statistic or not (share and name):
            return stated
        riley.check_r2(r2 := self._r2(stated, share), self._largest_r2(share))
        c, (low, high) = self._c_from_r2(share, r2) or 1.0, limits.C_STATISTIC
        if not low <= c <= high:
            raise InputError(
                f"scenario.{name}={getattr(stated, name):g} means a C-statistic of {c:.3f} here, "
                f"outside the {low:g} to {high:g} that can be simulated."
            )
        return replace(stated, c_statistic=c)

    def implied(self, scenario: Scenario, n: int | None) -> Implied:
        found, share = super().implied(scenario, n), scenario.prevalence or scenario.events_by_rate
        if scenario.c_statistic:  # it is what a simulation takes
            scenario = replace(scenario, r2=None, nagelkerke=None)
        if not (share and self.gives_strength(scenario)):
            return found
        r2, largest, each = (
            self._r2(scenario, share),
            self._largest_r2(share),
            found.participants_per_parameter,
        )
        return replace(
            found,
            c_statistic=scenario.c_statistic or self._c_from_r2(share, r2),
            r2_cox_snell=r2,
            r2_nagelkerke=r2 / largest,
            r2_largest=largest,
            events_per_parameter=each and each * share,
        )

    def near_strengths(self, value: float) -> list[float]:
        return [value + step for step in (-0.05, -0.02, 0.0, 0.02)]

    def information(self, strength: float) -> float:
        return (strength - 0.5) ** 2

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        share, c = scenario.events_by_rate or scenario.prevalence, scenario.c_statistic
        if not (share and (name := r2_key(scenario))):
            return
        typed, stated = f"scenario.{name}={getattr(scenario, name):g}", self._r2(scenario, share)
        if c and differ(stated, r2 := self._r2_from_c(share, c)):
            yield (
                f"{typed} contradicts scenario.c_statistic={c:.3g}, which means a Cox-Snell R² of "
                f"{r2:.3g}. Riley's criteria take the first, and everything else the second."
            )
        implied = self._c_from_r2(share, stated) or 1.0
        if not _PLAUSIBLE[0] <= implied <= _PLAUSIBLE[1]:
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

    def _risk_model(self, scenario: Scenario) -> RiskModel:
        return self._normal_predictions(scenario)[0]

    def to_validate(
        self, stated: Scenario, expected: Expected, risks: Risks, column: Floats | None
    ) -> ValidationPlan:
        scenario = self.completed(stated) if self.timed else self.with_strength(stated)
        model, source = (
            self._risk_model(scenario),
            "data.risk" if column is not None else next(iter(risks.among(["normal", "beta"])), ""),
        )
        if (points := risks.points(model, column)) is None:
            _, mu, sigma = self._normal_predictions(scenario)
            points = Points(mu + sigma * STANDARD_NORMAL.values, STANDARD_NORMAL.weights)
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
        return ValidationPlan(scenario, expected, predictions, implied, notes)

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
