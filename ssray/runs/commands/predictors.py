"""`predictors`: search for the most parameters that a given n can afford."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.phrases import counted
from ssray.measures.goals import Goal
from ssray.outcomes.counts import by_formula
from ssray.population.scenario import Scenario
from ssray.results.batches import Request
from ssray.results.records import PredictorsRecord
from ssray.runs import summaries
from ssray.runs.commands.look import Look
from ssray.runs.commands.search_run import SearchRun
from ssray.runs.procedure import Procedure
from ssray.runs.replicates.by_count import SHARES, ByCount, with_count
from ssray.runs.run import Finished
from ssray.runs.searches.history import History
from ssray.runs.searches.rounds import answer_of
from ssray.runs.settings import Settings
from ssray.search.bounds import CountBounds
from ssray.search.planner import UNATTAINABLE
from ssray.settings import checks


class PredictorsRun(SearchRun):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        start, most, one = map(CountBounds.place, (self.scenario.parameters, self._most, 1))
        self.bounds = CountBounds(
            start,
            most,
            one,
            settings.precision,
            self.budget,
            True,
            thrifty=self.analysis.method.thrifty,
        )
        self._looked_at = 0  # replicates

    def completed(self, stated: Scenario) -> Scenario:
        """With the formulas' count, which the search starts from."""
        settings, self.source = self.settings, None
        self._refuse_what_fixes_the_count(stated)
        self._open = stated if self.cohort is None else self._from_the_file(stated)
        rows = self.cohort.sample.n if self.cohort else None
        self.n = checks.whole("n", rows if settings.n is None else settings.n, 10, limits.CELLS)
        self._most = min(limits.PREDICTORS, limits.CELLS // self.n, self.n // 2 - 1)
        if isinstance(stated.correlation, float) and stated.correlation < 0.0:
            self._most = min(self._most, math.floor(1.0 - 0.99 / stated.correlation))
        self._open = self.outcome.assumptions.completed(self._open)
        self.outcome.assumptions.require(self._open, but=["predictors"])
        normal = self.outcome.assumptions.with_strength(self._open)
        self.by_formula = by_formula(self.outcome, normal, settings.criterion, self.n)
        start = self.by_formula["refined"] or self.by_formula["riley"] or 1
        return with_count(self._open, min(start, self._most))

    def _refuse_what_fixes_the_count(self, stated: Scenario) -> None:
        fixed = stated.among(["effects", "sampler", "truth"]) + self.settings.individual.among(
            ["x"]
        )
        if isinstance(self.settings.missing.share, tuple | dict):
            fixed.append("missing.share, by predictor,")
        if any("unpenalised" in one.config() for one in self.settings.method.values()):
            fixed.append("method.unpenalised")
        if not isinstance(stated.correlation, float):
            fixed.append("scenario.correlation, as a matrix,")
        for name in fixed:
            raise InputError(
                f"{name} is for one number of predictors, and this search varies it.", key=name
            )
        if not stated.among(SHARES):
            self.warnings += no_effect(
                stated.among(["predictors"]), ": it is what this search finds"
            )

    def _from_the_file(self, stated: Scenario) -> Scenario:
        from ssray.runs.own_data import file_scenario  # with pandas

        shape: dict[str, Any] = {
            name: getattr(stated, name) for name in ("predictors", *SHARES, "correlation")
        }
        plain = replace(
            stated, predictors=None, binary_predictors=0, noise_predictors=0, correlation=0.0
        )
        scenario, self.strength = file_scenario.completed(plain, self.rows)
        if self.rows.gaps is not None and not self.settings.missing.is_stated:
            raise InputError(
                "`predictors` varies the number of predictors, so it cannot use the data's own "
                "gaps. State them with missing.share or missing.rows.",
                key="missing.share",
            )
        self.warnings += self.rows.repeated_rows(self.strength is not None, True)
        assert self.settings.data is not None
        self.warnings += no_effect(
            self.settings.data.among(["subgroup", "horizon"]), " on `predictors`"
        )
        self.warnings.append(
            Caution(
                "The predictors were simulated, and not drawn from the data.",
                advice="`ssray evaluate` judges the data's own columns, rare ones included.",
            )
        )
        return replace(scenario, **shape)

    def always_met(self, goals: list[Goal]) -> str:
        strength = self.outcome.assumptions.strength
        return (
            f"{' and '.join(map(str, goals))} holds at every count tried, up to the largest, "
            f"{self._most:,}. That does not make so large a model sound: shrinkage can meet a "
            "criterion by weakening the model. Ask also that little of its strength is lost, with "
            f"criterion.measure={strength} criterion.within=0.02."
        )

    def never_met(self, goals: list[Goal], index: int, history: History) -> str:
        return f"At n = {self.n:,}, {goals[index]} is missed at every count tried, down to one."

    def look_at_answer(self, value: int, count: int, history: History) -> Procedure[Look]:
        self.assume(with_count(self._open, value))
        request = Request(self.n, self._looked_at, self._looked_at + count)
        self._looked_at = request.stop
        look = yield from self.look_at(request, self.optimal(self.simulation), stage="answer")
        history.request(value, count)
        history.rows += [part | {"n": np.full(count, value)} for part in look.rows]
        return look

    def _fewer_than_stated(self, count: int) -> list[str]:
        """Beside scenario.predictors they keep a share, and that can always be had."""
        stated, simulated = self._open, with_count(self._open, max(count, 1))
        return [
            Caution(
                f"The {getattr(stated, name)} {name.replace('_', ' ')} that were stated are more "
                "than fit into "
                f"{counted(simulated.parameters, 'parameter')}, so this answer is for "
                f"{getattr(simulated, name)} of them.",
                advice="To keep their share as the count changes, give the total as "
                "scenario.predictors.",
                key=f"scenario.{name}",
            )
            for name in SHARES
            if stated.predictors is None and getattr(simulated, name) < getattr(stated, name)
        ]

    def procedure(self) -> Procedure[Finished]:
        experiment = ByCount(self.blueprint, self._open, self.n)
        goals = self.goals(self.optimal(self.simulation))
        history = self.history(experiment, goals, self.bounds)
        found = self.out_of_reach(goals) or (yield from self.search(experiment, goals, history))
        advice, look = found.advice, found.look
        count = 0 if advice.status == UNATTAINABLE else answer_of(advice, self.bounds)[0]
        if count is not None:
            look.warnings += self._fewer_than_stated(count)
            if max(count, 1) != self.scenario.parameters:
                self.assume(with_count(self._open, max(count, 1)))
        if count:
            yield from self.describe_holdout(
                self.n, look, goals, look.fits.size if look.fits else 0
            )
        if count and self.strength:
            look.warnings += self.strength.notes()
        if self.by_formula["riley"] == 0:
            look.warnings.append(f"By Riley's criteria n = {self.n:,} is too small for any model.")
        searched = self.search_fields(found, goals, history)
        searched["search"] = [
            replace(point, n=self.n, predictors=point.n) for point in searched["search"]
        ]
        fields = self.fields(self.n, look, goals)
        if not count:
            fields["implied"] = self.outcome.assumptions.implied(
                self.scenario, None, self.simulation.population
            )
        record = PredictorsRecord(
            **searched, **fields, predictors=count, by_formula=self.by_formula
        )
        rows = [
            part | {"predictors": part["n"], "n": np.full(part["n"].size, self.n)}
            for part in history.rows
        ]
        return Finished(record, summaries.stacked(rows))
