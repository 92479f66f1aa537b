import numpy as np
import pytest

import ssray
from tests.helpers import (
    CONTINUOUS,
    SMALL,
    STRONG,
    SURVIVAL,
    Z,
    evaluate,
    patients,
    reference,
    scenario_of,
    size,
)

TRUE_SIZES = list(reference("true_sample_sizes").itertuples())


def assert_true_size(row):
    result = size(scenario_of(row), criterion=row.criterion)
    assert result.status == "converged"
    print(f"from the true size: {result.n / row.n - 1:+.1%}")
    assert result.n == pytest.approx(row.n, rel=0.035)
    assert np.ptp(result.interval) / 2 <= 0.02 * result.n
    assert result.events == round(result.n * row.prevalence)


@pytest.mark.parametrize(
    "row", [row for row in TRUE_SIZES if row.n < 400 or row.n == 2438], ids=lambda r: r.n
)
def test_true_sizes(row):
    assert_true_size(row)


@pytest.mark.long
@pytest.mark.parametrize("row", TRUE_SIZES, ids=lambda r: r.n)
def test_every_true_size(row):
    assert_true_size(row)


@pytest.mark.long
@pytest.mark.parametrize(("criterion", "truth"), [("prap", 694), ("median", 532)])
def test_the_interval_covers_the_truth(criterion, truth):
    results = [size(STRONG, criterion=criterion, precision=0.06, seed=seed) for seed in range(200)]
    coverage = np.mean([result.interval[0] <= truth <= result.interval[1] for result in results])
    print(f"coverage for {criterion}: {coverage}")
    assert coverage >= 0.91


@pytest.mark.long
def test_lsf_needs_what_the_paper_says():
    n = size("paper", method="lsf", precision=0.05).n
    print(f"n for lsf: {n}")
    assert 1700 <= n <= 2100


@pytest.mark.parametrize("start", [694 // 3, 694 * 3])
def test_a_poor_start_reaches_the_same_answer(start):
    result = size(STRONG, start_n=start)
    assert abs(np.log(result["search"][0]["n"] / 694)) > 0.7
    assert result.n == pytest.approx(694, rel=0.04)


def test_the_case_study_and_the_continuous_reference():
    assert size("heart_valve", criterion="median").n == pytest.approx(2250, rel=0.05)
    assert size("heart_valve").n == pytest.approx(2740, rel=0.05)
    assert size(CONTINUOUS).n == pytest.approx(251, rel=0.04)


def assert_root(scenario, precision=0.04, replicates=4000, **options):
    """Independent runs must miss below the interval, and meet above it."""
    result = size(scenario, precision=precision, replicates=50, **options)
    assert result.status == "converged"
    margin = Z / 1.96 * precision
    gaps = []
    for n in (int(result.n * (1 - margin)), int(result.n * (1 + margin)) + 1):
        goals = evaluate(scenario, n=n, replicates=replicates, seed=99, **options)["criteria"]
        signs = [1 if goal["criterion"].split()[-2] == "≥" else -1 for goal in goals]
        gaps.append(
            min(
                s * (g["estimate"] - g["target"]) / g["mcse"]
                for s, g in zip(signs, goals, strict=True)
            )
        )
    assert gaps[0] < Z / 2
    assert gaps[1] > -Z / 2
    assert gaps[1] > gaps[0]
    return result


CRITERIA = [
    {"name": "mean"},
    {"name": "prap", "upper": None, "lower": 0.9, "probability": 0.7},
    {"name": "sd", "target": 0.1},
    {"name": "width", "target": 0.4},
    {"name": "prap", "measure": "c_statistic", "within": 0.01},
    {"name": "median", "measure": "mape", "target": 0.04},
    {"name": "mean", "measure": "brier", "within": 0.003},
    {"name": "prap", "measure": "calibration_in_the_large", "lower": -0.15, "upper": 0.15},
    {"name": "median", "measure": "net_benefit", "within": 0.002},
    {"name": "sd", "measure": "sensitivity", "target": 0.03},
    {"name": "prap", "measure": "specificity", "within": 0.04},
    {"name": "width", "measure": "mean_risk", "target": 0.08},
    {"name": "width", "measure": "individual_risk", "target": 0.25},
    {"name": "median", "within": 0.07},
]


@pytest.mark.parametrize("criterion", CRITERIA, ids=lambda c: "-".join(map(str, c.values())))
def test_each_kind_of_criterion(criterion):
    assert_root(SMALL, criterion=criterion)


@pytest.mark.parametrize(
    "changes",
    [
        {"predictors": 1},
        {"predictors": 2},
        {"prevalence": 0.9},
        {"c_statistic": 0.97},
        {"prevalence": 0.01, "predictors": 3},
        {"c_statistic": 0.55, "prevalence": 0.5, "predictors": 3},
    ],
    ids=str,
)
def test_the_edges_of_the_limits(changes):
    assert_root(SMALL | changes, precision=0.06, replicates=2000)


@pytest.mark.long
def test_a_hundred_predictors():
    assert_root(SMALL | {"predictors": 100, "prevalence": 0.5}, precision=0.08, replicates=100)


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        (SURVIVAL, {}),
        (SURVIVAL | {"dropout": 0.3}, {"criterion": {"measure": "c_statistic", "within": 0.02}}),
        (
            CONTINUOUS,
            {"criterion": {"name": "mean", "measure": "r2", "within": 0.02}, "method": "ridge"},
        ),
        (None, {"data": ssray.Data(patients(1500), "death")}),
    ],
)
def test_other_outcomes_and_populations(scenario, options):
    assert_root(scenario, precision=0.06, replicates=1500, **options)


def test_several_criteria_and_people_name_the_one_that_binds():
    width = {"name": "width", "measure": "individual_risk", "target": 0.15}
    result = assert_root(SMALL, criterion=["prap", width], individual={"risk": [0.05, 0.5]})
    assert result["binding"] == "95% interval width of individual risk 2 ≤ 0.15"


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ({"criterion": {"lower": 0.7, "upper": 0.95}}, "unattainable", "miss it again"),
        ({"criterion": {"upper": 1.0}}, "unattainable", "miss it again"),
        ({"criterion": {"name": "median", "target": 1.0}}, "unattainable", "tends to 1"),
        ({"criterion": {"name": "median", "target": 1.2}}, "unattainable", "never rises"),
        ({"criterion": {"measure": "c_statistic", "lower": 0.81}}, "unattainable", "true model"),
        ({"max_n": 150}, "unattainable", "max_n"),
        ({"criterion": "median", "method": "ridge"}, "met_at_minimum", "every n tried"),
        ({"max_replicates": 100}, "budget_exhausted", "ran out"),
    ],
)
def test_no_root_gives_a_status_and_no_number(options, status, words):
    result = size(SMALL, **{"precision": 0.1} | options)
    assert (result.status, result.n) == (status, None)
    assert words in result["message"]


def test_a_note_when_riley_asks_for_more():
    result = size(
        {"prevalence": 0.5, "c_statistic": 0.9, "predictors": 5}, criterion="median", precision=0.1
    )
    assert result.n < 385
    assert any("overall risk asks for n = 385" in warning for warning in result.warnings)


def test_no_replicates_at_the_answer_leaves_the_search_alone():
    result = size(SMALL, precision=0.1, replicates=0)
    assert (result.status, result.measures) == ("converged", {})
    assert set(result.replicates.stage) == {"search"}


SURVIVAL_R2 = {"outcome": "survival", "prevalence": 0.1, "nagelkerke": 0.15, "predictors": 10}


@pytest.mark.parametrize("precision", [0.06, pytest.param(0.01, marks=pytest.mark.long)])
def test_a_survival_r2_needs_what_an_independent_simulation_found(precision):
    result = size(SURVIVAL_R2, precision=precision, replicates=0)
    # The independent 1,490 is itself known to about 1%.
    assert result.n == pytest.approx(1490, rel=Z * np.hypot(precision / 1.96, 0.01))
    assert not any("implausible" in note for note in result.warnings)
    assert result["analytic"]["riley"] == ssray.analytic(SURVIVAL_R2).analytic["riley"] == 1191


@pytest.mark.parametrize(
    ("share", "r2", "c"), [(0.01125, 0.0174, 0.816), (0.1, 0.0725, 0.731), (0.1764, 0.0928, 0.701)]
)
def test_a_survival_r2_means_the_c_that_coxph_finds(share, r2, c):
    """R's figures are from 200,000 people."""
    scenario = {"outcome": "survival", "prevalence": share, "r2": r2, "predictors": 3}
    found = evaluate(scenario, n=2000, replicates=2)["scenario"]["c_statistic"]
    assert found == pytest.approx(c, abs=Z * np.sqrt(c * (1 - c) / 3 / (200_000 * share)))


SPARSE = {"prevalence": 0.3, "c_statistic": 0.82, "predictors": 12, "noise_predictors": 9}


@pytest.mark.long
@pytest.mark.parametrize("precision", [0.2, 0.03])
def test_a_ridge_that_peaks_gets_its_least_n_and_its_window(precision):
    """An independent simulation has PrAP 0.83 at n = 600, and 0.60 at 3,000."""
    result = size(SPARSE, method="ridge", precision=precision, replicates=0)
    least, most = result["window"]
    assert (result.status, result.n) == ("converged", least)
    assert least < 600 < most < 3000
    assert "has a floor" in result["cautions"][0]
    assert result.replicates.n.max() < 30_000


def test_every_replicate_is_kept_once():
    result = size(SMALL, precision=0.1)
    rows = result.replicates
    assert len(rows) == result["replicates"] == len(rows[["n", "replicate"]].drop_duplicates())
    assert (rows.stage == "search").sum() == sum(row["replicates"] for row in result["search"])
    assert rows[rows.stage == "answer"].slope.mean() == pytest.approx(
        result.measures["slope"]["mean"]
    )
