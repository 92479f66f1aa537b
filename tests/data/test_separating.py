"""A column that separates the outcome is kept where the method gives it a finite estimate."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import ssray
from ssray.data.loading import Keeping, load_cohort
from ssray.outcomes import outcome_named
from tests.helpers import patients

ROWS = patients(80)[["age", "marker", "death"]]
ROWS = ROWS.assign(marker=(ROWS.marker.clip(upper=2) + 2.5 * ROWS.death).round(2))
FILE = "data.path=rows.csv data.outcome=death report=false format=json"


@pytest.fixture
def run(cli):
    def on_file(line, rows=ROWS):
        rows.to_csv("rows.csv", index=False)
        done = cli(f"{line} {FILE}")
        return json.loads(done.out) if done.status == 0 else " ".join(done.err.split())

    return on_file


def test_firth_maximises_its_penalised_likelihood(run):
    x = np.column_stack([np.ones(len(ROWS)), (ROWS.age - 65) / 10, ROWS.marker - 2])

    def loss(beta):
        eta = x @ beta
        information = x.T * (expit(eta) * expit(-eta)) @ x
        fit = (np.logaddexp(0, eta) - ROWS.death * eta).sum()
        return fit - 0.5 * np.linalg.slogdet(information)[1]

    best = minimize(loss, np.zeros(3), method="BFGS").x
    found = run("fit method=firth replicates=0")["coefficients"]
    assert [found["age"] * 10, found["marker"]] == pytest.approx(best[1:], abs=1e-3)


@pytest.mark.parametrize(
    "line",
    [
        "fit method=firth replicates=0",
        "fit method=ridge replicates=0 data.predictors=[age,marker]",
        "fit method=lasso replicates=0 data.formula=age+marker",
        "resample method=[firth,ridge] n=50 replicates=4 cluster=inline",
    ],
)
def test_it_is_kept_with_a_caution(run, line):
    found = run(line)
    assert found["data"]["columns"] == ["age", "marker"]
    assert any("'marker' separates" in c and "measured after" in c for c in found["cautions"])


@pytest.mark.parametrize(
    "line", ["fit", "resample method=[mle,firth] n=50", "evaluate method=firth n=50"]
)
def test_otherwise_the_refusal_points_to_firth(run, line):
    assert "can keep it with method=firth" in run(f"{line} data.predictors=[age,marker]")


def test_methods_do_not_share_a_cohort():
    ROWS.to_csv("rows.csv", index=False)
    data, binary = ssray.Data("rows.csv", "death"), outcome_named("binary")
    cohorts = [load_cohort(data, binary, Keeping(keep)) for keep in (True, False)]
    assert [cohort.names for cohort in cohorts] == [["age", "marker"], ["age"]]


def test_a_recoding_of_the_outcome_is_kept_only_if_it_is_asked_for(run):
    rows = ROWS.assign(marker=np.where(ROWS.death, "dead", "alive"))
    line = "fit method=firth replicates=0"
    assert "recoding" in run(line, rows)["data"]["columns_left_out"]["marker"]
    assert "recoding" in run(f"{line} data.formula=.", rows)
    assert "marker=dead" in run(f"{line} data.predictors=[age,marker]", rows)["coefficients"]
