"""`size`: search for the least n that meets every criterion."""

import math
from dataclasses import replace

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.measures.criterion import Criterion
from ssray.measures.goals import Goal, ShareGoal, goals_of
from ssray.population.scenario import Scenario
from ssray.results.records import Examples, SizeRecord
from ssray.runs import tables
from ssray.runs.examples import examples
from ssray.runs.run import Finished
from ssray.runs.searched import SearchedRun
from ssray.runs.searching import search
from ssray.runs.settings import Settings
from ssray.runs.simulated import Look
from ssray.runs.steps import Steps, within
from ssray.runs.strength import Strength
from ssray.search.planner import CONVERGED, Bounds

_FEWEST_EVENTS = 10


class SizeRun(SearchedRun):
    illustrated = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        for key in settings.among(("start_n", "max_n")):
            self.check_n(key, getattr(settings, key))
        self.formulas = self.outcome.formulas(self.scenario, settings.criterion)
        moments = any(c.measure == "slope" and c.name in ("mean", "sd") for c in settings.criterion)
        if moments and self.scenario.parameters <= 2:
            self.warnings.append(
                "With one or two predictors a fitted effect near zero gives a huge slope, so its "
                "mean and SD are unstable and the interval may be too narrow. Prefer the median."
            )
        self.bounds = self._bounds(self.budget)

    def _bounds(self, budget: int) -> Bounds:
        formulas, settings = self.formulas, self.settings
        # Below this no one would fit a model, and failed fits would decide the answer.
        smallest = max(2 * (self.scenario.parameters + 1), 10)
        if share := self.outcome.rarer_share(self.scenario):
            smallest = max(smallest, math.ceil(round(_FEWEST_EVENTS / share, 6)))
        if (formulas.refined or 0) > self.largest_n:
            raise InputError(
                f"This scenario needs about n = {formulas.refined:,} by the refined formula, "
                f"past the limit of {limits.CELLS:,} for n × predictors. "
                "`ssray analytic` gives the formulas' answers."
            )
        seed = settings.start_n or formulas.pavlou
        start = seed or formulas.riley_criteria[0]
        # A learner's performance can level off short of the target, and large fits are slow.
        usual = max(1_000_000, 100 * start) if self.method.linear else 20 * max(start, smallest)
        largest = settings.max_n or min(usual, self.largest_n)
        if largest <= smallest:
            raise InputError(
                f"max_n={largest} is too small: the search starts at n = {smallest:,}."
            )
        if settings.start_n and not smallest <= start <= largest:
            self.warnings.append(
                f"start_n={start} is outside the search's range, {smallest:,} to {largest:,}, so "
                "it starts at the nearer end."
            )
        start = min(max(start, smallest), largest)
        return Bounds(start, smallest, largest, settings.precision, budget, seeded=seed is not None)

    def steps(self) -> Steps[Finished]:
        optimal, look, at_limits = self.optimal(self.simulation), Look(), None
        goals = self.goals(optimal)
        history = self.history(self.simulation, goals)
        shown: list[Examples] = []
        found = advice, _ = yield from self.search(self.simulation, goals, history)
        if advice.status == CONVERGED and advice.n is not None:
            request = history.request(advice.n, self.at_answer(history))
            look = yield from self.look_at(request, optimal, stage="answer")
            history.rows += look.rows
            look.warnings += self._riley_notes(advice.n)
            if self.illustrated:
                shown = yield from self._examples(advice.n, goals[advice.binding or 0])
            if self.strength:
                at_limits = yield from self._at_limits(self.strength, advice.n)
                look.warnings += self.strength.notes(at_limits)
        record = SizeRecord(
            **self.search_fields(found, goals, history, look),
            **self.fields(advice.n, look, goals, at_limits),
            n_range=[self.bounds.smallest, self.bounds.largest],
            analytic=self.formulas,
            examples=shown,
        )
        return Finished(record, tables.stacked(history.rows))

    def _examples(self, n: int, goal: Goal) -> Steps[list[Examples]]:
        if not isinstance(goal, ShareGoal):
            (goal,) = goals_of(Criterion(), {"slope": 1.0}, self.outcome.label)
        assert isinstance(goal, ShareGoal)
        riley = (
            {"riley": self.formulas.riley}
            if self.formulas.riley <= min(20 * n, self.largest_n)
            else {}
        )
        return (yield from examples(self.simulation, goal, {"answer": n, **riley}))

    def _at_limits(self, strength: Strength, n: int) -> Steps[list[int | None]]:
        """Rougher searches, at the confidence limits of the file's C or R²."""
        sizes = []
        for end, scenario in zip(("lower", "upper"), strength.scenarios(), strict=True):
            name = f"{end} limit of {self.outcome.strength}"
            steps = (
                within(name, self._at(scenario, strength.inflation(scenario), n))
                if scenario
                else None
            )
            sizes.append((yield from steps) if steps else None)
        return sizes

    def _at(self, scenario: Scenario, inflation: float, n: int) -> Steps[int | None]:
        try:
            simulation = self.simulation_for(scenario)
        except InputError:  # these predictors cannot reach that C, or nobody has that risk
            return None
        goals, bounds = self.goals(self.optimal(simulation)), self.bounds
        if any(goal.out_of_reach(self.method.linear) for goal in goals):
            return None
        # Just precise enough to tell this n from the answer.
        precision = max(min(2.0 * bounds.precision, 0.2), min(0.5 * abs(math.log(inflation)), 0.1))
        start = bounds.clip(n * inflation if goals[0].column == "slope" else n)
        bounds = replace(bounds, start=start, precision=precision, seeded=True)
        return (yield from search(simulation, goals, bounds, self.history(simulation, goals))).n

    def always_met(self, goals: list[Goal]) -> str:
        return (
            f"{' and '.join(map(str, goals))} holds at every n tried, down to the smallest, "
            f"{self.bounds.smallest:,}. It sets no sample size for {self.method.name}: "
            "choose a stricter criterion."
        )

    def never_met(self, goal: Goal) -> str:
        further = " Raise max_n to look further." * (self.bounds.largest < self.largest_n)
        return (
            f"{goal} is still missed at n = {self.bounds.largest:,}, the largest that this search "
            f"may try.{further}"
        )

    def _riley_notes(self, n: int) -> list[str]:
        first = f"shrinkage (an expected slope of {self.formulas.riley_slope:g})"
        names = [first, *self.outcome.riley_criteria[1:]]
        return [
            f"Riley's criterion on the {name} asks for n = {most:,}, more than the simulated {n:,}."
            for name, most in zip(names, self.outcome.riley_sizes(self.formulas), strict=False)
            if most > n
        ]
