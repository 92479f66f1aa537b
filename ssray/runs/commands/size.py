"""`size`: search for the least n that meets every criterion."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ssray.base import limits
from ssray.base.errors import InputError, RunError
from ssray.base.notes import Caution, Note
from ssray.base.phrases import counted
from ssray.base.quantity import SLOPE
from ssray.measures.criterion import Criterion
from ssray.measures.goals import Goal, ShareGoal, goals_of
from ssray.population.population import Population
from ssray.population.scenario import Scenario
from ssray.results.batches import Request
from ssray.results.records import Examples, SizeRecord
from ssray.runs import summaries
from ssray.runs.commands.look import Look
from ssray.runs.commands.search_run import Found, SearchRun
from ssray.runs.own_data.pilot_effects import PilotEffects
from ssray.runs.own_data.strength import Strength
from ssray.runs.procedure import Procedure, within
from ssray.runs.replicates.example_curves import Pool, examples
from ssray.runs.replicates.simulation import ByCentres, Simulation
from ssray.runs.run import Finished
from ssray.runs.searches import peaks, reach
from ssray.runs.searches.history import History
from ssray.runs.searches.rounds import search
from ssray.runs.settings import Settings
from ssray.search.bounds import Bounds
from ssray.search.planner import CONVERGED, MET_AT_MINIMUM, UNATTAINABLE
from ssray.search.search import Advice

_MOST_OVER_RILEY = 100
_TIMES_FOR_TREES, _LARGE_STUDIES = 2, 3
_MUCH_LOST = 0.02  # of C or R²
_AT_LIMITS, _BY_EFFECTS, _OF_CENTRES = 0.08, 0.05, 0.15  # the precisions of the rougher searches


class SizeRun(SearchRun):
    illustrated = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        for key in settings.among(("start_n", "max_n")):
            self.check_n(key, getattr(settings, key))
        # The dearer formulas wait for whoever runs this, unless they may refuse it.
        self.formulas = self.outcome.formulas.sizes(self.scenario, settings.criterion, wanted=())
        if _MOST_OVER_RILEY * self.formulas.riley > self.largest_n:
            self.formulas = self.outcome.formulas.sizes(self.scenario, settings.criterion)
        moments = any(c.measure == "slope" and c.name in ("mean", "sd") for c in settings.criterion)
        if moments and self.scenario.parameters <= 2:
            self.warnings.append(
                Note(
                    "With one or two predictors a fitted effect near zero gives a huge slope, so "
                    "its mean and SD are unstable and the interval may be too narrow.",
                    advice="Prefer the median.",
                    key="criterion",
                )
            )
        self.bounds = self._bounds(self.budget)

    def _bounds(self, budget: int) -> Bounds:
        formulas, settings = self.formulas, self.settings
        smallest = self.smallest_n()
        if (formulas.refined or 0) > self.largest_n:
            raise InputError(
                f"This scenario needs about n = {formulas.refined:,} by the refined formula, "
                f"past the limit of {limits.CELLS:,} for n × predictors. "
                "`ssray analytic` gives the formulas' answers."
            )
        seed = settings.start_n or formulas.pavlou or formulas.refined
        start = seed or formulas.riley_criteria[0]
        # The formulas count those that a model is fitted to.
        fitted = self.usable_share * (1.0 - self.blueprint.holdout)
        start = settings.start_n or round(start / fitted)
        # A dear method, or few centres, may level off short of the target: that is slow to find.
        far = self.analysis.method.cheap and not self.blueprint.centres.differ
        usual = max(1_000_000, 100 * start) if far else 20 * max(start, smallest)
        if thrifty := self.analysis.method.thrifty:
            usual = max(usual, reach.LARGE_FOR_A_LEARNER)
            start = settings.start_n or _TIMES_FOR_TREES * start
        largest = settings.max_n or min(usual, self.largest_n)
        if largest <= smallest:
            raise InputError(
                f"max_n={largest} is too small: the search starts at n = {smallest:,}.", key="max_n"
            )
        if settings.start_n and not smallest <= start <= largest:
            self.warnings.append(
                f"start_n={start} is outside the search's range, {smallest:,} to {largest:,}, so "
                "it starts at the nearer end."
            )
        start = min(max(start, smallest), largest)
        seeded = seed is not None and (bool(settings.start_n) or not thrifty)
        return Bounds(start, smallest, largest, settings.precision, budget, seeded, thrifty=thrifty)

    def procedure(self) -> Procedure[Finished]:
        self.formulas = self.outcome.formulas.sizes(self.scenario, self.settings.criterion)
        self.bounds = self._bounds(self.budget)
        self._optimal = self.optimal(self.simulation)
        goals = self.goals(self._optimal)
        history = self.history(self.simulation, goals, self.bounds)
        if not (found := self.out_of_reach(goals) or (yield from self._beyond_the_method(goals))):
            self.bounds = yield from self._headed(self.simulation, goals, self.bounds, *self.large)
            found = yield from self.search(self.simulation, goals, history)
            found = yield from self._with_test_set(found, goals, history)
        centres_needed = yield from self._centres_needed(found, goals)
        advice, notes = found.advice, found.look.warnings
        window, at_limits, by_effects, if_split = None, None, None, None
        shown: list[Examples] = []
        if advice.status in (CONVERGED, MET_AT_MINIMUM):
            least = advice.n or self.bounds.smallest
            window, cautions = yield from peaks.find_window(
                self.simulation, goals, self.bounds, history, least
            )
            notes += cautions
            if window and advice.n is None:
                found.message = self._sets_no_size("in the smallest studies", goals)
        if advice.status == CONVERGED and advice.n is not None:
            notes += self.outcome.formulas.riley_notes(self.formulas, advice.n, "simulated")
            notes += self._calibrated_but_weak(found.look, goals)
            if self.illustrated and self.settings.replicates != 0:
                shown = yield from self._examples(found.look, goals[advice.binding or 0])
            if self.odds_in_doubt:  # each split then has its own strength
                self.formulas.if_split = None
            elif len(self.scenario.categories or ()) > 2:
                if_split = yield from within("split in two", self._if_split(advice.n))
            if self.strength:
                at_limits = yield from self._at_limits(self.strength, advice.n)
                notes += self.strength.notes(at_limits)
            if effects := self.effects_in_doubt(advice.n):
                by_effects = yield from self._by_effects(effects, advice.n)
                notes.append(effects.note([self.analysis.name], advice.n, by_effects))
        yield from self.describe_update(found.look)
        record = SizeRecord(
            **self.search_fields(found, goals, history),
            **self.fields(advice.n, found.look, goals, at_limits),
            n_range=[self.bounds.smallest, self.bounds.largest],
            centres_needed=centres_needed,
            window=window,
            n_by_effects=by_effects,
            n_if_split=if_split,
            analytic=self.formulas,
            examples=shown,
        )
        return Finished(record, summaries.stacked(history.rows))

    def _beyond_the_method(self, goals: list[Goal]) -> Procedure[Found | None]:
        largest = self.bounds.largest
        far = self.settings.max_n or self.bounds.clip(max(reach.LARGE, 100 * self.bounds.start))
        yield from self.large_studies(_LARGE_STUDIES, (far, largest))
        (large,) = self.large
        for index, goal in enumerate(goals):
            if large and goal.quantity in large.fits and large.misses(goal):
                advice = "Ask for less, or try method.knots or method=boosting."
                if self.updating:
                    advice = "Ask for less, or update more of the model."
                if self.analysis.method.flexible or self.settings.max_n:
                    advice = "Ask for less, or raise max_n to look further."
                message = f"{reach.out_of_its_reach(self.simulation, goal, large)} {advice}"
                return Found(Advice(UNATTAINABLE, binding=index), message=message)
        return None

    def _calibrated_but_weak(self, look: Look, goals: list[Goal]) -> list[str]:
        """A learner can be well calibrated long before it has learnt much."""
        if not (self.analysis.method.thrifty and look.methods) or any(g.better for g in goals):
            return []
        name = self.outcome.assumptions.strength
        stats = next(iter(look.methods.values())).measures[name]
        if not (stats.optimal or 0.0) - (stats.median or 0.0) > _MUCH_LOST:
            return []
        caution = Caution(
            f"At this size the model's median {self.outcome.words.label(name)} is "
            f"{stats.median:.3f}, where the true model's is {stats.optimal:.3f}: the criterion "
            "does not ask that it tell patients apart well.",
            f"For that, use criterion.measure={name} with criterion.within.",
            "criterion.measure",
        )
        return [caution]

    def _with_test_set(self, found: Found, goals: list[Goal], history: History) -> Procedure[Found]:
        """The answer, made larger if the widths that were asked for need that."""
        n = needed = found.advice.n
        if self.held_out is None or found.advice.status != CONVERGED or n is None:
            return found
        if self.settings.test_widths:
            test = yield from self.held_out.size(self.scenario)
            needed = math.ceil((test or 0) / self.usable_share / self.blueprint.holdout)
        count = found.look.fits.size if found.look.fits else 0
        if needed and needed > n:
            if needed > self.largest_n:
                raise RunError(f"The test set's widths need n = {needed:,}, too many to simulate.")
            look = (yield from self.look_at_answer(needed, count, history)) if count else Look()
            look.warnings.append(
                Caution(f"The test set's intervals decide n. The model alone would need {n:,}.")
            )
            found = Found(replace(found.advice, n=needed, interval=(needed, needed)), look)
        yield from self.describe_holdout(max(n, needed or 0), found.look, goals, count)
        assert found.look.holdout is not None
        found.look.holdout.decides = found.advice.n != n or None
        found.look.holdout.n_without = self.simulation.developed_on(n)
        return found

    def _centres_needed(self, found: Found, goals: list[Goal]) -> Procedure[int | None]:
        """Where no n will do. It adds to the message."""
        count = self.blueprint.centres.count
        if not (count and self.blueprint.centres.differ and found.advice.status == UNATTAINABLE):
            return None
        n = self.bounds.clip(2 * self.bounds.start)
        most = max(n // 10, 4 * count)
        bounds = Bounds(2 * count, count, most, _OF_CENTRES, self.budget, seeded=False)
        searching = search(ByCentres(self.simulation, n), goals, bounds, History())
        needed = (yield from within("centres", searching)).n
        if needed:
            found.message = (
                f"With {counted(count, 'centre')}, more patients are not enough: "
                f"{goals[found.advice.binding or 0]} is still missed at "
                f"n = {self.bounds.largest:,}, because so few may not be typical of all. About "
                f"{needed:,} centres would meet it with {n:,} patients."
            )
        return needed

    def look_at_answer(self, value: int, count: int, history: History) -> Procedure[Look]:
        look = yield from self.look_at(history.request(value, count), self._optimal, stage="answer")
        history.rows += look.rows
        return look

    def _headed(
        self,
        simulation: Simulation,
        goals: list[Goal],
        bounds: Bounds,
        large: reach.LargeStudies | None = None,
    ) -> Procedure[Bounds]:
        if self.blueprint.centres.differ:  # even the largest studies differ, by their centres
            return bounds
        typical = self.formulas.riley_criteria[0]
        return (yield from peaks.with_headings(simulation, goals, bounds, typical, large))

    def _examples(self, look: Look, goal: Goal) -> Procedure[list[Examples]]:
        if look.request is None or look.fits is None:
            return []
        n, chance = look.request.n, goal.target if isinstance(goal, ShareGoal) else None
        if not isinstance(goal, ShareGoal):
            (goal,) = goals_of(Criterion(), {SLOPE: 1.0}, self.outcome.words.label)
        assert isinstance(goal, ShareGoal)
        pools = [Pool("answer", look.request, look.fits[goal.quantity], chance)]
        riley = self.formulas.riley
        # Riley's size needs replicates of its own, which a slow method cannot spare.
        if self.analysis.method.cheap and n != riley <= min(20 * n, self.largest_n):
            pools.append(Pool("riley", Request(riley, 0, 0), np.empty(0), None))
        return (yield from examples(self.simulation, goal, pools))

    def _at_limits(self, strength: Strength, n: int) -> Procedure[list[int | None]]:
        """Rougher searches, at the confidence limits of the file's C or R²."""
        sizes: list[int | None] = []
        stretch = strength.stretch
        on_the_slope = self.settings.criterion[0].measure == "slope"
        for end, scenario in zip(("lower", "upper"), strength.scenarios(stretch), strict=True):
            if scenario is None:
                sizes.append(None)
                continue
            start = n * strength.inflation(scenario) if on_the_slope else n
            name = f"{end} limit of {self.outcome.assumptions.strength}"
            sizes.append((yield from within(name, self._roughly(scenario, start, _AT_LIMITS))))
        if stretch == 1.0:
            return sizes
        if not (sizes[0] and sizes[1]):
            return [None, None]
        factor = (sizes[0] / sizes[1]) ** (0.5 / stretch)
        return [round(n * factor), round(n / factor)]

    def _by_effects(self, effects: PilotEffects, n: int) -> Procedure[dict[str, int | None]]:
        """Rougher searches, with other effects that the file allows."""
        sizes = {}
        for name, pattern in effects.patterns.items():
            scenario = replace(self.scenario, effects=pattern.tolist())
            search_there = self._roughly(scenario, n, _BY_EFFECTS)
            sizes[name] = yield from within(f"{name.replace('_', ' ')} effects", search_there)
        return sizes

    def _if_split(self, n: int) -> Procedure[int | None]:
        def split(populations: Mapping[str, Any]) -> dict[str, Population]:
            return {name: one.split_in_two() for name, one in populations.items()}

        whole = self.simulation
        simulation = replace(
            whole, populations=split(whole.populations), truths=[*map(split, whole.truths)]
        )
        return (yield from self._searched(simulation, 1.3 * n, _BY_EFFECTS))

    def _roughly(self, scenario: Scenario, start: float, precision: float) -> Procedure[int | None]:
        try:
            simulation = self.simulation_for(scenario)
        except InputError:  # these predictors cannot reach that C, or nobody has that risk
            return None
        return (yield from self._searched(simulation, start, precision))

    def _searched(
        self, simulation: Simulation, start: float, precision: float
    ) -> Procedure[int | None]:
        goals = self.goals(self.optimal(simulation))
        if self.out_of_reach(goals):
            return None
        bounds = replace(
            self.bounds,
            start=self.bounds.clip(start),
            precision=max(min(2.0 * self.bounds.precision, 0.2), precision),
            seeded=True,
        )
        bounds = yield from self._headed(simulation, goals, bounds)
        history = self.history(simulation, goals, bounds)
        advice = yield from search(simulation, goals, bounds, history)
        return bounds.smallest if advice.status == MET_AT_MINIMUM else advice.n

    def _sets_no_size(self, where: str, goals: list[Goal]) -> str:
        return (
            f"{' and '.join(map(str, goals))} holds {where}. It sets no sample size for "
            f"{self.analysis.name}: choose a stricter criterion."
        )

    def always_met(self, goals: list[Goal]) -> str:
        where = f"at every n tried, down to the smallest, {self.bounds.smallest:,}"
        return self._sets_no_size(where, goals)

    def never_met(self, goals: list[Goal], index: int, history: History) -> str:
        goal, heading = goals[index], self.bounds.headings[index] if self.bounds.headings else None
        reason = peaks.reason(self.simulation, goal, heading)
        if max(history.used) < self.bounds.largest:
            return f"{peaks.no_peak_will_do(goals, index, history)} {reason}".strip()
        further = "Raise max_n to look further." if self.bounds.largest < self.largest_n else ""
        return (
            f"{goal} is still missed at n = {self.bounds.largest:,}, the largest that this search "
            f"may try. {reason if heading and heading.missed else further}"
        ).strip()
