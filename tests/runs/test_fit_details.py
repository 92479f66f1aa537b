"""Standard errors, the calibration curve, instability, and patients with several rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit, logit

import ssray
from ssray.data.bases import Basis
from tests.helpers import Z, logistic_data, reference

ROWS, EFFECTS = reference("formulas_input"), reference("formulas_effects")
COLUMNS = {
    "binary": {"outcome": "death"},
    "continuous": {"outcome": "sbp"},
    "survival": {"outcome": "death", "time": "days"},
}


@pytest.mark.parametrize("outcome", COLUMNS)
def test_standard_errors_are_those_of_r(outcome):
    right = EFFECTS[EFFECTS.outcome == outcome]

    def effects(rows, **options):
        data = ssray.Data(rows, predictors=["age", "crp", "smoke"], **COLUMNS[outcome], **options)
        return pd.DataFrame(ssray.fit(data, outcome=outcome).result["effects"]).T

    plain, robust = effects(ROWS.drop(columns="id")), effects(ROWS, id="id")
    np.testing.assert_allclose(list(plain.standard_error), right.se, rtol=1e-5)
    np.testing.assert_allclose([ends[0] for ends in plain.interval], right.lower, atol=1e-5)
    np.testing.assert_allclose(list(robust.standard_error), right.robust, rtol=1e-5)
    if outcome != "continuous":
        assert plain.ratio["smoke"] == pytest.approx(np.exp(right.estimate.iloc[-1]))


def test_a_shrunken_fit_has_no_standard_errors():
    assert ssray.fit(*logistic_data(0), method="lsf").result["effects"] is None


def test_the_calibration_curve_is_a_spline_fit():
    x = np.random.default_rng(0).normal(size=(2000, 1))
    y = np.random.default_rng(1).random(2000) < expit(x[:, 0] + 0.5 * x[:, 0] ** 2 - 1)
    model = ssray.fit(x, y)
    eta, curve = logit(model.predict(x)), pd.DataFrame(model.result["calibration"])
    spline = Basis("rcs", np.quantile(eta, [0.05, 0.35, 0.65, 0.95]).tolist()).columns
    plain = sm.Logit(y, sm.add_constant(spline(eta))).fit(disp=0)
    expected = plain.predict(sm.add_constant(spline(logit(curve.predicted.to_numpy()))))
    np.testing.assert_allclose(curve.observed, expected, atol=1e-6)
    assert curve.observed[0] > 2 * curve.predicted[0]


def test_instability_against_a_plain_bootstrap():
    (x, y), rng, refits = logistic_data(3, n=300), np.random.default_rng(0), 400
    found = ssray.fit(x, y, replicates=refits, threshold=0.3).result
    x = sm.add_constant(x)
    own = sm.Logit(y, x).fit(disp=0).predict()
    draws = (rng.integers(300, size=300) for _ in range(refits))
    risks = np.array([sm.Logit(y[k], x[k]).fit(disp=0).predict(x) for k in draws])
    moved = found["instability"]
    plain = {"mean_absolute_change": abs(risks - own), "crossing": (risks > 0.3) != (own > 0.3)}
    for name, values in plain.items():
        error = values.mean(axis=1).std() * np.sqrt(2 / refits)
        assert moved[name] == pytest.approx(values.mean(), abs=Z * error)
    top = risks[:, np.argsort(own)[-30:]]
    # A 97.5th percentile has a standard error of 2.67 SDs over the root of the count.
    error = 2.67 * top.std(axis=0).mean() * np.sqrt(2 / refits)
    high = np.quantile(top, 0.975, axis=0).mean()
    assert moved["bands"][-1]["q975"] == pytest.approx(high, abs=Z * error)
    assert not any(name.startswith("probe") for name in found.table)


def noise_on_repeated_patients(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(80, 10))).add_prefix("x")
    return pd.concat([frame.assign(patient_id=range(80), death=rng.integers(2, size=80))] * 5)


@pytest.mark.parametrize("correction", ["bootstrap", "cross_validation"])
@pytest.mark.filterwarnings("ignore:The bootstrap may find too little")
def test_with_an_id_the_correction_is_that_of_one_row_each(correction):
    rows = noise_on_repeated_patients(0)

    def c_statistic(data):
        return ssray.fit(data, replicates=400, correction=correction).validation["c_statistic"]

    with pytest.warns(UserWarning, match="400 rows, 80 patients"):
        flattered = c_statistic(ssray.Data(rows, "death"))
    together = c_statistic(ssray.Data(rows, "death", id="patient_id"))
    single = c_statistic(ssray.Data(rows[:80], "death"))
    reach = Z * np.hypot(together["mcse"], single["mcse"])
    assert together["corrected"] == pytest.approx(single["corrected"], abs=reach)
    assert together["corrected"] < flattered["corrected"] - reach


def test_with_an_id_splits_find_noise_to_be_noise():
    def c_statistic(seed):
        data = ssray.Data(noise_on_repeated_patients(seed), "death", id="patient_id")
        found = ssray.resample(data, n=250, method="ridge", replicates=8, cluster="inline")
        return found["sizes"][0]["methods"]["ridge"]["measures"]["c_statistic"]["mean"]

    values = [c_statistic(seed) for seed in range(8)]
    assert np.mean(values) == pytest.approx(0.5, abs=Z * np.std(values, ddof=1) / np.sqrt(8))


def test_a_size_says_that_it_counts_independent_patients():
    data = ssray.Data(ROWS, "death", ["age", "crp"], id="id")
    assert "260 rows, 130 patients" in ssray.analytic(data=data)["cautions"][0]
