"""A sample from the simulated population has to show the numbers that were asked for.

A population is solved by integration. This draws people from it as a replicate does, and measures
them as an analyst would. It sees only errors of several percent, at a cost of milliseconds.
"""

import math

import numpy as np
from scipy.special import stdtrit

from ssray.base.phrases import Caution
from ssray.kernels.likelihood import loss, null_intercept
from ssray.kernels.streams import substream
from ssray.measures.observed import area_under_curve, harrells_c
from ssray.outcomes.outcome import Outcome
from ssray.population.population import Population
from ssray.population.scenario import Scenario

_KEY, _SAMPLES = 300, 20
_ROWS, _CELLS = 2000, 100_000  # in each sample
_FEWEST_EVENTS = 30  # in each, for the strength to be measured without bias
_FALSE_ALARMS = 1e-7
_LEAST_GAP = 0.01  # as a share
_WORDS = {"prevalence": "share of events", "c_statistic": "C-statistic", "r2": "R²"}


def _measured(outcome: Outcome, population: Population, key: int, rows: int) -> dict[str, float]:
    sample, ones = population.draw(key, rows), np.ones(rows)
    eta = population.true_eta(sample.design).round(9)
    if not outcome.has_events:
        return {"r2": 1.0 - np.mean((sample.y - eta) ** 2) / sample.y.var(ddof=1)}
    null = loss(sample.response, ones, ones * null_intercept(sample.response, ones))
    return {
        "prevalence": sample.y.mean(),
        "c_statistic": harrells_c(sample, eta)
        if outcome.timed
        else area_under_curve(sample.y, eta),
        "r2": -math.expm1(2.0 * (loss(sample.response, ones, eta) - null) / rows),
    }


def check_population(outcome: Outcome, scenario: Scenario, population: Population) -> list[str]:
    """Cautions, for the numbers that it misses by more than chance allows."""
    rows = min(_ROWS, _CELLS // scenario.parameters)
    asked = {"prevalence": scenario.prevalence}
    if rows * (outcome.rarer_share(scenario) or 1.0) >= _FEWEST_EVENTS:
        stated = outcome.implied(scenario, None)
        if scenario.c_statistic:
            asked["c_statistic"] = scenario.c_statistic
        else:
            asked["r2"] = stated.r2_cox_snell or scenario.r2
    samples = [_measured(outcome, population, substream(_KEY, k), rows) for k in range(_SAMPLES)]
    cautions: list[str] = []
    for name, wanted in asked.items():
        if wanted is None:
            continue
        values = np.array([sample[name] for sample in samples])
        error = values.std(ddof=1) / math.sqrt(_SAMPLES)
        if name == "prevalence":  # so rare an event may be in none of the samples
            error = max(error, math.sqrt(wanted * (1.0 - wanted) / (rows * _SAMPLES)))
        allowed = max(stdtrit(_SAMPLES - 1, 1.0 - _FALSE_ALARMS) * error, _LEAST_GAP * wanted)
        if abs(values.mean() - wanted) > allowed:
            cautions.append(
                Caution(
                    f"The simulated population does not have the {_WORDS[name]} that was asked "
                    f"for: {rows * _SAMPLES:,} people drawn from it show {values.mean():.3g}, and "
                    f"not {wanted:.3g}. Do not rely on this result." + _likely_cause(scenario)
                )
            )
    return cautions


def _likely_cause(scenario: Scenario) -> str:
    if scenario.sampler is None:
        return " It is a fault in ssray: please report it."
    return " Check that scenario.sampler draws from one distribution, whatever its n."
