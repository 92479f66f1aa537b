"""`validation`: the size of a study that validates a model in new people, or what an n buys."""

import hashlib
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.records import digest
from ssray.data.summary import DataSummary
from ssray.formulas.solving import least
from ssray.outcomes.parts.validator import ValidationPlan
from ssray.population.scenario import SHAPE_KEYS, UNSURE_KEYS
from ssray.results.records import ValidationRecord
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run
from ssray.runs.settings import EVALUATE_REPLICATES, Settings
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort

_LARGEST = 10_000_000  # in a simulation
_USUAL_POWER, _LEAST_GAP = 0.8, 0.001


class ValidationRun(Run):
    fits_data = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        outcome = self.outcome
        names = list(outcome.validator.measures)
        for group in (settings.width, settings.expected, settings.risks, settings.rival):
            group.check_outcome(outcome.name)
        self._data: DataSummary | None = None
        self._rows: Cohort | None = None  # with outcomes
        self._observed: dict[str, float] = {}
        self._assumed, self._content = settings, ""  # with what a file's outcomes show
        self.plan = self._planned()
        self.plan.threshold = (
            settings.threshold if "net_benefit" in outcome.validator.measures else None
        )
        self.power: float | None = None
        if settings.compares:
            self._compare()
            names = [name for name in (*names, "c_difference") if name in settings.test_widths]
        self.targets = {
            name: width
            for name in names
            if (width := getattr(settings.width, name))
            and (name != "net_benefit" or self.plan.threshold)
        }
        if not (self.targets or self.power):
            raise InputError("Every width.* is null: keep at least one interval to size for.")
        if settings.n is not None:
            settings.settle(n=checks.whole("n", settings.n, 10, limits.CELLS))
        self.has_formula = outcome.validator.formula_widths(self.plan, 10) is not None
        self.simulates = bool(
            settings.assurance or settings.replicates or self.power or not self.has_formula
        )
        self._count = EVALUATE_REPLICATES if settings.replicates is None else settings.replicates
        if self.simulates and settings.n:  # nothing else would be simulated
            checks.whole("replicates", self._count, 2, limits.REPLICATES)
        if self.simulates:
            outcome.assumptions.completed(self.plan.scenario)
            if (n := settings.n or max(self.formula_sizes().values(), default=0)) > _LARGEST:
                raise InputError(f"n = {n:,} is too large to simulate: the limit is {_LARGEST:,}.")
        self.warnings += [*self.plan.notes, *self._unused()]
        if self._rows and not (settings.scenario.numbers() or settings.given_expected):
            from ssray.runs.own_data.observed_assumptions import beyond_the_formulas

            self.warnings += beyond_the_formulas(self._rows, self.targets, self.formula_sizes())

    def _planned(self) -> ValidationPlan:
        settings, data, validator = self.settings, self.settings.data, self.outcome.validator
        if data is None or data.outcome is None:
            column = None
            if data is not None:
                from ssray.data.risk_column import load_risks  # with pandas

                if data.rival:
                    raise InputError("data.rival needs data.outcome too.", key="data.outcome")
                column, self._data, notes = load_risks(data)
                self._content = hashlib.sha256(column.tobytes()).hexdigest()
                self.warnings += notes
            return validator.plan(settings.scenario, settings.expected, settings.risks, column)
        from ssray.runs.own_data import existing_rows, observed_assumptions  # with Numba

        cohort, notes = existing_rows.load_predicted(self.command, data, self.outcome)
        values, caution = observed_assumptions.observed_values(cohort)
        assumed, self._observed = observed_assumptions.with_observed(settings, values)
        self._assumed, self._data, self._content = assumed, cohort.summary, cohort.digest
        self._rows = cohort
        self.warnings += [*notes, *cohort.repeated_rows(False, True), caution]
        rows = existing_rows.predicted_by(cohort)[0]
        follow_up = validator.follow_up_in(rows.sample, values["expected.slope"] * rows.eta)
        if follow_up:
            times = ["dropout", "horizon", "follow_up", "rate", "timepoint", "mean_follow_up"]
            settings.scenario.refuse(times, "data.time", "follow-up")
        column = None
        if self.outcome.link and not settings.compares:
            column = self.outcome.family.prediction(rows.eta, rows.sample.units)
        return validator.plan(assumed.scenario, assumed.expected, assumed.risks, column, follow_up)

    def _compare(self) -> None:
        settings = self.settings
        for key in settings.risks.among(["normal", "beta"]):
            raise InputError(
                f"{key} cannot go with a second model: both are taken as normal.", key=key
            )
        if settings.data and not settings.data.outcome:
            raise InputError(
                "With a second model, data.risk needs data.outcome too.", key="data.outcome"
            )
        pair = self.plan.pair = self.outcome.validator.compared(self.plan, self._assumed.rival)
        self.power = settings.power or (None if settings.width.c_difference else _USUAL_POWER)
        if self.power and abs(pair.gap) < _LEAST_GAP:
            raise InputError(
                "The two models have the same C, or all but, so no study has the power to tell "
                "them apart. Give width.c_difference, for how well their difference must be known.",
                key="width.c_difference",
            )

    @cached_property
    def fingerprint(self) -> str:
        return digest([super().fingerprint, self._content])

    def _unused(self) -> list[str]:
        settings, stated = self.settings, self.settings.scenario
        keys = stated.among(["predictors", *SHAPE_KEYS, *UNSURE_KEYS, "mean", "margin"])
        keys += stated.among(["r2", "nagelkerke"]) if stated.c_statistic else []
        keys += [] if "net_benefit" in self.targets else settings.among(["threshold"])
        keys += [] if "calibration_in_the_large" in self.targets else stated.among(["sd"])
        notes = no_effect(keys, " on this validation study")
        if settings.width.net_benefit and not self.plan.threshold:
            notes += no_effect(settings.width.among(["net_benefit"]), " without threshold")
        if not settings.compares:
            alone = settings.among(["power"]) + settings.width.among(["c_difference"])
            notes += no_effect(alone, " without a second model, in rival.c_statistic")
        if not self.targets:
            notes += no_effect(settings.among(["assurance"]), " without a width")
        if settings.n or (self.has_formula and not (settings.assurance or self.power)):
            idle = ["precision", "max_replicates", *(["seed"] if not self.simulates else [])]
            notes += no_effect(settings.among(idle), " without a search")
        if "calibration_in_the_large" in self.targets and not self.plan.scenario.sd:
            notes.append(
                "Without scenario.sd, width.calibration_in_the_large is in SDs of the outcome."
            )
        if "calibration_in_the_large" in self.targets:
            notes += self._mean_error_caution()
        return [*notes, *self.outcome.validator.unused(stated, self.plan.scenario)]

    def _mean_error_caution(self) -> list[str]:
        """The published formula takes the errors' variance as that of a calibrated model."""
        r2, slope = self.plan.scenario.r2 or 0.0, self.plan.expected.slope
        excess = r2 * (1.0 - 1.0 / slope) ** 2 / (1.0 - r2)
        caution = Caution(
            f"With an expected calibration slope of {slope:g} the model's errors vary more than "
            "the formula for the mean error allows, and that interval needs "
            f"{excess:.0%} more people than it says.",
            advice="A simulation, with assurance, allows for this.",
            key="expected.slope",
        )
        return [caution] if excess > 0.05 and not self.settings.assurance else []

    def widths(self, n: int) -> dict[str, float]:
        widths = self.outcome.validator.formula_widths(self.plan, n) or {}
        return {name: width for name, width in widths.items() if name in self.targets}

    def formula_sizes(self) -> dict[str, int]:
        def size(name: str) -> int:
            return least(lambda n: self.widths(n)[name] <= self.targets[name] * (1 + 1e-12), 2)

        return {name: size(name) for name in self.widths(10)} | dict(self.outcome.validator.floors)

    def procedure(self) -> Procedure[Finished]:
        settings, scenario, sizes = self.settings, self.plan.scenario, self.formula_sizes()
        n = settings.n or max(sizes.values(), default=None)
        record = ValidationRecord(
            **self.header(),
            scenario=scenario,
            implied=self.plan.implied,
            n=n,
            events=None,
            by_measure=dict(sizes),
            widths={},
            targets=self.targets,
            risks=self.plan.risks,
            has_formula=self.has_formula,
            assurance=settings.assurance if self.targets else None,
            observed=self._observed or None,
            rival=self._assumed.rival if self.plan.pair else None,
            power=self.power,
        )
        table = None
        if self.simulates:
            from ssray.runs.searches.validation_sizes import SimulatedValidation  # with Numba

            table = yield from SimulatedValidation(
                self.outcome, self.plan, settings, record, self._count, _LARGEST
            ).procedure()
        if record.n and self.has_formula:
            record.widths = dict(self.widths(record.n))
        if record.n and scenario.prevalence:
            record.events = round(record.n * scenario.prevalence)
        record.data = self._data
        if record.follow_up and self._data and self._data.horizon:
            record.follow_up = replace(
                record.follow_up, horizon=self._data.horizon, censoring="data"
            )
        return Finished(record, table)
