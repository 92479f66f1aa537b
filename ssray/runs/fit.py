"""`fit`: one method on the user's rows, with bootstrap validation."""

import math

from ssray.base.errors import InputError
from ssray.base.phrases import no_effect
from ssray.results.batches import Request
from ssray.results.records import FitRecord, FitTuning
from ssray.runs import fit_notes, tables
from ssray.runs.bootstrap import fit_all_rows, validate
from ssray.runs.run import Finished, Run
from ssray.runs.settings import Settings
from ssray.runs.steps import Steps


class FitRun(Run):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.check_methods(len(self.rows.names))
        self.method, *others = settings.method.values()
        if others:
            raise InputError(
                "`fit` takes one method. Sweep several: ssray fit -m method=mle,lsf ..."
            )
        self.simulates = bool(settings.replicates)
        self.warnings += no_effect(
            settings.scenario.numbers(), " on `fit`, which uses the rows as they are"
        )
        if not (self.simulates or self.method.random):
            self.warnings += no_effect(
                settings.among(["seed"]), f" on {self.method.name} with replicates=0"
            )
        self.fitted = fit_all_rows(self.rows, self.method, settings.seed)

    def steps(self) -> Steps[Finished]:
        cohort, fit, method, count = (
            self.rows,
            self.fitted,
            self.method,
            self.settings.replicates or 0,
        )
        validation = yield from validate(cohort, method, fit, self.settings.seed, count)
        at_end = None if math.isnan(fit.at_grid_end) else bool(fit.at_grid_end)
        separated = cohort.marked(fit.separated)
        record = FitRecord(
            **self.header(
                fit_notes.separated_fit(separated, method, self.outcome) + validation.warnings
            ),
            rows=cohort.sample.n,
            events=cohort.summary.events,
            coefficients=None if fit.coefficients is None else cohort.named(fit.coefficients),
            tuning=FitTuning(method.tuning, fit.tuning, at_end) if method.tuning else None,
            separated_columns=separated,
            validation=validation.record,
            separated_by_column=validation.separated_by_column,
        )
        request = Request(cohort.sample.n, 0, count)
        return Finished(
            record,
            tables.table_rows(request, method.name, method, validation.columns) if count else None,
        )
