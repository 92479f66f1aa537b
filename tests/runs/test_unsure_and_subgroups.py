"""An unsure guess against plain runs, and subgroups against brute force."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit, ndtri, roots_sh_jacobi

import ssray
from ssray.analysis.methods.method import Fit
from ssray.population import unsure
from ssray.runs.commands import make_run
from tests.helpers import SMALL, SURVIVAL, Z, auc, evaluate, patients, size, told


def beta_nodes(mean, sd):
    total = mean * (1 - mean) / sd**2 - 1
    nodes, weights = roots_sh_jacobi(4, total - 1, mean * total)
    return nodes, weights / weights.sum()


@pytest.mark.parametrize(
    ("scenario", "key", "sd"),
    [
        (SMALL | {"c_statistic": 0.72}, "c_statistic", 0.05),
        (SMALL | {"prevalence": 0.15, "binary_predictors": 5}, "prevalence", 0.06),
        pytest.param(SMALL | {"binary_predictors": 2}, "c_statistic", 0.05, marks=pytest.mark.long),
        pytest.param(SURVIVAL | {"horizon": 0.5}, "c_statistic", 0.05, marks=pytest.mark.long),
    ],
)
def test_prap_is_the_average_over_the_truths(scenario, key, sd):
    found = evaluate(scenario | {f"{key}_sd": sd}, n=400, replicates=6000, seed=2).measures
    nodes, weights = beta_nodes(scenario[key], sd)
    plain = [
        evaluate(scenario | {key: v}, n=400, replicates=3000, seed=3 + k).measures
        for k, v in enumerate(nodes)
    ]
    for name, statistic in (("slope", "prap"), ("c_statistic", "mean"), ("brier", "mean")):
        values, errors = np.array(
            [(one[name][statistic], one[name]["mcse"][statistic]) for one in plain]
        ).T
        error = np.hypot(np.linalg.norm(weights * errors), found[name]["mcse"][statistic])
        assert found[name][statistic] == pytest.approx(weights @ values, abs=Z * error)


@pytest.mark.parametrize("sd", [1e-4, 1e-6, 1e-8, 1e-9])
def test_a_very_narrow_guess_is_normal(sd):
    drawn = np.array(unsure.truths(ssray.Scenario(**SMALL, c_statistic_sd=sd))[0])[:, 1]
    normal = ndtri((np.arange(drawn.size) + 0.5) / drawn.size)
    np.testing.assert_allclose((drawn - 0.8) / sd, normal / normal.std(), atol=0.001)


def test_the_truths_have_the_stated_moments_and_are_unrelated():
    truths, notes = unsure.truths(ssray.Scenario(**SMALL, c_statistic_sd=0.03, prevalence_sd=0.05))
    np.testing.assert_allclose([np.mean(truths, 0), np.std(truths, 0)], [[0.3, 0.8], [0.05, 0.03]])
    assert (abs(np.corrcoef(np.transpose(truths))[0, 1]) < 0.05, notes) == (True, [])


def test_an_sd_near_zero_gives_the_plain_answer():
    options = {"precision": 0.1, "twin": False}
    plain, nearly = (size(SMALL | more, **options) for more in ({}, {"c_statistic_sd": 1e-6}))
    assert nearly.n == plain.n
    assert "drew its own true C-statistic" in told(nearly)


def test_within_is_of_each_truths_own_optimum():
    criterion = {"measure": "c_statistic", "within": 0.01}
    result = evaluate(SMALL | {"c_statistic_sd": 0.04}, n=5000, replicates=200, criterion=criterion)
    assert result.measures["c_statistic"]["prap"] == 1.0


def test_a_pilot_file_suggests_its_standard_error():
    result = evaluate(data=ssray.Data(patients(), "death"), n=200, replicates=2)
    assert f"c_statistic_sd={result['estimated']['standard_error']:.2g}" in result.warnings[-1]


@pytest.mark.parametrize("outcome", ["binary", "continuous"])
def test_subgroup_measures_are_those_of_their_own_rows(outcome):
    frame = patients(900).assign(score=lambda rows: rows.age + 30 * rows.death)
    column = "death" if outcome == "binary" else "score"
    data = ssray.Data(frame, column, ["age", "marker", "stage"], subgroup="stage")
    run = make_run("evaluate", {"data": data, "n": 100, "scenario": {"outcome": outcome}})
    population, design = run.simulation.population, run.cohort.sample.design
    fit = Fit(coefficients=population.coefficients + np.random.default_rng(0).normal(0, 0.2, 5))
    found = dict(
        zip(
            map(str, run.quantities),
            run.simulation.new_judge().scores([fit], [0], run.quantities)[0],
            strict=True,
        )
    )
    for stage in ("I", "II", "III"):
        true, eta = (
            beta @ design[:, frame.stage == stage]
            for beta in (population.coefficients, fit.coefficients)
        )
        noise = 1 - population.sigma**2
        right = {
            "slope": np.polyfit(eta, true, 1)[0],
            "r2": 1 - (noise + np.mean((eta - true) ** 2)) / (noise + true.var()),
        }
        if outcome == "binary":
            risk, predicted, logistic = expit(true), expit(eta), sm.families.Binomial()
            pairs = np.outer(risk, 1 - risk)
            right = {
                "slope": sm.GLM(risk, sm.add_constant(eta), logistic).fit().params[1],
                "calibration_in_the_large": sm.GLM(risk, eta**0, logistic, eta).fit().params[0],
                "c_statistic": (pairs * (1 + np.sign(eta[:, None] - eta))).sum() / 2 / pairs.sum(),
                "mape": abs(predicted - risk).mean(),
                "brier": (risk * (1 - risk) + (predicted - risk) ** 2).mean(),
            }
        for name, value in right.items():
            assert found[f"{name}[stage={stage}]"] == pytest.approx(value, abs=1e-4)


def test_a_size_for_every_subgroup_names_the_worst():
    frame = patients(1000).assign(band=lambda rows: np.where(rows.age > 75, "old", "young"))
    data = ssray.Data(frame, "death", ["age", "marker", "sex"], subgroup="band")
    options = {"scenario": {"c_statistic": 0.78}, "data": data, "precision": 0.15}
    overall, every = size(**options), size(**options, criterion={"subgroups": True})
    assert every.interval[0] > overall.interval[1]
    assert every["worst_subgroup"] == "band=old"
    assert "The worst subgroup is band=old" in repr(every)
    assert overall["subgroups"]["band=old"]["slope"]["prap"] < 0.7


def test_a_fit_is_validated_in_each_subgroup():
    frame = patients()
    model = ssray.fit(ssray.Data(frame, "death", ["age", "marker"], subgroup="sex"), replicates=20)
    men = frame[frame.sex == "male"]
    found = model.validation["c_statistic[sex=male]"]
    assert found["apparent"] == pytest.approx(auc(model.predict(men), men.death))
    assert np.isfinite(found["corrected"])


def by_site(outcome, shift, seed=0, n=3000):
    rng = np.random.default_rng(seed)
    x, site = rng.normal(size=n), rng.choice(["north", "south"], n, p=[0.3, 0.7])
    eta = x + shift * (site == "north") - 0.5
    frame = pd.DataFrame({"x": x, "site": site, "y": 1 * (rng.random(n) < expit(eta))})
    if outcome == "continuous":
        frame["y"] = 100 + 10 * (eta + rng.normal(size=n))
    times = {}
    if outcome == "survival":
        frame["t"], times = rng.exponential(np.exp(-eta)), {"time": "t", "horizon": 1}
        frame["y"], frame["t"] = 1 * (frame.t < 2), frame.t.clip(upper=2)
    data = ssray.Data(frame, "y", ["x"], subgroup="site", **times)
    return frame, evaluate({"outcome": outcome}, data=data, n=200, replicates=2)


@pytest.mark.parametrize("outcome", ["binary", "continuous", "survival"])
@pytest.mark.parametrize("shift", [0.0, 1.5])
def test_subgroups_state_their_assumption_and_caution_where_the_file_denies_it(outcome, shift):
    result = by_site(outcome, shift)[1]
    assert any("one model as true in every subgroup" in note for note in result.warnings)
    assert any("contradict one model" in note for note in result["cautions"]) == (shift > 0)


def test_the_caution_for_a_subgroup_has_its_observed_and_predicted_risks():
    frame, result = by_site("binary", 1.5)
    risks, north = sm.Logit(frame.y, sm.add_constant(frame.x)).fit(disp=0).predict(), frame.site
    observed, predicted = (100 * one[north == "north"].mean() for one in (frame.y, risks))
    said = f"site=north has {observed:.3g}% with the outcome against {predicted:.3g}% predicted"
    assert any(said in note for note in result["cautions"])


def two_sites(north, noise=None, n=3000):
    """The true effects of x1 and x2 are 0.7 and 0.7 in the south."""
    rng = np.random.default_rng(3)
    x, in_north = rng.normal(size=(2, n)), rng.random(n) < 0.5
    eta = np.where(in_north, north @ x, np.array([0.7, 0.7]) @ x)
    if noise:
        y = eta + rng.normal(size=n) * np.where(in_north, noise, 1.0)
    else:
        y = 1 * (rng.random(n) < expit(eta))
    frame = pd.DataFrame({"x1": x[0], "x2": x[1], "y": y, "site": np.where(in_north, "n", "s")})
    return ssray.Data(frame, "y", ["x1", "x2"], subgroup="site")


@pytest.mark.parametrize(("north", "cautioned"), [([0.7, 0.7], False), ([1.15, 0.0], True)])
def test_a_group_with_effects_of_its_own_is_noticed_by_a_simulation_and_a_fit(north, cautioned):
    data = two_sites(np.array(north))
    simulated = evaluate({}, data=data, n=200, replicates=2)
    with warnings.catch_warnings(action="ignore"):
        fitted = ssray.fit(data, replicates=0, cluster="inline").result
    for result in (simulated, fitted):
        assert any("effects in site=n differ" in note for note in result["cautions"]) == cautioned


@pytest.mark.parametrize("noise", [1.0, 2.0])
def test_a_noisier_group_is_noticed(noise):
    data = two_sites(np.array([0.7, 0.7]), noise)
    result = evaluate({"outcome": "continuous"}, data=data, n=200, replicates=2)
    assert any("unexplained SD" in note for note in result["cautions"]) == (noise > 1.0)
