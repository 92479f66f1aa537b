"""Optimal values and a fixed model's scores, against sums over every kind of person."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import fsolve
from scipy.special import expit, ndtr, ndtri
from scipy.stats import binom

import ssray
from tests import plain
from tests.helpers import evaluate, patients

TOLERANCES = {"brier": 0.00005, "net_benefit": 0.0001, "c_statistic": 0.0003}
GRID = np.linspace(-7, 7, 561)
DENSITY = np.exp(-(GRID**2) / 2) / np.exp(-(GRID**2) / 2).sum()


def concordance(prediction, risk, weights):
    place = np.unique(prediction.round(9), return_inverse=True)[1]
    cases, controls = np.bincount(place, weights * risk), np.bincount(place, weights * (1 - risk))
    return cases @ (controls.cumsum() - controls / 2) / (cases.sum() * controls.sum())


def performance(eta, risk, weights, threshold):
    predicted = expit(eta)
    return {
        "c_statistic": concordance(eta, risk, weights),
        "brier": weights @ (risk - 2 * risk * predicted + predicted**2),
        "net_benefit": weights @ ((predicted > threshold) * (risk - threshold)) / (1 - threshold),
    }


def true_eta(score, weights, prevalence, c):
    def gaps(line):
        risk = expit(line[0] + line[1] * score)
        return weights @ risk - prevalence, concordance(score, risk, weights) - c

    line = fsolve(gaps, [np.log(prevalence), 1 / np.sqrt(np.cov(score, aweights=weights))])
    return line[0] + line[1] * score


def assert_optimal(result, score, weights):
    stated = result["scenario"]
    eta = true_eta(score, weights, stated["prevalence"], stated["c_statistic"])
    for name, value in performance(eta, expit(eta), weights, result["threshold"]).items():
        assert result.measures[name]["optimal"] == pytest.approx(value, abs=TOLERANCES[name]), name
        # Models fitted to 100,000 rows come within about predictors / n of it.
        assert result.measures[name]["mean"] == pytest.approx(value, abs=TOLERANCES[name] + 3e-4)


def binary_and_normal(binary, share, normal, correlation=0.0):
    """Equal effects. Given the factor that they share, all predictors are independent."""
    factor = GRID[::14, None, None] if correlation else np.zeros((1, 1, 1))
    chance = ndtr((np.sqrt(correlation) * factor - ndtri(1 - share)) / np.sqrt(1 - correlation))
    ones = np.arange(binary + 1)[:, None]
    rest = normal * np.sqrt(correlation) * factor + np.sqrt(normal * (1 - correlation)) * GRID
    score = (ones - binary * share) / np.sqrt(share * (1 - share)) + rest
    weights = np.exp(-(factor**2) / 2) * binom.pmf(ones, binary, chance) * DENSITY
    return score.ravel(), weights.ravel() / weights.sum()


@pytest.mark.parametrize(
    ("prevalence", "c", "binary", "share", "normal", "correlation"),
    [
        (0.1, 0.75, 8, 0.05, 4, 0),
        (0.4, 0.85, 3, 0.01, 1, 0),
        (0.3, 0.7, 5, 0.2, 0, 0),
        (0.3, 0.8, 30, 0.3, 0, 0),
        (0.1, 0.75, 8, 0.05, 4, 0.3),
        (0.5, 0.8, 6, 0.1, 0, 0.5),
    ],
)
@pytest.mark.parametrize("source", ["generated", pytest.param("sampler", marks=pytest.mark.long)])
def test_generated_and_sampled_predictors(
    prevalence, c, binary, share, normal, correlation, source
):
    scenario = {"prevalence": prevalence, "c_statistic": c, "predictors": binary + normal}

    def sampler(n, rng):
        rows = rng.normal(size=(n, binary + normal)) * np.sqrt(1 - correlation)
        rows += np.sqrt(correlation) * rng.normal(size=(n, 1))
        rows[:, :binary] = rows[:, :binary] > ndtri(1 - share)
        return rows

    shape = {"binary_predictors": binary, "binary_prevalence": share, "correlation": correlation}
    scenario |= {"sampler": sampler} if source == "sampler" else shape
    result = evaluate(scenario, n=100_000, replicates=2)
    assert_optimal(result, *binary_and_normal(binary, share, normal, correlation))


def test_unequal_effects():
    effects, kinds = (
        np.array([5, 3, -2, 1, 1, 0.5]),
        np.array([*itertools.product((0, 1), repeat=6)]),
    )
    scenario = {"prevalence": 0.2, "c_statistic": 0.7, "predictors": 6, "effects": effects}
    scenario |= {"binary_predictors": 6, "binary_prevalence": 0.1}
    weights = np.where(kinds, 0.1, 0.9).prod(axis=1)
    assert_optimal(evaluate(scenario, n=100_000, replicates=2), kinds @ effects, weights)


@pytest.mark.parametrize("rows", [500, 30_000, 300_000])
def test_a_files_rows_and_the_scores_of_a_fixed_model(rows):
    frame = patients(rows)
    x = pd.get_dummies(frame.drop(columns="death"), drop_first=True).to_numpy(float)
    fitted, weights = plain.glm(x, frame.death.to_numpy()), np.full(rows, 1 / rows)
    wrong = fitted * [1.2, 1.2, 0.5, 1.5, 1, 1]
    options = {"data": ssray.Data(frame, "death"), "n": 100_000, "replicates": 2}
    scenario = {"prevalence": 0.25, "c_statistic": 0.78}
    assert_optimal(evaluate(scenario, **options), x @ fitted[1:], weights)

    def learner(*_):
        return lambda rows: expit(wrong[0] + rows @ wrong[1:])

    result = evaluate(
        scenario, method={"name": "sklearn", "estimator": learner, "clip": 1e-15}, **options
    )
    risk = expit(true_eta(x @ fitted[1:], weights, 0.25, 0.78))
    for name, value in performance(wrong[0] + x @ wrong[1:], risk, weights, 0.25).items():
        assert result.measures[name]["mean"] == pytest.approx(value, abs=2 * TOLERANCES[name]), name
