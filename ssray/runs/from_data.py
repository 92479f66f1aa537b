"""A scenario and a population like the user's own rows."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.data.cohort import Cohort
from ssray.fitting.firth import Firth
from ssray.fitting.mle import Mle
from ssray.population.observed_follow_up import observed_follow_up
from ssray.population.population import Population, RiskPopulation, calibrated, risk_model
from ssray.population.predictors import FileRows
from ssray.population.risk_model import RiskModel
from ssray.population.scenario import Scenario
from ssray.runs.bootstrap import fit_all_rows, validate_here
from ssray.runs.strength import strength_key

_SEED = 0  # the population does not depend on the run's seed
_STRENGTH_CELLS = 200_000_000
_strengths: WeakKeyDictionary[Cohort, dict[str, float]] = WeakKeyDictionary()


def own_strength(cohort: Cohort) -> dict[str, float]:
    """The validation of C, or of R²."""
    if cohort not in _strengths:
        # In a large file the optimism is tiny, and so is the noise in a few bootstraps.
        bootstraps = min(max(_STRENGTH_CELLS // cohort.sample.design.size, 10), 200)
        fit = fit_all_rows(cohort, Mle(), _SEED)
        validation = validate_here(cohort, Mle(), fit, _SEED, bootstraps)
        _strengths[cohort] = validation.block[strength_key(cohort.outcome)]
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
        own[key] = own_strength(cohort)["corrected"] if strength is None else strength
    own = {name: float(value) for name, value in own.items() if getattr(stated, name) is None}
    scenario = _filled(stated, cohort, own)
    if stated.outcome != "survival" or stated.given_dropout is None or not own:
        return scenario
    # The file's numbers hold under its own censoring: keep its hazards, and censor them anew.
    seen = calibrated(scenario, _rows(cohort), _effects(scenario, cohort), _follow_up(cohort, None))
    assert isinstance(seen, RiskPopulation) and seen.scores is not None
    model, eta = _follow_up(cohort, stated.given_dropout), seen.eta_distribution()
    anew = {
        "prevalence": eta.mean(model.event_probability(eta.values)),
        "c_statistic": model.concordance(seen.scores, seen.mu, seen.sigma),
    }
    return _filled(stated, cohort, {name: anew[name] for name in own})


def _filled(stated: Scenario, cohort: Cohort, own: dict[str, Any]) -> Scenario:
    allowed = {"prevalence": limits.PREVALENCE, "c_statistic": limits.C_STATISTIC, "r2": limits.R2}
    for name in set(own) & set(allowed):
        low, high = allowed[name]
        if not low <= own[name] <= high:
            raise InputError(
                f"The data's own {name} is {own[name]:.4g}, outside {low:g} to {high:g}. "
                f"State the value that you expect with scenario.{name}."
            )
    return replace(stated, predictors=len(cohort.names), **own)


def _rows(cohort: Cohort) -> FileRows:
    return FileRows(cohort.sample.design, cohort.sample.units)


def _follow_up(cohort: Cohort, dropout: float | None) -> RiskModel:
    eta = fit_all_rows(cohort, Mle(), _SEED).eta(cohort.sample.design)
    return observed_follow_up(cohort.sample, eta, dropout)


def separated_columns(cohort: Cohort) -> list[str]:
    return cohort.marked(fit_all_rows(cohort, Mle(), _SEED).separated)


def _effects(scenario: Scenario, cohort: Cohort) -> Floats:
    """Those of the file's own fit, unless the scenario has some."""
    if scenario.effects is not None:
        return scenario.relative_effects()
    fit = fit_all_rows(cohort, Mle(), _SEED)
    if fit.separated is not None:  # no population has an infinite effect
        if cohort.outcome not in Firth.outcomes:
            raise InputError(
                f"These rows give no finite effect for {', '.join(cohort.marked(fit.separated))}, "
                "so they cannot define a population. Leave those columns out, merge rare groups, "
                "or state scenario.effects."
            )
        fit = fit_all_rows(cohort, Firth(), _SEED)
    assert fit.coefficients is not None
    return fit.coefficients[1:] * (scenario.relative_effects() != 0.0)


def population_like(scenario: Scenario, cohort: Cohort) -> Population:
    survival = scenario.outcome == "survival"
    model = _follow_up(cohort, scenario.given_dropout) if survival else risk_model(scenario)
    return calibrated(scenario, _rows(cohort), _effects(scenario, cohort), model)
