"""`assess`, and `validation` from observed outcomes: against R, and against a known truth."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import ssray
from tests.helpers import ROOT, Z, auc, patients, told

FROM_R = json.loads((ROOT / "tests/reference/assess.json").read_text())
KEYS = {"binary": {}, "continuous": {}, "survival": {"time": "time", "horizon": 1830}}


def real_data(outcome, **keys):
    rows = pd.DataFrame(FROM_R["rows"][outcome])
    return ssray.Data(rows, "y", risk="first", **KEYS[outcome], **keys)


@pytest.mark.parametrize("outcome", KEYS)
def test_real_data_give_what_r_gives(outcome):
    wanted, risks = dict(FROM_R["found"][outcome]), outcome != "continuous"
    data = real_data(outcome, rival="second" if risks else None)
    result = ssray.assess(data, scenario={"outcome": outcome}, threshold=0.5 if risks else None)
    if risks:
        assert result["p_value"] == pytest.approx(wanted.pop("p_value"), rel=1e-5)
    for name, theirs in wanted.items():
        own = result["performance"][name]
        assert own["value"] == pytest.approx(theirs["value"], rel=1e-6), name
        if "error" in theirs:
            alike = 0.01 if name == "brier" else 1e-5  # it treats tied times a little otherwise
            assert own["standard_error"] == pytest.approx(theirs["error"], rel=alike), name


def cohort(outcome, n, rng):
    """Its model is too extreme, too high, and lacks a predictor."""
    x, other = rng.normal(size=(2, n))
    eta, lp = -1.2 + 0.8 * x + 0.3 * other, -0.9 + 1.1 * x
    if outcome == "binary":
        return pd.DataFrame({"y": 1 * (rng.random(n) < expit(eta)), "first": expit(lp)})
    if outcome == "continuous":
        return pd.DataFrame({"y": eta + rng.normal(size=n), "first": lp})
    time, lost = 1830 * rng.exponential(np.exp(-eta)), rng.uniform(500, 4000, n)
    columns = {"y": 1 * (time < lost), "time": np.minimum(time, lost)}
    return pd.DataFrame(columns | {"first": -np.expm1(-np.exp(lp))})


def assessed(outcome, rows, **keys):
    threshold = None if outcome == "continuous" else 0.3
    data = ssray.Data(rows, "y", risk="first", **KEYS[outcome], **keys)
    return ssray.assess(data, scenario={"outcome": outcome}, threshold=threshold)


@pytest.mark.parametrize("outcome", KEYS)
@pytest.mark.parametrize("studies", [40, pytest.param(1500, marks=pytest.mark.long)])
def test_the_intervals_cover(outcome, studies):
    rng = np.random.default_rng(0)
    truth = assessed(outcome, cohort(outcome, 1000 * studies // 4 + 40_000, rng))["performance"]
    found = [assessed(outcome, cohort(outcome, 500, rng))["performance"] for _ in range(studies)]
    for name, true in truth.items():
        ends = np.array([one[name]["interval"] for one in found])
        covered = np.mean((ends[:, 0] <= true["value"]) & (true["value"] <= ends[:, 1]))
        print(outcome, name, covered)
        assert covered == pytest.approx(0.95, abs=Z * math.sqrt(0.95 * 0.05 / studies)), name


def test_the_rows_that_it_asks_for_give_the_width():
    rng = np.random.default_rng(1)
    pilot = assessed("binary", cohort("binary", 1500, rng))
    assert pilot["more_needed"] == pilot.n - 1500 > 0
    # A width is known to about 3% from each of the two samples.
    width = assessed("binary", cohort("binary", pilot.n, rng))["widths"]["slope"]
    assert width == pytest.approx(0.2, rel=Z * 0.04)


def test_repeating_every_patient_narrows_no_interval():
    rows = cohort("binary", 600, np.random.default_rng(2)).assign(person=range(600))
    once, twice = assessed("binary", rows), assessed("binary", pd.concat([rows] * 2), id="person")
    for name in ("c_statistic", "oe", "brier", "net_benefit", "calibration_in_the_large"):
        one, other = (found["performance"][name]["standard_error"] for found in (once, twice))
        assert other == pytest.approx(one, rel=0.01)


def test_subgroups_and_centres_are_the_same_measures_in_their_rows():
    rows = cohort("binary", 900, np.random.default_rng(3)).assign(site=list("ABC") * 300)
    alone = assessed("binary", rows[rows.site == "B"])["performance"]
    assert assessed("binary", rows, subgroup="site")["subgroups"]["site=B"]["oe"] == alone["oe"]
    centre = assessed("binary", rows, centre="site")["by_centre"]["each"]["B"]
    assert centre["values"]["slope"] == pytest.approx(alone["slope"]["value"])


def test_risks_of_0_and_1_count_as_they_are_with_a_caution():
    rows = cohort("binary", 400, np.random.default_rng(4)).round(1)
    rows.loc[rows["first"] > 0.75, "first"] = 1.0
    result = assessed("binary", rows)
    found = {name: one["value"] for name, one in result["performance"].items()}
    assert found["c_statistic"] == pytest.approx(auc(rows["first"], rows.y))
    assert found["brier"] == pytest.approx(np.mean((rows["first"] - rows.y) ** 2))
    assert "exactly 0 or 1" in result["cautions"][0] and 0.0 < found["slope"] < 1.0


def test_a_saved_model_is_assessed_as_its_predictions_are(cli):
    model, rows = ssray.fit(ssray.Data(patients(), "death"), replicates=0), patients(400, seed=1)
    model.result.save("fitted")
    rows.assign(p=model.predict(rows)).to_csv("new.csv", index=False)
    saved, column = (
        json.loads(cli(f"assess data.path=new.csv data.outcome=death {key} format=json").out)
        for key in ("model=fitted report=false", "data.risk=p report=false")
    )
    for name, one in saved["performance"].items():
        assert one["interval"] == pytest.approx(column["performance"][name]["interval"])


def test_validation_takes_what_was_observed():
    data = real_data("binary")
    seen, wanted = ssray.validation(data=data, cluster="inline"), FROM_R["found"]["binary"]
    assert seen["scenario"]["c_statistic"] == pytest.approx(wanted["c_statistic"]["value"])
    assert seen["observed"]["expected.slope"] == pytest.approx(wanted["slope"]["value"])
    assert seen["by_measure"]["slope"] == pytest.approx(
        ssray.assess(data)["by_measure"]["slope"], rel=0.01
    )
    stated = ssray.validation(data=data, expected={"slope": 1}, cluster="inline")
    assert "expected.slope" not in stated["observed"] and stated.n != seen.n
    assert "332 rows" in told(seen)


@pytest.mark.parametrize(
    "line", ["assess data.rival=second", "validation", "fit replicates=5", "evaluate n=99"]
)
def test_no_patients_row_reaches_the_folder(line, cli):
    rows = cohort("binary", 300, np.random.default_rng(5))
    rows = rows.assign(second=rows["first"] ** 2, name=[f"patient{k}" for k in range(300)])
    rows.to_csv("rows.csv", index=False)
    keys = "data.path=rows.csv data.outcome=y data.risk=first cluster=inline output=out"
    assert cli(f"{line} {keys}").status == 0
    text = "".join(path.read_text() for path in Path("out").iterdir())
    assert "patient1" not in text
    assert not [risk for risk in rows["first"] if f"{risk:.12f}"[:-2] in text]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("data.outcome=y", "data.risk is missing"),
        ("data.risk=first", "data.outcome is missing"),
        ("data.outcome=y data.risk=percent", "not percentages"),
        ("data.outcome=y data.risk=same", "tells nobody apart"),
        ("data.outcome=y data.risk=words", "must hold numbers"),
        ("data.outcome=y data.risk=y", "another role"),
        ("data.outcome=y data.risk=first data.time=percent", "data.horizon is missing"),
        ("data.outcome=y data.risk=[first,same,percent]", "one column, or two"),
        ("data.outcome=y model=nowhere", "nowhere"),
    ],
)
def test_bad_input_gets_one_message(keys, cause, cli):
    rows = cohort("binary", 100, np.random.default_rng(6))
    rows.assign(percent=100 * rows["first"], same=0.2, words="low").to_csv("rows.csv", index=False)
    done = cli(f"assess data.path=rows.csv {keys}")
    assert (done.status, done.err.count("\n"), cause in done.err) == (2, 1, True), done.err


def test_a_few_extreme_risks_do_not_move_the_power():
    rows = pd.DataFrame(FROM_R["rows"]["binary"])
    extreme = rows.assign(first=np.where(rows["first"] < 0.03, rows["first"] ** 8, rows["first"]))
    found = [
        ssray.validation(
            data=ssray.Data(one, "y", risk=["first", "second"]),
            width={"c_difference": 0.05},
            cluster="inline",
        )
        for one in (rows, extreme)
    ]
    assert found[0].n == found[1].n
    assert "the difference in C there is" in found[0]["cautions"][0]


def test_what_would_mislead_is_told(cli):
    rows = cohort("survival", 300, np.random.default_rng(7))
    wrong_way = assessed("binary", rows.assign(alive=1 - rows["first"]), rival="alive")
    assert "'alive' go with lower outcomes" in wrong_way["cautions"][0]
    late = ssray.Data(rows, "y", risk="first", time="time", horizon=np.sort(rows.time)[-3])
    assert "Only 3 of these" in ssray.assess(late)["cautions"][-1]
    model = ssray.fit(ssray.Data(patients(), "death"))
    in_months = ssray.Data(patients(200, 1).assign(age=lambda f: 12 * f.age), "death")
    assert "100% of these rows 'age'" in " ".join(ssray.assess(in_months, model=model)["cautions"])
    skewed = cohort("continuous", 2000, np.random.default_rng(7)).apply(np.exp)
    planned = ssray.validation(
        {"outcome": "continuous"}, data=ssray.Data(skewed, "y", risk="first"), cluster="inline"
    )
    assert "wider than the formula expects" in " ".join(planned["cautions"])


def test_an_update_is_compared_with_the_model_that_it_updated():
    rows = cohort("binary", 300, np.random.default_rng(8))
    model = ssray.fit(ssray.Data(rows, "y", risk="first"))
    found = ssray.assess(ssray.Data(rows, "y", rival="first"), model=model)["difference"]
    assert found["c_statistic"]["value"] == 0.0 and found["brier"]["value"] < 0.0


def test_a_tiny_centres_outcomes_are_not_told():
    rows = cohort("binary", 301, np.random.default_rng(9)).assign(site=[*"ABC" * 100, "solo"])
    assert assessed("binary", rows, centre="site")["by_centre"]["each"]["solo"]["events"] is None
