"""`size`: search for the least n that meets every criterion."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ssray.api.result import Result, Table
from ssray.base import limits
from ssray.base.errors import InputError
from ssray.formulas.answers import RILEY_CRITERIA, formula_answers
from ssray.measures.goals import Goal
from ssray.population.scenario import Scenario
from ssray.runs import fit_notes, tables
from ssray.runs.experiments import Simulation
from ssray.runs.settings import EVALUATE_REPLICATES, MAX_REPLICATES, PRECISION, Config
from ssray.runs.simulated import SimulatedRun, goal_block
from ssray.runs.steps import Consult, Request, Simulate, Steps, within
from ssray.runs.strength import Estimated
from ssray.search.planner import BUDGET_EXHAUSTED, CONVERGED, MET_AT_MINIMUM, UNATTAINABLE, Bounds
from ssray.search.search import Advice
from ssray.settings import checks

_FEWEST_EVENTS = 10
_NEAR = 0.15  # in log n


@dataclass
class _History:
    rounds: list[dict[int, tables.Columns]] = field(default_factory=list)
    used: Counter[int] = field(default_factory=Counter)  # replicates so far, by n
    rows: list[Table] = field(default_factory=list)
    note: str = ""

    def request(self, n: int, count: int) -> Request:
        self.used[n] += count
        return Request(n, self.used[n] - count, self.used[n])

    def near(self, n: int, column: str) -> tables.Columns:
        """The replicates at about this n, or at the nearest that was tried."""
        gaps = [abs(math.log(part["n"][0] / n)) for part in self.rows]
        parts = [p for p, gap in zip(self.rows, gaps, strict=True) if gap <= max(_NEAR, min(gaps))]
        pooled = {
            key: np.concatenate([part[key] for part in parts])
            for key in ("failure", "separated", column)
        }
        return pooled | {"failure": pooled["failure"] != ""}


class SizeRun(SimulatedRun):
    command = "size"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        if len(self.methods) > 1:
            names = ",".join(method.name for method in self.methods.values())
            raise InputError(
                f"method=[{names}] names several methods, and a search is for one. "
                f"Sweep them: ssray size -m method={names} ..."
            )
        ((self.method_name, self.method),) = self.methods.items()
        precision = checks.number("precision", config.get("precision", PRECISION), 0.001, 0.5)
        budget = config.get("max_replicates", MAX_REPLICATES)
        budget = checks.whole("max_replicates", budget, 100, limits.REPLICATES)
        self.config |= {"precision": precision, "max_replicates": budget}
        if config.get("replicates") is not None:
            self.config["replicates"] = checks.whole(
                "replicates", config["replicates"], 2, budget // 2
            )
        for key in ("start_n", "max_n"):
            if config.get(key) is not None:
                self.config[key] = self.check_n(key, config[key])
        self.facts["analytic"] = formula_answers(self.scenario, self.criteria)
        moments = any(c.measure == "slope" and c.name in ("mean", "sd") for c in self.criteria)
        if moments and self.scenario.parameters <= 2:
            self.warnings.append(
                "With one or two predictors a fitted effect near zero gives a huge slope, so its "
                "mean and SD are unstable and the interval may be too narrow. Prefer the median."
            )
        self._most_at_answer = self.config.get("replicates", min(EVALUATE_REPLICATES, budget // 10))
        self.bounds = self._bounds(precision, budget - self._most_at_answer)

    def _bounds(self, precision: float, budget: int) -> Bounds:
        formulas, p, share = (
            self.facts["analytic"],
            self.scenario.parameters,
            self.scenario.prevalence,
        )
        # Below this no one would fit a model, and failed fits would decide the answer.
        smallest = 2 * (p + 1)
        if share is not None:
            rare = min(share, 1.0 - share) if self.outcome == "binary" else share
            smallest = max(smallest, math.ceil(round(_FEWEST_EVENTS / rare, 6)))
        smallest = max(smallest, 10)
        if (formulas["refined"] or 0) > self.largest_n:
            raise InputError(
                f"This scenario needs about n = {formulas['refined']:,} by the refined formula, "
                f"past the limit of {limits.CELLS:,} for n × predictors. "
                "`ssray analytic` gives the formulas' answers."
            )
        seed = self.config.get("start_n") or formulas["pavlou"]
        start = seed or formulas["riley_criteria"][0]
        # A learner's performance can level off short of the target, and large fits are slow.
        usual = max(1_000_000, 100 * start) if self.method.linear else 20 * max(start, smallest)
        largest = self.config.get("max_n", min(usual, self.largest_n))
        if largest <= smallest:
            raise InputError(
                f"max_n={largest} is too small: the search starts at n = {smallest:,}."
            )
        if "start_n" in self.config and not smallest <= start <= largest:
            self.warnings.append(
                f"start_n={start} is outside the search's range, {smallest:,} to {largest:,}, so "
                "it starts at the nearer end."
            )
        start = min(max(start, smallest), largest)
        return Bounds(start, smallest, largest, precision, budget, seeded=seed is not None)

    def steps(self) -> Steps[Result]:
        optimal, history = self.optimal_values(), _History()
        goals = self.goals(optimal)
        reasons = [goal.out_of_reach(self.method.linear) for goal in goals]
        if any(reasons):
            binding = next(index for index, reason in enumerate(reasons) if reason)
            advice, message = Advice(UNATTAINABLE, binding=binding), reasons[binding]
        else:
            advice, message = self._explain(
                (yield from self._search(self.simulation, goals, self.bounds, history)), goals
            )
        fields: dict[str, Any] = {"measures": {}, "criteria": [goal_block(goal) for goal in goals]}
        warnings = [f"The learner's first error was {history.note}"] if history.note else []
        if advice.status == CONVERGED and advice.n is not None:
            # A slow method, searched loosely, should not spend most of its time here.
            count = self.config.get("replicates", max(history.used.total() // 2, 200))
            request = history.request(advice.n, min(count, self._most_at_answer))
            fields, warnings, rows = yield from self.look_at(request, optimal, stage="answer")
            history.rows += rows
            warnings += self._riley_notes(advice.n)
            if self.estimated:
                sizes = yield from self.at_limits(self.estimated, advice.n)
                fields["estimated"] = self.estimated.block(sizes)
                warnings.append(self.estimated.caution(sizes))
        table = tables.stacked(history.rows) if history.rows else None
        binding_goal = goals[advice.binding or 0]
        if history.rows and advice.status != MET_AT_MINIMUM:
            near = history.near(advice.n or self.bounds.largest, binding_goal.column)
            warnings += fit_notes.deciding_fits(binding_goal, near, self.method, self.outcome)
        headline = {
            "status": advice.status,
            "message": message,
            "n": advice.n,
            "interval": advice.interval,
            "events": self.events(advice.n),
            "binding": None if advice.binding is None else str(binding_goal),
            "n_range": [self.bounds.smallest, self.bounds.largest],
            "replicates": history.used.total(),
            "failed_fits": np.count_nonzero(table["failure"] != "") if table else 0,
            "separated_fits": table["separated"].sum() if table else 0,
        }
        log = {"search": _search_log(history, binding_goal)}
        return self.result(headline | fields | log, warnings, table)

    def _search(
        self, simulation: Simulation, goals: list[Goal], bounds: Bounds, history: _History
    ) -> Steps[Advice]:
        names = list(dict.fromkeys(goal.column for goal in goals))
        while True:
            told = [
                {n: {name: columns[name] for name in names} for n, columns in results.items()}
                for results in history.rounds
            ]
            advice: Advice = yield Consult("search", goals, bounds, told)
            if advice.status is not None:
                return advice
            requests = [history.request(n, count) for n, count in advice.requests.items()]
            later = max(advice.replicates_left - sum(advice.requests.values()), 0)
            rows_after = (later + self._most_at_answer) * (advice.n or bounds.start)
            batches = yield Simulate(
                "search", simulation, requests, names, _doing(advice), rows_after
            )
            history.rounds.append({})
            for request, batch in zip(requests, batches, strict=True):
                columns = history.rounds[-1][request.n] = tables.columns_of(batch, 0, names)
                history.note = history.note or batch.note
                history.rows.append(
                    tables.table_rows(
                        request, self.method_name, self.method, columns, stage="search"
                    )
                )

    def at_limits(self, estimated: Estimated, n: int) -> Steps[list[int | None]]:
        """Rougher searches, at the confidence limits of the file's C or R²."""
        sizes = []
        for end, scenario in zip(("lower", "upper"), estimated.scenarios(), strict=True):
            name = f"{end} limit of {estimated.key}"
            steps = None if scenario is None else within(name, self._at(scenario, estimated, n))
            sizes.append((yield from steps) if steps else None)
        return sizes

    def _at(self, scenario: Scenario, estimated: Estimated, n: int) -> Steps[int | None]:
        try:
            simulation = self.simulation_for(scenario)
        except InputError:  # these predictors cannot reach that C, or nobody has that risk
            return None
        goals = self.goals(simulation.new_scorer(linear=True).optimal(self.columns))
        if any(goal.out_of_reach(self.method.linear) for goal in goals):
            return None
        inflation, bounds = estimated.inflation(scenario), self.bounds
        # Just precise enough to tell this n from the answer.
        precision = max(min(2.0 * bounds.precision, 0.2), min(0.5 * abs(math.log(inflation)), 0.1))
        start = bounds.clip(n * inflation if goals[0].column == "slope" else n)
        bounds = replace(bounds, start=start, precision=precision, seeded=True)
        return (yield from self._search(simulation, goals, bounds, _History())).n

    def _explain(self, advice: Advice, goals: list[Goal]) -> tuple[Advice, str | None]:
        if advice.status == MET_AT_MINIMUM:
            for index, goal in enumerate(goals):
                if reason := goal.never_reached():
                    return Advice(UNATTAINABLE, binding=index), reason
            return advice, (
                f"{' and '.join(map(str, goals))} holds at every n tried, down to the smallest, "
                f"{self.bounds.smallest:,}. It sets no sample size for {self.method_name}: "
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
                f"max_replicates={self.config['max_replicates']} ran out before n was known to "
                f"±{100 * self.bounds.precision:g}%. Raise it, or ask for less with precision."
            )
        return advice, None

    def _riley_notes(self, n: int) -> list[str]:
        sizes = self.facts["analytic"]["riley_criteria"][
            : 2 if self.outcome == "survival" else None
        ]
        slope = self.facts["analytic"]["riley_slope"]
        names = [f"shrinkage (an expected slope of {slope:g})", *RILEY_CRITERIA[self.outcome][1:]]
        return [
            f"Riley's criterion on the {name} asks for n = {most:,}, more than the simulated {n:,}."
            for name, most in zip(names, sizes, strict=False)
            if most > n
        ]


def _doing(advice: Advice) -> str:
    if advice.n is None or advice.interval is None:
        return f"trying n = {' and '.join(f'{n:,}' for n in advice.requests)}"
    return f"n ≈ {advice.n:,} ({advice.interval[0]:,} to {advice.interval[1]:,})"


def _search_log(history: _History, goal: Goal) -> list[dict[str, Any]]:
    log = []
    for number, results in enumerate(history.rounds):
        for n, columns in results.items():
            estimate, error = goal.estimate(columns[goal.column])
            counts = {
                "replicates": columns["failure"].size,
                "failed_fits": np.count_nonzero(columns["failure"]),
                "separated_fits": columns["separated"].sum(),
            }
            log.append({"round": number, "n": n, **counts, "estimate": estimate, "mcse": error})
    return log
