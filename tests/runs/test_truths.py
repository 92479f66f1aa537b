"""Truths that differ from the fitted model."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit

import ssray
from ssray.runs.commands import make_run
from tests.helpers import SMALL, Z, auc, evaluate, followed_patients, size, told

CURVED = SMALL | {"curvature": 0.3, "interaction": 0.2}
NEAR_BEST = {"measure": "c_statistic", "within": 0.01}


def test_squares_and_products_each_have_their_share():
    population = make_run("evaluate", {"scenario": CURVED, "n": 9}).simulation.population
    design = population.draw(0, 200_000).design
    x, eta = design[1:], population.truth.eta(design)
    parts = x.sum(axis=0), (x**2).sum(axis=0), (x[1:] * x[:-1]).sum(axis=0)
    shares = [np.corrcoef(part, eta)[0, 1] ** 2 for part in parts]
    assert shares == pytest.approx([0.5, 0.3, 0.2], abs=Z * 0.003)


def test_splines_reach_nearly_all_of_a_purely_curved_truth_and_lines_none_of_it():
    methods = [{"name": "mle", "knots": 5}, "mle"]
    result = evaluate(SMALL | {"curvature": 1.0}, n=500, replicates=2, method=methods)
    splines, lines = (one["reach"]["measures"]["c_statistic"] for one in result.methods.values())
    assert 0.795 < splines <= 0.8
    assert lines == pytest.approx(0.5, abs=0.02)


def test_a_criterion_between_the_method_and_the_truth_is_explained_without_a_search():
    result = size(CURVED, criterion=NEAR_BEST)
    assert (result.status, result["replicates"]) == ("unattainable", 0)
    reached = result["reach"]["measures"]["c_statistic"]
    assert f"about {reached:.3g}, where the true model's is 0.8" in result["message"]
    met = size(CURVED, criterion={"measure": "c_statistic", "lower": reached - 0.01}, precision=0.2)
    assert met.status == "converged"


def groups_that_differ(n=4000):
    """Few kinds of people, and a group that is no predictor."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({name: rng.integers(0, 3, n) for name in "ab"})
    frame["g"] = rng.choice(["p", "q"], n)
    eta = np.where(frame.g == "p", 1.2 * frame.a - 2, 0.2 * frame.a) + 0.4 * frame.b
    return frame.assign(y=1 * (rng.random(n) < expit(eta)))


def test_a_files_formula_lets_groups_that_are_no_predictor_truly_differ():
    frame = groups_that_differ()
    truth = smf.logit("y ~ a * g + b", frame).fit(disp=0)
    risk, ones = truth.predict(), np.ones(len(frame))

    def c_of(score):
        right = np.sign(np.subtract.outer(score, score).round(9)) + 1
        return risk @ right @ (1 - risk) / (2 * (risk @ ones) * ((1 - risk) @ ones))

    data = ssray.Data(frame, "y", ["a", "b"], subgroup="g", truth="a * g + b")
    stated = {"c_statistic": c_of(truth.fittedvalues.to_numpy())}
    result = evaluate(stated, data=data, n=50_000, replicates=4)
    line = smf.logit("y ~ a + b", frame).fit(disp=0).fittedvalues
    assert result.measures["c_statistic"]["mean"] == pytest.approx(c_of(line.to_numpy()), abs=0.001)
    for name, found in zip("pq", result["subgroups"].values(), strict=True):
        slope = smf.logit("y ~ line", frame.assign(line=line)[frame.g == name]).fit(disp=0)
        assert found["slope"]["mean"] == pytest.approx(slope.params["line"], abs=0.05)
    assert "was the regression on a * g + b" in told(result)
    plain = evaluate(
        stated, data=ssray.Data(frame, "y", ["a", "b"], subgroup="g"), n=50_000, replicates=4
    )
    assert plain["fingerprint"] != result["fingerprint"]


@pytest.mark.parametrize("truth", ["boosting", "ns(age, df=3) + sex"])
def test_a_files_truth_gives_its_own_strength(truth):
    rows = followed_patients(1200)
    rows["score"] = (rows.age - 65) ** 2 / 200 + np.random.default_rng(0).normal(size=len(rows))
    data = ssray.Data(rows, "score", ["age", "sex"], truth=truth)
    result = evaluate({"outcome": "continuous"}, data=data, n=300, replicates=2)
    assert result["scenario"]["r2"] == pytest.approx(1 - 1 / rows.score.var(), abs=Z * 0.02)
    assert result["reach"]["measures"]["r2"] < 0.02


def test_a_survival_files_truth_has_the_stated_c():
    data = ssray.Data(followed_patients(600), "death", ["age"], time="days", truth="age * sex")
    options = {"scenario": {"c_statistic": 0.72}, "data": data, "n": 300, "replicates": 2}
    result = evaluate(**options)
    assert result["reach"]["measures"]["c_statistic"] < result.measures["c_statistic"]["optimal"]
    assert not any("simulated population" in caution for caution in result["cautions"])


def test_a_function_gets_the_predictors_in_their_own_units():
    scenario = ssray.Scenario(
        **SMALL | {"predictors": 1},
        sampler=lambda n, rng: rng.normal(60, 10, (n, 1)),
        truth=lambda x: np.abs(x[:, 0] - 60),
    )
    sample = make_run("evaluate", {"scenario": scenario, "n": 9}).simulation.population.draw(
        0, 10**5
    )
    assert auc(np.abs(sample.design[1]), sample.y) == pytest.approx(0.8, abs=Z * 0.002)


@pytest.mark.parametrize(
    ("scenario", "data", "cause"),
    [
        ({"curvature": 0.7, "interaction": 0.5}, None, "more than 1"),
        ({"curvature": 0.2, "binary_predictors": 5}, None, "needs a continuous predictor"),
        ({"interaction": 0.2, "noise_predictors": 4}, None, "needs two neighbouring"),
        ({"truth": lambda x: x[:, 0] - x[:, 0].mean()}, None, "their own row alone"),
        ({"truth": lambda x: x}, None, "one finite number for each row"),
        ({"truth": np.sum, "curvature": 0.1}, None, "scenario.truth gives the true score"),
        ({"curvature": 0.1}, "a + b", "data.truth gives the true score"),
        ({}, "a + nothing", "data.truth: there is no column"),
        ({}, "a + gappy", "needs a value that 5 of the rows lack"),
    ],
)
def test_what_cannot_be_a_truth_is_refused(scenario, data, cause):
    frame = groups_that_differ(300).assign(gappy=lambda f: (f.index % 7.0).where(f.index > 4))
    rows = data and ssray.Data(frame, "y", ["a", "b"], truth=data)
    with pytest.raises(ssray.InputError, match=cause):
        evaluate(scenario if data else SMALL | scenario, data=rows, n=100, replicates=2)


def test_a_count_of_predictors_takes_a_curved_truth():
    options = {"n": 150, "precision": 0.5, "replicates": 0, "cluster": "inline"}
    assert ssray.predictors(CURVED | {"predictors": None}, **options).predictors < 3


def test_the_spread_of_a_wrong_model_is_its_own_and_not_that_of_the_scoring():
    """Its R² is 0.35 less the squared error of its coefficients."""
    rng, n, count = np.random.default_rng(0), 1700, 600
    x = rng.normal(size=(count, n, 3))
    y = np.sqrt(0.35 / 3) * x.sum(axis=2) + np.sqrt(0.15 / 6) * (x**2 - 1).sum(axis=2)
    y += rng.normal(0, np.sqrt(0.5), y.shape)
    design = np.concatenate([np.ones((count, n, 1)), x], axis=2)
    fitted = np.linalg.solve(design.swapaxes(1, 2) @ design, design.swapaxes(1, 2) @ y[..., None])[
        ..., 0
    ]
    exact = 0.35 - ((fitted - np.r_[0, [np.sqrt(0.35 / 3)] * 3]) ** 2).sum(axis=1)
    scenario = {"outcome": "continuous", "r2": 0.5, "predictors": 3, "curvature": 0.3}
    r2 = evaluate(scenario, n=n, replicates=count).measures["r2"]
    assert r2["sd"] == pytest.approx(exact.std(), abs=Z * np.sqrt(2) * r2["mcse"]["sd"])
    assert r2["mean"] == pytest.approx(exact.mean(), abs=0.001)


def test_a_truth_with_extreme_scores_has_a_caution():
    scenario = ssray.Scenario(
        outcome="continuous", r2=0.5, predictors=1, truth=lambda x: np.exp(1.5 * x)
    )
    assert "extreme true scores" in told(evaluate(scenario, n=100, replicates=2))
