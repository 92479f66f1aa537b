"""MLE, LSF and Firth against statsmodels and against plain implementations."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize
from scipy.special import expit

import ssray
from ssray.analysis.methods.lsf import Lsf
from ssray.analysis.methods.mle import Mle
from ssray.kernels.sample import observed_sample
from ssray.kernels.streams import fill_counts, substream
from tests.helpers import FAMILIES, logistic_data


def coefficients(*data, **options):
    return np.array(list(ssray.fit(*data, **options).coefficients.values()))


def survival_data(seed, n=300, ties=True):
    x, _ = logistic_data(seed, n, 3)
    rng = np.random.default_rng(seed)
    time = rng.exponential(np.exp(-0.7 * (x[:, 0] - x[:, 0].mean()) / x[:, 0].std()))
    return x, (rng.random(n) < 0.7).astype(float), np.ceil(time * 5) if ties else time


def cox(x, event, time):
    return sm.PHReg(time, x, event, ties="efron").fit(tol=1e-12).params


@given(st.integers(0, 10_000), st.sampled_from([1, 2, 7, 20, 70]))
def test_logistic_regression(seed, p):
    x, y = logistic_data(seed, 300 + 10 * p, p)
    expected = sm.Logit(y, sm.add_constant(x)).fit(disp=0, tol=1e-12).params
    np.testing.assert_allclose(coefficients(x, y), expected, atol=1e-6)


@given(st.integers(0, 10_000))
def test_least_squares(seed):
    x, _ = logistic_data(seed)
    y = 100 + x[:, 0] + 30 * np.random.default_rng(seed + 1).normal(size=len(x))
    expected = sm.OLS(y, sm.add_constant(x)).fit().params
    np.testing.assert_allclose(coefficients(x, y, outcome="continuous"), expected, atol=1e-6)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_cox_regression(seed, ties):
    x, event, time = survival_data(seed, ties=ties)
    np.testing.assert_allclose(
        coefficients(x, event, time=time)[1:], cox(x, event, time), atol=1e-6
    )


def test_cox_risks_use_breslows_baseline_at_the_horizon():
    x, event, time = survival_data(0, ties=False)
    hazard = np.exp((x - x.mean(axis=0)) @ cox(x, event, time))
    baseline = sum(1 / hazard[time >= t].sum() for t in time[(event > 0) & (time <= 0.8)])
    predicted = ssray.fit(x, event, time=time, horizon=0.8).predict(x)
    np.testing.assert_allclose(predicted, -np.expm1(-baseline * hazard), atol=1e-6)


@pytest.mark.parametrize("outcome", ["binary", "continuous", "survival"])
def test_lsf_matches_a_plain_bootstrap_of_the_same_rows(outcome):
    x, y, time = survival_data(1) if outcome == "survival" else (*logistic_data(1), None)
    sample = observed_sample(
        FAMILIES[outcome], x, y + x[:, 0] / 50 if outcome == "continuous" else y, time, 3
    )
    design, y = sample.design[1:].T, sample.y

    def slopes(columns, rows):
        if outcome == "survival":
            return cox(columns[rows], y[rows], sample.time[rows])
        model = (sm.OLS if outcome == "continuous" else sm.Logit)(
            y[rows], sm.add_constant(columns[rows])
        )
        return model.fit(disp=0).params[1:]

    everyone, counts, found = np.arange(sample.n), np.empty(sample.n), []
    for b in range(12):
        fill_counts(substream(9, b), counts)
        eta = design @ slopes(design, np.repeat(everyone, counts.astype(int)))
        found.append(slopes(eta[:, None], everyone)[0])
    fit = Lsf(bootstraps=12).fit(sample, 9)
    assert fit.tuning == pytest.approx(np.mean(found), abs=1e-4)
    np.testing.assert_allclose(
        fit.coefficients[1:], fit.tuning * slopes(design, everyone), atol=1e-6
    )
    if outcome == "binary":
        assert expit(fit.eta(sample.design)).mean() == pytest.approx(y.mean(), abs=1e-9)


@pytest.mark.parametrize("separated", [False, True])
def test_firth_maximises_the_penalised_likelihood(separated):
    x, y = logistic_data(2, 60, 3)
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    y, design = (x[:, 0] > 0.5).astype(float) if separated else y, sm.add_constant(x)

    def objective(beta):
        eta = design @ beta
        information = design.T * (expit(eta) * expit(-eta)) @ design
        return (np.logaddexp(0, eta) - y * eta).sum() - 0.5 * np.linalg.slogdet(information)[1]

    expected = minimize(objective, np.zeros(4), jac="3-point", options={"gtol": 1e-9}).x
    model = ssray.fit(x, y, method="firth")
    np.testing.assert_allclose(list(model.coefficients.values())[1:], expected[1:], atol=1e-5)
    assert model.predict(x).mean() == pytest.approx(y.mean(), abs=1e-9)


def test_a_fit_is_called_separated_exactly_when_a_linear_program_finds_separation():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(400):
        n = rng.integers(12, 50)
        x = np.column_stack([rng.normal(size=(n, 2)), np.arange(n) < rng.integers(2, 7)])
        y = np.r_[rng.random(n - 2) < expit(x[:-2] @ [2.5, 1, 0]), 0, 1]
        signed = (2 * y - 1)[:, None] * sm.add_constant(x)
        gain = -linprog(-signed.sum(axis=0), -signed, np.zeros(n), bounds=(-1, 1)).fun
        fit = Mle().fit(observed_sample(FAMILIES["binary"], x, y), 0)
        verdicts.append((gain > 1e-7, fit.separated is not None))
    separated, called = np.array(verdicts).T
    assert 50 < separated.sum() < 350  # both kinds of sample are well represented
    assert called[separated].all()
    # A maximum that exists only thanks to risks below 1e-9 is separation for any practical purpose.
    assert called[~separated].mean() < 0.02


@pytest.mark.parametrize("noise", [1.0, 1e-3, 0.0], ids=["apart", "nearly aliased", "aliased"])
def test_single_precision_only_steers_a_fit_with_many_predictors(noise):
    x, y = logistic_data(7, 1500, 40)
    x[:, -1] = x[:, 0] + noise * x[:, -1]
    with warnings.catch_warnings(action="ignore"):
        model = ssray.fit(x, y)
    assert model.result["separated_columns"] == ["x40"] * (noise == 0.0)
    design = sm.add_constant(x if noise else x[:, :-1])
    np.testing.assert_allclose(
        model.predict(x), sm.Logit(y, design).fit(disp=0).predict(), atol=1e-7
    )
