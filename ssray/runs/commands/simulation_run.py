"""What `evaluate` and `size` share: a population, methods and goals, and a look at one n."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ssray.analysis.analysis import Analysis
from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.quantity import IMPROVEMENT, Quantity
from ssray.kernels.sample import numbered
from ssray.measures.goals import Goal, goals_of
from ssray.measures.summary import Summary
from ssray.observation.gaps import OwnGaps
from ssray.outcomes.parts.assumptions import FollowUp, Implied
from ssray.population import unsure
from ssray.population.centres import Centres
from ssray.population.people import CURVE
from ssray.population.scenario import Scenario
from ssray.results.batches import Request
from ssray.results.records import (
    Estimated,
    Holdout,
    Judged,
    MethodResult,
    Reach,
    RiskPoint,
    Tuning,
    Update,
)
from ssray.runs import summaries
from ssray.runs.checks import troubled_fits
from ssray.runs.checks.design import check_design
from ssray.runs.checks.population import check_population
from ssray.runs.commands.held_out import HeldOut
from ssray.runs.commands.look import Look, individuals, judged
from ssray.runs.commands.updating import Updating
from ssray.runs.own_data.pilot_effects import PilotEffects
from ssray.runs.own_data.strength import Sizes, Strength
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.blueprint import Blueprint
from ssray.runs.replicates.simulation import Simulation
from ssray.runs.run import Run, RunFields
from ssray.runs.searches import reach
from ssray.runs.searches.break_even import judged_update
from ssray.runs.settings import THRIFTY_PRECISION, Settings
from ssray.settings import checks

_SAME_IN_ANY_TRUTH = ("slope", "calibration_in_the_large", "mape", "individual_risk")
_ROUGHLY = 1.03
_ROUGH_REPLICATES, _FEWEST_EVENTS = 500, 10


class SimulatedFields(RunFields):
    scenario: Scenario
    threshold: float | None
    follow_up: FollowUp | None
    centres: Centres | None
    complete_share: float | None
    recruit: int | None
    holdout: Holdout | None
    implied: Implied
    estimated: Estimated | None
    n: int | None
    events: int | None
    methods: dict[str, MethodResult] | None
    measures: dict[str, Summary]
    criteria: list[Judged]
    tuning: Tuning | None
    reach: Reach | None
    existing: Update | None
    risk_curve: list[RiskPoint] | None
    separated_by_column: dict[str, float] | None
    subgroups: dict[str, dict[str, Summary]] | None


class SimulationRun(Run):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        stated, outcome = settings.scenario, self.outcome
        settings.centres.check_outcome(outcome.name)
        if outcome.graded:
            for key in settings.among(["holdout"]) + (
                settings.data.among(["centre"]) if settings.data else []
            ):
                raise InputError(
                    f"{key} cannot go with an ordinal outcome in a simulation.", key=key
                )
        self.updating = Updating.of(settings, outcome, self.cohort)
        measures = [*outcome.simulator.measures, *([IMPROVEMENT.measure] if self.updating else [])]
        for criterion in settings.criterion:
            if criterion.measure not in measures:
                raise InputError(
                    f"criterion.measure={criterion.measure} does not apply here. For this "
                    f"{outcome.name} outcome choose from: {', '.join(measures)}.",
                    key="criterion.measure",
                )
        self.strength: Strength | None = None
        self._update: Update | None = None
        self.large: list[reach.LargeStudies | None] = []  # by analysis
        self.source = self.cohort  # the rows that predictors are drawn from
        assumed = self.completed(
            self.updating.with_its_predictor(stated) if self.updating else stated
        )
        if assumed.c_statistic_sd:  # that says how unsure the file's C is
            self.strength = None
        elif self.strength and (settings.centres.differ or self.rows.centres or self.updating):
            self.strength = replace(self.strength, may_be_drawn=False)
        groups = self.source.groups if self.source else {}
        if not groups and any(criterion.subgroups for criterion in settings.criterion):
            raise InputError(
                "criterion.subgroups needs a file as the population, and data.subgroup.",
                key="criterion.subgroups",
            )
        outcome.assumptions.require(assumed)
        variables = (
            self.source.sample.units.variables if self.source else numbered(assumed.parameters)
        )
        for piece in settings.observations:
            piece.check(variables)
        own_gaps = self._own_gaps()
        has_gaps = settings.missing.makes_gaps or own_gaps is not None
        self.warnings += check_design(settings, self.source, has_gaps)
        self.check_methods(variables, has_gaps)
        self.held_out = HeldOut(outcome, settings) if settings.holdout else None
        self.blueprint = Blueprint(
            outcome.simulator,
            settings.observations,
            [one if has_gaps else one.for_complete_data() for one in settings.method.values()],
            settings.individual,
            settings.threshold,
            settings.seed,
            self._relative() if assumed.c_statistic_sd or assumed.prevalence_sd else (),
            groups,
            settings.missing,
            own_gaps,
            self._centres(),
            settings.holdout or 0.0,
            self._fineness(),
        )
        if self.updating:
            assumed = self.updating.with_its_share(assumed, self._plain_simulation)
        self.assume(assumed)
        self.warnings += unsure.truths(self.scenario)[1]
        self.largest_n = limits.CELLS // self.scenario.parameters
        everyones = [Quantity(name) for name in measures]
        self.quantities = list(dict.fromkeys([*everyones, *self.simulation.people]))
        shared = [one for one in everyones if one not in self.simulation.people]
        self.quantities += [one.within(group) for group in groups for one in shared]
        self._follow_up, notes = outcome.simulator.follow_up(
            stated, self.simulation.population, self.source.sample if self.source else None
        )
        self.warnings += [
            *outcome.assumptions.contradictions(assumed),
            *self._unused(stated),
            *notes,
        ]

    def _fineness(self) -> float:
        """A finer answer needs a learner's scores to be finer too."""
        settings = self.settings
        if self.command == "evaluate":
            return max(math.sqrt((settings.replicates or 0) / _ROUGH_REPLICATES), 1.0)
        return max(THRIFTY_PRECISION / settings.precision, 1.0)

    def _own_gaps(self) -> OwnGaps | None:
        """A file's, unless others are stated."""
        if self.source is None or self.source.gaps is None or self.settings.missing.is_stated:
            return None
        return OwnGaps(self.source.sample.design, self.source.gaps)

    def _centres(self) -> Centres:
        if not (self.cohort and self.cohort.centres):
            return self.settings.centres
        from ssray.runs.own_data import file_scenario  # with pandas

        centres, notes = file_scenario.centres(self.settings.centres, self.cohort)
        self.warnings += notes
        return centres

    def completed(self, stated: Scenario) -> Scenario:
        if self.cohort is None:
            return self.outcome.assumptions.completed(stated)
        from ssray.runs.own_data import file_scenario  # with pandas

        scenario, self.strength = file_scenario.completed(stated, self.cohort)
        self.warnings += file_scenario.effects_cautions(stated, self.cohort)
        self.warnings += self.cohort.repeated_rows(self.strength is not None, True)
        self.warnings += file_scenario.subgroup_notes(self.cohort, simulated=True)
        return self.outcome.assumptions.completed(scenario)

    def _unused(self, stated: Scenario) -> Iterator[str]:
        scenario, from_file = self.scenario, self.source is not None
        if not stated.binary_predictors:
            yield from no_effect(
                stated.among(["binary_prevalence"]), " without scenario.binary_predictors"
            )
        if scenario.predictors == 1:
            yield from no_effect(stated.among(["correlation"]), " with one predictor")
        if not (from_file or self.updating) and (scenario.relative_effects() == 1.0).all():
            yield from no_effect(
                stated.among(["effects"]), ": effects are relative, and equal by default"
            )
        yield from self.outcome.simulator.unused(
            stated, scenario, self.command != "evaluate", from_file
        )

    def assume(self, scenario: Scenario) -> None:
        """An R² becomes the C that it means in this very population."""
        self.simulation = self.simulation_for(scenario)
        self.scenario = self.outcome.assumptions.with_strength(scenario, self.simulation.population)
        self._as_asked = scenario

    def simulation_for(self, scenario: Scenario) -> Simulation:
        simulation = self._plain_simulation(scenario)
        if self.updating:
            simulation.existing = existing = self.updating.coefficients(simulation)
            simulation.analyses = self.updating.analyses(list(simulation.analyses), existing)
        return simulation

    def _plain_simulation(self, scenario: Scenario) -> Simulation:
        if self.source is None:
            return self.blueprint.simulation(scenario)
        from ssray.runs.own_data import file_scenario  # with pandas

        return self.blueprint.simulation(scenario, file_scenario.observed(scenario, self.source))

    @property
    def methods_that_depend_on_effects(self) -> list[str]:
        return [name for name, one in self.settings.method.items() if one.depends_on_effects]

    def effects_in_doubt(self, n: int) -> PilotEffects | None:
        """Where a file gives them, and its noise could move a result at this n."""
        if self.source is None or not self.methods_that_depend_on_effects:
            return None
        from ssray.runs.own_data import file_scenario  # with pandas

        effects = file_scenario.pilot_effects(self.scenario, self.source)
        return effects if effects and effects.in_doubt(n) else None

    def _relative(self) -> list[str]:
        """Under an unsure guess, `within` is of each replicate's own optimum."""
        if self.settings.individual.x is not None:
            raise InputError(
                "individual.x has no one true risk under an unsure guess: give individual.risk.",
                key="individual.x",
            )
        moving = [c for c in self.settings.criterion if c.measure not in _SAME_IN_ANY_TRUTH]
        relative = list(dict.fromkeys(c.measure for c in moving if c.within))
        for criterion in moving:
            if criterion.measure in relative and not criterion.within:
                raise InputError(
                    f"Under an unsure guess, {criterion.measure} cannot have both criterion.within "
                    "and another criterion: run them apart.",
                    key="criterion.measure",
                )
        self.warnings += [
            f"Each replicate's {self.outcome.words.label(name)} is judged against its own truth's "
            "optimum, "
            "and is shown as the guessed optimum plus that gap."
            for name in relative
        ]
        return relative

    def check_n(self, key: str, value: Any) -> int:
        n = checks.whole(key, value, 2, limits.CELLS)
        if n > self.largest_n:
            raise InputError(
                f"{key}={n} is too large: n × predictors may be at most {limits.CELLS:,}, so with "
                f"{self.scenario.parameters} predictors give at most {self.largest_n:,}.",
                key=key,
            )
        return n

    def optimal(self, simulation: Simulation) -> dict[Quantity, float]:
        return simulation.new_judge().optimal(self.quantities)

    def goals(self, optimal: dict[Quantity, float]) -> list[Goal]:
        criteria = self.settings.criterion
        return [goal for c in criteria for goal in goals_of(c, optimal, self.outcome.words.label)]

    def look_at(
        self,
        request: Request,
        optimal: dict[Quantity, float],
        rows_after: int = 0,
        **constants: Any,
    ) -> Procedure[Look]:
        doing, look = f"every measure at n = {request.n:,}", Look(request=request)
        (batch,) = yield Simulate(
            "measures", self.simulation, [request], self.quantities, doing, rows_after
        )
        reported = {one: best for one, best in optimal.items() if one not in CURVE}
        shown = [one for one in self.quantities if one in reported]
        names = [f"x{k + 1}" for k in range(self.scenario.parameters)]
        names = self.source.names if self.source else names
        for (name, analysis), fits in zip(self.settings.method.items(), batch.fits, strict=True):
            result = look.methods[name] = summaries.method_result(
                analysis, fits, reported, self.settings.criterion, names, first=look.fits
            )
            result.risk_curve = individuals(self.simulation, result, fits, optimal)
            result.criteria = [judged(goal, fits) for goal in self.goals(optimal)]
            rows = summaries.table_rows(request, name, analysis, fits, shown, **constants)
            look.rows.append(rows)
            look.fits, look.all_fits = batch.fits[0], batch.fits
        look.warnings = troubled_fits.fit_warnings(
            look.methods, self.settings.method, request, self.outcome, batch.note
        )
        return look

    def large_studies(self, count: int, sizes: tuple[int, int]) -> Procedure[None]:
        """`sizes` are for a cheap method and for a dear one."""
        wanted = [one for one in self.quantities if one not in self.simulation.people]
        sizes = min(sizes[0], self.largest_n), min(sizes[1], self.largest_n)
        self.large = yield from reach.large_studies(self.simulation, wanted, count, sizes)

    def _has_seen_them(self, analysis: Analysis, n: int) -> bool:
        """Whether it can learn much of a file's population by heart."""
        return bool(analysis.method.flexible and self.source and 2 * n > self.source.sample.n)

    def describe_update(self, look: Look) -> Procedure[None]:
        if self.updating:
            smallest = self.smallest_n()
            judging = judged_update(
                self.updating, self.simulation, self.quantities, look.fits, smallest
            )
            self._update = yield from judging

    def smallest_n(self) -> int:
        """Below this no one would fit a model, and failed fits would decide an answer."""
        smallest = max(2 * (self.scenario.parameters + 1), 10)
        if share := self.outcome.assumptions.rarer_share(self.scenario):
            smallest = max(smallest, math.ceil(round(_FEWEST_EVENTS / share, 6)))
        return math.ceil(smallest / (self.usable_share * (1.0 - self.blueprint.holdout)))

    def _memorised(self, n: int | None) -> list[str]:
        analyses = self.settings.method.values()
        if not (self.source and n and any(self._has_seen_them(one, n) for one in analyses)):
            return []
        caution = Caution(
            f"The population is the data's {self.source.sample.n:,} rows, so a study of {n:,} has "
            "already seen many of the people that it is judged on. That flatters a flexible "
            "learner, which may need more patients than this shows.",
            advice="Check with simulated predictors, or with `ssray resample`.",
        )
        return [caution]

    def _to_recruit(self, n: int | None) -> int | None:
        """Where a file's rows were left out, and nothing else stands for that loss."""
        data, missing = self.cohort.summary if self.cohort else None, self.settings.missing
        if not (n and data and data.rows_left_out) or missing.is_stated:
            return None
        return math.ceil(n * data.rows_read / data.rows)

    @property
    def usable_share(self) -> float:
        """Of the people: those that the first analysis can use."""
        with_outcome, complete = self.simulation.shares_seen()
        return max(with_outcome if self.simulation.analyses[0].imputation else complete, 1e-3)

    def describe_holdout(
        self, n: int, look: Look, goals: Sequence[Goal], count: int
    ) -> Procedure[None]:
        """It adds to the look. `count` replicates show the same people with no split."""
        if self.held_out is None:
            return
        development, without = self.simulation.developed_on(n), []
        if count:
            whole = Request(self.simulation.n_to_develop_on(n), 0, count)
            wanted = list(dict.fromkeys(goal.quantity for goal in goals))
            (batch,) = yield Simulate("no split", self.simulation, [whole], wanted, "with no split")
            without = [judged(goal, batch.fits[0]) for goal in goals]
        usable = round((n - development) * self.usable_share)
        widths = yield from self.held_out.widths(self.scenario, usable)
        look.holdout = Holdout(
            development=development, test=n - development, widths=widths, without=without
        )
        look.warnings += [
            Caution(
                f"The test set's interval for {self.outcome.words.width_label(name)} is wider than "
                f"the {wanted_width:g} that was asked for."
            )
            for name, wanted_width in self.settings.test_widths.items()
            if (widths.get(name) or math.inf) > _ROUGHLY * wanted_width
        ]

    def fields(
        self, n: int | None, look: Look, goals: Sequence[Goal] = (), at_limits: Sizes = None
    ) -> SimulatedFields:
        first, prevalence = next(iter(look.methods.values()), None), self.scenario.prevalence
        checked = check_population(self.outcome, self._as_asked, self.simulation.population)
        fitted = round(self.simulation.developed_on(n or 0) * self.usable_share)
        reached = [
            large.record() if large and not self._has_seen_them(analysis, large.n) else None
            for large, analysis in zip(self.large, self.simulation.analyses, strict=False)
        ]
        for result, own in zip(look.methods.values(), reached, strict=False):
            result.reach = own
        return SimulatedFields(
            **self.header([*checked, *look.warnings, *self._memorised(n)]),
            reach=reached[0] if reached else None,
            existing=self._update,
            scenario=self.scenario,
            threshold=self.simulation.threshold or None,
            follow_up=self._follow_up,
            centres=self.blueprint.centres if self.blueprint.centres.differ else None,
            complete_share=self.simulation.shares_seen()[1] if self.simulation.gaps else None,
            recruit=self._to_recruit(n),
            holdout=look.holdout,
            estimated=self.strength.record(at_limits) if self.strength and n else None,
            implied=self.outcome.assumptions.implied(
                self.scenario, n and fitted, self.simulation.population
            ),
            n=n,
            events=None if n is None or prevalence is None else round(n * prevalence),
            methods=look.methods or None,
            measures=first.measures if first else {},
            criteria=(first and first.criteria) or [judged(goal, None) for goal in goals],
            tuning=first.tuning if first else None,
            risk_curve=first.risk_curve if first else None,
            subgroups=first.subgroups if first else None,
            separated_by_column=first.separated_by_column if first else None,
        )
