"""The forecasts that spare a search's replicates: the score, and a slow method's twin."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import ks_2samp, norm

import ssray
from ssray.base.quantity import SLOPE
from ssray.results.batches import Request
from ssray.runs.commands import make_run
from ssray.runs.replicates.controls import INCLUSION, SLOW_FITTED, Controls
from ssray.search.forecasts import ByScore, ByTwin, CorrectedShare, corrected_hits
from tests.helpers import CONTINUOUS, SMALL, SURVIVAL, Z, followed_patients, patients, size

LSF = {"name": "lsf", "bootstraps": 20}
RARE = SMALL | {"binary_predictors": 3, "binary_prevalence": 0.03}
SOURCES = {
    "binary": {"scenario": SMALL | {"correlation": 0.3}},
    "strong": {"scenario": {"prevalence": 0.1, "c_statistic": 0.9, "predictors": 5}},
    "rare": {"scenario": RARE},
    "continuous": {"scenario": CONTINUOUS},
    "survival": {"scenario": SURVIVAL | {"predictors": 4, "prevalence": 0.6, "dropout": 0.3}},
    "file": {"data": ssray.Data(patients(), "death")},
    "survival file": {
        "data": ssray.Data(followed_patients(500), "death", time="days", horizon=2000)
    },
    "sampler": {"scenario": SMALL | {"sampler": lambda n, rng: rng.exponential(size=(n, 5))}},
}


@given(st.integers(0, 1000), st.floats(-1, 1), st.booleans())
def test_wrong_forecasts_cost_variance_and_say_so_but_add_no_bias(seed, truthful, scored):
    rng = np.random.default_rng(seed)
    true, likely = rng.beta(4, 1, 20_000), rng.beta(4, 1, (20_000, 8))
    hits = rng.random(true.size) < true
    chance, others = (np.clip(0.5 + truthful * (p - 0.5), 0, 1) for p in (true, likely))
    inclusion = np.clip(chance * (1 - chance), 0.02, 1)
    twin = ByTwin(chance, inclusion, rng.random(true.size) < inclusion)
    score = ByScore(chance, others.mean(axis=1), others.var(axis=1, ddof=1) / 8)
    values = corrected_hits(hits, twin, score if scored else ByScore(*np.full((3, 20_000), np.nan)))
    count = CorrectedShare(0, 0.8, 0).evidence(values)
    assert abs(count.surprise) < Z
    assert 0.16 / count.replicates > 0.9 * values[:, 0].var() / 20_000


@pytest.mark.parametrize("source", SOURCES)
def test_scores_from_the_pool_are_distributed_as_those_of_real_samples(source):
    simulation = make_run("evaluate", SOURCES[source] | {"n": 300}).simulation
    space, keys = simulation.score_space(300, 400_000), range(3000)
    real = space.features(300, [space.sums(simulation.population.draw(k, 300)) for k in keys])
    for own, likely in zip(real, space.likely_features(300, keys), strict=True):
        assert ks_2samp(own, likely[:, ::16].ravel()).pvalue > 2 * norm.sf(Z)


def taught(config, n):
    """A round's controls, and a function that runs replicates under any."""
    run = make_run("size", config)
    plain = Controls.of(run.simulation, run.goals(run.optimal(run.simulation)), 0.02, n)

    def fits(controls, *numbers):
        return controls.run(run.simulation, Request(n, *numbers), controls.quantities).fits[0]

    return plain, plain.next_round([{n: fits(plain, 0, 300)}], n, root_known=True), fits


@pytest.mark.parametrize(
    ("source", "least_gain"), [("binary", 4), ("continuous", 3), ("survival", 2.5), ("file", 3)]
)
def test_the_score_cuts_the_variance_and_estimates_the_same_share(source, least_gain):
    _, controls, fits = taught(SOURCES[source], 400 if source != "continuous" else 250)
    found = fits(controls, 300, 3300)
    hits, estimates = controls.goals[0].hits(found[SLOPE]), controls.told(found)[0][:, 0]
    gaps = estimates - hits
    assert gaps.mean() == pytest.approx(0, abs=Z * gaps.std() / np.sqrt(gaps.size))
    assert hits.var() > least_gain * estimates.var()
    parts = [controls.told(fits(controls, *ends))[0][:, 0] for ends in ((300, 301), (301, 340))]
    np.testing.assert_array_equal(np.concatenate(parts), estimates[:40])


@pytest.mark.parametrize(("scenario", "method"), [(SMALL, LSF), (CONTINUOUS, "ridge")])
def test_a_twinned_round_estimates_what_every_fit_would_give(scenario, method):
    plain, controls, fits = taught({"scenario": scenario, "method": method}, 250)
    every, some = fits(plain, 300, 1100), fits(controls, 300, 1100)
    gaps = controls.told(some)[0][:, 0] - controls.goals[0].hits(every[SLOPE])
    assert gaps.mean() == pytest.approx(0, abs=Z * gaps.std() / np.sqrt(gaps.size))
    fitted = some[SLOW_FITTED] > 0
    assert fitted.mean() < 0.75
    np.testing.assert_array_equal(some[SLOPE][fitted], every[SLOPE][fitted])
    halves = [fits(controls, *ends)[INCLUSION] for ends in ((300, 303), (303, 340))]
    np.testing.assert_array_equal(np.concatenate(halves), some[INCLUSION][:40])


@pytest.mark.parametrize("criterion", ["prap", "median"])
def test_a_controlled_search_agrees_with_a_plain_one_from_far_fewer_replicates(criterion):
    options = {"criterion": criterion, "precision": 0.03, "replicates": 0}
    controlled, plain = (size(SMALL, twin=on, **options) for on in (True, False))
    error = np.hypot(*(np.ptp(one.interval) / 3.92 for one in (controlled, plain)))
    assert controlled.n == pytest.approx(plain.n, abs=Z * error)
    assert 2 * controlled["replicates"] < min(
        plain["replicates"], controlled["equivalent_replicates"]
    )
    assert not {"equivalent_replicates", "twin_replicates"} & set(plain.to_dict())
    assert list(controlled.replicates) == list(plain.replicates)


def test_rare_outliers_turn_the_score_off():
    """With it, answers here varied three times as much as their intervals said."""
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(60_000, 3)), columns=[*"abz"])
    rows.loc[:2, "a"] = [300, -200, 250]
    scenario = {"outcome": "continuous", "r2": 0.3, "effects": [0.3, 1]}
    result = size(scenario, data=ssray.Data(rows, "z"), precision=0.05, replicates=0)
    assert "equivalent_replicates" not in result.to_dict()


def test_a_search_says_what_it_fitted():
    result = size(SMALL, method=LSF, precision=0.05, replicates=20)
    rows = result.replicates
    assert (rows.method == "mle").sum() == result["twin_replicates"] > 0
    assert f"({(rows.method == 'lsf').sum():,} by lsf)" in repr(result)


@pytest.mark.parametrize("precision", [0.4, pytest.param(0.12, marks=pytest.mark.long)])
def test_forecasts_that_tell_nothing_stay_unbiased(precision):
    def forest_like(x, y, rng):
        scale = 1 + rng.normal(0, 2 / np.sqrt(len(y)))
        return lambda rows: scale * np.sqrt(0.3) * (2 * rows[:, 0] - 1)

    def prap(n):  # its slope is 1 / scale, whatever the sample
        return np.diff(norm.cdf([1 / 1.15, 1 / 0.85], 1, 2 / np.sqrt(n)))[0]

    scenario = CONTINUOUS | {"predictors": 1, "binary_predictors": 1, "binary_prevalence": 0.5}
    result = size(scenario, method=forest_like, precision=precision, replicates=0)
    assert result.n == pytest.approx(
        brentq(lambda n: prap(n) - 0.8, 10, 1e4), abs=Z * np.ptp(result.interval) / 3.92
    )
    assert "equivalent_replicates" not in result.to_dict()


@pytest.mark.long
@pytest.mark.parametrize(
    ("scenario", "method", "precision"),
    [
        (SMALL, LSF, 0.08),
        ({"prevalence": 0.5, "c_statistic": 0.75, "predictors": 5}, "ridge", 0.1),
        (SMALL | {"binary_predictors": 3, "binary_prevalence": 0.05}, "mle", 0.05),
        ({"prevalence": 0.2, "c_statistic": 0.9, "predictors": 5}, "mle", 0.03),
        (SURVIVAL | {"predictors": 4}, "mle", 0.05),
    ],
    ids=["lsf", "ridge", "rare binary predictors", "C 0.9", "survival"],
)
def test_the_interval_covers_a_long_plain_search(scenario, method, precision):
    options = {"method": method, "replicates": 0}
    truth = size(scenario, precision=precision / 4, twin=False, seed=1000, **options).n
    found = [size(scenario, precision=precision, seed=seed, **options) for seed in range(200)]
    covered = np.mean([one.interval[0] <= truth <= one.interval[1] for one in found])
    print(f"true n {truth}, mean n {np.mean([one.n for one in found]):.1f}, covered {covered}")
    assert covered >= 0.91
