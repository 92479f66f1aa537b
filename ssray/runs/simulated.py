"""What `evaluate` and `size` share: a population, methods and goals, and a look at one n."""

from dataclasses import replace
from typing import Any

from ssray.api.result import Table
from ssray.base import limits
from ssray.base.errors import InputError
from ssray.fitting.registry import make_methods
from ssray.measures import summary
from ssray.measures.catalogue import check_measure, measure_of, measures_for
from ssray.measures.criterion import Criterion
from ssray.measures.goals import Goal, acceptable_range, goals_of
from ssray.measures.summary import Range
from ssray.population.hazard_model import HazardModel
from ssray.population.people import CURVE_COLUMNS, CURVE_SHARES, Individual, choose_people
from ssray.population.population import Population, RiskPopulation, build_population
from ssray.population.scenario import Scenario
from ssray.runs import fit_notes, tables, unused
from ssray.runs.experiments import Simulation
from ssray.runs.inputs import read_inputs
from ssray.runs.run import Caution, Run
from ssray.runs.settings import (
    Config,
    make_criteria,
    make_seed,
    one_or_many,
    scenario_config,
)
from ssray.runs.steps import Request, Simulate, Steps
from ssray.runs.strength import Estimated, strength_key
from ssray.settings import checks


class SimulatedRun(Run):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        stated, self.cohort = read_inputs(self, config)  # the points of a sweep share one cohort
        self.criteria = make_criteria(config.get("criterion", "prap"))
        self.outcome = stated.outcome
        for criterion in self.criteria:
            check_measure(criterion.measure, self.outcome, measures_for(self.outcome))
        self.estimated: Estimated | None = None
        self.scenario = self._completed(stated)
        population = self._population(self.scenario)
        numbered = [f"x{k + 1}" for k in range(self.scenario.parameters)]
        self.predictor_names = numbered if self.cohort is None else self.cohort.names
        self.largest_n = limits.CELLS // self.scenario.parameters
        self.methods = make_methods(
            config.get("method", "mle"), self.outcome, self.scenario.parameters
        )

        threshold = checks.optional_number("threshold", config.get("threshold"), 1e-4, 1 - 1e-4)
        individual = checks.given("individual", config.get("individual"))
        self._individual = checks.build(Individual, "individual", individual)
        self.config |= {
            "method": one_or_many([method.config() for method in self.methods.values()]),
            "criterion": one_or_many([criterion.config() for criterion in self.criteria]),
            **checks.given("config", {"threshold": threshold, "individual": individual or None}),
            "seed": make_seed(config),
        }
        self.simulation = self._simulation(population)
        self.columns = list(dict.fromkeys([*measures_for(self.outcome), *self.simulation.people]))
        self.facts["scenario"] = scenario_config(self.scenario)
        self.warnings += unused.contradictions(self.scenario)
        self.warnings += unused.in_simulation(
            stated, self.scenario, self.command == "size", self.cohort is not None
        )
        if isinstance(population, RiskPopulation):
            self.facts["threshold"] = self.simulation.threshold
            if isinstance(population.model, HazardModel):
                self._note_follow_up(stated, population, population.model)
        elif threshold is not None:
            raise InputError("threshold does not apply to a continuous outcome: it has no risks.")

    def _completed(self, stated: Scenario) -> Scenario:
        if self.cohort is None:
            if stated.prevalence is None and (events := stated.events_by_rate):
                share = checks.number("scenario.rate × mean_follow_up", events, *limits.PREVALENCE)
                return replace(stated, prevalence=share)
            return stated
        from ssray.runs import from_data

        scenario = from_data.completed_scenario(stated, self.cohort)
        if getattr(stated, strength_key(self.outcome)) is None:
            validated = from_data.own_strength(self.cohort)
            self.estimated = Estimated.of(scenario, validated, self.cohort.sample.n)
        if stated.effects is None and (names := from_data.separated_columns(self.cohort)):
            self.warnings.append(
                Caution(
                    f"The data give no finite effect for {', '.join(map(repr, names))}, so the "
                    "population's relative effects are those of a fit with Firth's penalty."
                )
            )
        return scenario

    def _population(self, scenario: Scenario) -> Population:
        if self.cohort is None:
            return build_population(scenario)
        from ssray.runs.from_data import population_like

        return population_like(scenario, self.cohort)

    def _simulation(self, population: Population) -> Simulation:
        threshold = self.config.get("threshold", 0.0)
        if isinstance(population, RiskPopulation):
            threshold = threshold or min(round(population.mean_risk, 9), 1 - 1e-9)
        people, methods = choose_people(population, self._individual), list(self.methods.values())
        return Simulation(population, methods, threshold, people, self.config["seed"])

    def simulation_for(self, scenario: Scenario) -> Simulation:
        return self._simulation(self._population(scenario))

    def _note_follow_up(
        self, stated: Scenario, population: RiskPopulation, model: HazardModel
    ) -> None:
        length = model.length or 1.0
        observed = self.cohort is not None and stated.given_dropout is None
        self.facts["follow_up"] = {
            "horizon": self.cohort.sample.horizon if self.cohort else model.horizon * length,
            "length": model.length,
            "censoring": "data" if observed else "dropout",
        }
        if self.cohort is not None or model.length is None:
            return
        if stated.timepoint and abs(stated.timepoint / (model.horizon * length) - 1.0) > 1e-9:
            why = "scenario.horizon" if stated.horizon else "the end of follow-up"
            self.warnings.append(
                f"scenario.timepoint={stated.timepoint:g} contradicts {why}: simulated risks are "
                f"at {model.horizon * length:.3g}."
            )
        eta = population.eta_distribution()
        mean = length * eta.mean(model.time_followed(eta.values))
        if unused.differ(mean, stated.mean_follow_up):
            self.warnings.append(
                f"scenario.mean_follow_up={stated.mean_follow_up:g} contradicts scenario.follow_up "
                f"and scenario.dropout, which give a mean of {mean:.3g} in the simulation."
            )

    def check_n(self, key: str, value: Any) -> int:
        n = checks.whole(key, value, 2, limits.CELLS)
        if n > self.largest_n:
            raise InputError(
                f"{key}={n} is too large: n × predictors may be at most {limits.CELLS:,}, so with "
                f"{self.scenario.parameters} predictors give at most {self.largest_n:,}."
            )
        return n

    def events(self, n: int | None) -> int | None:
        prevalence = self.scenario.prevalence
        return None if n is None or prevalence is None else round(n * prevalence)

    def optimal_values(self) -> dict[str, float]:
        return self.simulation.new_scorer(linear=True).optimal(self.columns)

    def goals(self, optimal: dict[str, float]) -> list[Goal]:
        return [goal for c in self.criteria for goal in goals_of(c, optimal, self.outcome)]

    def look_at(
        self, request: Request, optimal: dict[str, float], **constants: Any
    ) -> Steps[tuple[dict[str, Any], list[str], list[Table]]]:
        """Every measure at one n: result fields, warnings and rows."""
        doing = f"every measure at n = {request.n:,}"
        (batch,) = yield Simulate("measures", self.simulation, [request], self.columns, doing)
        reported = {name: best for name, best in optimal.items() if name not in CURVE_COLUMNS}
        acceptable = acceptable_ranges(self.criteria, reported)
        blocks, rows = {}, []
        for m, (name, method) in enumerate(self.methods.items()):
            columns = tables.columns_of(batch, m, self.columns)
            blocks[name] = tables.method_summary(
                method, columns, reported, acceptable, self.predictor_names
            )
            self._add_individuals(blocks[name], columns, optimal)
            blocks[name]["criteria"] = [goal_block(g, columns) for g in self.goals(optimal)]
            rows.append(tables.table_rows(request, name, method, columns, **constants))
        first = next(iter(blocks.values()))
        shared = ("measures", "tuning", "risk_curve", "criteria", "separated_by_column")
        fields = {key: first[key] for key in shared}
        warnings = fit_notes.fit_warnings(blocks, self.methods, request, self.outcome, batch.note)
        return fields | {"methods": blocks}, warnings, rows

    def _add_individuals(
        self, block: dict[str, Any], columns: tables.Columns, optimal: dict[str, float]
    ) -> None:
        curve = []
        shares = dict(zip(CURVE_COLUMNS, CURVE_SHARES, strict=True))
        for name in self.simulation.people:
            wrong = summary.wrong_side(columns[name], optimal[name], self.simulation.threshold)
            if name in shares:
                stats = summary.summarise(columns[name], name, optimal[name], None)
                kept = {key: stats[key] for key in ("median", "q025", "q975", "width")}
                place = {"percentile": round(100 * shares[name], 1), "true_risk": optimal[name]}
                curve.append(place | kept | {"wrong_side": wrong.value})
            else:
                block["measures"][name]["wrong_side"] = wrong.value
                block["measures"][name]["mcse"]["wrong_side"] = wrong.error
        block["risk_curve"] = curve


def acceptable_ranges(criteria: list[Criterion], optimal: dict[str, Any]) -> dict[str, Range]:
    """The range of each measure's first PrAP criterion. The slope always has one."""
    return {
        column: acceptable_range(criterion, best)
        for criterion in [Criterion(), *reversed(criteria)]
        for column, best in optimal.items()
        if criterion.name == "prap" and criterion.measure == measure_of(column)
    }


def goal_block(goal: Goal, columns: tables.Columns | None = None) -> dict[str, Any]:
    estimate, error = (None, None) if columns is None else goal.estimate(columns[goal.column])
    return {
        "criterion": str(goal),
        "in_words": goal.in_words,
        "statistic": goal.statistic,
        "measure": goal.column,
        "target": goal.target,
        "estimate": estimate,
        "mcse": error,
    }
