import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssray.base.quantity import Quantity
from ssray.kernels.sample import observed_sample
from ssray.measures.summary import summarise
from ssray.outcomes import outcome_named
from tests.helpers import FAMILIES, Z, auc


def test_failed_fits_are_unacceptable_rank_worst_and_leave_the_mean():
    values = np.array([0.9, 1.0, 1.1, np.nan, np.nan])
    slope = summarise(values, Quantity("slope"), 1.0, (0.85, 1.15))
    assert (slope.prap, slope.median, slope.mean) == pytest.approx((0.6, 0.9, 1.0))
    assert summarise(values, Quantity("mape"), 0.0, None).median == pytest.approx(1.1)


def test_monte_carlo_errors_match_the_spread_between_runs():
    rng = np.random.default_rng(0)
    runs = [
        summarise(rng.gamma(20, 0.05, 2000), Quantity("slope"), 1.0, (0.85, 1.15))
        for _ in range(400)
    ]
    for name in runs[0].mcse:
        claimed = np.mean([run.mcse[name] for run in runs])
        assert claimed == pytest.approx(
            np.std([getattr(run, name) for run in runs]), rel=Z / np.sqrt(800)
        )


@given(st.integers(0, 10_000))
def test_observed_concordance_counts_every_pair_with_ties(seed):
    rng = np.random.default_rng(seed)
    x, time = rng.integers(0, 5, 40).astype(float), rng.integers(1, 8, 40).astype(float)
    y = np.r_[0.0, 1.0, rng.random(38) < 0.6]
    binary = observed_sample(FAMILIES["binary"], x[:, None], y)
    assert outcome_named("binary").family.observed_measures(binary, x)[0] == pytest.approx(
        auc(x, y)
    )

    sample = observed_sample(FAMILIES["survival"], x[:, None], y, time, 5.0)
    outlives = (time > time[:, None]) | ((time == time[:, None]) & (y == 0))
    expected = ((np.sign(x[:, None] - x) + 1) / 2)[outlives & (y[:, None] > 0)].mean()
    assert outcome_named("survival").family.observed_measures(sample, sample.design[1].copy())[
        0
    ] == pytest.approx(expected)


def test_the_censored_brier_score_recovers_the_uncensored_one():
    rng = np.random.default_rng(1)
    x = rng.normal(size=200_000)
    failure, censoring = rng.exponential(np.exp(0.5 - x)), rng.exponential(1.5, x.size)
    sample = observed_sample(
        FAMILIES["survival"], x[:, None], failure < censoring, np.minimum(failure, censoring)
    )
    eta = sample.units.natural(sample.design)[:, 0] - 0.5
    expected = np.mean(((failure <= 1) + np.expm1(-np.exp(x - 0.5))) ** 2)
    assert outcome_named("survival").family.observed_measures(sample, eta)[1] == pytest.approx(
        expected, abs=Z * 0.3 / np.sqrt(x.size)
    )
