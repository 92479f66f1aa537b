"""The elastic net, the Cox lasso, backward elimination and Firth's Cox model, against R."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ssray
from ssray.analysis.methods import backward
from ssray.analysis.methods.folds import Folds
from ssray.analysis.methods.lasso import ElasticNet
from ssray.analysis.methods.penalised import lambda_grid
from ssray.kernels.sample import observed_sample
from tests.helpers import (
    FAMILIES,
    ROOT,
    SMALL,
    SURVIVAL,
    Z,
    build_population,
    evaluate,
    logistic_data,
    reference,
)

ROWS = reference("selection_input")
FITS = json.loads((ROOT / "tests/reference/selection_fits.json").read_text())


@pytest.mark.parametrize("right", FITS["paths"], ids=lambda one: f"{one['outcome']} {one['alpha']}")
def test_penalised_paths_are_glmnets(right):
    outcome, method = right["outcome"], ElasticNet(alpha=right["alpha"])
    rows = ROWS.sort_values("days", ascending=False)
    y, time = rows.sbp if outcome == "continuous" else rows.death, rows.days.to_numpy()
    x = rows.filter(like="x").to_numpy()
    sample = observed_sample(FAMILIES[outcome], x, y, time if outcome == "survival" else None, 500)
    grid = method.grid(sample, lambda_grid(sample, method.alpha)) * sample.units.y_scale
    assert (grid.size, grid[0]) == (right["count"], pytest.approx(right["largest"]))
    folds = Folds(np.argsort(rows.fold.to_numpy()), np.arange(6) * 40, np.ones(200))
    fit = method.fit_with(sample, [folds])
    assert fit.tuning == pytest.approx(right["chosen"])
    slopes = fit.coefficients[1:] / sample.units.scale * sample.units.y_scale
    np.testing.assert_allclose(slopes, right["slopes"], atol=1e-5)


@pytest.mark.parametrize("right", FITS["steps"], ids=lambda one: str(list(one.values())[:3]))
def test_backward_elimination_is_that_of_r(right):
    outcome, time = right["outcome"], "month" if right["outcome"] == "survival" else None
    column = "sbp" if outcome == "continuous" else "death"
    data = ssray.Data(ROWS, column, formula=right["formula"], time=time)
    method = {"name": "backward", "threshold": right["threshold"] or None}
    _, *slopes = ssray.fit(data, outcome=outcome, method=method).coefficients.values()
    np.testing.assert_allclose(sorted(filter(None, slopes)), np.sort(right["slopes"]), atol=2e-5)


@given(st.integers(0, 10_000), st.sampled_from([None, 0.05]))
def test_walds_shortcut_changes_no_selection(seed, threshold):
    x, y = logistic_data(seed, 120, 8, intercept=-1.5)
    x[:, :4] = x[:, :4] > np.quantile(x[:, :4], 0.92, axis=0)
    sample, method = (
        observed_sample(FAMILIES["binary"], x, y),
        backward.Backward(threshold=threshold),
    )
    short = method.fit(sample, 0).coefficients
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(backward, "_SHARE_OF_WALD", 0.0)
        np.testing.assert_array_equal(short == 0, method.fit(sample, 0).coefficients == 0)


def test_aic_keeps_noise_as_often_as_theory_says():
    result = evaluate(SMALL | {"noise_predictors": 3}, n=2000, method="backward", replicates=1000)
    shares = list(result.methods["backward"]["kept"].values())
    assert shares[:2] == [1.0, 1.0]
    assert np.mean(shares[2:]) == pytest.approx(0.1573, abs=Z * np.sqrt(0.1573 * 0.8427 / 3000))
    assert "x5 (no effect)" in repr(result)


def test_firths_cox_model_is_finite_where_coxph_is_not():
    data = ssray.Data(ROWS, "death", ["x1", "x2", "rare"], time="month")
    _, *slopes = ssray.fit(data, method="firth").coefficients.values()
    np.testing.assert_allclose(slopes, FITS["firth"], atol=1e-4)
    with pytest.warns(UserWarning, match="method=firth"):
        ssray.fit(data)


def test_new_methods_never_fail_on_rare_predictors_in_a_cox_model():
    rare = SURVIVAL | {"binary_predictors": 6, "binary_prevalence": 0.03}
    methods = ["firth", "backward", "lasso", "modified_elastic_net"]
    assert evaluate(rare, n=100, method=methods, replicates=40).failed_fits == 0


@pytest.mark.parametrize("seed", range(4))
def test_backward_keeps_the_same_terms_whatever_the_last_digits(seed):
    """Rare predictors leave the information singular but for rounding."""
    rare = ssray.Scenario(**SURVIVAL, binary_predictors=6, binary_prevalence=0.03)
    population, rng = build_population(rare), np.random.default_rng(seed)
    for key in range(15 * seed, 15 * seed + 15):
        sample = population.draw(key, 100)
        nudged = replace(sample, design=sample.design * rng.normal(1, 2e-16, (11, 1)))
        one, other = (backward.Backward().fit(rows, key) for rows in (sample, nudged))
        assert np.count_nonzero(one.coefficients) == np.count_nonzero(other.coefficients)
        assert (one.failure, other.failure) == (0, 0)
