"""The most parameters that a given n can afford."""

import json

import numpy as np
import pytest

import ssray
from tests.helpers import (
    CONTINUOUS,
    SMALL,
    SURVIVAL,
    Z,
    evaluate,
    followed_patients,
    patients,
    reference,
    told,
)

ROWS = list(reference("true_sample_sizes").itertuples())


def predictors(scenario=None, **options):
    return ssray.predictors(scenario, cluster="inline", **options)


def at(row, **options):
    scenario = {"prevalence": row.prevalence, "c_statistic": row.c_statistic}
    return predictors(scenario, n=row.n, criterion=row.criterion, replicates=2, **options)


@pytest.mark.parametrize(
    "row",
    [pytest.param(r, marks=[pytest.mark.long] * (r.n > 600), id=str(r.n)) for r in ROWS],
)
def test_the_interval_at_a_true_size_holds_its_count_or_one_less(row):
    lower, upper = at(row).interval
    assert lower <= row.predictors <= upper + 1
    assert upper - lower <= 2


@pytest.mark.long
@pytest.mark.parametrize("criterion", ["prap", "median"])
def test_the_interval_covers_the_truth(criterion):
    # At the true size for ten, the unrounded root is ten: the hardest case for a whole number.
    (row,) = (
        r for r in ROWS if (r.prevalence, r.c_statistic, r.criterion) == (0.2, 0.85, criterion)
    )
    found = [at(row, precision=0.05, seed=seed).interval for seed in range(200)]
    covered = np.mean([lower <= 9 and upper >= 10 for lower, upper in found])
    print(f"coverage for {criterion}: {covered}")
    assert covered >= 0.91


@pytest.mark.parametrize(
    ("scenario", "n", "options"),
    [
        (CONTINUOUS, 251, {}),
        (SURVIVAL, 500, {"criterion": {"name": "mean", "measure": "mape", "target": 0.05}}),
        (SMALL | {"binary_predictors": 2, "binary_prevalence": 0.1}, 600, {"precision": 0.1}),
        pytest.param(
            SMALL,
            500,
            {"method": {"name": "lsf", "bootstraps": 20}, "precision": 0.15},
            marks=pytest.mark.long,
        ),
    ],
)
def test_plain_runs_meet_the_criterion_below_the_interval_and_miss_it_above(scenario, n, options):
    result = predictors(scenario, n=n, **{"precision": 0.05, "replicates": 20, **options})
    options = {key: value for key, value in options.items() if key != "precision"}
    for count, met in ((result.interval[0], True), (result.interval[1] + 1, False)):
        own = {
            "predictors": count,
            "binary_predictors": round(count * scenario.get("binary_predictors", 0) / 5),
        }
        (goal,) = evaluate(scenario | own, n=n, replicates=800, seed=9, **options)["criteria"]
        margin = (goal["estimate"] - goal["target"]) * (-1 if "mape" in goal["measure"] else 1)
        assert (margin if met else -margin) > -Z * goal["mcse"]
    assert "whatever the number of parameters" in told(result)
    assert len(result.replicates) == result["replicates"]


@pytest.mark.parametrize(("n", "most"), [(1200, 10), (1199, 9), (138, 0)])
@pytest.mark.long
def test_rileys_count(n, most):
    result = predictors({"prevalence": 0.1, "r2": 0.072}, n=n, precision=0.5, replicates=2)
    assert result["by_formula"]["riley"] == most
    assert ("too small for any model" in " ".join(result.warnings)) == (most == 0)


def test_too_small_a_cohort_affords_none(cli):
    done = cli("predictors scenario=paper n=400 cluster=inline format=json")
    assert (done.status, json.loads(done.out)["predictors"]) == (3, 0)


def test_a_files_rows_are_the_cohort():
    result = predictors(data=ssray.Data(patients(900), "death"), precision=0.2, replicates=2)
    assert (result.n, result.status) == (900, "converged")


def test_a_file_is_not_said_to_give_the_predictors_or_the_hazard():
    data = ssray.Data(followed_patients(900), "death", time="days", predictors=["age", "marker"])
    result = predictors({"horizon": 0.5}, data=data, n=2000, precision=0.5, replicates=2)
    for text in (" ".join(repr(result).split()), told(result)):
        assert "normal and independent, with equal effects" in text
        assert "a constant baseline hazard, with risks at 50% of follow-up" in text
    assert ("the predictors were" in told(result), "risk by" in repr(result)) == (True, False)


def test_a_sweep_lists_the_counts(cli):
    done = cli(
        "predictors -m scenario.prevalence=0.3 scenario.c_statistic=0.8 n=600,1200 precision=0.2 "
        "cluster=inline output=s"
    )
    summary = ssray.load("s").summary
    assert (done.status, "could not" in done.err) == (0, False)
    assert summary.predictors_upper[0] < summary.predictors_lower[1]


@pytest.mark.parametrize("command", ["size", "analytic"])
def test_a_given_n_points_here(command, cli):
    assert "ssray predictors" in cli(f"{command} scenario=paper n=900").err


def test_more_noise_than_there_are_parameters_is_said():
    scenario = {"prevalence": 0.2, "c_statistic": 0.75, "noise_predictors": 20}
    result = predictors(scenario, n=900, precision=0.1, replicates=2)
    noise = result["scenario"]["noise_predictors"]
    assert noise == result["predictors"] - 1 < 20
    assert f"this answer is for {noise} of them" in result["cautions"][0]


def test_a_criterion_that_shrinkage_always_meets_is_not_called_no_limit():
    scenario = {"prevalence": 0.3, "c_statistic": 0.75}
    result = predictors(scenario, n=80, method="ridge", criterion="median", precision=0.2)
    assert (result.status, result["predictors"]) == ("met_at_minimum", None)
    assert repr(result).startswith("No count: the criterion is too weak")
    assert "criterion.within=0.02" in result["message"]
