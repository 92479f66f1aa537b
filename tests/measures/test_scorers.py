"""Each measure against brute force on drawn outcomes, and the two scorers against each other."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.mle import Mle
from ssray.kernels.newton import calibration_slope
from ssray.runs.commands import make_run
from tests.helpers import CONTINUOUS, SMALL, SURVIVAL, Z, auc, harrell_by_sampling

BLOCKS, BLOCK_ROWS = 16, 60_000


def scored(scenario, n, kind=None, fit=None, **config):
    run = make_run("evaluate", {"scenario": scenario, "n": n, **config})
    simulation = run.simulation
    fit = fit or Mle().fit(simulation.population.draw(1, n), 0)
    scorer = simulation.new_judge().scorer(by_coefficients=kind != "rows")
    names = [one.measure for one in run.quantities if one not in simulation.people]
    scores = scorer.score([fit] * 96, range(96), names)  # every block of rows, equally or nearly
    return simulation, fit, {name: scores[name].mean() for name in names}


def assert_matches_brute_force(simulation, fit, scores, brute_force):
    """The spread between independent blocks gives the tolerance."""
    samples = (simulation.population.draw(100 + block, BLOCK_ROWS) for block in range(BLOCKS))
    blocks = [brute_force(sample, fit.eta(sample.design)) for sample in samples]
    assert set(blocks[0]) == set(scores)
    for name, score in scores.items():
        values = [block[name] for block in blocks]
        error = np.std(values, ddof=1) / np.sqrt(BLOCKS)
        # A t statistic on 15 degrees of freedom needs 5.5 for the same odds as Z.
        assert score == pytest.approx(np.mean(values), abs=5.5 * error), name


@pytest.mark.parametrize(
    ("changes", "n"),
    [
        ({}, 120),
        ({"prevalence": 0.05, "c_statistic": 0.95, "correlation": 0.4}, 600),
        ({"predictors": 1, "prevalence": 0.8}, 100),
        ({"binary_predictors": 3, "binary_prevalence": 0.02}, 100),  # a separated fit
    ],
)
def test_binary_measures(changes, n):
    simulation, fit, scores = scored(SMALL | changes, n, threshold=0.25)

    def brute_force(sample, eta):
        y, risk = sample.y, expit(eta)
        positive, family = risk > 0.25, sm.families.Binomial()
        return {
            "slope": sm.Logit(y, sm.add_constant(eta)).fit(disp=0).params[1],
            "calibration_in_the_large": sm.GLM(y, np.ones(y.size), family, offset=eta)
            .fit()
            .params[0],
            "c_statistic": auc(eta, y),
            "mape": np.abs(risk - expit(simulation.population.truth.eta(sample.design))).mean(),
            "brier": ((y - risk) ** 2).mean(),
            "net_benefit": (positive * (y - (1 - y) / 3)).mean(),
            "sensitivity": positive[y == 1].mean(),
            "specificity": 1 - positive[y == 0].mean(),
            "mean_risk": risk.mean(),
        }

    assert_matches_brute_force(simulation, fit, scores, brute_force)


def test_continuous_measures_in_the_outcomes_units():
    simulation, fit, scores = scored(CONTINUOUS | {"mean": 120, "sd": 15, "correlation": 0.2}, 60)

    def brute_force(sample, eta):
        y, predicted = 120 + 15 * sample.y, 120 + 15 * eta
        truth = 120 + 15 * simulation.population.truth.eta(sample.design)
        return {
            "slope": np.polyfit(predicted, y, 1)[0],
            "calibration_in_the_large": (y - predicted).mean(),
            "r2": 1 - ((y - predicted) ** 2).mean() / y.var(),
            "mse": ((y - predicted) ** 2).mean(),
            "mape": np.abs(predicted - truth).mean(),
        }

    assert_matches_brute_force(simulation, fit, scores, brute_force)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"dropout": 0.5, "c_statistic": 0.88},
        {"dropout": 0.2, "horizon": 0.1},
        {"binary_predictors": 4, "binary_prevalence": 0.02, "horizon": 0.5},
    ],
    ids=str,
)
def test_survival_measures(changes):
    simulation, fit, scores = scored(SURVIVAL | changes, 120)
    rng = np.random.default_rng(0)

    def brute_force(sample, eta):
        hazard, risk = (
            np.exp(simulation.population.truth.eta(sample.design)),
            -np.expm1(-np.exp(eta)),
        )
        by_the_end = rng.exponential(1 / hazard) < 1
        return {
            "slope": calibration_slope(sample.response, np.ones(eta.size), eta),  # as PHReg's
            "c_statistic": harrell_by_sampling(eta, sample.time, sample.y, 2_000_000),
            "mape": np.abs(risk + np.expm1(-hazard)).mean(),
            "brier": ((by_the_end - risk) ** 2).mean(),
            "mean_risk": risk.mean(),
        }

    assert_matches_brute_force(simulation, fit, scores, brute_force)


@pytest.mark.parametrize("c", [0.6, 0.85, 0.99])
def test_mape_is_accurate_across_its_kink(c):
    simulation, fit, scores = scored(SMALL | {"predictors": 2, "c_statistic": c}, 400)
    z = np.linspace(-7, 7, 1401)
    weights = np.outer(*[np.exp(-(z**2) / 2)] * 2).ravel()
    design = np.array([np.ones(z.size**2), *(axis.ravel() for axis in np.meshgrid(z, z))])
    gaps = np.abs(expit(fit.eta(design)) - expit(simulation.population.truth.eta(design)))
    assert scores["mape"] == pytest.approx(np.average(gaps, weights=weights), rel=1e-4)


@pytest.mark.parametrize("scenario", [SMALL | {"correlation": 0.3}, CONTINUOUS, SURVIVAL], ids=str)
def test_the_large_sample_agrees_with_the_integrals(scenario):
    exact, sampled = (scored(scenario, 300, kind)[2] for kind in ("integrals", "rows"))
    # Only the fit's error, with an SD of about 0.3, is sampled, on 100,000 rows or so.
    assert sampled == pytest.approx(exact, abs=Z * 0.3 / np.sqrt(100_000))


@pytest.mark.parametrize("kind", ["integrals", "rows"])
def test_a_model_with_no_predictor_has_no_slope_but_has_the_rest(kind):
    null = Fit(coefficients=np.array([np.log(0.3 / 0.7), 0, 0, 0, 0, 0]))
    scores = scored(SMALL, 100, kind, null, threshold=0.2)[2]
    assert np.isnan(scores["slope"])
    expected = {"c_statistic": 0.5, "brier": 0.21, "sensitivity": 1.0, "specificity": 0.0}
    assert {name: scores[name] for name in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("kind", ["integrals", "rows"])
def test_a_person_is_drawn_from_those_with_that_true_risk(kind):
    simulation, fit, _ = scored(SMALL, 150, individual={"risk": 0.27})
    design = simulation.population.draw(2, 2_000_000).design
    near = np.abs(expit(simulation.population.truth.eta(design)) - 0.27) < 0.002
    expected = expit(fit.eta(design))[near]
    scorer = simulation.new_judge().scorer(by_coefficients=kind != "rows")
    risks = scorer.score([fit] * 1500, range(1500), ["individual_risk"])["individual_risk"]
    error = expected.std() * np.sqrt(1 / 1500 + 1 / 500)  # the draws, and the neighbours drawn from
    assert risks.mean() == pytest.approx(expected.mean(), abs=Z * error)
    assert risks.std() == pytest.approx(expected.std(), abs=Z * error)


@pytest.mark.parametrize("kind", ["integrals", "rows"])
def test_an_exact_person_gets_the_models_own_prediction(kind):
    x = [0.5, -1, 0, 2, 1]
    simulation, fit, _ = scored(SMALL, 150, individual={"x": x})
    risk = (
        simulation.new_judge()
        .scorer(by_coefficients=kind != "rows")
        .score([fit], [0], ["individual_risk"])
    )
    assert risk["individual_risk"][0] == pytest.approx(expit(fit.coefficients @ [1, *x]))
