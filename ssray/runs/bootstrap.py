"""A fit to all of the user's rows, and its bootstrap validation."""

from typing import NamedTuple

import numpy as np

from ssray.base.errors import InputError
from ssray.data.cohort import Cohort, refusal
from ssray.fitting.method import Fit, LearnerError, Method
from ssray.kernels.codes import FAILURES, SEPARATED, SINGULAR
from ssray.kernels.streams import substream
from ssray.measures import summary
from ssray.results.batches import BOOKKEEPING, Batch, Request
from ssray.results.records import Validated, Validation
from ssray.runs import fit_notes, tables
from ssray.runs.on_rows import Bootstraps, OnRows
from ssray.runs.stability import Probe
from ssray.runs.steps import Simulate, Steps


class Bootstrapped(NamedTuple):
    record: Validation
    separated_by_column: dict[str, float]
    columns: tables.Columns

    @property
    def warnings(self) -> list[str]:
        record, warnings = self.record, []
        fits = f"of {record.bootstraps:,} bootstrap fits"
        if record.failed_fits:
            warnings.append(
                f"{record.failed_fits:,} {fits} failed and are left out of the validation, "
                "which may then understate the optimism."
            )
        if record.separated_fits:
            warnings.append(
                f"{record.separated_fits:,} {fits} were separated, with no finite estimate for "
                f"a predictor: {fit_notes.by_column(self.separated_by_column)}."
            )
        return warnings + [
            f"The corrected {name} leaves out {stats.undefined:,} {fits} that gave it no value."
            for name, stats in record.measures.items()
            if stats.undefined
        ]


def fit_all_rows(cohort: Cohort, method: Method, seed: int) -> Fit:
    fit = method.fit(cohort.sample, substream(seed, 0))
    if fit.failure:
        advice = ""
        if fit.failure in (SEPARATED, SINGULAR):
            names = ", ".join(map(repr, cohort.marked(fit.separated)[:10]))
            advice = f" There is no finite estimate for {names}." * bool(names)
            advice += fit_notes.remedy(method, cohort.outcome)
        raise refusal(
            f"method={method.name} cannot be fitted to these {cohort.sample.n:,} rows and "
            f"{len(cohort.names)} predictor parameters: "
            f"{fit.note or FAILURES[fit.failure]}.{advice}",
            cohort.warnings,
        )
    return fit


def _step(
    cohort: Cohort, method: Method, seed: int, bootstraps: int, probe: Probe | None = None
) -> Simulate:
    names, experiment = cohort.observed, Bootstraps.of(cohort, [method], seed)
    experiment.more = probe.values if probe else None
    return Simulate(
        "validation",
        experiment,
        [Request(cohort.sample.n, 0, bootstraps)],
        [*(f"{name}_in_bootstrap" for name in names), *names, *(probe.columns if probe else ())],
        "bootstrap validation",
    )


def _summarised(cohort: Cohort, fit: Fit, step: Simulate, batch: Batch | None) -> Bootstrapped:
    """Apparent performance, less its mean drop from a bootstrap sample to the original rows."""
    try:
        rows = OnRows.of(cohort, [], 0)
        apparent = rows.measured(rows.parts(None), fit)
    except LearnerError as error:
        raise InputError(f"method.estimator cannot predict for these rows: {error}.") from error
    nothing = Batch(np.empty((0, 1, len(BOOKKEEPING) + len(step.columns) + 2)))
    columns = tables.columns_of(batch or nothing, 0, step.columns)
    counts, measures = tables.counts(columns), {}
    for name, value in zip(cohort.observed, apparent, strict=True):
        drops = columns[f"{name}_in_bootstrap"] - columns[name]
        optimism = summary.mean(drops)
        measures[name] = Validated(
            apparent=value,
            optimism=optimism.value,
            corrected=value - optimism.value,
            mcse=optimism.error,
            standard_error=summary.sd(columns[f"{name}_in_bootstrap"]).value,
            undefined=int(np.isnan(drops).sum()) - counts["failed_fits"],
        )
    record = Validation(bootstraps=columns["failure"].size, measures=measures, **counts)
    return Bootstrapped(record, tables.separated_by_column(columns, cohort.names), columns)


def validate(
    cohort: Cohort, method: Method, fit: Fit, seed: int, bootstraps: int, probe: Probe | None = None
) -> Steps[Bootstrapped]:
    step = _step(cohort, method, seed, bootstraps, probe)
    return _summarised(cohort, fit, step, (yield step)[0] if bootstraps else None)


def validate_here(
    cohort: Cohort, method: Method, fit: Fit, seed: int, bootstraps: int
) -> Bootstrapped:
    """In this process, for what has to be known before a run starts."""
    step = _step(cohort, method, seed, bootstraps)
    return _summarised(cohort, fit, step, step.experiment.run(step.requests[0], step.columns))
