"""A separated sample gives the model that R returns, and the result says so."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

import ssray
from ssray.analysis.methods.lsf import Lsf
from ssray.kernels.sample import observed_sample
from ssray.kernels.streams import fill_counts, substream
from tests import plain
from tests.helpers import FAMILIES, evaluate, reference, size, told

RARE = {"prevalence": 0.2, "c_statistic": 0.8, "predictors": 4}
RARE |= {"binary_predictors": 1, "binary_prevalence": 0.02, "effects": [-0.2, 1, 1, 1]}
FAIL = {"name": "mle", "separation": "fail"}

pytestmark = pytest.mark.filterwarnings("ignore:This fit is separated")


def both_fits(model, x, y, time):
    """Ours and the plain one, without intercepts."""
    if model == "glm":
        ours, theirs = ssray.fit(x, y), plain.glm(x, y)[1:]
    elif model == "lm":
        ours, theirs = ssray.fit(x, time, outcome="continuous"), plain.lm(x, time)[1:]
    else:
        ours, theirs = ssray.fit(x, y, time=time, horizon=time.max()), plain.coxph(x, time, y)
    return ours, list(ours.coefficients.values())[1:], theirs


@pytest.mark.parametrize("model", ["glm", "coxph", "lm"])
def test_ours_and_the_plain_fits_equal_rs(model):
    inputs, fits = reference("separated_input"), reference("separated_fits")
    for row in fits[fits.model == model].itertuples():
        rows = inputs[inputs.case == row.case]
        x, y, time = (rows[k].to_numpy(float) for k in (["x1", "x2", "x3"], "y", "time"))
        fitted, ours, theirs = both_fits(model, x, y, time)
        expected = np.nan_to_num([row.x1, row.x2, row.x3])  # R gives NA, and predicts with 0
        np.testing.assert_allclose([ours, theirs], [expected] * 2, rtol=1e-4, atol=1e-6)
        if row.kind != "complete":
            named = [] if (model, row.kind) == ("lm", "rare") else ["x3"]
            assert fitted.result["separated_columns"] == named


@given(st.integers(0, 10_000), st.sampled_from(["glm", "coxph"]), st.integers(1, 6))
def test_any_rare_group_with_no_event(seed, model, members):
    rng = np.random.default_rng(seed)
    x = np.column_stack([rng.normal(size=(150, 3)), np.arange(150) < members])
    y = (rng.random(150) < expit(x[:, 0])) * (1 - x[:, 3])
    time = np.r_[np.full(members, 9.0), rng.exponential(np.exp(-x[members:, 0])).round(1)]
    _, ours, theirs = both_fits(model, x, y, time)
    np.testing.assert_allclose(ours, theirs, atol=1e-4)
    assert ours[3] < -10


def test_lsf_averages_over_separated_refits_too():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.normal(size=120), np.arange(120) < 5])
    y = np.r_[1, 0, 0, 0, 0, rng.random(115) < expit(x[5:, 0])]
    counts, slopes = np.empty(120), []
    for b in range(30):
        fill_counts(substream(4, b), counts)
        rows = np.repeat(np.arange(120), counts.astype(int))
        slopes.append(plain.glm(x @ plain.glm(x[rows], y[rows])[1:, None], y)[1])
    sample = observed_sample(FAMILIES["binary"], x, y)
    kept = Lsf(bootstraps=30).fit(sample, 4).tuning
    assert kept == pytest.approx(np.mean(slopes), abs=1e-4)
    assert Lsf(bootstraps=30, separation="fail").fit(sample, 4).tuning > kept + 0.05


def test_the_share_is_reported_by_column_and_fail_keeps_the_old_rule():
    kept, failed = (evaluate(RARE, n=300, replicates=400, method=m) for m in ("mle", FAIL))
    count = kept["separated_fits"]
    assert 100 < count == kept.replicates.separated.sum() == failed.failed_fits
    assert (kept.failed_fits, kept["separated_by_column"]) == (0, {"x1": count / 400})
    assert kept.measures["slope"]["mean"] < failed.measures["slope"]["mean"] - 0.05
    assert not kept["cautions"]
    assert "the mean and SD of each measure leave out" in repr(failed).split("\n\n")[0]


def test_columns_beyond_the_first_thirty_two_are_named():
    def sampler(n, rng):
        return np.column_stack([rng.normal(size=(n, 39)), rng.random(n) < 0.001])

    scenario = {"prevalence": 0.5, "c_statistic": 0.7, "predictors": 40, "sampler": sampler}
    assert list(evaluate(scenario, n=400, replicates=20)["separated_by_column"]) == ["x40"]


@pytest.mark.parametrize(("method", "word"), [("mle", "Separated"), (FAIL, "Failed")])
def test_fits_that_decide_n_stand_beside_the_answer_and_in_the_paragraph(method, word):
    result = size(RARE, precision=0.1, method=method)
    for text in (repr(result).split("\n\n")[0], told(result)):
        assert f"{word} fits decide this answer" in text
    assert ("Firth" in repr(result).split("\n\n")[0], "Firth" in told(result)) == (True, False)


def test_separated_fits_that_do_not_decide_n_are_only_counted():
    harmless = RARE | {"binary_prevalence": 0.01, "effects": [0, 1, 1, 1]}
    result = size(
        harmless, precision=0.1, criterion={"name": "sd", "measure": "mean_risk", "target": 0.015}
    )
    assert result["separated_fits"] > 0.05 * result["replicates"]
    assert not result["cautions"]


def test_a_separated_fit_warns_and_is_validated_and_split(cli):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"age": rng.normal(size=300), "rare": np.arange(300) < 6})
    frame["y"] = (rng.random(300) < expit(frame.age)) & ~frame.rare
    with pytest.warns(UserWarning, match="no finite estimate for 'rare'.*Firth"):
        model = ssray.fit(frame[["age", "rare"]], frame.y, replicates=20)
    assert (model.validation["failed_fits"], model.validation["separated_fits"]) == (0, 20)
    frame.to_csv("rows.csv", index=False)
    common = "data.path=rows.csv data.outcome=y cluster=inline replicates=20 method=mle"
    assert "This fit is separated" in cli(f"fit {common}").out
    assert cli(f"fit {common} method.separation=fail").status == 2
    assert cli(f"resample {common} n=100 output=run").status == 0
    block = ssray.load("run")["sizes"][0]["methods"]["mle"]
    assert block["separated_by_column"] == {"rare": 1.0}
    assert 0.5 < block["measures"]["slope"]["median"] < 1.5
