"""A fit to all of the user's rows, and its bootstrap validation."""

from typing import Any, NamedTuple

import numpy as np

from ssray.base.errors import InputError
from ssray.data.cohort import Cohort
from ssray.fitting.method import Fit, LearnerError, Method
from ssray.kernels.codes import FAILURES, SEPARATED, SINGULAR
from ssray.kernels.streams import substream
from ssray.measures import summary
from ssray.measures.catalogue import OBSERVED
from ssray.measures.observed import observed_measures
from ssray.runs import fit_notes, tables
from ssray.runs.experiments import Bootstraps
from ssray.runs.steps import BOOKKEEPING, Batch, Request, Simulate, Steps


class Validation(NamedTuple):
    block: dict[str, Any]  # for the result
    separated_by_column: dict[str, float]
    columns: tables.Columns

    @property
    def warnings(self) -> list[str]:
        block, warnings = self.block, []
        fits = f"of {block['bootstraps']:,} bootstrap fits"
        if block["failed_fits"]:
            warnings.append(
                f"{block['failed_fits']:,} {fits} failed and are left out of the validation, "
                "which may then understate the optimism."
            )
        if block["separated_fits"]:
            warnings.append(
                f"{block['separated_fits']:,} {fits} were separated, with no finite estimate for "
                f"a predictor: {fit_notes.by_column(self.separated_by_column)}."
            )
        return warnings + [
            f"The corrected {name} leaves out {stats['undefined']:,} {fits} that gave it no value."
            for name, stats in block.items()
            if isinstance(stats, dict) and stats["undefined"]
        ]


def fit_all_rows(cohort: Cohort, method: Method, seed: int) -> Fit:
    fit = method.fit(cohort.sample, substream(seed, 0))
    if fit.failure:
        advice = ""
        if fit.failure in (SEPARATED, SINGULAR):
            names = ", ".join(map(repr, cohort.marked(fit.separated)[:10]))
            advice = f" There is no finite estimate for {names}." * bool(names)
            advice += fit_notes.remedy(method, cohort.outcome)
        raise InputError(
            f"method={method.name} cannot be fitted to these {cohort.sample.n:,} rows and "
            f"{len(cohort.names)} predictor parameters: "
            f"{fit.note or FAILURES[fit.failure]}.{advice}"
        )
    return fit


def _bootstrap_columns(outcome: str) -> list[str]:
    return [*(f"{name}_in_bootstrap" for name in OBSERVED[outcome]), *OBSERVED[outcome]]


def _bootstrap_step(cohort: Cohort, method: Method, seed: int, bootstraps: int) -> Simulate:
    return Simulate(
        "validation",
        Bootstraps(cohort.sample, [method], seed),
        [Request(cohort.sample.n, 0, bootstraps)],
        _bootstrap_columns(cohort.outcome),
        "bootstrap validation",
    )


def _validation(cohort: Cohort, fit: Fit, batch: Batch | None) -> Validation:
    """Apparent performance, less its mean drop from a bootstrap sample to the original rows."""
    names = OBSERVED[cohort.outcome]
    try:
        apparent = observed_measures(
            cohort.sample, fit.eta(cohort.sample.design), fit.separated is not None
        )
    except LearnerError as error:
        raise InputError(f"method.estimator cannot predict for these rows: {error}.") from error
    wanted = _bootstrap_columns(cohort.outcome)
    nothing = Batch(np.empty((0, 1, len(BOOKKEEPING) + len(wanted) + 1)))
    columns = tables.columns_of(batch or nothing, 0, wanted)
    failed = np.count_nonzero(columns["failure"])
    block: dict[str, Any] = {"bootstraps": columns["failure"].size, "failed_fits": failed}
    separation = tables.separation(columns, cohort.names)
    block["separated_fits"] = separation["separated_fits"]
    for k, name in enumerate(names):
        drops = columns[f"{name}_in_bootstrap"] - columns[name]
        optimism = summary.mean(drops)
        block[name] = {
            "apparent": apparent[k],
            "optimism": optimism.value,
            "corrected": apparent[k] - optimism.value,
            "mcse": optimism.error,
            "standard_error": summary.sd(columns[f"{name}_in_bootstrap"]).value,
            "undefined": np.count_nonzero(np.isnan(drops)) - failed,
        }
    return Validation(block, separation["separated_by_column"], columns)


def validate(
    cohort: Cohort, method: Method, fit: Fit, seed: int, bootstraps: int
) -> Steps[Validation]:
    step = _bootstrap_step(cohort, method, seed, bootstraps)
    batch = (yield step)[0] if bootstraps else None
    return _validation(cohort, fit, batch)


def validate_here(
    cohort: Cohort, method: Method, fit: Fit, seed: int, bootstraps: int
) -> Validation:
    """In this process, for what has to be known before a run starts."""
    step = _bootstrap_step(cohort, method, seed, bootstraps)
    return _validation(cohort, fit, step.experiment.run(step.requests[0], step.columns))
