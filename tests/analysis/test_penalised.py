import numpy as np
import pytest
import statsmodels.api as sm

import ssray
from ssray.analysis.methods.folds import Folds, enlarged_folds
from ssray.analysis.methods.lasso import ElasticNet, Lasso, ModifiedLasso
from ssray.analysis.methods.penalised import lambda_grid
from ssray.analysis.methods.ridge import ModifiedRidge, Ridge
from ssray.kernels.sample import observed_sample
from tests.helpers import FAMILIES, logistic_data, reference


def engine_of(method, sample, draws):
    return method.engine_for(sample, method.grid(sample, lambda_grid(sample, method.alpha)), draws)


@pytest.mark.parametrize(
    "method", [Ridge(), Ridge(engine="glmnet"), Lasso(), Lasso(engine="glmnet")], ids=repr
)
def test_against_r_glmnet(method):
    data, golden = reference("penalised_input"), reference("penalised_glmnet")
    golden = golden[golden.alpha == method.alpha]
    sample = observed_sample(FAMILIES["binary"], data.filter(like="x").to_numpy(), data.y)
    edges = np.r_[0, data.fold.value_counts().sort_index().cumsum()]
    draws = [Folds(np.argsort(data.fold.to_numpy()), edges, np.ones(sample.n))]

    engine = engine_of(method, sample, draws)
    np.testing.assert_allclose(engine.grid, golden["lambda"], rtol=1e-8)
    deviances = [engine.deviance(place) for place in range(len(golden))]
    np.testing.assert_allclose(deviances, golden.cv_deviance, atol=1e-4)

    fit, chosen = method.fit_with(sample, draws), golden[golden.chosen == 1].iloc[0]
    assert fit.tuning == pytest.approx(chosen["lambda"], rel=1e-8)
    slopes = fit.coefficients[1:] / sample.units.scale
    intercept = fit.coefficients[0] - slopes @ sample.units.centre
    np.testing.assert_allclose([intercept, *slopes], chosen["intercept":].astype(float), atol=1e-4)


@pytest.mark.long
def test_the_short_search_finds_the_whole_grids_lambda():
    rng, agreed = np.random.default_rng(0), []
    while len(agreed) < 500:
        n, p = int(np.exp(rng.uniform(np.log(40), np.log(600)))), int(rng.integers(1, 25))
        x, y = logistic_data(len(agreed), n, p, rng.uniform(-2.5, 0), rng.choice([0, 0.5, 1, 3]))
        method = ModifiedRidge(repeats=2) if len(agreed) % 5 == 0 else Ridge()
        sample = observed_sample(FAMILIES["binary"], x, y)
        draws = method.draws(len(agreed), n)
        if method.fit_with(sample, draws).failure:
            continue
        short, whole = (engine_of(method, sample, draws) for _ in range(2))
        deviances = np.array([whole.deviance(place) for place in range(whole.grid.size)])
        agreed.append(deviances[short.best()] - deviances.min() < 1e-6)
    assert np.mean(agreed) >= 0.99


@pytest.mark.parametrize("outcome", ["binary", "continuous"])
@pytest.mark.parametrize("kind", [Ridge, ModifiedRidge, ModifiedLasso, ElasticNet])
@pytest.mark.parametrize(("n", "p"), [(200, 6), (40, 60)])
def test_our_engine_is_glmnet(outcome, kind, n, p):
    x, y = logistic_data(3, n, p, intercept=0, strength=2)
    y = y if outcome == "binary" else 40 * y + x[:, 0]
    sample = observed_sample(FAMILIES[outcome], x, y)
    draws = kind().draws(5, n)[:2]
    ours, theirs = (engine_of(kind(engine=name), sample, draws) for name in ("ssray", "glmnet"))
    for place in (5, *(np.array([0.5, 0.7, 0.99]) * min(ours.grid.size, 100)).astype(int)):
        assert ours.deviance(place) == pytest.approx(theirs.deviance(place), rel=1e-3)
        np.testing.assert_allclose(ours.coefficients(place), theirs.coefficients(place), atol=1e-3)


def test_a_continuous_lambda_is_in_the_outcomes_units():
    import glmnet

    x, y = logistic_data(4)
    y = 40 * y + x[:, 0]
    for method, alpha in (("ridge", 0), ("lasso", 1)):
        model = ssray.fit(x, y, outcome="continuous", method=method)
        path = np.array([model.penalty])
        theirs = glmnet.ElasticNet(alpha, lambda_path=path, n_splits=0, tol=1e-14).fit(x, y)
        np.testing.assert_allclose(
            list(model.coefficients.values())[1:], theirs.coef_path_[:, 0], atol=1e-4
        )


def test_cox_ridge_solves_its_score_equation_and_scores_folds_by_partial_likelihood():
    x, event = logistic_data(5, 150, 4, intercept=1)
    time = np.ceil(10 * np.random.default_rng(0).exponential(np.exp(-x[:, 0] / x[:, 0].std() / 3)))
    sample = observed_sample(FAMILIES["survival"], x, event, time, np.median(time))
    design, draws = sample.design[1:].T, Ridge(folds=3).draws(0, 150)
    engine = engine_of(Ridge(), sample, draws)

    def model(rows):
        return sm.PHReg(sample.time[rows], design[rows], sample.y[rows], ties="efron")

    def ridge(rows):
        penalty, beta = rows.sum() * engine.grid[80] * design[rows].var(axis=0), np.zeros(4)
        for _ in range(8):
            step = model(rows).score(beta) - penalty * beta
            beta += np.linalg.solve(np.diag(penalty) - model(rows).hessian(beta), step)
        return beta

    everyone = np.ones(150, bool)
    np.testing.assert_allclose(engine.coefficients(80)[1:], ridge(everyone), atol=1e-6)
    fits = [(weights > 0, ridge(weights > 0)) for weights in draws[0].training()]
    gain = sum(model(everyone).loglike(beta) - model(rows).loglike(beta) for rows, beta in fits)
    assert engine.deviance(80) == pytest.approx(-2 * gain / 150, abs=1e-5)


def test_modified_folds_train_on_n_rows_and_search_further():
    for folds in enlarged_folds(1, 900, 10, 3):
        assert [weights.sum() for weights in folds.training()] == [900] * 10
    sample = observed_sample(FAMILIES["binary"], *logistic_data(0))
    for plain, modified in ((Ridge(), ModifiedRidge()), (Lasso(), ModifiedLasso())):
        usual, longer = (m.grid(sample, lambda_grid(sample, m.alpha)) for m in (plain, modified))
        np.testing.assert_allclose(longer[: usual.size], usual)
        assert longer[-1] <= usual[-1] / 20 < longer[-2]
