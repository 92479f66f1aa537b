"""What the user's own rows say: a fit's validated performance, and a population like them."""

from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ssray import limits
from ssray.data.cohort import Cohort
from ssray.errors import InputError
from ssray.fitting.method import Fit, LearnerError, Method
from ssray.fitting.mle import Mle
from ssray.kernels.codes import FAILURES, SEPARATED, SINGULAR
from ssray.kernels.streams import substream
from ssray.measures import summary
from ssray.measures.catalogue import OBSERVED
from ssray.measures.observed import observed_measures
from ssray.population.population import Population, build_population
from ssray.population.predictors import FileRows
from ssray.population.scenario import Scenario
from ssray.runs import fit_notes, tables
from ssray.runs.experiments import Bootstraps
from ssray.runs.steps import BOOKKEEPING, Batch, Request, Simulate, Steps

_STRENGTH_SEED = 0  # the population does not depend on the run's seed
_STRENGTH_CELLS = 200_000_000
_strengths: WeakKeyDictionary[Cohort, float] = WeakKeyDictionary()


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
        apparent = observed_measures(cohort.sample, fit)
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


def strength_key(outcome: str) -> str:
    return "r2" if outcome == "continuous" else "c_statistic"


def _corrected_strength(cohort: Cohort) -> float:
    if cohort not in _strengths:
        fit = fit_all_rows(cohort, Mle(), _STRENGTH_SEED)
        # In a large file the optimism is tiny, and so is the noise in a few bootstraps.
        bootstraps = min(max(_STRENGTH_CELLS // cohort.sample.design.size, 10), 200)
        step = _bootstrap_step(cohort, Mle(), _STRENGTH_SEED, bootstraps)
        block = _validation(cohort, fit, step.experiment.run(step.requests[0], step.columns)).block
        _strengths[cohort] = block[strength_key(cohort.outcome)]["corrected"]
    return _strengths[cohort]


def completed_scenario(stated: Scenario, cohort: Cohort, strength: float | None = None) -> Scenario:
    """The stated numbers, with the file's own for those left out."""
    stated.refuse(("binary_predictors", "correlation", "sampler"), "the data")
    if stated.predictors not in (None, len(cohort.names)):
        raise InputError(
            f"scenario.predictors={stated.predictors}, but the data have {len(cohort.names)} "
            "predictor parameters. Leave it out, or choose columns with data.predictors."
        )
    sample, key = cohort.sample, strength_key(stated.outcome)
    own: dict[str, Any] = {"prevalence": sample.y.mean()}
    if stated.outcome == "continuous":
        own = {"mean": sample.units.y_centre, "sd": sample.units.y_scale}
    if getattr(stated, key) is None:
        own[key] = _corrected_strength(cohort) if strength is None else strength
    own = {name: float(value) for name, value in own.items() if getattr(stated, name) is None}
    allowed = {"prevalence": limits.PREVALENCE, "c_statistic": limits.C_STATISTIC, "r2": limits.R2}
    for name in set(own) & set(allowed):
        low, high = allowed[name]
        if not low <= own[name] <= high:
            raise InputError(
                f"The data's own {name} is {own[name]:.4g}, outside {low:g} to {high:g}. "
                f"State the value that you expect with scenario.{name}."
            )
    return replace(stated, predictors=len(cohort.names), **own)


def population_like(scenario: Scenario, cohort: Cohort) -> Population:
    """The file's rows, with the relative effects of its own fit unless the scenario has some."""
    if scenario.effects is not None:
        effects = scenario.relative_effects()
    else:
        fitted = fit_all_rows(cohort, Mle(), _STRENGTH_SEED).coefficients
        assert fitted is not None
        effects = fitted[1:] * (scenario.relative_effects() != 0.0)
    return build_population(scenario, FileRows(cohort.sample.design, cohort.sample.units), effects)
