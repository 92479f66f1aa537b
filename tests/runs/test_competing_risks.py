"""Competing risks: against R, against Cox's model, and measured back from the population."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import ssray
from ssray.runs.commands import make_run
from tests.helpers import ROOT, SURVIVAL, Z, evaluate, told

FROM_R = json.loads((ROOT / "tests/reference/more_outcomes.json").read_text())
ROWS, WANTED = pd.DataFrame(FROM_R["rows"]["competing"]), FROM_R["found"]["competing"]
KEYS = {"time": "time", "horizon": 150.5, "competing": 2}


def test_a_fit_is_that_of_finegray_and_coxph():
    model = ssray.fit(ssray.Data(ROWS, "status", **KEYS))
    effects = model.result["effects"]
    assert {k: v["estimate"] for k, v in effects.items()} == pytest.approx(WANTED["coefficients"])
    assert [v["standard_error"] for v in effects.values()] == pytest.approx(WANTED["errors"])
    assert model.predict(ROWS.head(20)) == pytest.approx(WANTED["risks"])
    assert model.validation["c_statistic"]["apparent"] == pytest.approx(WANTED["c_statistic"])
    seen = model.result["data"]["competing"]
    assert [seen["risk"], seen["risk_if_censored"]] == pytest.approx(
        [WANTED["risk"], WANTED["risk_if_censored"]]
    )
    ratio = WANTED["risk_if_censored"] / WANTED["risk"]
    assert "Fine-Gray" in told(model.result) and f"{ratio:.2f} times" in told(model.result)


def test_an_assessment_is_of_the_cumulative_incidence():
    model = ssray.fit(ssray.Data(ROWS, "status", **KEYS))
    found = ssray.assess(ssray.Data(ROWS, "status", **KEYS), model=model)["performance"]
    assert found["oe"]["value"] * model.predict(ROWS).mean() == pytest.approx(WANTED["risk"])
    assert found["oe"]["standard_error"] * WANTED["risk"] == pytest.approx(WANTED["risk_error"])
    assert found["slope"]["value"] == pytest.approx(1.0)
    assert found["brier"]["value"] == pytest.approx(WANTED["brier"])
    assert found["brier"]["standard_error"] == pytest.approx(WANTED["brier_error"], rel=0.01)


@pytest.mark.parametrize("method", ["mle", "lsf", "ridge", "firth"])
def test_with_no_dropout_every_replicate_is_that_of_cox(method):
    """Those with a competing event then stay in every risk set, as if they had been followed."""
    found = [
        evaluate(SURVIVAL | {"competing": share}, n=150, replicates=4, method=method).replicates
        for share in (None, 0.0, 0.4)
    ]
    assert found[0].equals(found[1])
    if method in ("mle", "firth"):  # the others draw rows by their place
        for name in ("slope", "c_statistic", "mape"):
            assert found[2][name].to_numpy() == pytest.approx(found[0][name], rel=1e-5)
    assert not found[2].slope.isna().any()


def aalen_johansen(time, kind, horizon):
    order = np.argsort(time)
    kind, hazard = kind[order], (time[order] <= horizon) / np.arange(time.size, 0, -1)
    free = np.cumprod(np.r_[1.0, 1.0 - (kind > 0) * hazard][:-1])
    return free @ ((kind == 1) * hazard), 1.0 - np.prod(1.0 - (kind == 1) * hazard)


@pytest.mark.parametrize(
    "study",
    [
        {"scenario": SURVIVAL | {"competing": 0.35}},
        {"scenario": SURVIVAL | {"competing": 0.2, "dropout": 0.5, "follow_up": 5, "horizon": 3}},
        {"scenario": {"c_statistic": 0.7}, "data": ssray.Data(ROWS, "status", **KEYS)},
    ],
    ids=["plain", "dropout", "file"],
)
def test_the_shares_and_both_risks_are_measured_back(study):
    options, samples = study | {"n": 300, "replicates": 2}, []
    result, population = evaluate(**options), make_run("evaluate", options).simulation.population
    for sample in (population.draw(key, 5000) for key in range(20)):
        risks = aalen_johansen(sample.time, sample.y + 2 * sample.competing, sample.horizon)
        samples.append([sample.y.mean(), sample.competing.mean(), *risks])
    said, stated = result["follow_up"]["competing"], result["scenario"]
    assert said["share"] == pytest.approx(stated["competing"])
    claims = [stated["prevalence"], said["share"], said["risk"], said["risk_if_censored"]]
    errors = np.std(samples, axis=0, ddof=1) / math.sqrt(20)
    assert (np.abs(np.mean(samples, axis=0) - claims) < 1.25 * Z * errors).all()  # Student's t


def studies(n, rng):
    """Risks that are too extreme, with heavy competition and censoring."""
    x = rng.normal(size=n)
    own, lost = rng.exponential(np.exp(1.2 - 0.7 * x)), rng.uniform(0.2, 2.0, n)
    other = np.where((own > 1.5) & (rng.random(n) < 0.6), rng.uniform(0, 1.5, n), np.inf)
    times = np.array([np.minimum(lost, 1.5), own, other])
    columns = {"time": times.min(axis=0), "status": times.argmin(axis=0)}
    return pd.DataFrame(columns | {"risk": -np.expm1(-np.exp(x - 1.2))})


def assessed(rows):
    data = ssray.Data(rows, "status", risk="risk", **KEYS | {"horizon": 1})
    return ssray.assess(data, threshold=0.3)


@pytest.mark.parametrize("count", [30, pytest.param(1500, marks=pytest.mark.long)])
def test_the_intervals_of_an_assessment_cover(count):
    rng = np.random.default_rng(0)
    truth = assessed(studies(250 * count + 40_000, rng))["performance"]
    assert truth["slope"]["value"] == pytest.approx(0.7, abs=Z * truth["slope"]["standard_error"])
    found = [assessed(studies(500, rng))["performance"] for _ in range(count)]
    for name, true in truth.items():
        low, high = np.array([one[name]["interval"] for one in found]).T
        covered = np.mean((low <= true["value"]) & (true["value"] <= high))
        print(name, covered)
        assert covered == pytest.approx(0.95, abs=Z * math.sqrt(0.95 * 0.05 / count)), name


def test_a_validation_study_has_the_widths_that_real_ones_have():
    rng = np.random.default_rng(1)
    data = ssray.Data(studies(20_000, rng), "status", risk="risk", **KEYS | {"horizon": 1})
    planned = ssray.validation(data=data, n=1000, replicates=60, cluster="inline")
    real = pd.DataFrame([assessed(studies(1000, rng))["widths"] for _ in range(30)])
    for name, widths in real.items():
        error = math.hypot(widths.std() * math.sqrt(1 / 30 + 1 / 60), widths.std() / 4.5)
        assert planned["widths"][name] == pytest.approx(widths.mean(), abs=Z * error), name
    assert "Aalen-Johansen" in told(planned)


@pytest.mark.parametrize("dropout", [0.0, 0.3])
def test_a_mean_follow_up_gives_the_risks_of_a_cohort_with_constant_rates(dropout):
    n, rng = 2_000_000, np.random.default_rng(0)
    waits = rng.exponential(size=(3, n)) / [[0.05], [0.15], [1e-9 - math.log1p(-dropout) / 10]]
    time = np.minimum(waits.min(axis=0), 10.0)
    stated = {"outcome": "survival", "c_statistic": 0.7, "predictors": 3, "dropout": dropout}
    stated |= {"rate": np.mean(time == waits[0]) / time.mean(), "mean_follow_up": time.mean()}
    stated |= {"competing": np.mean(time == waits[1]), "timepoint": 3}
    risk = np.mean(waits[0] < np.minimum(waits[1], 3.0))
    expected = pytest.approx(risk, abs=Z * math.sqrt(risk / n))
    result = evaluate(stated, n=200, replicates=2)
    times = result["follow_up"]
    assert (times["horizon"], times["competing"]["risk"]) == (3, expected)
    assert times["length"] == pytest.approx(10.0, rel=0.01)
    assert "contradicts" not in repr(evaluate(stated | {"follow_up": 10}, n=200, replicates=2))
    assert "contradicts" in repr(evaluate(stated | {"follow_up": 5}, n=200, replicates=2))
    by_formula = ssray.analytic(stated)
    assert by_formula.analytic["overall_risk"] == expected
    assert "subdistribution" in told(by_formula) and "Harrell" not in told(by_formula)


def test_a_saved_model_asks_for_its_competing_events():
    model = ssray.fit(
        ROWS.drop(columns=["status", "time"]), ROWS.status, **KEYS | {"time": ROWS.time}
    )
    assert model.predict(ROWS.head(20)) == pytest.approx(WANTED["risks"])
    data = ssray.Data(ROWS, "status", event=1, **KEYS | {"competing": None})
    assert "none are named here" in told(ssray.assess(data, model=model))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit", "Competing events go in data.competing"),
        ("fit data.competing=7", "data.competing=7 is not a value"),
        ("fit data.competing=[0,1,2]", "no value for the event"),
        ("fit data.competing=2 data.event=2", "the same value"),
        ("evaluate n=99 data.competing=2 scenario.competing=0.9", "impossible"),
        ("fit data.competing=2 method=sklearn", "as censored"),
    ],
)
def test_bad_input_gets_one_message(line, cause, cli):
    ROWS.to_csv("rows.csv", index=False)
    done = cli(f"{line} data.path=rows.csv data.outcome=status data.time=time cluster=inline")
    assert (done.status, done.err.count("\n"), cause in done.err) == (2, 1, True), done.err
