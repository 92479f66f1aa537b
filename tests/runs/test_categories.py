"""Ordinal and multinomial outcomes: against R, the binary outcome, and published figures."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

import ssray
from ssray.analysis.analysis import make_analysis
from ssray.kernels import ordinal
from ssray.kernels.codes import ORDINAL
from ssray.kernels.sample import observed_sample
from ssray.kernels.separation import slope_as_r
from ssray.report.view import view_of
from ssray.results.stored import record_of
from ssray.runs.commands import make_run
from tests.helpers import ROOT, SMALL, Z, evaluate, patients, size, told

FROM_R = json.loads((ROOT / "tests/reference/more_outcomes.json").read_text())
PAIRED, WANTED = pd.DataFrame(FROM_R["rows"]["ordinal"]), FROM_R["found"]["ordinal"]
ROWS = PAIRED.drop(columns="pair")
GRADED = {"outcome": "ordinal", "categories": [0.4, 0.3, 0.2, 0.1], "c_statistic": 0.75}
GRADED["predictors"] = 5
METHODS = ["mle", "lsf", "backward", "ridge", "lasso", "modified_elastic_net"]


def fitted(rows=ROWS, outcome="stage", method="mle", **keys):
    return ssray.fit(ssray.Data(rows, outcome, **keys), outcome="ordinal", method=method)


def test_a_fit_is_that_of_polr():
    model = fitted()
    assert list(model.coefficients.values()) == pytest.approx(WANTED["coefficients"], rel=1e-5)
    errors = [effect["standard_error"] for effect in model.result["effects"].values()]
    assert errors == pytest.approx(WANTED["errors"], rel=1e-3)  # polr's Hessian is numerical
    chances = -np.diff(model.predict(ROWS.head(20)), prepend=1.0, append=0.0)
    assert chances == pytest.approx(np.array(WANTED["chances"]), abs=1e-6)
    assert model.validation["c_statistic"]["apparent"] == pytest.approx(WANTED["c_statistic"])


def test_clustered_errors_and_backward_elimination_are_those_of_r():
    effects, count = fitted(PAIRED, id="pair").result["effects"], PAIRED.pair.nunique()
    errors = [one["standard_error"] * math.sqrt(1 - 1 / count) for one in effects.values()]
    assert errors == pytest.approx(WANTED["clustered"], rel=1e-5)
    found = fitted(PAIRED, method="backward", predictors=[*ROWS.columns[:4], "pair"]).coefficients
    assert [name for name in list(found)[3:] if found[name]] == WANTED["kept"]


def plain_loss(cuts, grades, weights, eta):
    above = np.vstack([np.ones(eta.size), expit(np.add.outer(cuts, eta)), np.zeros(eta.size)])
    rows = np.arange(eta.size)
    return -weights @ np.log(np.maximum(above[grades, rows] - above[grades + 1, rows], 1e-300))


@given(st.integers(0, 10_000), st.integers(2, 7), st.floats(0.0, 6.0))
def test_the_cuts_are_the_best_also_with_empty_grades(seed, count, spread):
    rng = np.random.default_rng(seed)
    eta = spread * rng.normal(size=25) + rng.uniform(-8, 8)
    grades, weights = rng.integers(count, size=25), 1.0 * rng.poisson(0.8, 25) + np.eye(25)[0]
    present, places = np.unique(grades[weights > 0], return_inverse=True)
    own = ordinal.loss(1.0 * grades, weights, eta)
    if present.size == 1:
        assert own == pytest.approx(0.0, abs=1e-9)
        return
    cuts = ordinal.best_cuts(1.0 * grades, weights, eta)[present[1:]]
    data = (places, weights[weights > 0], eta[weights > 0])
    assert own == pytest.approx(plain_loss(cuts, *data), rel=1e-4)
    assert minimize(plain_loss, cuts, data, "Nelder-Mead").fun > own * (1 - 1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_or_separated_sample_gives_a_model_or_a_named_failure(method, seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(12 + 6 * seed, 3))
    grades = np.digitize(x[:, 0] + 0.3 * seed * rng.normal(size=len(x)), [-0.5, 0.4, 0.41, 1.5])
    fit = make_analysis(method).fit(observed_sample(ORDINAL, x, grades > 1, grades=grades), 0)
    assert fit.failure or np.isfinite(fit.coefficients).all()
    assert seed or method != "mle" or fit.separated.any()


@pytest.mark.parametrize("method", METHODS)
def test_two_categories_give_the_binary_replicates(method):
    two = {"outcome": "ordinal", "categories": [0.7, 0.3], "prevalence": None}
    binary, graded = (
        evaluate(SMALL | more, n=300, replicates=3, method=method).replicates.select_dtypes(float)
        for more in ({}, two)
    )
    pd.testing.assert_frame_equal(binary, graded, rtol=2e-3, atol=1e-4)


def test_two_categories_give_the_binary_answers():
    two = SMALL | {"outcome": "ordinal", "categories": [0.7, 0.3], "prevalence": None}
    for name in ("riley", "refined"):
        assert ssray.analytic(two).analytic[name] == ssray.analytic(SMALL).analytic[name]
    (low, high), (lower, upper) = (size(s, replicates=0).interval for s in (two, SMALL))
    assert low < upper and lower < high
    rows = patients()
    assert fitted(rows, "death").predict(rows) == pytest.approx(
        ssray.fit(ssray.Data(rows, "death")).predict(rows)
    )


@pytest.mark.parametrize(
    "study",
    [
        {"scenario": GRADED},
        {"scenario": GRADED | {"c_statistic": None, "nagelkerke": 0.2, "binary_predictors": 3}},
        {"scenario": {"outcome": "ordinal"}, "data": ssray.Data(ROWS, "stage")},
    ],
    ids=["normal", "binary by r2", "file"],
)
def test_the_population_and_a_models_scores_are_measured_back(study):
    options, samples = study | {"n": 200, "replicates": 2}, []
    result, run = evaluate(**options), make_run("evaluate", options)
    population, rng = run.simulation.population, np.random.default_rng(0)
    fit = make_analysis("mle").fit(population.draw(99, 60), 0)
    for sample in (population.draw(key, 4000) for key in range(20)):
        first, second = rng.integers(4000, size=(2, 200_000))
        order = np.sign(sample.grades[first] - sample.grades[second])
        etas = population.truth.eta(sample.design).round(9), fit.eta(sample.design)
        cs = [0.5 + order @ np.sign(e[first] - e[second]) / (2 * order @ order) for e in etas]
        shares = np.bincount(sample.grades.astype(int)) / 4000
        samples.append([*shares, *cs, slope_as_r(sample.response, etas[1])])
    scores = run.simulation.new_judge().of_a_model(fit.coefficients, run.quantities[2::-2])
    claims = [*result["scenario"]["categories"], result["implied"]["c_statistic"], *scores]
    errors = np.std(samples, axis=0, ddof=1) / math.sqrt(20)
    assert (np.abs(np.mean(samples, axis=0) - claims) < 1.25 * Z * errors).all()  # Student's t


def test_the_split_in_two_needs_what_a_binary_study_needs():
    result = size(GRADED, precision=0.05, replicates=100)
    assert result["n_if_split"] == pytest.approx(result.analytic["if_split"], rel=Z * 0.05)
    assert result["n_if_split"] > result.n and "Splitting the outcome in two" in told(result)


@pytest.mark.long
@pytest.mark.parametrize(
    ("shares", "c", "predictors"),
    [
        ([0.4, 0.3, 0.2, 0.1], 0.7, 10),
        ([0.85, 0.1, 0.05], 0.75, 20),
        ([1 / 7] * 7, 0.62, 5),
        ([0.1, 0.8, 0.1], 0.85, 12),
        ([0.2, 0.2, 0.3, 0.3], 0.85, 25),
        ([0.05, 0.15, 0.8], 0.65, 3),
    ],
)
def test_the_formula_is_near_the_simulation(shares, c, predictors):
    stated = GRADED | {"categories": shares, "c_statistic": c, "predictors": predictors}
    result = size(stated, precision=0.01, replicates=0)
    print(result.n, result.analytic["refined"])
    assert result.analytic["refined"] == pytest.approx(result.n, rel=0.08)


def test_words_need_their_order_and_then_give_the_same_fit():
    names = ["none", "mild", "bad", "awful"]
    rows = ROWS.assign(stage=np.array(names)[ROWS.stage - 1])
    with pytest.raises(ssray.InputError, match=r"data\.order"):
        fitted(rows)
    with pytest.raises(ssray.InputError, match="each value"):
        fitted(rows, order=names[:3])
    found = fitted(rows, order=names).coefficients
    assert next(iter(found)) == "intercept (above none)"
    assert list(found.values()) == pytest.approx(list(fitted().coefficients.values()))


@pytest.mark.parametrize("names", [["none", "mild", "bad", "awful"], [3, 1, 4, 2], [4, 3, 2, 1]])
def test_an_ordered_categorical_keeps_its_order(names):
    stage = pd.Categorical.from_codes(ROWS.stage - 1, [*names, names[0] * 9], ordered=True)
    ROWS.assign(stage=stage).to_feather("rows.feather")
    others = ROWS.drop(columns="stage")
    for model in (
        fitted("rows.feather"),
        ssray.fit(others, stage, outcome="ordinal"),
        ssray.fit(others, list(stage), outcome="ordinal", order=list(stage.categories)),
    ):
        assert list(model.coefficients.values()) == pytest.approx(WANTED["coefficients"], rel=1e-5)
        assert "has no such category" in repr(model)


def test_an_ordered_factor_of_r_keeps_its_order():
    model = fitted(ROOT / "tests/reference/ordered_factor.rds")
    assert list(model.coefficients) == ["intercept (above low)", "intercept (above middle)", "x"]


def test_no_split_is_sized_when_the_odds_are_not_proportional():
    rng = np.random.default_rng(0)
    x = rng.normal(size=2000)
    y = np.where(1.5 * x + rng.logistic(size=2000) > 1.5, 3, rng.integers(1, 3, 2000))
    data, graded = ssray.Data(pd.DataFrame({"x": x, "y": y}), "y"), {"outcome": "ordinal"}
    for result in (
        ssray.analytic(graded, data=data),
        size(graded, data=data, precision=0.3, replicates=0),
    ):
        assert "far from proportional" in told(result) and "would need about" not in told(result)


@pytest.mark.parametrize("spreads", [False, True])
def test_odds_that_are_far_from_proportional_get_a_caution(spreads):
    rng, cautioned = np.random.default_rng(0), []
    for _ in range(10):
        x = rng.normal(size=(2, 1000))
        latent = 0.8 * x[0] + rng.logistic(size=1000) * np.exp(0.4 * spreads * x[1])
        rows = pd.DataFrame({"a": x[0], "b": x[1], "y": np.digitize(latent, [-1.0, 0.2, 1.5])})
        run = make_run("fit", {"scenario": {"outcome": "ordinal"}, "data": ssray.Data(rows, "y")})
        cautioned.append(any("most of all for 'b'" in note for note in run.warnings))
    assert sum(cautioned) >= 9 if spreads else sum(cautioned) <= 1


def test_the_multinomial_formulas_give_the_published_figures():
    stated = {"outcome": "multinomial", "categories": [1 / 6, 1 / 3, 1 / 2], "predictors": 17}
    result = ssray.analytic(stated | {"nagelkerke": 0.15})
    assert result.analytic["riley_criteria"] == [2660, 714, 574]
    assert "Pate et al. (2023)" in told(result)
    first_pair = ssray.analytic({"prevalence": 2 / 3, "c_statistic": 0.65, "predictors": 17})
    assert ssray.analytic(stated | {"pairwise_c": [0.65, 0.9, 0.9]}).analytic[
        "riley"
    ] == pytest.approx(2 * first_pair.analytic["riley_criteria"][0], abs=2)


def test_the_multinomial_paragraph_names_the_r2_that_sets_n():
    stated = {"outcome": "multinomial", "categories": [0.2, 0.3, 0.5], "predictors": 17}
    paragraph = view_of(record_of(ssray.analytic(stated | {"c_statistic": 0.95}))).paragraph()
    assert "Nagelkerke R² as 0.15" in paragraph and "from C)" not in paragraph


_THREE = "scenario.categories=[0.5,0.3,0.2] scenario.c_statistic=0.7 scenario.predictors=4"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        *(
            (f"{command} scenario.outcome=multinomial {_THREE}", "`ssray analytic` gives its")
            for command in ("size", "evaluate n=99", "predictors n=99", "validation", "assess")
        ),
        ("fit scenario.outcome=multinomial data.example=rand", "`ssray analytic` gives its"),
        (f"validation scenario.outcome=ordinal {_THREE}", "cannot validate"),
        (f"size scenario.outcome=ordinal {_THREE} holdout=0.2", "holdout cannot"),
        (f"size scenario.outcome=ordinal {_THREE} method=forest", "an ordinal outcome"),
        ("size scenario.outcome=ordinal scenario.categories=[0.5,0.3]", "add up to 0.8"),
        ("size scenario.outcome=ordinal scenario.categories=[0.5,0,0.5]", "empty category"),
        ("size scenario.outcome=ordinal scenario.c_statistic=0.7", "scenario.categories"),
        (f"size {_THREE}", "only to ordinal and multinomial"),
    ],
)
def test_bad_input_gets_one_message(line, cause, cli):
    done = cli(f"{line} cluster=inline")
    assert (done.status, done.err.count("Error"), cause in done.err) == (2, 1, True), done.err
