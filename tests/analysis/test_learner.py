import sys

import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

import ssray
from ssray.base.describe import describe
from tests.helpers import CONTINUOUS, SMALL, evaluate


def own_function(x, y, rng):
    fit = sm.Logit(y, sm.add_constant(x)).fit(disp=0)
    return lambda rows: fit.predict(sm.add_constant(rows, has_constant="add"))


@pytest.mark.parametrize(
    ("scenario", "learner"),
    [
        (SMALL, LogisticRegression(C=1e9, tol=1e-8)),
        (SMALL, own_function),
        (
            SMALL,
            {
                "name": "sklearn",
                "estimator": {"_target_": "sklearn.linear_model.LogisticRegression", "C": 1e9},
            },
        ),
        (CONTINUOUS | {"mean": 50, "sd": 4}, LinearRegression()),
    ],
)
def test_an_unpenalised_learner_scores_like_mle_on_the_same_samples(scenario, learner):
    rows = evaluate(scenario, n=400, method=["mle", learner], replicates=5).replicates
    ours, theirs = (rows[rows.method == name] for name in ("mle", "sklearn"))
    for measure in ("slope", "mape"):
        np.testing.assert_allclose(theirs[measure], ours[measure], atol=0.005)


def test_a_forest_takes_its_seed_from_the_replicate_and_is_left_untouched():
    forest = RandomForestClassifier(n_estimators=3, min_samples_leaf=20, n_jobs=-1)
    one, again = (
        evaluate(SMALL, n=200, method=make_pipeline(forest), replicates=2) for _ in range(2)
    )
    assert one.replicates.equals(again.replicates)
    assert (forest.random_state, forest.n_jobs, hasattr(forest, "classes_")) == (None, -1, False)


def test_the_forest_preset_takes_parameters_from_the_command_line(cli):
    done = cli(
        "evaluate scenario=paper n=300 replicates=2 cluster=inline report=false output=run "
        "method=sklearn method.estimator.n_estimators=3"
    )
    assert "a random forest" in done.out
    assert 0.5 < ssray.load("run").measures["c_statistic"]["mean"] < 0.7


def test_a_learners_errors_are_counted_and_the_first_is_shown():
    def moody(x, y, rng):
        if rng.random() < 0.5:
            raise ArithmeticError("not today")
        return own_function(x, y, rng)

    result = evaluate(SMALL, n=200, method=moody, replicates=16)
    assert 0 < result.failed_fits < 16
    assert "ArithmeticError: not today" in result.warnings[-1]


@pytest.mark.parametrize(
    ("learner", "message"),
    [
        (LinearSVC(), "predict_proba"),
        (LogisticRegression(C=-1), "'C' parameter"),
        (lambda x, y: None, r"fit\(X, y, rng\)"),
        ({"name": "sklearn", "estimator": "sklearn.ensemble.Forest"}, "cannot be imported"),
    ],
)
def test_an_unusable_learner_is_refused_at_once(learner, message):
    with pytest.raises(ssray.InputError, match=message):
        evaluate(SMALL, n=200, method=learner)


@pytest.mark.parametrize(
    ("module", "method", "package"),
    [
        ("glmnet", {"name": "lasso", "engine": "glmnet"}, "python-glmnet"),
        ("glmnet", {"name": "ridge", "engine": "glmnet"}, "python-glmnet"),
        ("sklearn", "sklearn", "scikit-learn"),
    ],
)
def test_a_missing_extra_gives_its_install_command(monkeypatch, module, method, package):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ssray.InputError, match=f"pip install {package}"):
        evaluate(SMALL, n=200, method=method)


def test_objects_that_differ_get_different_names():
    def scaled(factor):
        return lambda n, rng: factor * rng.normal(size=(n, 1))

    assert describe(scaled(1)) == describe(scaled(1)) != describe(scaled(2))
    assert (
        describe(LogisticRegression())
        == describe(LogisticRegression())
        != describe(LogisticRegression(C=2))
    )
