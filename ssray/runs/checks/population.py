"""A sample from the simulated population has to show the numbers that were asked for.

A population is solved by integration. This draws people from it as a replicate does, and measures
them as an analyst would. It sees only errors of several percent, at a cost of milliseconds.
"""

import math

import numpy as np
from scipy.special import stdtrit

from ssray.base.notes import Caution
from ssray.families import family_of
from ssray.kernels.streams import substream
from ssray.outcomes.outcome import Outcome
from ssray.population.population import Population
from ssray.population.scenario import Scenario
from ssray.population.true_score import LinearTruth

_KEY, _SAMPLES = 300, 20
_ROWS, _CELLS = 2000, 100_000  # in each sample
_FEWEST_EVENTS = 30  # in each, for the strength to be measured without bias
_MOST_KURTOSIS = 25.0  # a single square has 15
_FALSE_ALARMS = 1e-7
_LEAST_GAP = 0.01  # as a share
_WORDS = {"prevalence": "share of events", "c_statistic": "C-statistic", "r2": "R²"}


def _measured(population: Population, key: int, rows: int) -> dict[str, float]:
    sample = population.draw(key, rows)
    return family_of(sample).numbers(sample, population.truth.eta(sample.design).round(9))


def _heavy_tails(population: Population) -> list[str]:
    """A file's rows are all scored, so their tails do no harm."""
    scores = population.scores
    if scores is None or population.predictors.rows or isinstance(population.truth, LinearTruth):
        return []
    caution = Caution(
        "A few people with extreme true scores decide this population's strength, so every measure "
        "here is rough, by more than its Monte Carlo error shows.",
        "Cap the true score.",
    )
    return [caution] if scores.mean(scores.values**4) > _MOST_KURTOSIS else []


def check_population(outcome: Outcome, scenario: Scenario, population: Population) -> list[str]:
    """Cautions, for the numbers that it misses by more than chance allows."""
    rows = min(_ROWS, _CELLS // scenario.parameters)
    asked = {"prevalence": scenario.share}
    if rows * (outcome.assumptions.rarer_share(scenario) or 1.0) >= _FEWEST_EVENTS:
        stated = outcome.assumptions.implied(scenario, None)
        if scenario.c_statistic:
            asked["c_statistic"] = scenario.c_statistic
        else:
            asked["r2"] = stated.r2_cox_snell or scenario.r2
    samples = [_measured(population, substream(_KEY, k), rows) for k in range(_SAMPLES)]
    cautions = _heavy_tails(population)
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
                    f"not {wanted:.3g}.",
                    advice=f"Do not rely on this result. {_likely_cause(scenario)}",
                    key=f"scenario.{name}",
                )
            )
    return cautions


def _likely_cause(scenario: Scenario) -> str:
    if scenario.sampler is None:
        return "It is a fault in ssray: please report it."
    return "Check that scenario.sampler draws from one distribution, whatever its n."
