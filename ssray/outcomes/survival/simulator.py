"""Replicates a time to an event, with its censoring."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.families.cox import COX_FAMILY
from ssray.formulas.constant_rates import ConstantRates
from ssray.kernels.sample import Sample
from ssray.measures.large_sample import HazardRows
from ssray.outcomes.parts.assumptions import FollowUp
from ssray.outcomes.parts.risk_assumptions import differ
from ssray.outcomes.parts.simulator import Observed, RiskSimulator
from ssray.outcomes.survival.assumptions import PMSAMPSIZE_TIMES
from ssray.population.competing import competing_in, with_competing
from ssray.population.observed_follow_up import observed_follow_up
from ssray.population.population import (
    Population,
    SurvivalPopulation,
)
from ssray.population.scenario import Scenario
from ssray.population.true_score import TrueScore


def _constant_rates(scenario: Scenario) -> ConstantRates | None:
    """Competing events cut follow-up short, so its mean then stands for the rates of both."""
    if not (scenario.competing and (mean := scenario.mean_follow_up)):
        return None
    return ConstantRates((scenario.share or 0.0) / mean, scenario.competing / mean)


class SurvivalSimulator(RiskSimulator):
    family, rows = COX_FAMILY, HazardRows
    measures = ("slope", "c_statistic", "mape", "brier", "mean_risk", "individual_risk")

    def unused(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]:
        if from_file:
            why = " with data: their own follow-up is used, and data.horizon"
            yield from no_effect(stated.among(("horizon", "follow_up")), why)
        elif not (stated.horizon or stated.timepoint):
            yield from no_effect(stated.among(["follow_up"]), " without scenario.horizon")
        yield from super().unused(stated, scenario, with_riley, from_file)

    def _riley_only(self, stated: Scenario, from_file: bool) -> list[str]:
        """pmsampsize's three may give the share of events, the horizon and follow-up's length."""
        gives_events = stated.prevalence is None
        gives_time = bool(stated.horizon or stated.timepoint) and bool(
            stated.competing or not stated.follow_up
        )
        used = {
            "rate": gives_events,
            "timepoint": not stated.horizon and bool(stated.follow_up or stated.mean_follow_up),
            "mean_follow_up": gives_events or gives_time,
        }
        unused = (key for key in PMSAMPSIZE_TIMES if from_file or not used[key])
        return [*super()._riley_only(stated, from_file), *unused]

    def own_numbers(self, sample: Sample) -> dict[str, Any]:
        others = {} if sample.competing is None else {"competing": float(sample.competing.mean())}
        return super().own_numbers(sample) | others

    def restated(self, scenario: Scenario, observed: Observed) -> dict[str, float]:
        """They hold under the file's own censoring: keep its hazards, and censor them anew."""
        seen: Any = self.population(replace(scenario, dropout=Scenario.dropout), observed)
        model = observed_follow_up(observed.sample, observed.eta, scenario.dropout)
        eta = seen.eta_distribution()
        others = competing_in(replace(model, competing=seen.model.competing), eta)
        return {
            "competing": others.share if others else 0.0,
            "prevalence": eta.mean(model.event_probability(eta.values)),
            "c_statistic": model.concordance(seen.scores, seen.mu, seen.sigma),
        }

    def _calibrated(
        self, scenario: Scenario, score: TrueScore, observed: Observed | None
    ) -> Population:
        population = self._without_competing(scenario, score, observed)
        if not scenario.competing:
            return population
        own = self.own_numbers(observed.sample).get("competing") if observed else None
        stated = not (own and (own == scenario.competing or scenario.given_dropout is not None))
        eta = population.eta_distribution()
        model = with_competing(population.model, eta, scenario.competing, stated)
        return replace(population, model=model)

    def _without_competing(
        self, scenario: Scenario, score: TrueScore, observed: Observed | None
    ) -> SurvivalPopulation:
        aim = self.assumptions.aim(scenario)
        if observed is not None:
            own = observed_follow_up(observed.sample, observed.eta, scenario.given_dropout)
            return SurvivalPopulation.calibrated(aim, score, own)
        model = self.assumptions.plain_model(scenario)
        population = SurvivalPopulation.calibrated(aim, score, model)
        length, mean, rates = scenario.follow_up, scenario.mean_follow_up, _constant_rates(scenario)
        if length is None and mean:
            length = (
                rates.length(mean, scenario.dropout) if rates else mean / population.mean_follow_up
            )
            asked = scenario.horizon or scenario.timepoint
            if rates and asked and not differ(length, asked):  # the shares were rounded
                length = asked
        if scenario.horizon and scenario.horizon > (length or 1.0):
            raise InputError(
                f"scenario.horizon={scenario.horizon:g} is after follow-up ends, at "
                f"{length or 1:.4g}. Give the longest follow-up in the same unit, with "
                "scenario.follow_up.",
                key="scenario.horizon",
            )
        horizon = scenario.horizon or (length and scenario.timepoint)
        if rates and horizon and length:
            return population.at_risk(rates.risk(min(horizon, length)), length)
        return population.at_horizon(
            min(horizon / (length or 1.0), 1.0) if horizon else 1.0, length
        )

    def follow_up(
        self, stated: Scenario, population: Any, sample: Sample | None
    ) -> tuple[FollowUp | None, list[str]]:
        length, notes = population.model.length, []
        competing = competing_in(population.model, population.eta_distribution())
        if sample is not None:
            censoring = "data" if stated.given_dropout is None else "dropout"
            return FollowUp(sample.horizon, length, censoring, competing), []
        horizon, rates = population.model.horizon * (length or 1.0), _constant_rates(stated)
        mean = (length or 1.0) * population.mean_follow_up
        if rates:
            horizon = min(stated.horizon or stated.timepoint or length, length)
            mean = rates.mean_follow_up(length, stated.dropout)
        if length and stated.timepoint and abs(stated.timepoint / horizon - 1.0) > 1e-9:
            why = "scenario.horizon" if stated.horizon else "the end of follow-up"
            notes.append(
                f"scenario.timepoint={stated.timepoint:g} contradicts {why}: simulated risks are "
                f"at {horizon:.3g}."
            )
        if length and differ(mean, stated.mean_follow_up):
            notes.append(
                f"scenario.mean_follow_up={stated.mean_follow_up:g} contradicts scenario.follow_up "
                f"and scenario.dropout, which give a mean of {mean:.3g} in the simulation."
            )
        by_rates = bool(rates and (stated.horizon or stated.timepoint))
        return FollowUp(horizon, length, "dropout", competing, by_rates or None), notes
