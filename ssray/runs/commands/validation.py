"""`validation`: the size of a study that validates a model in new people, or what an n buys."""

import hashlib
from functools import cached_property

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.records import digest
from ssray.formulas.solving import least
from ssray.population.scenario import SHAPE_KEYS, UNSURE_KEYS
from ssray.results.records import ValidationRecord
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run
from ssray.runs.settings import EVALUATE_REPLICATES, Settings
from ssray.settings import checks

_LARGEST = 10_000_000  # in a simulation


class ValidationRun(Run):
    fits_data = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        outcome, column, self._data = self.outcome, None, None
        for group in (settings.width, settings.expected, settings.risks):
            group.check_outcome(outcome.name)
        if settings.data is not None:
            from ssray.data.risk_column import load_risks  # with pandas

            column, self._data, notes = load_risks(settings.data)
            self.warnings += notes
        self._content = "" if column is None else hashlib.sha256(column.tobytes()).hexdigest()
        self.plan = outcome.validator.plan(
            settings.scenario, settings.expected, settings.risks, column
        )
        self.plan.threshold = (
            settings.threshold if "net_benefit" in outcome.validator.measures else None
        )
        self.targets = {
            name: width
            for name in outcome.validator.measures
            if (width := getattr(settings.width, name))
            and (name != "net_benefit" or self.plan.threshold)
        }
        if not self.targets:
            raise InputError("Every width.* is null: keep at least one interval to size for.")
        if settings.n is not None:
            settings.settle(n=checks.whole("n", settings.n, 10, limits.CELLS))
        self.has_formula = outcome.validator.formula_widths(self.plan, 10) is not None
        self.simulates = bool(settings.assurance or settings.replicates or not self.has_formula)
        self._count = EVALUATE_REPLICATES if settings.replicates is None else settings.replicates
        if self.simulates and settings.n:  # nothing else would be simulated
            checks.whole("replicates", self._count, 2, limits.REPLICATES)
        if self.simulates:
            outcome.assumptions.completed(self.plan.scenario)
            if (n := settings.n or max(self.formula_sizes().values(), default=0)) > _LARGEST:
                raise InputError(f"n = {n:,} is too large to simulate: the limit is {_LARGEST:,}.")
        self.warnings += [*self.plan.notes, *self._unused()]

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
        if settings.n or (self.has_formula and not settings.assurance):
            idle = ["precision", "max_replicates", *(["seed"] if not self.simulates else [])]
            notes += no_effect(settings.among(idle), " without a search")
        if "calibration_in_the_large" in self.targets and not stated.sd:
            notes.append(
                "Without scenario.sd, width.calibration_in_the_large is in SDs of the outcome."
            )
        if "calibration_in_the_large" in self.targets:
            notes += self._mean_error_caution()
        return [*notes, *self.outcome.validator.unused(stated, self.plan.scenario)]

    def _mean_error_caution(self) -> list[str]:
        """The published formula takes the errors' variance as that of a calibrated model."""
        r2, slope = self.plan.scenario.r2 or 0.0, self.settings.expected.slope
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
            assurance=settings.assurance,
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
        return Finished(record, table)
