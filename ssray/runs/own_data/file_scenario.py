"""A scenario and a population like the user's own rows."""

import math
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.boosting import Boosting
from ssray.analysis.methods.firth import Firth
from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.mle import Mle
from ssray.analysis.methods.trees import require_lightgbm
from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort, refusal
from ssray.data.options import BOOSTED
from ssray.outcomes.parts.simulator import Observed
from ssray.population.centres import Centres
from ssray.population.scenario import TRUTH_KEYS, Scenario
from ssray.population.truths.by_row import ByRow
from ssray.results.records import Validated
from ssray.runs.checks import subgroups
from ssray.runs.internal_validation.findings import fit_all_rows, validate_here
from ssray.runs.own_data.file_centres import centres_like
from ssray.runs.own_data.pilot_effects import PilotEffects
from ssray.runs.own_data.strength import Strength

_MLE = Analysis(Mle())
_SEED = 0  # the population does not depend on the run's seed
_STRENGTH_CELLS = 200_000_000
_strengths: WeakKeyDictionary[Cohort, Validated] = WeakKeyDictionary()
_true_fits: WeakKeyDictionary[Cohort, Fit] = WeakKeyDictionary()


def _own_fit(cohort: Cohort) -> Fit:
    return fit_all_rows(cohort.completed, _MLE, _SEED)


def _true_model(cohort: Cohort) -> tuple[Cohort, Analysis]:
    """What is fitted to which terms, to make the population's truth."""
    if cohort.summary.truth != BOOSTED:
        return cohort.for_truth or cohort.completed, _MLE
    require_lightgbm("data.truth=boosting")
    return cohort.completed, Analysis(Boosting())


def _true_fit(cohort: Cohort) -> Fit:
    if cohort not in _true_fits:
        _true_fits[cohort] = fit_all_rows(*_true_model(cohort), _SEED)
    return _true_fits[cohort]


def _own_strength(cohort: Cohort) -> Validated:
    if cohort not in _strengths:
        rows, analysis = _true_model(cohort)
        # In a large file the optimism is tiny, and so is the noise in a few bootstraps.
        refits = _STRENGTH_CELLS / (analysis.cost * rows.sample.design.size)
        refits = min(max(int(refits), 10), 200 if analysis.method.cheap else 20)
        validation = validate_here(rows, analysis, _true_fit(cohort), _SEED, refits).record
        _strengths[cohort] = validation.measures[cohort.outcome.assumptions.strength]
    return _strengths[cohort]


def completed(
    stated: Scenario, cohort: Cohort, validated: Validated | None = None
) -> tuple[Scenario, Strength | None]:
    """The stated numbers, with the file's own for those left out."""
    stated.refuse(("binary_predictors", "correlation", "sampler"), "the data")
    if cohort.summary.truth:
        stated.refuse(TRUTH_KEYS, "data.truth", "true score")
    if stated.predictors not in (None, len(cohort.names)):
        raise InputError(
            f"scenario.predictors={stated.predictors}, but the data have {len(cohort.names)} "
            "predictor parameters. Leave it out, or choose columns with data.predictors.",
            key="scenario.predictors",
        )
    outcome, own = cohort.outcome, cohort.outcome.simulator.own_numbers(cohort.sample)
    if not outcome.assumptions.gives_strength(stated):
        validated = validated or _own_strength(cohort)
        own[outcome.assumptions.strength] = validated.corrected
    own = {
        name: np.asarray(value).tolist()
        for name, value in own.items()
        if getattr(stated, name) is None
    }
    scenario = _filled(stated, cohort, own)
    if own and stated.given_dropout is not None:
        anew = outcome.simulator.restated(scenario, observed(scenario, cohort))
        scenario = _filled(stated, cohort, {name: anew.get(name, own[name]) for name in own})
    if validated is None or outcome.assumptions.strength not in own:
        return scenario, None
    return scenario, Strength(
        outcome, scenario, validated, cohort.sample.n, cohort.gaps is not None
    )


def _filled(stated: Scenario, cohort: Cohort, own: dict[str, Any]) -> Scenario:
    for name, (low, high) in limits.SCENARIO.items():
        if name in own and math.isnan(own[name]):
            raise refusal(
                f"These rows are too few to estimate their own {name}. State the value that you "
                f"expect with scenario.{name}.",
                cohort.warnings,
                key=f"scenario.{name}",
            )
        if name in own and not low <= own[name] <= high:
            raise refusal(
                f"The data's own {name} is {own[name]:.4g}, outside {low:g} to {high:g}. "
                f"State the value that you expect with scenario.{name}.",
                cohort.warnings,
                key=f"scenario.{name}",
            )
    return replace(stated, predictors=len(cohort.names), **own)


def effects_cautions(stated: Scenario, cohort: Cohort) -> list[str]:
    names = _true_model(cohort)[0].marked(_true_fit(cohort).separated)
    caution = Caution(
        f"The data give no finite effect for {', '.join(map(repr, names))}, so the population's "
        "relative effects are those of a fit with Firth's penalty."
    )
    return [caution] if names and not stated.among(["effects", "truth"]) else []


def _finite_coefficients(cohort: Cohort, fit: Fit) -> Floats:
    if fit.separated is not None:  # no population has an infinite effect
        if cohort.outcome.family.code not in Firth.families:
            raise InputError(
                f"These rows give no finite effect for {', '.join(cohort.marked(fit.separated))}, "
                "so they cannot define a population. Leave those columns out, merge rare groups, "
                "or state scenario.effects.",
                key="scenario.effects",
            )
        fit = fit_all_rows(cohort.completed, Analysis(Firth()), _SEED)
    assert fit.coefficients is not None
    return fit.coefficients


def observed(scenario: Scenario, cohort: Cohort) -> Observed:
    """With the effects of the file's own fit, unless the scenario has some."""
    fit, rows = _true_fit(cohort), _true_model(cohort)[0]
    eta, effects = fit.eta(rows.sample.design), scenario.relative_effects()
    if cohort.summary.truth:
        finite = (
            eta if fit.separated is None else _finite_coefficients(rows, fit) @ rows.sample.design
        )
        if not np.ptp(finite) > 0.0:
            raise InputError("data.truth gives every row the same value.", key="data.truth")
        shape, design = ByRow.marking(cohort.sample.design, finite)
        return Observed(replace(cohort.sample, design=design), eta, effects, shape)
    if not scenario.among(["effects", "truth"]):
        effects = _finite_coefficients(cohort, fit)[1:] * (effects != 0.0)
    return Observed(cohort.sample, eta, effects)


def pilot_effects(scenario: Scenario, cohort: Cohort) -> PilotEffects | None:
    """Of the predictors that the scenario lets have one. None if it states the effects."""
    if scenario.among(["effects", "truth"]) or cohort.summary.truth:
        return None
    coefficients = _finite_coefficients(cohort, _own_fit(cohort))
    count = scenario.parameters - scenario.noise_predictors
    sample = replace(cohort.sample, design=cohort.sample.design[: count + 1])
    return PilotEffects.of(sample, cohort.names[:count], coefficients[: count + 1])


def centres(stated: Centres, cohort: Cohort) -> tuple[Centres, list[str]]:
    return centres_like(stated, cohort, _own_fit(cohort))


def subgroup_notes(cohort: Cohort, simulated: bool) -> list[str]:
    # Without a fit by maximum likelihood, as with more columns than rows, nothing can be tested.
    if not cohort.groups or not (simulated or cohort.sample.n > 2 * len(cohort.names)):
        return []
    eta = _true_fit(cohort).eta(_true_model(cohort)[0].sample.design)
    notes = subgroups.notes_for_a_simulation if simulated else subgroups.notes_for_a_fit
    return notes(cohort, eta)
