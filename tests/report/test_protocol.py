"""The paragraph says what decided n, and the table of assumptions agrees with the answer."""

import re

import numpy as np
import pytest

import ssray
from ssray.report.page import report_html
from tests.helpers import CONTINUOUS, SMALL, SURVIVAL, evaluate, patients, size, told


def test_the_paragraph_has_what_a_reader_needs_to_repeat_it():
    shape = {"binary_predictors": 2, "binary_prevalence": 0.15, "effects": [3, 2, 1, 1, 1]}
    criteria = [
        {"measure": "net_benefit", "within": 0.01},
        {"name": "width", "measure": "individual_risk", "target": 0.3},
    ]
    options = {"threshold": 0.25, "individual": {"risk": 0.4}, "seed": 7, "precision": 0.2}
    text = told(size(SMALL | shape | {"correlation": 0.1}, criterion=criteria, **options))
    for fact in (
        "2 binary (each present in 15%) and 3 normal",
        "correlation 0.1",
        "ratio 3:2:1:1:1",
        "a risk above 0.25 counts as positive",
        "a true risk of 0.4",
        "seed 7, target precision 20%",
        "either side of the target",
    ):
        assert fact in text


def test_numbers_that_only_rileys_criteria_use_are_not_given_as_assumptions():
    times = {"rate": 0.02, "mean_follow_up": 2, "timepoint": 1, "r2": 0.05}
    result = size(SURVIVAL | times, precision=0.3)
    assumed, riley = told(result).split("the criteria of Riley")
    for words in ("event rate 0.02", "Cox-Snell R² 0.05"):
        assert words in riley
        assert words not in assumed + repr(result).split("Formulas")[0]
    assert "with risks at time 1." in assumed


@pytest.mark.filterwarnings("ignore:With fewer than 10 events")
def test_bootstraps_that_were_dropped_are_told():
    x = np.random.default_rng(0).normal(size=(80, 2))
    model = ssray.fit(x, np.arange(80) < 2, replicates=100)
    failed = model.validation["failed_fits"]
    assert failed > 5
    assert f"of which {failed} could not be fitted" in told(model.result)


def test_a_note_when_n_is_below_rileys_shrinkage_criterion():
    result = size(SMALL | {"predictors": 60, "c_statistic": 0.65}, precision=0.05, replicates=10)
    most = result.analytic["riley_criteria"][0]
    assert result.n < most
    assert any(
        f"shrinkage (an expected slope of 0.9) asks for n = {most:,}" in note
        for note in result.warnings
    )


def table_of(result):
    page = (
        report_html(result)
        .partition("If the assumptions are a little off")[2]
        .partition("</table>")[0]
    )
    rows = [re.findall(r"<td[^>]*>([^<]*)", row)[1:] for row in page.split("<tr>")[2:]]
    return rows, np.array([[int(re.sub(r"\D", "", cell)) for cell in row] for row in rows])


@pytest.mark.parametrize("scenario", [SMALL, SURVIVAL, CONTINUOUS], ids=str)
def test_the_table_is_centred_on_the_answer_and_points_the_right_way(scenario):
    result = size(scenario, precision=0.05, replicates=10)
    cells, sizes = table_of(result)
    middle = sizes.shape[1] // 2
    assert cells[2][middle] == f"▸ {result.n:,}"
    assert (np.diff(sizes, axis=0) < 0).all()
    assert (np.diff(sizes, axis=1) < 0).all()
    weaker = (
        {"r2": 0.24} if scenario is CONTINUOUS else {"c_statistic": scenario["c_statistic"] - 0.05}
    )
    assert sizes[0, middle] == pytest.approx(
        size(scenario | weaker, precision=0.05, replicates=10).n, rel=0.15
    )


@pytest.mark.parametrize(
    "options",
    [
        {"criterion": {"measure": "c_statistic", "within": 0.02}},
        {"method": "firth"},
        {"scenario": SMALL | {"binary_predictors": 1, "binary_prevalence": 0.01}},
    ],
    ids=str,
)
def test_there_is_no_table_where_no_formula_fits(options):
    assert not table_of(size(**{"scenario": SMALL, "precision": 0.3} | options))[0]


def test_a_c_from_a_file_is_an_estimate_with_n_at_its_limits():
    data = ssray.Data(patients(300), "death")
    result = size(data=data, precision=0.1, replicates=10)
    block = result["estimated"]
    # Hanley and McNeil's standard error is 0.03 here.
    assert block["standard_error"] == pytest.approx(0.03, abs=0.006)
    assert (
        block["n_at_limits"][0] > result.interval[1] > result.interval[0] > block["n_at_limits"][1]
    )
    for limit, n in zip(block["interval"], block["n_at_limits"], strict=True):
        stated = size({"c_statistic": limit}, data=data, precision=0.1, replicates=10)
        assert n == pytest.approx(stated.n, rel=0.25)
        assert "estimated" not in stated.to_dict()
        assert all(
            f"about {n:,} at {limit:.3f}" in text
            for text in (told(result), " ".join(repr(result).split()))
        )
    for other in (ssray.analytic(data=data), evaluate(data=data, n=99, replicates=2)):
        assert "is an estimate from 300 rows" in told(other)


def test_a_limit_with_no_discrimination_has_no_n():
    frame = patients(70).drop(columns="age")
    result = ssray.analytic(data=ssray.Data(frame, "death", ["sex", "marker"]))
    assert result["estimated"]["interval"][0] < 0.51
    assert "not found at" in told(result)


def test_an_unsure_c_from_a_file_is_still_said_to_come_from_it():
    result = evaluate(
        {"c_statistic_sd": 0.03}, data=ssray.Data(patients(), "death"), n=200, replicates=2
    )
    assert "prevalence and C-statistic came from existing data" in told(result)
