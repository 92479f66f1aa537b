"""The simulated part of `validation`, on the ordinary search."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ssray.base.phrases import percent
from ssray.base.quantity import WIDTH, Quantity
from ssray.measures import summary
from ssray.measures.catalogue import LOWER
from ssray.measures.goals import CentreGoal, Goal, ShareGoal
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.validator import ValidationPlan
from ssray.results.batches import Fits
from ssray.results.records import NoteParts, ValidationRecord
from ssray.results.stored import Table
from ssray.runs import summaries
from ssray.runs.procedure import Procedure, Simulate, within
from ssray.runs.replicates.validation_studies import POWER, WIDEST, ValidationStudies
from ssray.runs.searches.answer_check import checked_search, failed_check, missed_goals
from ssray.runs.searches.history import History
from ssray.runs.searches.rounds import out_of_budget, search
from ssray.runs.settings import Settings
from ssray.search.bounds import Bounds
from ssray.search.curve import Z95
from ssray.search.planner import CONVERGED, MET_AT_MINIMUM, UNATTAINABLE
from ssray.search.search import Advice

_FEWEST_EVENTS, _FIRST_EVENTS = 10, 300
_VARIANCE_OF_C = 0.15  # roughly, of a difference between independent models, for one event
_ROUGHLY = 1.03  # a formula's mean width may be this many times its target without a caution


class _Search(NamedTuple):
    goal: Goal
    bounds: Bounds
    history: History


class SimulatedValidation:
    """It fills in the record."""

    def __init__(
        self,
        outcome: Outcome,
        plan: ValidationPlan,
        settings: Settings,
        record: ValidationRecord,
        count: int,
        largest: int,
    ) -> None:
        self._outcome, self._settings, self._record = outcome, settings, record
        self._count, self._largest = count, largest
        population = outcome.simulator.population(plan.scenario.with_one_predictor())
        population = outcome.validator.population(plan, population)
        record.follow_up, notes = outcome.simulator.follow_up(settings.scenario, population, None)
        record.warnings += notes
        self._studies = ValidationStudies(
            outcome.validator, population, plan, record.targets, settings.seed
        )
        self._share = outcome.assumptions.rarer_share(plan.scenario) or 1.0
        self._widths = [Quantity(name, variant=WIDTH) for name in record.targets]
        self._widths += [WIDEST] if record.targets else []
        self._measured = [*self._widths, *([POWER] if plan.pair and plan.pair.gap else [])]
        self._histories: list[History] = []
        self._looks: dict[int, Fits] = {}  # by n

    def procedure(self) -> Procedure[Table]:
        record, settings, deciding = self._record, self._settings, None
        if not (record.has_formula or settings.n):
            deciding = yield from self._each_on_average()
        if record.assurance and record.n and not settings.n:
            every = ShareGoal(WIDEST, "widest interval", 0.0, record.assurance, (None, 1.0))
            floor = max(self._outcome.validator.floors.values(), default=0)
            deciding = self._new_search(every, 1.1 * record.n, floor)
        if record.power and not settings.n and (record.n or not record.targets):
            deciding = yield from self._for_power(record.power, deciding)
        if deciding and record.n:
            yield from self._settle(deciding)
        if record.n and self._count:
            if record.n not in self._looks:
                if deciding is None:
                    self._histories.append(History())
                history = deciding.history if deciding else self._histories[-1]
                yield from self._look(history, record.n)
            self._summarise(self._looks[record.n])
        record.replicates = sum(history.used.total() for history in self._histories)
        return summaries.stacked([part for history in self._histories for part in history.rows])

    def _on_average(self, name: str, share: float = 1.0) -> Goal:
        words, width = (
            f"width for {self._outcome.words.width_label(name)}",
            self._record.targets[name],
        )
        return CentreGoal(Quantity(name, variant=WIDTH), words, 0.0, share * width, "mean", LOWER)

    def _new_search(self, goal: Goal, start: float, floor: int = 0) -> _Search:
        smallest = max(math.ceil(_FEWEST_EVENTS / self._share), floor)
        budget = self._settings.max_replicates - sum(one.used.total() for one in self._histories)
        start = int(min(max(start, smallest), self._largest))
        bounds = Bounds(start, smallest, self._largest, self._settings.precision, budget, True)
        self._histories.append(History())
        return _Search(goal, bounds, self._histories[-1])

    def _each_on_average(self) -> Procedure[_Search | None]:
        """The search that asks for most."""
        record, deciding = self._record, None
        for name, width in record.targets.items():
            usual = 0.05 if name.startswith("c_") else 0.2  # the width that the first events give
            one = self._new_search(
                self._on_average(name), _FIRST_EVENTS / self._share * (usual / width) ** 2
            )
            searching = search(self._studies, [one.goal], one.bounds, one.history)
            advice = self._noted(one, (yield from within(one.goal.words, searching)))
            record.by_measure[name] = advice.n
            if advice.n is None or advice.n >= (record.n or 0):
                deciding = one
                self._adopt(one, advice)
            if advice.n is None:
                break
        return deciding

    def _for_power(self, power: float, deciding: _Search | None) -> Procedure[_Search | None]:
        """The search that asks for most."""
        record, pair = self._record, self._studies.plan.pair
        assert pair is not None
        goal = ShareGoal(POWER, "z of the difference in C", 0.0, power, (Z95, None))
        variance = _VARIANCE_OF_C * (1.0 - pair.correlation) / self._share
        one = self._new_search(goal, variance * (max(Z95 + ndtri(power), 0.5) / pair.gap) ** 2)
        searching = search(self._studies, [goal], one.bounds, one.history)
        advice = self._noted(one, (yield from within("power", searching)))
        record.by_measure["power"] = advice.n
        if advice.n is not None and advice.n < (record.n or 0):
            return deciding
        self._adopt(one, advice)
        return one

    def _settle(self, one: _Search) -> Procedure[None]:
        """With a check at its answer."""
        record, check = self._record, partial(self._look, one.history)
        searching = checked_search(
            self._studies, [one.goal], one.bounds, one.history, check, self._count
        )
        advice, cautions = yield from within(one.goal.words, searching, final=True)
        self._adopt(one, self._noted(one, advice))
        self._caution(cautions)
        if (quantity := one.goal.quantity) != WIDEST:
            record.by_measure["power" if quantity == POWER else quantity.measure] = record.n
        if record.status == "done":
            record.status = CONVERGED

    def _noted(self, one: _Search, advice: Advice) -> Advice:
        if advice.status == MET_AT_MINIMUM:
            least = one.bounds.smallest
            return Advice(CONVERGED, n=least, interval=(least, least))
        if advice.status != CONVERGED:
            what = (
                "power is still too low"
                if one.goal.quantity == POWER
                else f"{one.goal.words} is still too wide"
            )
            missed = f"The {what} at n = {self._largest:,}."
            spent = advice.status != UNATTAINABLE
            self._record.status = advice.status or ""
            self._record.message = out_of_budget(self._settings) if spent else missed
        return advice

    def _adopt(self, one: _Search, advice: Advice) -> None:
        record = self._record
        record.n, record.search = advice.n, one.history.log(one.goal)
        record.interval = list(advice.interval) if advice.interval else None

    def _look(self, history: History, n: int) -> Procedure[Fits]:
        request, doing = history.request(n, self._count), f"the widths at n = {n:,}"
        (batch,) = yield Simulate("widths", self._studies, [request], self._measured, doing)
        (fits,), (analysis,) = batch.fits, self._studies.analyses
        rows = summaries.table_rows(request, "mle", analysis, fits, self._measured, stage="answer")
        history.rows.append(rows)
        self._looks = {n: fits}
        return fits

    def _summarise(self, fits: Fits) -> None:
        record = self._record
        record.simulated = {
            one.measure: summary.summarise(
                fits[one], one, None, (None, record.targets.get(one.measure, 1.0))
            )
            for one in self._widths
        }
        record.widths = {name: record.simulated[name].mean for name in record.targets}
        if POWER in fits:
            record.power_at_n = float(np.mean(fits[POWER] >= Z95))
        if failed := float(np.mean(fits.failed)):
            record.warnings.append(
                f"{percent(failed)} of the simulated studies had too few events for an interval. "
                "They count as too wide, and are left out of the mean widths."
            )
        if not (self._settings.n or self._settings.assurance):
            lenient = {self._on_average(name, _ROUGHLY): name for name in record.targets}
            missed = (lenient[goal] for goal in missed_goals(list(lenient), fits))
            self._caution([failed_check(self._on_average(name), fits) for name in missed])

    def _caution(self, cautions: Sequence[str]) -> None:
        new = [caution for caution in cautions if caution not in self._record.cautions]
        self._record.warnings += new
        self._record.cautions += new
        self._record.caution_parts += map(NoteParts.of, new)
