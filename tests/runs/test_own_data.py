import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import ssray
from tests.helpers import Z, auc, logistic_data, patients


def test_fit_on_a_frame_matches_statsmodels_and_predicts_by_name():
    frame = patients()
    model = ssray.fit(frame.drop(columns="death"), frame.death)
    theirs = smf.logit("death ~ age + marker + sex + stage", frame).fit(disp=0)
    assert model.coefficients["stage=III"] == pytest.approx(theirs.params["stage[T.III]"], abs=1e-6)
    new = frame[frame.stage == "II"].iloc[:, ::-1]
    np.testing.assert_allclose(model.predict(new), theirs.predict(new), atol=1e-7)
    assert np.isnan(model.predict(new.assign(age=np.nan))).all()
    with pytest.raises(ssray.InputError, match="not fitted to"):
        model.predict(new.assign(stage="IV"))


def test_fit_reports_its_tuning():
    x, y = logistic_data(0)
    assert 0.5 < ssray.fit(x, y, method="lsf").shrinkage < 1
    assert 0 < ssray.fit(x, y, method="modified_ridge").penalty < 1


def test_optimism_matches_a_plain_bootstrap():
    x, y = logistic_data(0, 150, 8)
    design, rng, drops = sm.add_constant(x), np.random.default_rng(0), []
    for _ in range(300):
        rows = rng.integers(150, size=150)
        eta = design @ sm.Logit(y[rows], design[rows]).fit(disp=0).params
        slope = sm.Logit(y, sm.add_constant(eta)).fit(disp=0).params[1]
        drops.append((auc(eta[rows], y[rows]) - auc(eta, y), 1 - slope))
    with pytest.warns(UserWarning, match="too little optimism"):
        validation = ssray.fit(x, y, replicates=300, correction="bootstrap").validation
    for name, drop in zip(("c_statistic", "slope"), np.mean(drops, axis=0), strict=True):
        ours = validation[name]
        assert ours["corrected"] == pytest.approx(
            ours["apparent"] - drop, abs=Z * 2**0.5 * ours["mcse"]
        )


@pytest.mark.long
def test_resample_lands_near_its_targets_on_the_example_data():
    result = ssray.resample(
        {"example": "rand"}, method=["mle", "ridge"], precision=0.05, cluster="inline"
    )
    standard, prap = (size["methods"]["mle"]["measures"]["slope"] for size in result["sizes"])
    assert result["sizes"][0]["n"] < result["sizes"][1]["n"]
    # Real predictors are not normal, so the match is loose.
    assert standard["median"] == pytest.approx(0.9, abs=0.06)
    assert prap["prap"] == pytest.approx(0.8, abs=0.2)
    assert len(result.replicates) == 2 * 2 * 200


def test_resample_validates_on_the_rows_left_out_and_warns_when_they_are_few():
    x, y = logistic_data(0, 300, 20, strength=0)
    data = ssray.Data(pd.DataFrame(x).assign(y=y), "y")
    result = ssray.resample(data, n=200, method="mle", cluster="inline")
    # Pure noise looks predictive only on rows that the model has seen.
    assert (
        result.replicates.c_statistic.mean() < 0.6 < result["validation"]["c_statistic"]["apparent"]
    )
    assert any("only 100 rows remain" in warning for warning in result.warnings)


def test_resample_says_when_the_file_is_too_small():
    result = ssray.resample(ssray.Data(patients(200), "death"), precision=0.2, cluster="inline")
    assert result.status == "unattainable"
    assert any("leaves too few" in warning for warning in result.warnings)


@pytest.mark.parametrize("outcome", ["continuous", "survival"])
def test_other_outcomes_from_a_file(outcome, cli):
    frame, rng = patients(2500), np.random.default_rng(5)
    frame["y"] = rng.exponential(np.exp(-0.05 * (frame.age - 60))).round(2)
    if outcome == "continuous":
        frame["y"] = (frame.age + rng.normal(0, 20, 2500)).round(1)
    frame.to_csv("rows.csv", index=False)
    role = (
        "scenario.outcome=continuous data.outcome=y"
        if outcome == "continuous"
        else "data.outcome=death data.time=y"
    )
    common = (
        f"data.path=rows.csv {role} data.predictors=[age,sex,stage] cluster=inline replicates=10"
    )
    assert cli(f"fit {common} output=fit").status == 0
    assert cli(f"resample {common} precision=0.2 output=splits").status == 0
    assert cli(f"evaluate {common} n=300 output=population").status == 0
    key = "r2" if outcome == "continuous" else "c_statistic"
    apparent = ssray.load("fit")["validation"][key]["apparent"]
    assert ssray.load("population").measures[key]["optimal"] == pytest.approx(apparent, abs=0.01)
    assert 0.8 * apparent < ssray.load("splits").replicates[key].mean() < apparent


def test_no_patients_values_reach_the_folder_or_the_log(cli, tmp_path):
    frame = patients(800).assign(name=[f"Person{k}" for k in range(800)])
    frame.loc[7, "marker"] = 3.1415926
    frame.to_csv("rows.csv", index=False)
    seen = ""
    for name in ("fit", "resample n=300", "evaluate n=300"):
        done = cli(f"{name} data.path=rows.csv data.outcome=death replicates=5 cluster=inline")
        assert done.status == 0
        seen += done.out + done.err
    seen += "".join(path.read_text() for path in (tmp_path / "outputs").rglob("*.*"))
    assert "3.1415926" not in seen
    assert "Person" not in seen
