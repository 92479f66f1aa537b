import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ssray.kernels import draws, elementary, linalg, streams
from tests.helpers import Z


@numba.njit
def _elementary(x):
    return elementary.exp(x), elementary.log(abs(x) + 1e-300), elementary.sine_cosine(x / 450)


@given(st.floats(-700, 700))
def test_series_match_the_library(x):
    exp, log, (sine, cosine) = _elementary(x)
    assert exp == pytest.approx(np.exp(x), rel=1e-12)
    assert log == pytest.approx(np.log(abs(x) + 1e-300), rel=1e-13, abs=1e-13)
    assert (sine, cosine) == pytest.approx((np.sin(x / 450), np.cos(x / 450)), abs=1e-12)


@given(st.integers(1, 80), st.integers(1, 1200))
def test_products_match_numpy(predictors, n):
    rng = np.random.default_rng(n)
    design = np.vstack([np.ones(n), rng.normal(size=(predictors, n))])
    weights, beta = rng.random(n), rng.normal(size=predictors + 1)
    eta, projected = np.empty(n), np.empty(predictors + 1)
    linalg.combine(design, beta, eta)
    linalg.project(design, weights, projected)
    np.testing.assert_allclose(eta, beta @ design, atol=1e-10)
    np.testing.assert_allclose(projected, design @ weights, atol=1e-10)
    expected = np.tril(design * weights @ design.T)
    np.testing.assert_allclose(linalg.gram(design, weights, False), expected, atol=1e-9)
    rough = linalg.gram(design, weights, True)
    np.testing.assert_allclose(rough, expected, atol=1e-5 * abs(expected).max())


def test_normal_draws_are_normal_into_the_tails():
    z = draws.normal_design(streams.substream(1, 0), 1, 4_000_001)[1]
    assert stats.kstest(z, "norm").pvalue > 1e-4
    expected = 2 * stats.norm.sf(4) * z.size
    assert abs((np.abs(z) > 4).sum() - expected) < Z * np.sqrt(expected)


def test_columns_and_neighbouring_streams_are_independent():
    n = 200_000
    columns = np.vstack([draws.normal_design(streams.substream(7, k), 4, n)[1:] for k in range(3)])
    correlation = np.corrcoef(np.vstack([columns, columns**2]))
    # 276 pairs, so the largest is allowed one standard error more.
    assert np.abs(correlation - np.eye(24)).max() < (Z + 1) / np.sqrt(n)


def test_bootstrap_counts_are_multinomial():
    counts = np.empty(100_000)
    streams.fill_counts(3, counts)
    assert counts.sum() == counts.size
    assert abs((counts == 0).mean() - np.exp(-1)) < Z * 0.5 / np.sqrt(counts.size)
