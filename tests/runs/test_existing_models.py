"""Updating and comparing existing models, against simulations that share no code with ssray."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import fsolve
from scipy.special import expit, logit
from scipy.stats import norm, rankdata

import ssray
from ssray.runs.commands import make_run
from tests.helpers import Z, evaluate, size

# Quadrature over two independent standard normals.
_GRID = np.linspace(-5, 5, 81)
FIRST, SECOND = (axis.ravel() for axis in np.meshgrid(_GRID, _GRID))
WEIGHTS = norm.pdf(FIRST) * norm.pdf(SECOND) / (norm.pdf(FIRST) * norm.pdf(SECOND)).sum()
STUDIES = [500, pytest.param(8000, marks=pytest.mark.long)]
BETTER = {"measure": "improvement"}


def true_c(truth, angle):
    """Of the normal score that lies at this angle to the first axis."""
    along = truth[1] * math.cos(angle) + truth[2] * math.sin(angle)
    across = math.sqrt(max(truth[1] ** 2 + truth[2] ** 2 - along**2, 0.0))
    score = np.linspace(-6, 6, 601)
    risk = expit(truth[0] + along * score[:, None] + across * _GRID) @ norm.pdf(_GRID)
    risk /= norm.pdf(_GRID).sum()
    cases, controls = norm.pdf(score) * risk, norm.pdf(score) * (1 - risk)
    return cases @ (controls.cumsum() - controls / 2) / (cases.sum() * controls.sum())


def true_risks(truth):
    return expit(truth[0] + truth[1] * FIRST + truth[2] * SECOND)


def solved(prevalence, *conditions):
    def gaps(truth):
        return [WEIGHTS @ true_risks(truth) - prevalence, *(one(truth) for one in conditions)]

    return fsolve(gaps, [-1.5, 0.9, 0.3], xtol=1e-10)


def logistic(x, y, weights=1.0):
    beta = np.zeros(len(x))
    for _ in range(9):
        p = expit(beta @ x)
        beta += np.linalg.solve(x * weights * p * (1 - p) @ x.T, x @ (weights * (y - p)))
    return beta


def drawn(truth, n, rng):
    x = np.vstack([np.ones(n), rng.normal(size=(2, n))])
    return x, rng.random(n) < expit(truth @ x)


def chance_better(truth, slope, oe, columns, n, studies):
    risks, rng = true_risks(truth), np.random.default_rng(0)
    everyone = np.array([np.ones(FIRST.size), FIRST, SECOND])[:columns]
    spread = logistic(everyone[:2], risks, WEIGHTS)[1] / slope
    level = fsolve(lambda a: WEIGHTS @ (oe * expit(a + spread * FIRST) - risks), -1.0)
    old = WEIGHTS @ (expit(level + spread * FIRST) - risks) ** 2
    fits = (logistic(x[:columns], y) for x, y in (drawn(truth, n, rng) for _ in range(studies)))
    return np.mean([WEIGHTS @ (expit(fit @ everyone) - risks) ** 2 < old for fit in fits])


def assert_chance(found, wanted, studies, search=0.01):
    """`search` is the standard error that the answer's own interval leaves."""
    print(found)
    error = math.hypot(math.sqrt(wanted * (1 - wanted) / studies), search)
    assert found == pytest.approx(wanted, abs=Z * error)


@pytest.mark.parametrize("studies", STUDIES)
def test_recalibration_is_better_as_often_as_promised(studies):
    existing = {"c_statistic": 0.75, "slope": 0.8, "oe": 0.85}
    result = size({"prevalence": 0.2}, existing=existing, criterion=BETTER, replicates=200)
    assert result["existing"]["measures"] | existing == pytest.approx(
        result["existing"]["measures"], abs=1e-4
    )
    truth = solved(0.2, lambda t: true_c(t, 0.0) - 0.75, lambda t: t[2])
    assert_chance(chance_better(truth, 0.8, 0.85, 2, result.n, studies), 0.8, studies, 0.003)
    even = result["existing"]["break_even"]
    assert_chance(chance_better(truth, 0.8, 0.85, 2, even, studies), 0.5, studies, 0.02)


@pytest.mark.parametrize("studies", STUDIES)
def test_an_added_marker_is_better_as_often_as_promised(studies):
    scenario = {"prevalence": 0.3, "c_statistic": 0.74, "predictors": 1}
    result = size(scenario, existing={"c_statistic": 0.72}, criterion=BETTER, replicates=200)
    truth = solved(
        0.3, lambda t: true_c(t, 0.0) - 0.72, lambda t: true_c(t, math.atan2(t[2], t[1])) - 0.74
    )
    assert_chance(chance_better(truth, 1.0, 1.0, 3, result.n, studies), 0.8, studies, 0.004)


def delong(first, second, y):
    """The difference in C, and its standard error."""
    gaps = []
    for own in (y, ~y):
        places = [(rankdata(s)[own] - rankdata(s[own])) / (~own).sum() for s in (first, second)]
        gaps.append(places[0] - places[1])
    return gaps[0].mean(), math.sqrt(sum(gap.var(ddof=1) / gap.size for gap in gaps))


def compared(n, studies):
    angle, rng = math.acos(0.7), np.random.default_rng(0)
    truth = solved(0.3, lambda t: true_c(t, 0.0) - 0.78, lambda t: true_c(t, angle) - 0.72)
    samples = (drawn(truth, n, rng) for _ in range(studies))
    return np.array([delong(x[1], [0, 0.7, math.sin(angle)] @ x, y) for x, y in samples]).T


TWO = {"scenario": {"prevalence": 0.3, "c_statistic": 0.78}, "cluster": "inline"}
TWO["rival"] = {"c_statistic": 0.72, "correlation": 0.7}


@pytest.mark.parametrize("studies", STUDIES)
def test_delongs_test_has_the_power(studies):
    precision = 0.06 if studies < 1000 else 0.02
    result = ssray.validation(**TWO, power=0.8, precision=precision, replicates=100)
    gap, error = compared(result.n, studies)
    assert_chance(np.mean(gap > 1.96 * error), 0.8, studies, 0.2 * precision)


def test_the_difference_in_c_has_the_width():
    result = ssray.validation(**TWO, width={"c_difference": 0.06})
    widths = 3.92 * compared(result.n, 200)[1]
    assert widths.mean() == pytest.approx(0.06, abs=Z * widths.std() / math.sqrt(200))


@pytest.mark.parametrize(
    ("scenario", "existing"),
    [
        ({"outcome": "survival", "prevalence": 0.3}, {"c_statistic": 0.7, "slope": 1.3, "oe": 1.2}),
        (
            {"prevalence": 0.1, "c_statistic": 0.8, "predictors": 3, "correlation": 0.3},
            {"c_statistic": 0.74, "slope": 0.7, "oe": 0.6},
        ),
        ({"outcome": "continuous", "sd": 8}, {"r2": 0.4, "calibration_in_the_large": 2}),
    ],
)
def test_the_existing_model_is_measured_back(scenario, existing):
    options = {"scenario": scenario, "existing": existing, "n": 200}
    simulation = make_run("evaluate", options).simulation
    sample, keys = simulation.population.draw(1, 40_000), {}
    eta = simulation.existing @ sample.design
    rows = pd.DataFrame({"y": sample.y, "old": expit(eta)})
    if sample.time is not None:
        rows = rows.assign(time=sample.time, old=-np.expm1(-np.exp(eta)))
        keys = {"time": "time", "horizon": sample.horizon}
    elif "r2" in existing:
        rows = 8 * rows.assign(old=eta)
        existing = existing | {"r2": 0.4 - (2 / 8) ** 2}
    data = ssray.Data(rows, "y", risk="old", **keys)
    found = ssray.assess(data, scenario={"outcome": scenario.get("outcome", "binary")})
    for name, stated in existing.items():
        one = found["performance"][name]
        assert one["value"] == pytest.approx(stated, abs=Z * one["standard_error"]), name


def test_a_calibrated_model_is_best_left_alone():
    found = evaluate({"prevalence": 0.2}, existing={"c_statistic": 0.75}, n=500, replicates=50)
    assert found["existing"]["chance_better"] == 0.0
    assert found["existing"]["break_even_status"] == "unattainable"


@pytest.mark.parametrize("update", ["intercept", "slope", "extend"])
def test_a_fit_is_the_regression_on_the_old_linear_predictor(update):
    x, y = drawn(np.array([-1.0, 0.8, 0.5]), 600, np.random.default_rng(1))
    rows = pd.DataFrame({"y": y, "old": expit(1.3 * x[1]), "marker": x[2]})
    data = ssray.Data(rows, "y", risk="old", predictors=["marker"] if update == "extend" else None)
    existing = None if update == "extend" else {"update": update}
    model = ssray.fit(data, existing=existing, replicates=20, cluster="inline")
    if update == "intercept":
        assert np.ptp(logit(model.predict(rows)) - 1.3 * x[1]) < 1e-8
        assert model.predict(rows).mean() == pytest.approx(y.mean())
    else:
        x = x[: 2 if update == "slope" else 3]
        assert model.predict(rows) == pytest.approx(expit(logistic(x, y) @ x), abs=1e-7)
    assert model.result["existing"]["chance_better"] > 0.99


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("size existing.slope=0.8", "existing.c_statistic is missing"),
        ("size existing.c_statistic=0.8 scenario.c_statistic=0.7 scenario.predictors=2", "above"),
        ("size existing.c_statistic=0.7 scenario.c_statistic=0.8", "scenario.predictors"),
        ("size existing.c_statistic=0.7 existing.update=intercept", "cannot size"),
        ("size existing.c_statistic=0.7 existing.oe=0.15", "impossible"),
        ("size scenario=paper criterion.measure=improvement", "does not apply"),
        ("validation scenario.c_statistic=0.7 rival.c_statistic=0.8", "rival.correlation"),
        (
            "validation scenario.c_statistic=0.7 rival.c_statistic=0.7 rival.correlation=0.5",
            "same C",
        ),
        (
            "validation scenario.c_statistic=0.6 rival.c_statistic=0.9 rival.correlation=0.99",
            "too high",
        ),
    ],
)
def test_bad_input_gets_one_message(line, cause, cli):
    done = cli(f"{line} scenario.prevalence=0.2 cluster=inline")
    assert (done.status, done.err.count("\n"), cause in done.err) == (2, 1, True), done.err


@pytest.mark.long
@pytest.mark.parametrize("old", [(-1.5, 1.0), (-1.4, 1.1), (-0.8, 1.5)])
def test_the_interval_of_a_fits_improvement_covers(old):
    truth, rng, covered = np.array([-1.5, 1.0, 0.0]), np.random.default_rng(0), []
    for _ in range(300):
        x, y = drawn(truth, 500, rng)
        rows = pd.DataFrame({"y": y, "old": expit(old @ x[:2])})
        model = ssray.fit(ssray.Data(rows, "y", risk="old"), replicates=200)
        before = expit(old[0] + old[1] * FIRST)
        after = model.predict(pd.DataFrame({"old": before}))
        gain = WEIGHTS @ ((before - true_risks(truth)) ** 2 - (after - true_risks(truth)) ** 2)
        low, high = model.result["existing"]["improvement"]["interval"]
        covered.append(low <= gain <= high)
    print(np.mean(covered))
    assert np.mean(covered) > 0.95 - Z * math.sqrt(0.95 * 0.05 / 300)
