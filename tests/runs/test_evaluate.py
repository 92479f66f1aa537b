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
    published,
    reference,
    scenario_of,
)


def slope_of(scenario, n, replicates, **options):
    return evaluate(scenario, n=n, replicates=replicates, **options).measures["slope"]


def assert_reference_slope(method, replicates):
    row = reference("slope_by_method").set_index("method").loc[method]
    ours = slope_of(STRONG, 535, replicates, method=method)
    for name in ("mean", "median", "sd", "prap"):
        error = ours["mcse"][name] * np.sqrt(1 + replicates / row.replicates)
        print(method, name, round(ours[name], 3), row[name])
        assert ours[name] == pytest.approx(row[name], abs=Z * error + 0.0005), name


REPLICATES = {"mle": 10_000, "lsf": 1000, "ridge": 1500, "modified_ridge": 500, "lasso": 200}


@pytest.mark.parametrize("method", ["mle", "ridge", "lasso"])
def test_the_slope_by_method(method):
    assert_reference_slope(method, REPLICATES[method])


@pytest.mark.long
@pytest.mark.parametrize("method", REPLICATES)
def test_the_slope_by_method_closely(method):
    assert_reference_slope(method, 10 * REPLICATES[method])


def test_the_other_measures_match_an_independent_simulation():
    measures = evaluate(STRONG, n=535, replicates=4000).measures
    expected = {
        "c_statistic": ("0.8415", "0.004"),
        "mape": ("0.0385", "0.008"),
        "brier": ("0.1157", "0.002"),
        "net_benefit": ("0.1036", "0.002"),
        "sensitivity": ("0.757", "0.031"),
    }
    for name, figures in expected.items():
        for statistic, figure in zip(("mean", "sd"), figures, strict=True):
            rounding = 0.5 * 10.0 ** (2 - len(figure))
            tolerance = Z * np.sqrt(2) * measures[name]["mcse"][statistic] + rounding
            assert measures[name][statistic] == pytest.approx(float(figure), abs=tolerance)


def test_survival_matches_coxph_in_r():
    ours = slope_of(SURVIVAL, 700, 6000)
    for name, value, rounding in (("mean", 0.942, 5e-4), ("sd", 0.072, 5e-4), ("prap", 0.90, 5e-3)):
        assert ours[name] == pytest.approx(
            value, abs=Z * np.sqrt(2) * ours["mcse"][name] + rounding
        )


# The paper's tables are noisy. These tolerances are what an independent implementation reached.
@pytest.mark.long
def test_table_s2():
    for row in published("table_s2").itertuples():
        ours = slope_of("paper", row.n, 6000)
        assert ours["mean"] == pytest.approx(row.mean_slope, abs=0.01)
        assert ours["prap"] == pytest.approx(row.prap, abs=0.03)
        assert ours["sd"] == pytest.approx(row.sd_sim, abs=0.015)


@pytest.mark.long
def test_table_s1():
    for row in published("table_s1").itertuples():
        for n, median in (
            (row.n_orig, row.median_slope_at_n_orig),
            (row.n_adj, row.median_slope_at_n_adj),
        ):
            assert slope_of(scenario_of(row), n, 6000)["median"] == pytest.approx(median, abs=0.02)


@pytest.mark.long
def test_table_s3():
    for row in published("table_s3").itertuples():
        ours = slope_of(scenario_of(row), row.n_prap, 6000)
        assert ours["mean"] == pytest.approx(row.mean_slope, abs=0.02)
        assert ours["sd"] == pytest.approx(row.sd_sim, abs=0.008)
        assert ours["prap"] == pytest.approx(0.8, abs=0.035)


def test_survival_where_nearly_everyone_has_the_event():
    result = evaluate(SURVIVAL | {"prevalence": 0.999, "dropout": 0.5}, n=300, replicates=20)
    assert result.failed_fits == 0
    assert result["threshold"] < 1


def test_methods_share_samples_and_do_not_disturb_each_other():
    together = evaluate(SMALL, n=200, replicates=30, method=["mle", "lsf", "ridge"])
    rows = together.replicates.set_index(["method", "replicate"])
    alone = evaluate(SMALL, n=200, replicates=20, method="ridge").replicates
    np.testing.assert_array_equal(rows.slope["ridge"][:20], alone.slope)
    np.testing.assert_allclose(rows.slope["lsf"] * rows.shrinkage["lsf"], rows.slope["mle"])
    tuning = together.methods["ridge"]["tuning"]
    assert tuning["median"] == rows["lambda"]["ridge"].median()
    assert 0 < tuning["at_grid_end"] < 1


def test_individual_risks():
    result = evaluate(SMALL, n=300, individual={"risk": 0.4}, threshold=0.33)
    person, risks = result.measures["individual_risk"], result.replicates.individual_risk
    assert person["optimal"] == 0.4
    assert person["wrong_side"] == (risks <= 0.33).mean() > 0.05
    curve = result["risk_curve"]
    assert all(point["q025"] < point["true_risk"] < point["q975"] for point in curve)
    worst = max(curve, key=lambda point: point["wrong_side"])
    assert worst == min(curve, key=lambda point: abs(point["true_risk"] - 0.33))


@pytest.mark.parametrize(
    ("scenario", "options", "listed"),
    [
        (SURVIVAL, {"method": "sklearn"}, "use method=forest"),
        (CONTINUOUS, {"method": "firth"}, "backward, forest, boosting, sklearn"),
        (CONTINUOUS, {"criterion": {"measure": "brier", "upper": 1}}, "r2, mse, mape"),
        (SURVIVAL, {"criterion": {"measure": "net_benefit", "lower": 0}}, "c_statistic, mape"),
    ],
)
def test_what_does_not_apply_is_refused_with_what_does(scenario, options, listed):
    with pytest.raises(ssray.InputError, match=listed):
        evaluate(scenario, n=100, **options)


@pytest.mark.parametrize(
    ("scenario", "methods"),
    [
        (CONTINUOUS, ["lsf", "ridge", "modified_ridge", "lasso", "modified_lasso"]),
        (SURVIVAL, ["lsf", "ridge", "modified_ridge"]),
    ],
)
def test_shrinkage_lifts_the_slope_for_other_outcomes(scenario, methods):
    rows = evaluate(scenario, n=200, replicates=25, method=["mle", *methods]).replicates
    slopes = rows.pivot(index="replicate", columns="method", values="slope")
    assert (slopes[methods].sub(slopes["mle"], axis=0) > 0).mean().min() > 0.9
