import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import expit

import ssray
from ssray.population.logistic_model import LogisticModel
from ssray.population.risk_model import normal_theory
from ssray.runs.commands import make_run
from tests.helpers import SMALL, SURVIVAL, auc, build_population, harrell_by_sampling, patients

# At a million rows, the standard errors of prevalence and C are below 0.0006.
ROWS, TOLERANCE = 1_000_000, 0.003


def test_the_papers_scenario_has_the_known_parameters():
    theory = normal_theory(LogisticModel(), 0.1, 0.7)
    assert (theory.mu, theory.sigma) == pytest.approx((-2.41808, 0.76245), abs=1e-5)


@given(st.floats(0.001, 0.999), st.floats(0.51, 0.99))
def test_prevalence_is_met_and_its_mirror_image_is_the_same_model(prevalence, c):
    one, other = (
        normal_theory(LogisticModel(), share, c) for share in (prevalence, 1 - prevalence)
    )
    assert (one.mu, one.sigma) == pytest.approx((-other.mu, other.sigma), abs=1e-5)
    reached = integrate.quad(lambda z: expit(one.mu + one.sigma * z) * stats.norm.pdf(z), -9, 9)[0]
    assert reached == pytest.approx(prevalence, abs=1e-6)


def skewed(n, rng):
    return np.column_stack([rng.exponential(size=(n, 3)), rng.integers(0, 4, (n, 2))])


KINDS = {
    "normal": {},
    "unequal": {"effects": [4, 2, -1, 1, 0.5]},
    "noise": {"noise_predictors": 3},
    "binary": {"binary_predictors": 4, "binary_prevalence": 0.2},
    "all binary": {"binary_predictors": 5},
    "correlated": {"correlation": 0.5, "effects": [3, 1, 1, -1, 1]},
    "matrix": {"correlation": 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))},
    "mixed": {"correlation": 0.3, "binary_predictors": 2, "noise_predictors": 1},
    "sampler": {"sampler": skewed},
}


@pytest.mark.parametrize("kind", [*KINDS, "file"])
def test_a_large_sample_has_the_stated_prevalence_and_c(kind):
    data = ssray.Data(patients(2000), "death") if kind == "file" else None
    run = make_run("evaluate", {"scenario": SMALL | KINDS.get(kind, {}), "data": data, "n": 100})
    population = run.simulation.population
    sample = population.draw(11, ROWS)
    assert sample.y.mean() == pytest.approx(0.3, abs=TOLERANCE)
    eta = population.truth.eta(sample.design).round(9)
    assert auc(eta, sample.y) == pytest.approx(0.8, abs=TOLERANCE)


def test_predictors_have_the_stated_shape():
    stated = {"correlation": 0.4, "binary_predictors": 1, "binary_prevalence": 0.2}
    scenario = ssray.Scenario(**SMALL, **stated, effects=[1, 2, 4], noise_predictors=2)
    population = build_population(scenario)
    sample = population.draw(5, 200_000)
    rows = sample.units.natural(sample.design)
    assert set(rows[:, 0]) == {0.0, 1.0}
    assert rows[:, 0].mean() == pytest.approx(0.2, abs=0.004)
    assert np.corrcoef(rows[:, 1], rows[:, 4])[0, 1] == pytest.approx(0.4, abs=0.008)
    fit = sm.Logit(sample.y, sample.design.T).fit(disp=0)
    expected = population.coefficients[1] * np.array([1, 2, 4, 0, 0])
    assert (np.abs(fit.params[1:] - expected) < 4 * fit.bse[1:]).all()


@pytest.mark.parametrize(
    "changes",
    [{}, {"dropout": 0.4}, {"dropout": 0.2, "binary_predictors": 6}, {"c_statistic": 0.95}],
    ids=str,
)
def test_a_large_survival_sample_has_the_stated_events_and_c(changes):
    scenario = ssray.Scenario(**SURVIVAL | changes)
    population = build_population(scenario)
    sample = population.draw(3, ROWS)
    assert sample.y.mean() == pytest.approx(0.3, abs=TOLERANCE)
    eta = population.truth.eta(sample.design)
    c = harrell_by_sampling(eta, sample.time, sample.y, 6_000_000)
    assert c == pytest.approx(scenario.c_statistic, abs=TOLERANCE)
    lost = ((sample.y == 0) & (sample.time < 1)).mean()
    assert (lost > 0.5 * scenario.dropout) == ("dropout" in changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"predictors": 1, "binary_predictors": 1, "c_statistic": 0.95}, "out of reach"),
        ({"effects": [1, 2]}, "2 values"),
        ({"correlation": -0.5}, "impossible"),
        ({"correlation": [[1, 0], [0, 1]]}, "5 by 5"),
        ({"sampler": lambda n, rng: rng.normal(size=(n, 2))}, "shape"),
        ({"sampler": lambda n, rng: np.random.default_rng().normal(size=(n, 5))}, "randomness"),
        ({"dropout": 0.1}, "does not apply to a binary"),
    ],
)
def test_an_impossible_population_is_refused(changes, message):
    with pytest.raises(ssray.InputError, match=message):
        build_population(ssray.Scenario(**SMALL | changes))
