"""`fit`: one method on the user's rows, with its performance corrected for optimism."""

import math
from collections.abc import Callable
from functools import partial

from ssray.analysis.methods.method import Fit, LearnerError
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.families.family import Family
from ssray.kernels.sample import Units
from ssray.results.batches import Request
from ssray.results.records import FitRecord, FitTuning
from ssray.runs import summaries
from ssray.runs.checks import troubled_fits
from ssray.runs.internal_validation.findings import fit_all_rows, validate
from ssray.runs.internal_validation.stability import Probe
from ssray.runs.own_data.file_scenario import subgroup_notes
from ssray.runs.own_data.standard_errors import effects
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run
from ssray.runs.settings import Settings


class FitRun(Run):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.check_methods(len(self.rows.names))
        self.analysis, *others = settings.method.values()
        if others:
            raise InputError(
                "`fit` takes one method. Sweep several: ssray fit -m method=mle,lsf ..."
            )
        self.simulates = bool(settings.replicates)
        self.warnings += no_effect(
            settings.scenario.numbers(), " on `fit`, which uses the rows as they are"
        )
        if not (self.simulates or self.analysis.random):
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
        sample, count = cohort.sample, self.settings.replicates or 0
        try:
            eta = fit.eta(sample.design)
        except LearnerError as error:
            raise InputError(
                f"method.estimator cannot predict for these rows: {error}.", key="method.estimator"
            ) from error
        probe = Probe.of(eta, count)
        threshold = None
        if self.outcome.has_events:
            threshold = (
                self.settings.threshold or self.outcome.family.prediction(eta, sample.units).mean()
            )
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
        )
        shown = validation.refits.quantities[: -len(probe.quantities)]
        rows = summaries.table_rows(
            Request(sample.n, 0, count), analysis.name, analysis, validation.refits, shown
        )
        return Finished(record, rows if count else None)


def _predicted(fit: Fit, units: Units, family: Family, rows: Floats) -> Floats:
    return family.prediction(fit.eta(units.standardised(rows)), units)
