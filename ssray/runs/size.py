"""`size`: search for the least n that meets every criterion."""

import math
from dataclasses import replace

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.phrases import no_effect
from ssray.measures.catalogue import split
from ssray.measures.goals import Goal, ShareGoal
from ssray.population.scenario import Scenario
from ssray.results.records import SizeRecord
from ssray.runs import fit_notes, tables, twin
from ssray.runs.experiments import Simulation
from ssray.runs.run import Finished
from ssray.runs.searching import History, search
from ssray.runs.settings import EVALUATE_REPLICATES, Settings
from ssray.runs.simulated import Look, SimulatedRun
from ssray.runs.steps import Steps, within
from ssray.runs.strength import Strength
from ssray.search.planner import BUDGET_EXHAUSTED, CONVERGED, MET_AT_MINIMUM, UNATTAINABLE, Bounds
from ssray.search.search import Advice
from ssray.settings import checks

_FEWEST_EVENTS = 10


class SizeRun(SimulatedRun):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.method, *others = settings.method.values()
        if others:
            names = ",".join(method.name for method in settings.method.values())
            raise InputError(
                f"method=[{names}] names several methods, and a search is for one. "
                f"Sweep them: ssray size -m method={names} ..."
            )
        budget = settings.max_replicates
        self._most_at_answer = min(EVALUATE_REPLICATES, budget // 10)
        if settings.replicates is not None:
            self._most_at_answer = checks.whole("replicates", settings.replicates, 2, budget // 2)
        for key in settings.among(("start_n", "max_n")):
            self.check_n(key, getattr(settings, key))
        self.formulas = self.outcome.formulas(self.scenario, settings.criterion)
        moments = any(c.measure == "slope" and c.name in ("mean", "sd") for c in settings.criterion)
        if moments and self.scenario.parameters <= 2:
            self.warnings.append(
                "With one or two predictors a fitted effect near zero gives a huge slope, so its "
                "mean and SD are unstable and the interval may be too narrow. Prefer the median."
            )
        self.bounds = self._bounds(budget - self._most_at_answer)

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

    def _history(self, simulation: Simulation, goals: list[Goal]) -> History:
        wanted, helps = self.settings.twin, twin.helps(self.method, goals)
        if wanted is not None and not helps:
            self.warnings += no_effect(["twin"], ": it is for a PrAP with a slow method")
        shares = [goal for goal in goals if isinstance(goal, ShareGoal)]
        return History(twin.Twinned(simulation, shares) if helps and wanted is not False else None)

    def steps(self) -> Steps[Finished]:
        optimal, at_limits = self.optimal(self.simulation), None
        goals = self.goals(optimal)
        history = self._history(self.simulation, goals)
        reasons = [goal.out_of_reach(self.method.linear) for goal in goals]
        if any(reasons):
            binding = next(index for index, reason in enumerate(reasons) if reason)
            advice, message = Advice(UNATTAINABLE, binding=binding), reasons[binding]
        else:
            found = yield from search(
                self.simulation, goals, self.bounds, history, self._most_at_answer
            )
            advice, message = self._explain(found, goals)
        look = Look(warnings=[f"The learner's first error was {history.note}"] * bool(history.note))
        if advice.status == CONVERGED and advice.n is not None:
            # A slow method, searched loosely, should not spend most of its time here.
            count = self.settings.replicates or max(
                (history.used.total() - history.twins_alone) // 2, 200
            )
            request = history.request(advice.n, min(count, self._most_at_answer))
            look = yield from self.look_at(request, optimal, stage="answer")
            history.rows += look.rows
            look.warnings += self._riley_notes(advice.n)
            if self.strength:
                at_limits = yield from self._at_limits(self.strength, advice.n)
                look.warnings.append(self.strength.caution(at_limits))
        goal, table = goals[advice.binding or 0], tables.stacked(history.rows)
        if history.rows and advice.status != MET_AT_MINIMUM:
            near = history.near(advice.n or self.bounds.largest, goal.column)
            look.warnings += fit_notes.deciding_fits(goal, near, self.method, self.outcome)
        log = history.log(goal)
        record = SizeRecord(
            **self.fields(advice.n, look, goals, at_limits),
            status=advice.status or "",
            message=message,
            interval=list(advice.interval) if advice.interval else None,
            binding=None if advice.binding is None else str(goal),
            worst_subgroup=split(goal.column)[1] or None if advice.binding is not None else None,
            n_range=[self.bounds.smallest, self.bounds.largest],
            replicates=history.used.total(),
            analytic=self.formulas,
            search=log,
            twin_replicates=history.twins_alone or None,
            **tables.totals([*log, *look.methods.values()]),
        )
        return Finished(record, table)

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
        return (yield from search(simulation, goals, bounds, self._history(simulation, goals))).n

    def _explain(self, advice: Advice, goals: list[Goal]) -> tuple[Advice, str | None]:
        if advice.status == MET_AT_MINIMUM:
            for index, goal in enumerate(goals):
                if reason := goal.never_reached():
                    return Advice(UNATTAINABLE, binding=index), reason
            return advice, (
                f"{' and '.join(map(str, goals))} holds at every n tried, down to the smallest, "
                f"{self.bounds.smallest:,}. It sets no sample size for {self.method.name}: "
                "choose a stricter criterion."
            )
        if advice.status == UNATTAINABLE:
            further = (
                " Raise max_n to look further." if self.bounds.largest < self.largest_n else ""
            )
            return advice, (
                f"{goals[advice.binding or 0]} is still missed at n = {self.bounds.largest:,}, the "
                f"largest that this search may try.{further}"
            )
        if advice.status == BUDGET_EXHAUSTED:
            return advice, (
                f"max_replicates={self.settings.max_replicates} ran out before n was known to "
                f"±{100 * self.bounds.precision:g}%. Raise it, or ask for less with precision."
            )
        return advice, None

    def _riley_notes(self, n: int) -> list[str]:
        first = f"shrinkage (an expected slope of {self.formulas.riley_slope:g})"
        names = [first, *self.outcome.riley_criteria[1:]]
        return [
            f"Riley's criterion on the {name} asks for n = {most:,}, more than the simulated {n:,}."
            for name, most in zip(names, self.outcome.riley_sizes(self.formulas), strict=False)
            if most > n
        ]
