"""What `size` and `predictors` share: one method, a search, and a look at its answer."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import TypedDict

from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.measures.goals import Goal
from ssray.results.batches import Fits
from ssray.results.records import SearchPoint
from ssray.runs import summaries
from ssray.runs.checks import troubled_fits
from ssray.runs.commands.look import Look
from ssray.runs.commands.simulation_run import SimulationRun
from ssray.runs.procedure import Procedure
from ssray.runs.replicates.controls import Controls
from ssray.runs.replicates.loop import Replicates
from ssray.runs.searches.answer_check import checked_search
from ssray.runs.searches.history import History
from ssray.runs.searches.rounds import answer_of, out_of_budget
from ssray.runs.settings import EVALUATE_REPLICATES, Settings
from ssray.search.bounds import Bounds
from ssray.search.planner import BUDGET_EXHAUSTED, CONVERGED, MET_AT_MINIMUM, UNATTAINABLE
from ssray.search.search import Advice
from ssray.settings import checks


@dataclass
class Found:
    advice: Advice
    look: Look = field(default_factory=Look)
    message: str | None = None  # where there is no plain answer


class SearchFields(TypedDict):
    status: str
    message: str | None
    interval: list[int] | None
    binding: str | None
    worst_subgroup: str | None
    replicates: int
    search: list[SearchPoint]
    twin_replicates: int | None
    equivalent_replicates: int | None
    failed_fits: int
    separated_fits: int


class SearchRun(SimulationRun):
    bounds: Bounds

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.analysis, *others = settings.method.values()
        if others:
            names = ",".join(method.name for method in settings.method.values())
            raise InputError(
                f"method=[{names}] names several methods, and a search is for one. "
                f"Sweep them: ssray {self.command} -m method={names} ...",
                key="method",
            )
        budget = settings.max_replicates
        self._most_at_answer = min(EVALUATE_REPLICATES, budget // 10)
        if settings.replicates is not None:
            self._most_at_answer = checks.whole("replicates", settings.replicates, 0, budget // 2)
        self.budget = budget - self._most_at_answer

    @abstractmethod
    def always_met(self, goals: list[Goal]) -> str: ...

    @abstractmethod
    def never_met(self, goals: list[Goal], index: int, history: History) -> str: ...

    @abstractmethod
    def look_at_answer(self, value: int, count: int, history: History) -> Procedure[Look]:
        """On fresh replicates, which it adds to the history."""

    def history(self, simulation: Replicates, goals: list[Goal], bounds: Bounds) -> History:
        wanted = self.settings.twin
        controls = Controls.of(simulation, goals, bounds.precision, bounds.value(bounds.start))
        if wanted is not None and controls is None:
            self.warnings += no_effect(["twin"], ": this search is a plain one anyway")
        return History(None if wanted is False else controls)

    def out_of_reach(self, goals: list[Goal]) -> Found | None:
        for index, goal in enumerate(goals):
            if reason := goal.out_of_reach(
                not (self.simulation.levels_off or self.blueprint.centres.differ)
            ):
                return Found(Advice(UNATTAINABLE, binding=index), message=reason)
        return None

    def search(
        self, simulation: Replicates, goals: list[Goal], history: History
    ) -> Procedure[Found]:
        looks = [Look()]

        def check(value: int) -> Procedure[Fits]:
            looks.append((yield from self.look_at_answer(value, self.at_answer(history), history)))
            assert looks[-1].fits is not None
            return looks[-1].fits

        advice, cautions = yield from checked_search(
            simulation, goals, self.bounds, history, check, self._most_at_answer
        )
        if advice.status == CONVERGED:
            looks[-1].warnings += cautions
            return Found(advice, looks[-1])
        if advice.status == BUDGET_EXHAUSTED:
            return Found(advice, message=out_of_budget(self.settings))
        if advice.status == UNATTAINABLE:
            return Found(advice, message=self.never_met(goals, advice.binding or 0, history))
        for index, goal in enumerate(goals):
            peaks = bool(self.bounds.headings and self.bounds.headings[index])
            if not peaks and (reason := goal.never_reached()):
                return Found(Advice(UNATTAINABLE, binding=index), message=reason)
        return Found(advice, message=self.always_met(goals))

    def at_answer(self, history: History) -> int:
        """A slow method, searched loosely, should not spend most of its time there."""
        fits = history.used.total() - history.twins_alone
        spared = history.controls and history.controls.pool_rows and not history.controls.twinned
        share = 0.25 if history.twins_alone else 0.8 if spared else 0.5
        usual = max(fits // 8, 60) if self.bounds.thrifty else max(int(share * fits), 200)
        count = self.settings.replicates or usual
        return min(count, self._most_at_answer)

    def search_fields(self, found: Found, goals: list[Goal], history: History) -> SearchFields:
        """It adds its notes to the look."""
        advice, look = found.advice, found.look
        goal, (value, interval) = goals[advice.binding or 0], answer_of(advice, self.bounds)
        if history.note and not look.methods:
            look.warnings.append(f"The learner's first error was {history.note}")
        if history.rows and advice.status != MET_AT_MINIMUM:
            near = history.near(value or self.bounds.value(self.bounds.largest), goal)
            look.warnings += troubled_fits.deciding_fits(goal, near, self.analysis, self.outcome)
        log, binds = history.log(goal), advice.binding is not None
        counts = summaries.totals([*log, *look.methods.values()])
        return SearchFields(
            status=advice.status or "",
            message=found.message,
            interval=interval,
            binding=str(goal) if binds else None,
            worst_subgroup=goal.quantity.group or None if binds else None,
            replicates=history.used.total(),
            search=log,
            twin_replicates=history.twins_alone or None,
            equivalent_replicates=history.worth(goal),
            failed_fits=counts["failed_fits"],
            separated_fits=counts["separated_fits"],
        )
