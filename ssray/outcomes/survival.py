"""A time to an event, which may be censored."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import Caution, no_effect
from ssray.formulas import riley
from ssray.kernels.codes import COX
from ssray.outcomes.outcome import FollowUp, Formulas, Observed
from ssray.outcomes.risks import RiskOutcome, differ, r2_key
from ssray.population.hazard_model import HazardModel
from ssray.population.risk_model import RiskModel
from ssray.population.scenario import Scenario
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample, Units
    from ssray.population.population import Population
    from ssray.population.predictors import Predictors

_PMSAMPSIZE_TIMES = ("rate", "timepoint", "mean_follow_up")
_MOST_EVENTS = 2.5  # a person; at 2.72 the largest R² has fallen to zero
_PER_UNIT = "The rate must be per unit of person-time, not per 100 or 1,000."


class Survival(RiskOutcome):
    name, kind = "survival", "time-to-event"
    family, timed = COX, True
    model, usual_fit, in_r = "Cox regression", "maximum partial likelihood", "coxph"
    labels = {"c_statistic": "Harrell's C", "prevalence": "event proportion"}  # noqa: RUF012
    ratio = "hazard ratio"
    coefficients_note = (
        "Risk = 1 - exp(-exp(linear predictor)); the intercept is the log baseline hazard."
    )
    measures = ("slope", "c_statistic", "mape", "brier", "mean_risk", "individual_risk")
    riley_criteria = (
        "expected calibration slope",
        "optimism in R²",
        "overall risk, judged at this n",
    )

    validated = ("oe", "slope", "c_statistic")
    validation_source = (
        "Riley et al. (Statistics in Medicine 2022), but with Cox's slope where they use "
        "pseudo-values, Harrell's C, and O/E by Kaplan-Meier"
    )

    def _riley_r2_from_c(self, share: float, c: float) -> float:
        return riley.survival_r2(share, c)

    def _largest_r2(self, share: float) -> float:
        if share > _MOST_EVENTS:
            raise InputError(
                f"scenario.rate times scenario.mean_follow_up is {share:.3g} events a person, more "
                f"than the {_MOST_EVENTS:g} that Riley's criteria allow. {_PER_UNIT}"
            )
        return riley.largest_survival_r2(share)

    def _plain_model(self, scenario: Scenario) -> RiskModel:
        return HazardModel.with_dropout(scenario.dropout)

    def _riley(self, scenario: Scenario, slope: float) -> Formulas:
        rate, timepoint, follow_up = scenario.rate, scenario.timepoint, scenario.mean_follow_up
        if 0 < len(scenario.among(_PMSAMPSIZE_TIMES)) < 3:
            raise InputError(
                "scenario.rate, scenario.timepoint and scenario.mean_follow_up go together: give "
                "all three, in one unit of time."
            )
        scenario.require(
            *(k for k in self.riley_keys(scenario) if k not in _PMSAMPSIZE_TIMES), "predictors"
        )
        events = scenario.events_by_rate or scenario.prevalence or 0.0
        self._largest_r2(events)
        r2 = self._riley_r2(scenario, events)
        sizes = riley.survival_criteria(scenario.parameters, r2, events, slope)
        found = Formulas(riley_criteria=sizes, r2_cox_snell=r2)
        if rate and timepoint and follow_up:
            risks = riley.overall_risk(rate, timepoint, follow_up * max(sizes))
            found.overall_risk, *found.overall_risk_interval = risks
        return found

    def riley_sizes(self, formulas: Formulas) -> list[int]:
        return formulas.riley_criteria[:2]

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        if differ(events := scenario.events_by_rate, scenario.prevalence):
            yield (
                f"scenario.rate times scenario.mean_follow_up is {events:.3g} events a person, "
                f"which contradicts scenario.prevalence={scenario.prevalence:.3g}. Riley's "
                "criteria take the first, and a simulation the second."
            )
        if events and events > 1.0:
            yield Caution(
                f"scenario.rate times scenario.mean_follow_up is {events:.3g} events a person, "
                f"which only recurrent events allow. {_PER_UNIT}"
            )
        yield from super().contradictions(scenario)

    def unused_in_formulas(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        yield from no_effect(stated.among(("dropout", "horizon", "follow_up")), " on the formulas")
        if name := r2_key(scenario):
            yield from no_effect(stated.among(["c_statistic"]), f" beside scenario.{name}")
        if scenario.events_by_rate:
            yield from no_effect(stated.among(["prevalence"]), " beside scenario.rate")

    def unused_in_simulation(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]:
        if from_file:
            why = " with data: their own follow-up is used, and data.horizon"
            yield from no_effect(stated.among(("horizon", "follow_up")), why)
        elif not (stated.horizon or stated.timepoint):
            yield from no_effect(stated.among(["follow_up"]), " without scenario.horizon")
        yield from super().unused_in_simulation(stated, scenario, with_riley, from_file)

    def _riley_only(self, stated: Scenario, from_file: bool) -> list[str]:
        """pmsampsize's three may give the share of events, the horizon and follow-up's length."""
        gives_events = stated.prevalence is None
        gives_length = not stated.follow_up and bool(stated.horizon or stated.timepoint)
        used = {
            "rate": gives_events,
            "timepoint": not stated.horizon and bool(stated.follow_up or stated.mean_follow_up),
            "mean_follow_up": gives_events or gives_length,
        }
        unused = (key for key in _PMSAMPSIZE_TIMES if from_file or not used[key])
        return [*super()._riley_only(stated, from_file), *unused]

    def completed(self, stated: Scenario) -> Scenario:
        if stated.prevalence is None and (events := stated.events_by_rate):
            share = checks.number("scenario.rate × mean_follow_up", events, *limits.PREVALENCE)
            stated = replace(stated, prevalence=share)
        return super().completed(stated)

    def restated(self, scenario: Scenario, observed: Observed) -> dict[str, float]:
        """They hold under the file's own censoring: keep its hazards, and censor them anew."""
        from ssray.population.observed_follow_up import observed_follow_up

        seen: Any = self.population(replace(scenario, dropout=Scenario.dropout), observed)
        model = observed_follow_up(observed.sample, observed.eta, scenario.dropout)
        eta = seen.eta_distribution()
        return {
            "prevalence": eta.mean(model.event_probability(eta.values)),
            "c_statistic": model.concordance(seen.scores, seen.mu, seen.sigma),
        }

    def _calibrated(
        self, scenario: Scenario, predictors: Predictors, effects: Floats, observed: Observed | None
    ) -> Population:
        from ssray.population.observed_follow_up import observed_follow_up
        from ssray.population.population import SurvivalPopulation

        aim = self._aim(scenario)
        if observed is not None:
            own = observed_follow_up(observed.sample, observed.eta, scenario.given_dropout)
            return SurvivalPopulation.calibrated(aim, predictors, effects, own)
        model = self._plain_model(scenario)
        population = SurvivalPopulation.calibrated(aim, predictors, effects, model)
        length = scenario.follow_up
        if length is None and scenario.mean_follow_up:
            length = scenario.mean_follow_up / population.mean_follow_up
        if scenario.horizon and scenario.horizon > (length or 1.0):
            raise InputError(
                f"scenario.horizon={scenario.horizon:g} is after follow-up ends, at "
                f"{length or 1:.4g}. Give the longest follow-up in the same unit, with "
                "scenario.follow_up."
            )
        horizon = scenario.horizon or (length and scenario.timepoint)
        return population.at_horizon(
            min(horizon / (length or 1.0), 1.0) if horizon else 1.0, length
        )

    def follow_up(
        self, stated: Scenario, population: Any, sample: Sample | None
    ) -> tuple[FollowUp | None, list[str]]:
        length, notes = population.model.length, []
        if sample is not None:
            return FollowUp(
                sample.horizon, length, "data" if stated.given_dropout is None else "dropout"
            ), []
        horizon = population.model.horizon * (length or 1.0)
        if length and stated.timepoint and abs(stated.timepoint / horizon - 1.0) > 1e-9:
            why = "scenario.horizon" if stated.horizon else "the end of follow-up"
            notes.append(
                f"scenario.timepoint={stated.timepoint:g} contradicts {why}: simulated risks are "
                f"at {horizon:.3g}."
            )
        if length and differ(mean := length * population.mean_follow_up, stated.mean_follow_up):
            notes.append(
                f"scenario.mean_follow_up={stated.mean_follow_up:g} contradicts scenario.follow_up "
                f"and scenario.dropout, which give a mean of {mean:.3g} in the simulation."
            )
        return FollowUp(horizon, length, "dropout"), notes

    def observed_measures(self, sample: Sample, eta: Floats) -> tuple[float, float]:
        from ssray.measures.observed import censored_brier, harrells_c

        return harrells_c(sample, eta), censored_brier(sample, HazardModel().risk(eta))

    def _normal_predictions(self, scenario: Scenario) -> tuple[RiskModel, float, float]:
        scenario.require("prevalence", "c_statistic")
        population: Any = self.population(scenario.with_one_predictor())
        return population.model, population.mu, population.sigma

    def observed_width(self, name: str, sample: Sample, threshold: float | None) -> float:
        import ssray.outcomes.widths as widths

        if name == "oe":
            return widths.kaplan_meier_oe_width(sample, HazardModel().risk(sample.design[1]))
        return {"slope": widths.slope_width, "c_statistic": widths.harrells_c_width}[name](sample)

    def prediction(self, eta: Floats, units: Units) -> Floats:
        return HazardModel().risk(eta)


OUTCOME = Survival()
