"""Which correction `fit` takes, cross-validation, intervals and net benefit."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.duration.survfunc import SurvfuncRight

import ssray
from ssray.analysis.analysis import Analysis, make_analysis
from ssray.analysis.methods.mle import Mle
from ssray.runs.internal_validation.choice import choose_correction
from ssray.runs.internal_validation.cross_validation import CrossValidations
from ssray.runs.internal_validation.findings import fit_all_rows, validate_here
from ssray.runs.replicates.own_rows import OwnRows
from tests.helpers import ROOT, Z, auc, followed_patients, logistic_data, patients, told
from tests.runs.validation_studies import cohort_of, draw, studies

FOREST = {"name": "sklearn", "estimator": {"n_estimators": 20}}


def noise(n, p, outcome="binary"):
    return draw(np.random.default_rng(0), outcome, n, p, 0.0)


def noise_file(name):
    """Its y is unrelated to everything."""
    return ssray.Data(ROOT / "tests/data/cases" / name, "y")


@pytest.mark.parametrize(
    ("name", "method", "by_bootstrap"),
    [("noise.csv", FOREST, 0.82), ("noise_wide.csv", {"name": "ridge", "folds": 3}, 0.885)],
    ids=["forest", "ridge"],
)
def test_noise_is_found_to_be_noise(name, method, by_bootstrap):
    result = ssray.fit(noise_file(name), method=method, replicates=1).result
    n, events, found = result["rows"], result["events"], result["validation"]["c_statistic"]
    # The null variance of C, which cross-validation doubles.
    error = np.sqrt(2 * (n + 1) / (12 * events * (n - events)))
    assert result["validation"]["correction"] == "cross_validation"
    assert found["corrected"] == pytest.approx(0.5, abs=Z * error)
    assert found["interval"][1] < by_bootstrap < found["apparent"]


@pytest.mark.long
def test_a_lasso_on_noise_is_not_far_worse_than_chance():
    with pytest.warns(UserWarning, match="the same for everyone"):
        model = ssray.fit(noise_file("noise_wide.csv"), method="lasso", replicates=40)
    found, by_bootstrap = model.validation["c_statistic"], 0.35
    assert found["interval"][0] < 0.5 < found["interval"][1]
    assert found["corrected"] > by_bootstrap + Z * found["mcse"]


@pytest.mark.parametrize("outcome", ["binary", "survival"])
def test_on_noise_the_mean_is_a_half_and_the_standard_error_is_the_spread(outcome):
    source, count = studies(Mle(), outcome, 80, 15, 0.0, 10, new=10), 60
    found = [next(source)[0].measures["c_statistic"] for _ in range(count)]
    values = np.array([one.corrected for one in found])
    spread = values.std(ddof=1)
    assert values.mean() == pytest.approx(0.5, abs=Z * spread / np.sqrt(count))
    stated = np.mean([one.standard_error for one in found])
    assert stated == pytest.approx(spread, rel=Z / np.sqrt(2 * count))


def test_noise_explains_nothing_of_a_continuous_outcome():
    x, y, _ = noise(60, 30, "continuous")
    found = ssray.fit(x, y, outcome="continuous", replicates=20).validation["r2"]
    assert found["corrected"] < 0 < found["apparent"]


def test_cross_validation_matches_a_plain_one():
    (x, y), rng, values = logistic_data(0, 150, 8), np.random.default_rng(0), []
    design, repeats = sm.add_constant(x), 20
    for _ in range(repeats):
        folds, eta = np.argsort(np.argsort(y + rng.random(150))) % 10, np.empty(150)
        for held in (folds == k for k in range(10)):
            eta[held] = design[held] @ sm.Logit(y[~held], design[~held]).fit(disp=0).params
        c = np.mean([auc(eta[folds == k], y[folds == k]) for k in range(10)])
        values.append((c, np.mean((y - 1 / (1 + np.exp(-eta))) ** 2)))
    found = ssray.fit(x, y, replicates=10 * repeats).validation
    assert (found["folds"], found["repeats"], found["bootstraps"]) == (10, repeats, 200)
    for name, plain in zip(("c_statistic", "brier"), np.array(values).T, strict=True):
        error = np.hypot(found[name]["mcse"], plain.std(ddof=1) / np.sqrt(repeats))
        assert found[name]["corrected"] == pytest.approx(plain.mean(), abs=Z * error)


def test_folds_keep_patients_whole_and_share_out_their_events():
    owners = np.repeat(np.arange(60), 3)
    x, y = noise(180, 2)[0], (owners < 20) & (np.arange(180) % 3 == 0)
    folds = CrossValidations(OwnRows.of(cohort_of("binary", x, y, patients=owners)), [], 0).deal(5)
    assert (np.ptp(folds.reshape(60, 3), axis=1) == 0).all()
    assert np.bincount(folds, y).tolist() == [2] * 10


@pytest.mark.parametrize(
    ("method", "events", "rows_each", "expected"),
    [
        ("mle", 40, 1, "bootstrap"),
        ("mle", 39, 1, "cross_validation"),
        ("mle", 161, 1, "cross_validation"),
        ("mle", 40, 2, "cross_validation"),
        ("lsf", 40, 1, "bootstrap"),
        ("ridge", 100, 1, "cross_validation"),
        ("sklearn", 100, 1, "cross_validation"),
    ],
)
def test_the_default_correction(method, events, rows_each, expected):
    owners = np.arange(200) // rows_each if rows_each > 1 else None
    cohort = cohort_of("binary", noise(200, 2)[0], np.arange(200) < events, patients=owners)
    assert choose_correction(cohort, make_analysis(method)).name == expected


def test_a_files_own_strength_is_corrected_soundly():
    cohort = cohort_of("binary", *noise(100, 45))
    found = validate_here(
        cohort, Analysis(Mle()), fit_all_rows(cohort, Analysis(Mle()), 0), 0, 30
    ).record
    c = found.measures["c_statistic"]
    assert (found.correction, found.bootstraps) == ("cross_validation", 0)
    assert c.corrected == pytest.approx(0.5, abs=Z * c.standard_error)
    assert c.apparent > 0.5 + Z * c.standard_error


def test_a_forced_bootstrap_gets_a_caution_only_where_it_is_unsound():
    with pytest.warns(UserWarning, match="too little optimism.*fewer than 20 events"):
        model = ssray.fit(*logistic_data(0, 100, 10), replicates=5, correction="bootstrap")
    assert model.validation["correction"] == "bootstrap"
    for correction in ("bootstrap", "cross_validation"):
        model = ssray.fit(ssray.Data(patients(600), "death"), replicates=20, correction=correction)
        assert (model.validation["correction"], model.result["cautions"]) == (correction, [])
        assert model.result["config"]["correction"] == correction


def test_the_bootstrap_of_weak_predictors_gets_a_caution():
    with pytest.warns(UserWarning, match="little better than chance"):
        model = ssray.fit(*noise(1000, 20)[:2], replicates=20)
    assert model.validation["correction"] == "bootstrap"


def test_without_replicates_nothing_is_corrected():
    model = ssray.fit(*logistic_data(0), correction="cross_validation")
    assert model.validation["correction"] is None
    assert model.validation["c_statistic"]["interval"] is None
    assert "correction has no effect with replicates=0." in model.result.warnings
    assert "correction" not in ssray.fit(*logistic_data(0)).result["config"]


def test_a_model_with_no_predictor_has_no_slope_and_says_so():
    method = {"name": "backward", "threshold": 1e-9}
    with pytest.warns(UserWarning, match="the same for everyone.*exactly 0.5"):
        found = ssray.fit(*noise(100, 5)[:2], method=method, replicates=10).validation
    assert found["c_statistic"]["corrected"] == pytest.approx(0.5)
    assert found["slope"]["corrected"] is None


@pytest.mark.parametrize("outcome", ["binary", "continuous"])
@pytest.mark.parametrize(("n", "failed"), [(42, 10), (44, 4), (45, 0)])
def test_refits_too_small_to_split_do_not_pass_for_a_useless_model(outcome, n, failed):
    """Two leaves take 40 rows, and a refit has nine tenths of n."""
    cohort = cohort_of(outcome, *draw(np.random.default_rng(0), outcome, n, 1, 5.0))
    analysis = make_analysis({"name": "boosting", "trees": 30})
    found = validate_here(cohort, analysis, fit_all_rows(cohort, analysis, 0), 0, 10)
    assert found.record.failed_folds == failed
    assert any("too few patients to split" in one for one in found.warnings) == bool(failed)
    corrected = found.record.measures["c_statistic" if outcome == "binary" else "r2"].corrected
    useless = 0.5 if outcome == "binary" else 0.0
    assert np.isnan(corrected) if failed == 10 else corrected > useless + 0.2


def test_trees_that_cannot_split_at_all_say_why():
    with pytest.warns(UserWarning) as caught:
        ssray.fit(*noise(30, 2)[:2], method={"name": "boosting", "trees": 2}, replicates=10)
    assert any("smaller method.leaf" in str(one.message) for one in caught)


def test_too_few_events_and_folds_that_fail_are_told():
    with pytest.warns(UserWarning, match="fewer than 10 events.*may be too narrow"):
        model = ssray.fit(noise(40, 1)[0], np.arange(40) < 2, method="ridge", replicates=50)
    failed = model.validation["failed_folds"]
    assert failed > 0
    assert f"Of those 50 fits, {failed} failed" in told(model.result)


@pytest.mark.parametrize(
    ("correction", "named"),
    [("bootstrap", "40 bootstrap samples"), ("cross_validation", "4 repeats of 10-fold")],
)
def test_every_measure_has_an_interval_in_the_table_and_the_paragraph(correction, named):
    data = ssray.Data(patients(600), "death", ["age", "marker"], subgroup="sex")
    model = ssray.fit(data, replicates=40, correction=correction)
    measures = {name: one for name, one in model.validation.items() if isinstance(one, dict)}
    assert len(measures) == 3 * 4
    assert all(m["interval"][0] < m["corrected"] < m["interval"][1] for m in measures.values())
    limits = "{:.3f} to {:.3f}".format(*measures["c_statistic"]["interval"])
    for text in (repr(model.result), told(model.result)):
        assert all(part in text for part in (limits, named, "was used because"))
    assert model.result["instability"]["refits"] == len(model.result.replicates) == 40


def test_net_benefit_counts_true_and_false_positives():
    x, y = logistic_data(0)
    model = ssray.fit(x, y, threshold=0.2)
    treated = model.predict(x) > 0.2
    expected = np.mean(treated * y) - np.mean(treated * (1 - y)) * 0.2 / 0.8
    assert model.validation["net_benefit"]["apparent"] == pytest.approx(expected)
    assert ssray.fit(x, y).validation["threshold"] == pytest.approx(y.mean())


def test_net_benefit_for_survival_is_by_kaplan_meier():
    frame = followed_patients(500)
    model = ssray.fit(ssray.Data(frame, "death", ["age"], time="days", horizon=3000), threshold=0.3)
    treated = frame[model.predict(frame) > 0.3]
    curve = SurvfuncRight(treated.days, treated.death)
    free = curve.surv_prob[curve.surv_times <= 3000][-1]
    expected = len(treated) / len(frame) * (1 - free - free * 0.3 / 0.7)
    assert model.validation["net_benefit"]["apparent"] == pytest.approx(expected)


def test_resample_cross_validates_a_wide_file():
    x, y, _ = noise(100, 20)
    data = ssray.Data(pd.DataFrame(x).assign(y=y), "y")
    result = ssray.resample(data, n=70, method="mle", replicates=2, cluster="inline")
    assert result["validation"]["correction"] == "cross_validation"
    assert "20 repeats of 10-fold cross-validation" in repr(result)


def test_an_earlier_folder_was_a_bootstrap():
    result = ssray.load(ROOT / "tests/results/format_1/fit")
    assert "bootstrap samples" in repr(result)
    assert "corrected for optimism with" in told(result)
