"""`analytic`: the formulas alone."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ssray.base.errors import InputError
from ssray.base.notes import Caution, Note, no_effect
from ssray.base.quantity import SLOPE
from ssray.formulas.solving import slope_target
from ssray.measures.criterion import Criterion
from ssray.measures.goals import goals_of
from ssray.outcomes.parts.assumptions import Implied
from ssray.population.scenario import SHAPE_KEYS, UNSURE_KEYS
from ssray.results.records import AnalyticRecord, Requirement
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run
from ssray.runs.settings import Settings
from ssray.settings.keys import SIMULATED

_SIMULATE = "`ssray size` simulates it."


class AnalyticRun(Run):
    simulates = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.scenario, self.strength = settings.scenario, None
        if self.cohort is not None:
            from ssray.runs.own_data.file_scenario import completed  # with Numba

            scenario, self.strength = completed(settings.scenario, self.cohort)
            self.scenario = self.outcome.assumptions.with_strength(scenario)
        simulate = f" {_SIMULATE}" if self.outcome.name in SIMULATED else ""
        for criterion in settings.criterion:
            if criterion.subgroups:
                raise InputError(
                    f"No formula covers criterion.subgroups.{simulate}", key="criterion.subgroups"
                )
            if not criterion.has_formula:
                raise InputError(
                    f"No formula covers criterion={criterion.name} on {criterion.measure}: they "
                    f"cover prap, median and mean on the slope.{simulate}",
                    key="criterion.measure",
                )
        self.formulas = self.outcome.formulas.sizes(self.scenario, settings.criterion)
        if self.odds_in_doubt:  # each split then has its own strength
            self.formulas.if_split = None

    def procedure(self) -> Procedure[Finished]:
        yield from ()
        outcome, criteria, notes, estimated = (
            self.outcome,
            self.settings.criterion,
            [*self._notes()],
            None,
        )
        refined = ["refined"] if self.formulas.refined else []
        if self.strength and (
            refined or outcome.assumptions.strength in outcome.formulas.riley_keys(self.scenario)
        ):
            near = [
                outcome.formulas.sizes(s, criteria, refined) if s else None
                for s in self.strength.scenarios()
            ]
            sizes = [found.best if found else None for found in near]
            estimated = self.strength.record(sizes)
            notes += self.strength.notes(sizes)
        goals = [goal for c in criteria for goal in goals_of(c, {SLOPE: 1.0}, outcome.words.label)]
        required = [Requirement(criterion=str(goal), in_words=goal.in_words) for goal in goals]
        return Finished(
            AnalyticRecord(
                **self.header(notes),
                scenario=self.scenario,
                criteria=required,
                analytic=self.formulas,
                estimated=estimated,
                implied=self._implied(self.formulas.counted_at),
            )
        )

    def _implied(self, n: int | None) -> Implied:
        """By the numbers that are behind the answer."""
        taken = self.outcome.formulas.riley_keys(self.scenario)
        unused: dict[str, Any] = {k: None for k in ("c_statistic", "prevalence") if k not in taken}
        behind = self.scenario if self.formulas.refined else replace(self.scenario, **unused)
        return self.outcome.assumptions.implied(behind, n)

    def _notes(self) -> Iterator[str]:
        stated, scenario, found = self.settings.scenario, self.scenario, self.formulas
        whose = f"{self.outcome.words.authors}'s criteria"
        if self.outcome.name not in SIMULATED:
            yield Caution(
                f"{whose} aim at good calibration on average, which any one study can miss. "
                "The model has the stated number of parameters for each category but one."
            )
        elif found.refined is None:
            why = "no other formula has a root for this scenario and criterion"
            yield Note(f"Riley's criteria aim at average performance, and {why}.", _SIMULATE)
        else:
            yield from self.outcome.formulas.riley_notes(found, found.refined, "refined formula's")
            c, most = self._implied(None).c_statistic, self.outcome.formulas.checked_up_to_c
            if c and c > most:
                yield Caution(f"Above C {most:g} the formulas have not been checked.", _SIMULATE)
            if found.refined < (least := self.outcome.formulas.checked_from_n):
                yield Caution(f"Below {least} participants the formula can be 10% low.", _SIMULATE)
        yield from self.outcome.assumptions.contradictions(scenario)
        why = ": the formulas assume normal predictors, and count them only"
        yield from no_effect(stated.among(SHAPE_KEYS), why)
        yield from no_effect(stated.among(UNSURE_KEYS), " on the formulas", _SIMULATE)
        yield from self.outcome.formulas.unused(stated, scenario)
        if not (found.refined or found.pavlou):  # Riley's take a target for the slope, and no more
            keys = [
                f"criterion.{key}"
                for criterion in self.settings.criterion
                if criterion.name == "prap" or slope_target(criterion) != found.riley_slope
                for key, value in criterion.config().items()
                if value != getattr(Criterion(criterion.name), key)
            ]
            yield from no_effect(dict.fromkeys(keys), f" on {whose}")
        if self.cohort:
            yield from self.cohort.repeated_rows(self.strength is not None, True)
        if data := self.settings.data:
            yield from no_effect(data.among(["horizon", "subgroup", "centre"]), " on the formulas")
        if data or scenario.binary_predictors or scenario.sampler:
            yield Caution(
                "The formulas assume normal predictors. Rare binary or skewed ones can need far "
                "more participants.",
                advice="A simulation (`ssray size`) shows how many.",
            )
