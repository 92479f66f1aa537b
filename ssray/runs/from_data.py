"""What the user's own rows say: a fit's validated performance, and a population like them."""

from dataclasses import replace
from typing import Any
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
from ssray.runs.experiments import Bootstraps
from ssray.runs.steps import BOOKKEEPING, Batch, Request, Simulate, Steps

_STRENGTH_SEED = 0  # the population does not depend on the run's seed
_STRENGTH_CELLS = 200_000_000
_strengths: WeakKeyDictionary[Cohort, float] = WeakKeyDictionary()


def fit_all_rows(cohort: Cohort, method: Method, seed: int) -> Fit:
    fit = method.fit(cohort.sample, substream(seed, 0))
    if fit.failure:
        advice = ""
        if fit.failure in (SEPARATED, SINGULAR):
            advice = (
                f"{cohort.sparse_predictors(cohort.sample.n)} Use fewer predictors, merge rare "
                "groups, or try ridge."
            )
        raise InputError(
            f"method={method.name} cannot be fitted to these {cohort.sample.n:,} rows and "
            f"{len(cohort.names)} predictor parameters: "
            f"{fit.note or FAILURES[fit.failure]}.{advice}"
        )
    return fit


def _bootstrap_step(cohort: Cohort, method: Method, seed: int, bootstraps: int) -> Simulate:
    names = OBSERVED[cohort.outcome]
    return Simulate(
        "validation",
        Bootstraps(cohort.sample, [method], seed),
        [Request(cohort.sample.n, 0, bootstraps)],
        [*(f"{name}_in_bootstrap" for name in names), *names],
        "bootstrap validation",
    )


def _validation(cohort: Cohort, fit: Fit, batch: Batch | None) -> dict[str, Any]:
    """Apparent performance, less its mean drop from a bootstrap sample to the original rows."""
    names = OBSERVED[cohort.outcome]
    try:
        apparent = observed_measures(cohort.sample, fit.eta(cohort.sample.design))
    except LearnerError as error:
        raise InputError(f"method.estimator cannot predict for these rows: {error}.") from error
    values = (
        np.empty((0, len(BOOKKEEPING) + 2 * len(names))) if batch is None else batch.values[:, 0]
    )
    in_bootstrap, in_original = np.split(values[:, len(BOOKKEEPING) :], 2, axis=1)
    block: dict[str, Any] = {
        "bootstraps": len(values),
        "failed_fits": np.count_nonzero(values[:, 0]),
    }
    for k, name in enumerate(names):
        optimism = summary.mean(in_bootstrap[:, k] - in_original[:, k])
        block[name] = {
            "apparent": apparent[k],
            "optimism": optimism.value,
            "corrected": apparent[k] - optimism.value,
            "mcse": optimism.error,
        }
    return block


def validate(
    cohort: Cohort, method: Method, fit: Fit, seed: int, bootstraps: int
) -> Steps[tuple[dict[str, Any], Simulate, Batch | None]]:
    step = _bootstrap_step(cohort, method, seed, bootstraps)
    batch = (yield step)[0] if bootstraps else None
    return _validation(cohort, fit, batch), step, batch


def strength_key(outcome: str) -> str:
    return "r2" if outcome == "continuous" else "c_statistic"


def _corrected_strength(cohort: Cohort) -> float:
    if cohort not in _strengths:
        fit = fit_all_rows(cohort, Mle(), _STRENGTH_SEED)
        # In a large file the optimism is tiny, and so is the noise in a few bootstraps.
        bootstraps = min(max(_STRENGTH_CELLS // cohort.sample.design.size, 10), 200)
        step = _bootstrap_step(cohort, Mle(), _STRENGTH_SEED, bootstraps)
        block = _validation(cohort, fit, step.experiment.run(step.requests[0], step.columns))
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
