"""`fit`: one method on the user's rows, with its performance corrected for optimism."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ssray.analysis.methods.filling import Filling
from ssray.analysis.methods.method import Fit, LearnerError
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import Note, no_effect
from ssray.families.family import EventFamily, Family
from ssray.kernels.sample import Units
from ssray.results.batches import Request
from ssray.results.records import FitRecord, FitTuning, Imputed
from ssray.runs import summaries
from ssray.runs.checks import troubled_fits
from ssray.runs.commands.updating import Updating
from ssray.runs.internal_validation.by_centre import by_centre
from ssray.runs.internal_validation.findings import fit_all_rows, validate
from ssray.runs.internal_validation.stability import Probe
from ssray.runs.own_data.file_scenario import subgroup_notes
from ssray.runs.own_data.fitted_update import fitted_update
from ssray.runs.own_data.standard_errors import effects
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run
from ssray.runs.settings import Settings


class FitRun(Run):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.check_methods(self.rows.sample.units.variables, self.rows.gaps is not None)
        self.analysis, *others = settings.method.values()
        if others:
            raise InputError(
                "`fit` takes one method. Sweep several: ssray fit -m method=mle,lsf ..."
            )
        if updating := Updating.of(settings, self.outcome, self.rows):
            (self.analysis,) = updating.analyses([self.analysis], self.rows.as_it_stands())
        self._updating = updating
        self.simulates = bool(settings.replicates)
        self.warnings += no_effect(
            settings.scenario.numbers(), " on `fit`, which uses the rows as they are"
        )
        if not (self.simulates or self.analysis.random or self.rows.centres):
            self.warnings += no_effect(
                settings.among(["seed"]), f" on {self.analysis.name} with replicates=0"
            )
        if not self.simulates:
            self.warnings += no_effect(settings.among(["correction"]), " with replicates=0")
        if settings.threshold and not self.outcome.has_events:
            self.warnings += no_effect(["threshold"], " without risks")
        self.warnings += self.rows.repeated_rows(True, False)
        self.warnings += self.rows.tuning_on_rows([self.analysis])
        self.fitted = fit_all_rows(self.rows, self.analysis, settings.seed)
        if self.fitted.coefficients is not None:  # a learner may find the groups' differences
            self.warnings += subgroup_notes(self.rows, simulated=False)

    def learner(self) -> Callable[[Floats], Floats] | None:
        """From rows to predictions, for a model with no coefficients."""
        fit, units, family = self.fitted, self.rows.sample.units, self.outcome.family
        return None if fit.predict is None else partial(_predicted, fit, units, family)

    def procedure(self) -> Procedure[Finished]:
        cohort, fit, analysis = self.rows, self.fitted, self.analysis
        sample, count = cohort.as_seen, self.settings.replicates or 0
        try:
            eta = fit.eta(sample.design)
        except LearnerError as error:
            raise InputError(
                f"method.estimator cannot predict for these rows: {error}.", key="method.estimator"
            ) from error
        probe = Probe.of(eta, count)
        threshold = None
        if isinstance(family := self.outcome.family, EventFamily):
            usual = family.prediction(eta, sample.units).mean()
            if analysis.steps:  # they may leave the predictions wrong on average
                usual = family.observed_risk(sample, np.ones(sample.n, bool))
            threshold = self.settings.threshold or usual
        validation = yield from validate(
            cohort,
            analysis,
            fit,
            self.settings.seed,
            count,
            probe,
            correction=self.settings.correction,
            threshold=threshold,
        )
        refits = validation.refits.of(probe.quantities)
        own = probe.values(sample, fit)
        at_end = None if math.isnan(fit.at_grid_end) else bool(fit.at_grid_end)
        separated, tuned = cohort.marked(fit.separated), analysis.method.tuning
        wald = isinstance(analysis.method, Mle) and not (analysis.steps or separated)
        notes = troubled_fits.separated_fit(separated, analysis, self.outcome) + validation.warnings
        centres = None
        if cohort.centres:
            centres, cautions = yield from by_centre(cohort, analysis, self.settings.seed)
            notes += cautions
        if fit.parametric:
            notes.append(
                Note(
                    "A model with these splines has no coefficients to show or to save.",
                    "For those, write the splines in data.formula, as rcs(age, 4).",
                    "method.knots",
                )
            )
        record = FitRecord(
            **self.header(notes),
            rows=sample.n,
            events=cohort.summary.events,
            coefficients=None if fit.coefficients is None else cohort.named(fit.coefficients),
            tuning=FitTuning(tuned, fit.tuning, at_end) if tuned else None,
            separated_columns=separated,
            validation=validation.record,
            separated_by_column=validation.separated_by_column,
            effects=effects(cohort, fit.coefficients)
            if wald and fit.coefficients is not None
            else None,
            calibration=probe.calibration(sample, own, refits),
            instability=probe.instability(own, refits, threshold),
            kept=summaries.kept(analysis, validation.refits, cohort.names),
            terms=cohort.terms,
            imputation=_in_own_units(fit.filling, sample.units) if fit.filling else None,
            by_centre=centres,
        )
        if own_update := self._updating:
            record.existing = fitted_update(
                cohort, fit, validation.record, own_update.kind, own_update.markers
            )
        shown = validation.refits.quantities[: -len(probe.quantities)]
        rows = summaries.table_rows(
            Request(sample.n, 0, count), analysis.name, analysis, validation.refits, shown
        )
        return Finished(record, rows if count else None)


def _in_own_units(filling: Filling, units: Units) -> Imputed:
    precision, shifts = filling.precision, filling.shifts
    return Imputed(
        values=(units.centre + units.scale * filling.values[1:]).tolist(),
        precision=None
        if precision is None
        else (precision[1:, 1:] / np.outer(units.scale, units.scale)).tolist(),
        shifts=None if shifts is None else (units.y_scale * shifts[1:]).tolist(),
    )


def _predicted(fit: Fit, units: Units, family: Family, rows: Floats) -> Floats:
    return family.prediction(fit.eta(units.standardised(rows)), units)
