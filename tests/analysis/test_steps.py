"""The steps before a method, against R and statsmodels."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import chi2, t

import ssray
from ssray.analysis.analysis import make_analysis
from ssray.analysis.methods.folds import Folds
from ssray.analysis.steps import imputing
from ssray.kernels.separation import unpenalised
from ssray.measures.pooling import meta_analysis
from ssray.runs.commands import make_run
from tests.helpers import ROOT, Z, reference

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
IN_R = json.loads((ROOT / "tests/reference/steps_fits.json").read_text())
GAPPY, NAMES = reference("steps_input"), ["age", "marker", "smoker", "stage"]
WHOLE = GAPPY.assign(**{name: GAPPY[f"whole_{name}"] for name in NAMES[1:]})
X = np.c_[WHOLE[NAMES[:3]], WHOLE.stage == "II", WHOLE.stage == "III"].astype(float)
COLUMNS = {
    "binary": {"outcome": "death"},
    "continuous": {"outcome": "score"},
    "survival": {"outcome": "event", "time": "time"},
}


def data(frame, outcome="binary"):
    return ssray.Data(frame, predictors=NAMES, **COLUMNS[outcome])


def cohort(frame, outcome, **method):
    config = {"data": data(frame, outcome), "scenario": {"outcome": outcome}, "replicates": 0}
    return make_run("fit", config | {"method": {"name": "mle", **method}}).rows


def fitted(frame, outcome="binary", name="mle", **steps):
    kind = "continuous" if outcome == "continuous" else "binary"
    return ssray.fit(data(frame, outcome), method={"name": name, **steps}, outcome=kind)


def logistic(x, **options):
    return sm.GLM(WHOLE.death, sm.add_constant(x), sm.families.Binomial(), **options).fit()


@pytest.mark.parametrize("outcome", COLUMNS)
def test_multiple_imputations_are_distributed_as_those_of_mice(outcome):
    rows, theirs = cohort(GAPPY, outcome, imputation="multiple"), IN_R["mice"][outcome]
    sample, count = rows.as_seen, theirs["m"]
    designs = [imputing.drawn(sample, key, 2)[1] for key in range(count)]
    betas = [list(rows.named(unpenalised(one, sample.response)[1]).values())[1:] for one in designs]
    sd = np.array(theirs["sd"])
    assert (np.abs(np.mean(betas, axis=0) - theirs["mean"]) < Z * sd * np.sqrt(2 / count)).all()
    assert (np.abs(np.log(np.std(betas, axis=0) / sd)) < Z / np.sqrt(count)).all()
    for design in designs[:5]:  # a category stays a category, and what was seen stays
        natural = sample.units.natural(design)
        assert set(natural[:, 2:].ravel()) == {0, 1}
        assert natural[:, 3:].sum(axis=1).max() == 1
        np.testing.assert_array_equal(design[~rows.gaps], sample.design[~rows.gaps])


def filled_in(frame):
    fills = {"marker": frame.marker.mean(), **{k: frame[k].mode()[0] for k in ("smoker", "stage")}}
    done = frame.fillna(fills)
    return np.c_[done[NAMES[:3]], done.stage == "II", done.stage == "III"].astype(float)


@pytest.mark.parametrize("way", ["mean", "indicator"])
def test_means_and_indicators_as_statsmodels_fits_them_also_when_saved(way):
    x = filled_in(GAPPY) if way == "mean" else np.c_[filled_in(GAPPY), GAPPY[NAMES[1:]].isna()]
    fitted(GAPPY, imputation=way).result.save("model", report=False)
    risks = ssray.Model.load("model").predict(GAPPY)
    np.testing.assert_allclose(risks, logistic(x).predict(), atol=1e-7)


def test_regression_fills_one_gappy_column_as_least_squares_would():
    frame = WHOLE.assign(marker=GAPPY.marker)
    others, known = sm.add_constant(np.delete(X, 1, axis=1)), frame.marker.notna()
    x = X.copy()
    x[~known, 1] = sm.OLS(X[known, 1], others[known]).fit().predict(others[~known])
    fitted(frame, imputation="regression").result.save("model", report=False)
    np.testing.assert_allclose(
        ssray.Model.load("model").predict(frame), logistic(x).predict(), atol=0.005
    )


@pytest.mark.parametrize("outcome", COLUMNS)
def test_only_a_model_with_an_imputation_predicts_for_a_patient_with_a_gap(outcome):
    lacking = GAPPY[NAMES].isna().any(axis=1)
    np.testing.assert_array_equal(np.isnan(fitted(GAPPY, outcome).predict(GAPPY)), lacking)
    model = fitted(GAPPY, outcome, imputation="multiple")
    assert np.corrcoef(model.predict(GAPPY), fitted(WHOLE, outcome).predict(WHOLE))[0, 1] > 0.85
    assert (model.result["rows"], model.result["data"]["rows_with_gaps"]) == (400, lacking.sum())


@pytest.mark.parametrize(
    "case", IN_R["glmnet"], ids=lambda c: f"{c['alpha']}{c['family']}{c['free']}"
)
def test_the_one_standard_error_rule_and_unpenalised_predictors_as_glmnet(case):
    rows = cohort(WHOLE, "binary" if case["family"] == "binomial" else "continuous")
    method = make_analysis({"name": "lasso" if case["alpha"] else "ridge", "rule": "1se"}).method
    sample = rows.sample
    sample.units = sample.units._replace(protected=(True, *[False] * 4) if case["free"] else ())
    folds = Folds(np.argsort(WHOLE.fold.to_numpy()), np.arange(0, 401, 40), np.ones(400))
    fit = method.fit_with(sample, [folds])
    # A logistic ridge in glmnet starts its grid from the fit without the unpenalised predictor.
    loose = 10 if case["free"] and not case["alpha"] and case["family"] == "binomial" else 1
    assert fit.tuning == pytest.approx(case["lambda"], rel=1e-3 * loose)
    found = list(rows.named(fit.coefficients).values())
    np.testing.assert_allclose(found, case["coefficients"], atol=2e-3 * loose)


def test_splines_as_rms():
    np.testing.assert_allclose(
        fitted(WHOLE, knots=4).predict(WHOLE)[:20], IN_R["splines"], atol=1e-6
    )


def test_screening_tests_each_term_alone_and_spares_the_protected():
    terms = {"age": [0], "marker": [1], "smoker": [2], "stage": [3, 4]}
    alone = {name: logistic(X[:, own]) for name, own in terms.items()}
    p = {k: chi2.sf(fit.null_deviance - fit.deviance, fit.df_model) for k, fit in alone.items()}
    best, second, third, worst = sorted(p, key=p.get)
    options = {"screen": max(np.sqrt(p[second] * p[third]), 1e-9)}
    kept = [name for name in p if p[name] < options["screen"]]
    assert best in kept and worst not in kept
    for spared in ([], [worst]):
        model = fitted(WHOLE, **options, unpenalised=spared or None)
        columns = sorted(k for name in kept + spared for k in terms[name])
        np.testing.assert_allclose(
            model.predict(WHOLE), logistic(X[:, columns]).predict(), atol=1e-7
        )


def test_backward_keeps_a_protected_predictor():
    options = {"name": "backward", "threshold": 1e-9}
    assert fitted(WHOLE, **options).coefficients["stage=II"] == 0
    assert fitted(WHOLE, **options, unpenalised=["stage"]).coefficients["stage=II"] != 0


@pytest.mark.parametrize("way", ["weights", "oversample", "undersample"])
def test_balancing_is_a_weighted_fit_or_near_one(way):
    share = WHOLE.death.mean()
    theirs = logistic(X, var_weights=np.where(WHOLE.death, 0.5 / share, 0.5 / (1 - share)))
    ours = np.array(list(fitted(WHOLE, balance=way).coefficients.values()))
    assert (np.abs(ours - theirs.params) < (1e-6 if way == "weights" else Z * theirs.bse)).all()


@pytest.mark.parametrize("name", ["ridge", "lsf", "backward", "firth", "lasso"])
@pytest.mark.parametrize("outcome", ["binary", "survival"])
def test_every_step_at_once_gives_a_useful_model(name, outcome):
    steps = {"imputation": "multiple", "imputations": 2, "knots": 3, "screen": 0.5}
    steps |= {"unpenalised": ["age"], "balance": "undersample" if outcome == "binary" else "none"}
    risks = fitted(GAPPY, outcome, name, **steps).predict(WHOLE)
    assert np.corrcoef(risks, fitted(WHOLE, outcome).predict(WHOLE))[0, 1] > 0.8


@pytest.mark.parametrize("case", IN_R["pooled"], ids=["alike", "different"])
def test_pooling_as_metafor(case):
    found = meta_analysis(np.array(case["values"]), np.array(case["variances"]))
    for name in ("estimate", "interval", "tau"):
        assert getattr(found, name) == pytest.approx(case[name], abs=1e-4)
    # metafor's prediction interval has one more degree of freedom than the usual one.
    width = np.ptp(case["prediction_interval"]) * t.ppf(0.975, 5) / t.ppf(0.975, 6)
    assert np.ptp(found.prediction_interval) == pytest.approx(width, abs=1e-4)
