"""Two-phase sampling in a search for a slow method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm
from ssray.runs.replicates.twin import INCLUSION, SLOW_FITTED, Twinned
from ssray.search.twin import CorrectedShare, corrected_hits

import ssray
from ssray.base.quantity import SLOPE
from ssray.results.batches import Request
from ssray.runs.commands import make_run
from tests.helpers import CONTINUOUS, SMALL, Z, size

LSF = {"name": "lsf", "bootstraps": 50}


@given(st.integers(0, 1000), st.floats(-1, 1))
def test_a_wrong_forecast_costs_variance_and_says_so_but_adds_no_bias(seed, truthful):
    rng = np.random.default_rng(seed)
    true = rng.beta(4, 1, 20_000)
    hits, chance = rng.random(true.size) < true, np.clip(0.5 + truthful * (true - 0.5), 0, 1)
    inclusion = np.clip(chance * (1 - chance), 0.02, 1)
    values = corrected_hits(hits, chance, inclusion, rng.random(true.size) < inclusion)
    count = CorrectedShare(0, 0.8, 0).evidence(values)
    assert abs(count.surprise) < Z
    assert 0.16 * count.inflation > 0.9 * values[:, 0].var()


@pytest.mark.parametrize(
    ("scenario", "method", "most"),
    [(SMALL, LSF, 0.5), (SMALL | {"binary_predictors": 3}, LSF, 0.5), (CONTINUOUS, "ridge", 0.6)],
)
def test_a_twinned_round_estimates_what_every_fit_would_give(scenario, method, most):
    run = make_run("size", {"scenario": scenario, "method": method})
    (goal,) = run.goals(run.optimal(run.simulation))

    def fits(twinned, request):
        return twinned.run(request, twinned.quantities).fits[0]

    plain = Twinned(run.simulation, [goal])
    twinned = plain.next_round([{250: fits(plain, Request(250, 0, 300))}], 250)
    later = Request(250, 300, 1300)
    every, some = fits(plain, later), fits(twinned, later)
    estimates, _, added = twinned.told(some)[0].T
    assert estimates.mean() == pytest.approx(
        goal.hits(every[SLOPE]).mean(), abs=Z * np.sqrt(added.mean() / 1000)
    )
    fitted = some[SLOW_FITTED] > 0
    assert fitted.mean() < most
    np.testing.assert_array_equal(some[SLOPE][fitted], every[SLOPE][fitted])
    halves = [fits(twinned, Request(250, *ends))[INCLUSION] for ends in ((300, 303), (303, 340))]
    np.testing.assert_array_equal(np.concatenate(halves), some[INCLUSION][:40])


def test_a_search_says_what_it_fitted_and_agrees_with_a_plain_one():
    twinned, plain = (size(SMALL, method=LSF, precision=0.06, twin=on) for on in (True, False))
    error = np.hypot(*(np.ptp(one.interval) / 3.92 for one in (twinned, plain)))
    assert twinned.n == pytest.approx(plain.n, abs=Z * error)
    rows = twinned.replicates
    assert (rows.method == "mle").sum() == twinned["twin_replicates"] > len(rows) / 2
    assert f"({(rows.method == 'lsf').sum():,} by lsf)" in repr(twinned)
    assert "twin_replicates" not in plain.to_dict()


def test_a_twin_that_tells_nothing_stays_unbiased_and_cheap():
    def forest_like(x, y, rng):
        scale = 1 + rng.normal(0, 2 / np.sqrt(len(y)))
        return lambda rows: scale * np.sqrt(0.03) * rows.sum(axis=1)

    def prap(n):  # its slope is 1 / scale, whatever the sample
        return np.diff(norm.cdf([1 / 1.15, 1 / 0.85], 1, 2 / np.sqrt(n)))[0]

    result = ssray.size(CONTINUOUS, method=forest_like, precision=0.12, cluster="inline")
    assert result.n == pytest.approx(
        brentq(lambda n: prap(n) - 0.8, 10, 1e4), abs=Z * np.ptp(result.interval) / 3.92
    )
    assert result.to_dict().get("twin_replicates", 0) < 0.8 * result["replicates"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("scenario", "method"),
    [
        (SMALL, LSF),
        ({"prevalence": 0.5, "c_statistic": 0.7, "predictors": 10}, "ridge"),
        (SMALL | {"binary_predictors": 3, "binary_prevalence": 0.1}, "mle"),
    ],
    ids=["lsf", "ridge", "binary predictors"],
)
def test_the_interval_covers_a_long_run_without_the_twin(scenario, method):
    truth = size(scenario, method=method, precision=0.02, twin=False, seed=1000).n
    found = [
        size(scenario, method=method, precision=0.08, replicates=2, seed=k) for k in range(200)
    ]
    covered = np.mean([one.interval[0] <= truth <= one.interval[1] for one in found])
    print(
        f"{method}: true n {truth}, mean n {np.mean([one.n for one in found]):.1f}, covered "
        f"{covered}"
    )
    assert covered >= 0.91
