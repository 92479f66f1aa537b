"""The refined formula, against sizes that had no part in fitting it."""

import numpy as np
import pytest

import ssray
from ssray.formulas.least_squares import LeastSquaresSlopes
from tests.helpers import CONTINUOUS, SURVIVAL, Z, reference, scenario_of

WITHIN = {"binary": 0.015, "survival": 0.03}
WITH_TWO_PREDICTORS = 0.025


def refined(scenario, criterion="prap"):
    return ssray.analytic(scenario, criterion=criterion).analytic["refined"]


def test_every_independently_simulated_size():
    for row in reference("true_sample_sizes").itertuples():
        found = refined(scenario_of(row), row.criterion)
        assert found == pytest.approx(row.n, rel=WITHIN["binary"] + row.relative_se), row


def test_random_scenarios_and_criteria():
    for row in reference("unseen_sizes").itertuples():
        scenario = scenario_of(row) | {"outcome": row.outcome, "dropout": row.dropout or None}
        upper = None if np.isnan(row.upper) else row.upper
        criterion = {"lower": row.lower, "upper": upper, "probability": row.probability}
        found = refined(scenario, {"name": "prap", **criterion})
        within = max(WITHIN[row.outcome], WITH_TWO_PREDICTORS if row.predictors == 2 else 0)
        assert found == pytest.approx(row.n, rel=within), row


def test_the_continuous_reference():
    """An independent simulation found 251, where the exact chance is 0.799."""
    assert refined(CONTINUOUS) == 252


@pytest.mark.parametrize(
    ("r2", "p", "n"), [(0.3, 10, 60), (0.05, 2, 100), (0.8, 1, 12), (0.2, 4, 9)]
)
def test_least_squares_is_exact(r2, p, n):
    rng, count = np.random.default_rng(0), 20_000
    x = rng.normal(size=(count, n, p))
    y = np.sqrt(r2) * x[..., :1] + np.sqrt(1 - r2) * rng.normal(size=(count, n, 1))
    x -= x.mean(axis=1, keepdims=True)
    fitted = np.linalg.solve(x.transpose(0, 2, 1) @ x, x.transpose(0, 2, 1) @ y)[..., 0]
    slopes, exact = np.sqrt(r2) * fitted[:, 0] / (fitted**2).sum(axis=1), LeastSquaresSlopes(r2, p)
    for lower, upper in [(0.85, 1.15), (0.6, np.inf), (-np.inf, 0.9), (0, 2), (-0.2, 0.5)]:
        chance = exact.chance_between(n, lower, upper)
        seen = np.mean((lower <= slopes) & (slopes <= upper))
        assert seen == pytest.approx(chance, abs=Z * np.sqrt(chance * (1 - chance) / count) + 1e-9)
    if p > 2:  # with fewer the slope has no variance
        assert slopes.mean() == pytest.approx(exact.mean(n), abs=Z * slopes.std() / np.sqrt(count))


def test_survival_agrees_with_coxph():
    """6,000 fits in R at n = 700 gave a PrAP of 0.90, which pins n to about 2.5%."""
    criterion = {"name": "prap", "probability": 0.9}
    assert refined(SURVIVAL, criterion) == pytest.approx(700, rel=Z * 0.025)


@pytest.mark.parametrize("outcome", ["binary", "survival"])
def test_an_r2_gives_the_size_of_the_c_that_it_means(outcome):
    by_c = ssray.analytic(SURVIVAL | {"outcome": outcome})
    stated = {"outcome": outcome, "prevalence": 0.3, "predictors": 10}
    assert refined(stated | {"r2": by_c["implied"]["r2_cox_snell"]}) == by_c.analytic["refined"]


@pytest.mark.parametrize(
    ("scenario", "caution"),
    [
        ({"prevalence": 0.9, "c_statistic": 0.85, "predictors": 1}, "Below 150 participants"),
        ({"prevalence": 0.9, "c_statistic": 0.97, "predictors": 10}, "Above C 0.9 "),
    ],
)
def test_an_answer_beyond_what_was_checked_has_a_caution(scenario, caution):
    assert caution in " ".join(ssray.analytic(SURVIVAL | scenario)["cautions"])
