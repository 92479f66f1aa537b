"""Gaps, a test set and centres, in whole runs."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

import ssray
from ssray.report.rerun import rerun_command
from ssray.results.stored import record_of
from ssray.runs.commands import make_run
from tests.helpers import (
    CONTINUOUS,
    SMALL,
    SURVIVAL,
    Z,
    auc,
    evaluate,
    patients,
    reference,
    size,
    told,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = list(reference("real_studies").itertuples())
SCENARIOS = {"binary": SMALL, "continuous": CONTINUOUS, "survival": SURVIVAL | {"predictors": 4}}


def mle(**steps):
    return {"name": "mle", **steps}


@pytest.mark.parametrize("count", [150, pytest.param(4000, marks=pytest.mark.long)])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.kind}{row.Index}")
def test_an_independent_simulation(row, count, cli):
    line = f"evaluate {row.keys} replicates={count} cluster=inline report=false format=json"
    measures = json.loads(cli(line).out)["measures"]
    slope, level = measures["slope"], measures["calibration_in_the_large"]
    both = np.sqrt(1 / count + 1 / row.replicates)
    assert slope["prap"] == pytest.approx(
        row.prap, abs=Z * both * np.sqrt(row.prap * (1 - row.prap))
    )
    assert slope["mean"] == pytest.approx(row.slope_mean, abs=Z * both * row.slope_sd)
    assert slope["sd"] == pytest.approx(row.slope_sd, rel=Z * both)
    if not np.isnan(row.c_mean):  # the reference's own validation rows add to its error
        c = measures["c_statistic"]
        assert c["mean"] == pytest.approx(row.c_mean, abs=Z * both * c["sd"] + 0.001)
    if not np.isnan(row.in_the_large_mean):
        assert level["mean"] == pytest.approx(row.in_the_large_mean, abs=Z * both * level["sd"])


@pytest.mark.parametrize("outcome", SCENARIOS)
def test_with_nothing_lost_split_or_different_the_result_is_the_plain_one(outcome):
    options = {"precision": 0.2, "replicates": 20}
    nothing = {"missing": {"share": 0}, "holdout": 0, "centres": {"count": 5, "icc": 0}}
    same = size(SCENARIOS[outcome], method=mle(imputation="multiple"), **nothing, **options)
    assert same.replicates.equals(size(SCENARIOS[outcome], **options).replicates)
    assert {"centres.count", "method.imputation"} <= {note.split()[0] for note in same.warnings}


def test_a_list_of_imputations_is_compared_on_the_same_samples():
    options = {"missing": {"share": 0.2}, "n": 400, "replicates": 30}
    every = evaluate(SMALL, method=mle(imputation=["none", "mean", "multiple"]), **options)
    assert list(every.methods) == ["mle_complete", "mle_mean", "mle_multiple"]
    alone = evaluate(SMALL, method=mle(imputation="multiple"), **options)
    assert every.methods["mle_multiple"]["measures"] == alone.measures
    assert every["complete_share"] == pytest.approx(0.8**5, abs=0.005)


@pytest.mark.parametrize("way", ["mean", "indicator", "regression", "multiple"])
def test_gaps_in_use_cost_what_losing_that_information_costs(way):
    """The predictors are independent, so the best that can be done is to leave out a term."""
    options = {"missing": {"share": [0.9], "in_use": True}, "method": mle(imputation=way)}
    scenario = {"outcome": "continuous", "r2": 0.6, "predictors": 2}
    r2 = evaluate(scenario, n=20_000, replicates=4, **options).measures["r2"]
    assert (r2["optimal"], r2["mean"]) == pytest.approx((0.6, 0.6 - 0.9 * 0.3), abs=0.01)


def gappy_patients(n=600):
    frame = patients(n)
    return frame.assign(marker=frame.marker.mask((frame.age > 75) & (frame.index % 4 > 0)))


def test_a_files_own_gaps_are_drawn_with_their_rows_or_say_how_many_to_recruit():
    frame = gappy_patients()
    data, options = ssray.Data(frame, "death"), {"n": 500, "replicates": 2}
    dropped = evaluate(data=data, **options)
    assert dropped["recruit"] == np.ceil(500 * 600 / frame.marker.count())
    config = options | {"data": data, "method": mle(imputation="mean")}
    assert "recruit" not in evaluate(**config).to_dict()
    sample = make_run("evaluate", config).simulation.study(0, 20_000)[0]
    age, lacking = sample.units.natural(sample.design)[:, 0], np.isnan(sample.design[2])
    assert age[lacking].min() > 75
    assert lacking.mean() == pytest.approx(frame.marker.isna().mean(), abs=Z * 0.003)


@pytest.mark.parametrize("repeats", [8, pytest.param(60, marks=pytest.mark.long)])
@pytest.mark.parametrize(
    "steps",
    [{"screen": 0.1}, {"imputation": "multiple", "imputations": 2}, {"imputation": "indicator"}],
    ids=str,
)
def test_noise_has_a_corrected_c_of_a_half(steps, repeats):
    corrected = []
    for seed in range(repeats):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=(200, 12))
        x[rng.random(x.shape) < (0.3 if "imputation" in steps else 0)] = np.nan
        model = ssray.fit(x, rng.random(200) < 0.4, method=mle(**steps), replicates=10)
        corrected.append(model.validation["c_statistic"]["corrected"])
    # One estimate has an SD of 0.055.
    assert np.mean(corrected) == pytest.approx(0.5, abs=Z * 0.055 / np.sqrt(repeats))


def test_resample_imputes_inside_each_split():
    data = ssray.Data(gappy_patients(), "death")
    result = ssray.resample(
        data, n=300, method=mle(imputation="regression"), replicates=10, cluster="inline"
    )
    assert (result["rows"], result.replicates.slope.notna().all()) == (600, True)


@pytest.mark.parametrize("outcome", SCENARIOS)
def test_a_test_set_leaves_a_smaller_study_and_has_the_widths_of_a_validation(outcome):
    scenario, count = SCENARIOS[outcome], 400
    split = evaluate(scenario, n=1000, holdout=0.7, replicates=count)
    held = split["holdout"]
    assert (held["development"], held["test"]) == (300, 700)
    for n, found in ((300, split["criteria"]), (1000, held["without"])):
        plain = evaluate(scenario, n=n, replicates=count)["criteria"][0]
        error = np.hypot(plain["mcse"], found[0]["mcse"])
        assert found[0]["estimate"] == pytest.approx(plain["estimate"], abs=Z * error + 1e-9)
    alone = ssray.validation(
        scenario, n=700, replicates=200 if outcome == "survival" else None, cluster="inline"
    )
    assert held["widths"] == alone["widths"]


def test_a_size_with_a_test_set_counts_everyone_and_meets_the_widths_that_were_given():
    options = {"precision": 0.05, "replicates": 100}
    plain, split = size(SMALL, **options), size(SMALL, holdout=0.25, **options)
    assert split["holdout"]["n_without"] == pytest.approx(plain.n, rel=Z * 0.05 / 1.96 * np.sqrt(2))
    assert split["holdout"]["n_without"] == round(0.75 * split.n)
    wide = size(SMALL, holdout=0.25, width={"slope": 0.2}, **options)
    assert wide.n == 4 * ssray.validation(SMALL)["by_measure"]["slope"]
    assert wide["holdout"]["widths"]["slope"] <= 0.2
    assert wide["config"]["width"] == {"slope": 0.2}
    assert "no wider than 0.2 for calibration slope" in told(wide)
    assert "Monte Carlo interval" not in told(wide)


def test_where_no_n_will_do_it_says_how_many_centres_would():
    centres = {"count": 2, "slope_sd": 0.3}
    result = size(CONTINUOUS, centres=centres, precision=0.1)
    assert (result.status, f"About {result['centres_needed']} centres" in result["message"]) == (
        "unattainable",
        True,
    )
    n = int(result["message"].split("with ")[-1].split()[0].replace(",", ""))
    there = evaluate(CONTINUOUS, n=n, centres=centres | {"count": result["centres_needed"]})
    assert there.measures["slope"]["prap"] == pytest.approx(0.8, abs=0.06)


@pytest.mark.parametrize("outcome", SCENARIOS)
def test_a_count_of_predictors_allows_for_it_all(outcome):
    scenario = {k: v for k, v in SCENARIOS[outcome].items() if k != "predictors"}
    options = {"n": 900, "precision": 0.3, "replicates": 20, "cluster": "inline"}
    real = {"missing": {"rows": 0.3, "outcome": 0.1}, "holdout": 0.2}
    assert (
        0
        < ssray.predictors(scenario, **real, **options).predictors
        < ssray.predictors(scenario, **options).predictors
    )


def in_centres(count, rows, level_sd, slope_sd):
    rng = np.random.default_rng(0)
    x, site = rng.normal(size=(2, count * rows)), np.repeat(np.arange(count), rows)
    u, v = ((one - one.mean()) / one.std(ddof=1) for one in rng.normal(size=(2, count)))
    eta = -0.5 + level_sd * u[site] + (1 + slope_sd * v[site]) * 0.7 * x.sum(axis=0)
    y = 1 * (rng.random(eta.size) < expit(eta))
    return pd.DataFrame({"a": x[0], "b": x[1], "site": [f"<{k}>" for k in site], "y": y})


def test_a_fit_leaves_out_each_centre():
    frame = in_centres(5, 300, 0.5, 0.2)
    result = ssray.fit(ssray.Data(frame, "y", centre="site")).result
    assert list(result["coefficients"]) == ["intercept", "a", "b"]
    x, inside = sm.add_constant(frame[["a", "b"]]), frame.site == "<2>"
    eta = x[inside] @ sm.Logit(frame.y[~inside], x[~inside]).fit(disp=0).params
    y, binomial = frame.y[inside], sm.families.Binomial()
    slope = sm.GLM(y, sm.add_constant(eta), binomial).fit()
    level = sm.GLM(y, np.ones(300), binomial, offset=eta).fit().params.iloc[0]
    found = result["by_centre"]["each"]["<2>"]
    expected = {"slope": slope.params.iloc[1], "calibration_in_the_large": level}
    assert found["values"] == pytest.approx(
        expected | {"c_statistic": auc(eta.to_numpy(), y.to_numpy())}, abs=1e-5
    )
    assert np.ptp(found["intervals"]["slope"]) == pytest.approx(3.92 * slope.bse.iloc[1], rel=0.3)
    assert "&lt;2&gt;" in (result.save("fit") / "report.html").read_text()
    pooled = result["by_centre"]["pooled"]["calibration_in_the_large"]
    assert pooled["prediction_interval"][0] < pooled["interval"][0] < 0 < pooled["interval"][1]


def test_a_simulation_takes_its_centres_from_the_file():
    data = ssray.Data(in_centres(16, 800, 0.5, 0.25), "y", centre="site")
    found = evaluate({"c_statistic": 0.72}, data=data, n=500, replicates=2)["centres"]
    # A centre's level is known to 0.08 and its slope to 0.09, so their SDs to a quarter of that.
    assert found["count"] == 16
    assert np.sqrt(found["icc"] / (1 - found["icc"]) * np.pi**2 / 3) == pytest.approx(
        0.5, abs=Z * 0.02
    )
    assert found["slope_sd"] == pytest.approx(0.25, abs=Z * 0.0225)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("missing.share=0.1 missing.rows=0.2", "both set"),
        ("missing.share=30", "percentage"),
        ("missing.share={age:0.1}", "is not known"),
        ("missing.share=0.1 missing.depends_on=predictors", "a predictor with no gaps"),
        ("missing.share=0.1 missing.in_use=true", "Choose a method.imputation"),
        ("missing.share=0.1 missing.in_use=true missing.depends_on=outcome", "not happened yet"),
        ("centres.icc=0.1", "centres.count is missing"),
        ("centres.icc=0.1 centres.count=4 scenario.c_statistic_sd=0.02", "cannot go with centres"),
        ("centres.slope_sd=0.5 centres.count=4 scenario.c_statistic=0.99", "differ so much"),
        ("method=ridge method.balance=weights", "takes no weights"),
        ("scenario.outcome=survival method.balance=undersample", "only to binary"),
        ("method=ridge method.unpenalised=[age]", "is not known"),
        ("method.imputations=5", "is for method.imputation=multiple"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_cause(words, cause, cli):
    done = cli(f"evaluate scenario=paper n=500 cluster=inline {words}")
    assert (done.status, cause in done.err) == (2, True), done.err


def test_the_paragraph_states_the_whole_design_and_no_key(cli):
    design = {"missing": {"share": [0.2], "outcome": 0.1}, "holdout": 0.2}
    design["centres"] = {"count": 12, "icc": 0.02}
    result = size(SMALL, method=mle(imputation="mean", screen=0.5), precision=0.3, **design)
    paragraph = told(result)
    for fact in (
        "20% of the values",
        "no outcome for a random 10%",
        "12 centres",
        "test set's 95%",
    ):
        assert fact in paragraph
    assert "p-value below 0.5" in paragraph
    assert not re.search(r"[a-z_]+\.[a-z_]+|better plan", paragraph)
    again = cli(*shlex.split(rerun_command(record_of(result)))[1:], "cluster=inline", "format=json")
    assert json.loads(again.out) == result.to_dict()
    assert "could not be made" not in again.err


def test_a_file_whose_gaps_go_with_the_outcome_has_a_caution():
    frame, options = patients(1500), {"n": 500, "replicates": 2, "method": mle(imputation="mean")}
    linked = frame.assign(marker=frame.marker.mask(frame.index % 5 < 1 + 2 * frame.death))
    for rows, expected in ((linked, True), (gappy_patients(1500), False)):
        cautions = evaluate(data=ssray.Data(rows, "death"), **options)["cautions"]
        assert any("whether marker is missing goes with" in one for one in cautions) == expected


def test_stating_more_losses_never_hides_those_of_the_file():
    options = {"data": ssray.Data(gappy_patients(), "death"), "n": 500, "replicates": 2}
    assert (
        evaluate(missing={"outcome": 0.2}, **options)["recruit"] == evaluate(**options)["recruit"]
    )
    assert "took the place of the data's own" in told(evaluate(missing={"share": 0.01}, **options))


def test_events_per_parameter_count_those_that_are_fitted():
    result = evaluate(SMALL, n=1000, replicates=2, holdout=0.3, missing={"share": 0.1})
    expected = 700 * 0.9**5 * 0.3 / 5
    assert result["implied"]["events_per_parameter"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("terms", [{"predictors": ["a", "b"]}, {"formula": "a + b"}], ids=str)
def test_a_centre_is_read_beside_named_predictors(terms):
    in_centres(4, 100, 0.5, 0.2)[["a", "b", "y", "site"]].to_csv("rows.csv", index=False)
    result = ssray.fit(ssray.Data("rows.csv", "y", centre="site", **terms)).result
    assert len(result["by_centre"]["each"]) == 4


def test_a_balanced_fit_warns_and_keeps_the_usual_threshold():
    frame = patients()
    with pytest.warns(UserWarning, match="risks far too high"):
        model = ssray.fit(ssray.Data(frame, "death"), method=mle(balance="weights"))
    assert model.validation["threshold"] == pytest.approx(frame.death.mean())
