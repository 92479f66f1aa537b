import pytest
from hypothesis import given
from hypothesis import strategies as st

import ssray
from ssray.formulas.pavlou import slope_sd
from tests.helpers import STRONG, published, reference, scenario_of


def analytic(scenario, criterion="prap"):
    return ssray.analytic(scenario, criterion=criterion).analytic


@pytest.mark.parametrize(
    "row", reference("riley_criteria").to_dict("records"), ids=lambda r: r["n"]
)
def test_riley_matches_pmsampsize(row):
    row = {key: value for key, value in row.items() if value == value}
    sizes = [row.pop(key) for key in ("n1", "n2", "n3", "n4") if key in row]
    n = row.pop("n")
    # pmsampsize simulates R² from C; at prevalence 0.1 and C 0.7 its standard error is 0.9%.
    tolerance = 0.015 if "c_statistic" in row else 0.0
    block = analytic(row)
    assert block["riley_criteria"] == pytest.approx(sizes, rel=tolerance)
    assert block["riley"] == pytest.approx(n, rel=tolerance)


def test_table_s1():
    for row in published("table_s1").itertuples():
        block = analytic(scenario_of(row), "median")
        assert block["c_adj"] == pytest.approx(row.c_adj, abs=0.0015)
        assert abs(block["riley_criteria"][0] - row.n_orig) <= 0.015 * row.n_orig + 5
        assert abs(block["pavlou"] - row.n_adj) <= 0.015 * row.n_adj + 5


def test_the_approximate_sd_in_table_s3():
    for row in published("table_s3").itertuples():
        ours = slope_sd(row.prevalence, row.c_statistic, row.n_prap, row.mean_slope)
        assert ours == pytest.approx(row.sd_approx, abs=0.001)


def test_pavlou_matches_an_independent_solution():
    assert analytic("paper")["pavlou"] == pytest.approx(2533, abs=1)
    assert analytic(STRONG)["pavlou"] == pytest.approx(634, abs=1)


@given(st.integers(1, 999), st.floats(0.51, 0.99), st.integers(1, 999))
def test_sizes_ignore_which_outcome_is_the_event_and_rileys_grow_with_predictors(per_mille, c, p):
    one, mirrored, larger = (
        analytic({"prevalence": share / 1000, "c_statistic": c, "predictors": count})
        for share, count in ((per_mille, p), (1000 - per_mille, p), (per_mille, p + 1))
    )
    assert one == mirrored
    assert one["refined"] > 0
    assert larger["riley"] >= one["riley"]


def test_a_target_with_no_root_has_no_formula():
    block = analytic("paper", {"name": "prap", "lower": 0.7, "upper": 0.9})
    assert (block["pavlou"], block["refined"]) == (None, None)


def test_rileys_survival_size_goes_from_c_by_roystons_d():
    stated = {"outcome": "survival", "c_statistic": 0.8, "predictors": 10}
    times = {"rate": 0.025, "mean_follow_up": 4, "timepoint": 2}
    for share in ({"prevalence": 0.1}, times, times | {"prevalence": 0.5}):
        assert analytic(stated | share)["riley"] == 996  # by hand, from Riley et al., part II
