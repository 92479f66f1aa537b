"""The simulated part of `validation`, on the ordinary search."""

import math

import numpy as np

from ssray.base.phrases import percent
from ssray.measures import summary
from ssray.measures.catalogue import LOWER, WIDTH
from ssray.measures.goals import CentreGoal, Goal, ShareGoal
from ssray.outcomes.outcome import Outcome, ValidationPlan
from ssray.results.batches import Request
from ssray.results.records import ValidationRecord
from ssray.results.stored import Table
from ssray.runs import tables
from ssray.runs.searched import out_of_budget
from ssray.runs.searching import History, search
from ssray.runs.settings import Settings
from ssray.runs.steps import Simulate, Steps, within
from ssray.runs.validation_studies import WIDEST, ValidationStudies
from ssray.search.planner import CONVERGED, MET_AT_MINIMUM, UNATTAINABLE, Bounds
from ssray.search.search import Advice

_FEWEST_EVENTS, _FIRST_EVENTS = 10, 300


def simulate(
    outcome: Outcome,
    plan: ValidationPlan,
    settings: Settings,
    record: ValidationRecord,
    count: int,
    largest: int,
) -> Steps[Table]:
    """Fills in the record."""
    population = outcome.population(plan.scenario.with_one_predictor())
    record.follow_up, notes = outcome.follow_up(settings.scenario, population, None)
    studies = ValidationStudies(outcome, population, plan, record.targets, settings.seed)
    share = outcome.rarer_share(plan.scenario) or 1.0
    smallest = math.ceil(_FEWEST_EVENTS / share)
    rows: list[Table] = []

    def searched(goal: Goal, start: float, floor: int = 0) -> Steps[Advice]:
        history, low = History(), max(smallest, floor)
        budget = settings.max_replicates - record.replicates
        bounds = Bounds(
            int(min(max(start, low), largest)), low, largest, settings.precision, budget, True
        )
        advice = yield from within(
            goal.words, search(studies, [goal], bounds, history), goal.column == WIDEST
        )
        record.replicates += history.used.total()
        rows.extend(history.rows)
        if advice.status == MET_AT_MINIMUM:
            advice = Advice(CONVERGED, n=low, interval=(low, low))
        if advice.status != CONVERGED:
            record.status = advice.status or ""
            missed = f"The {goal.words} is still too wide at n = {largest:,}."
            record.message = missed if advice.status == UNATTAINABLE else out_of_budget(settings)
        if advice.n is None or goal.column == WIDEST or advice.n >= (record.n or 0):
            record.n, record.search = advice.n, history.log(goal)
            record.interval = list(advice.interval) if advice.interval else None
        return advice

    for name, width in () if record.has_formula or settings.n else record.targets.items():
        if record.status != UNATTAINABLE:
            goal = CentreGoal(
                WIDTH + name, f"width for {outcome.width_label(name)}", 0.0, width, "mean", LOWER
            )
            first = (
                _FIRST_EVENTS / share * (0.2 / width / (4.0 if name == "c_statistic" else 1.0)) ** 2
            )
            record.by_measure[name] = (yield from searched(goal, first)).n
    if settings.assurance and record.n and not settings.n:
        every = ShareGoal(WIDEST, "widest interval", 0.0, settings.assurance, (None, 1.0))
        yield from searched(
            every, 1.1 * record.n, max(outcome.validation_floors.values(), default=0)
        )
    if record.search and record.status == "done":
        record.status = CONVERGED
    if record.n:
        names = {**{name: WIDTH + name for name in record.targets}, "all": WIDEST}
        used = sum(part["n"].size for part in rows if part["n"][0] == record.n)
        request = Request(record.n, used, used + count)
        doing = f"the widths at n = {record.n:,}"
        (batch,) = yield Simulate("widths", studies, [request], [*names.values()], doing)
        columns = tables.columns_of(batch, 0, [*names.values()])
        record.replicates += count
        record.simulated = {
            name: summary.summarise(
                columns[column], column, None, (None, record.targets.get(name, 1.0))
            )
            for name, column in names.items()
        }
        record.widths = {name: record.simulated[name].mean for name in record.targets}
        rows.append(tables.table_rows(request, "mle", studies.methods[0], columns, stage="answer"))
        if failed := float(np.mean(columns["failure"] > 0)):
            notes.append(
                f"{percent(failed)} of the simulated studies had too few events for an interval. "
                "They count as too wide, and are left out of the mean widths."
            )
    record.warnings += notes
    return tables.stacked(rows)
