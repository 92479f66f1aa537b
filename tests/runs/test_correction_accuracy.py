"""Corrected measures against the true performance of the fitted model, over many studies."""

from itertools import islice

import numpy as np
import pytest

from ssray.analysis.methods.registry import METHODS, make_method
from ssray.families.logistic import Logistic
from tests.helpers import Z
from tests.runs.validation_studies import studies

pytestmark = pytest.mark.long

_LIGHT = {
    "folds": 3,
    "repeats": 1,
    "bootstraps": 5,
    "estimator": {"n_estimators": 5, "min_samples_leaf": 2},
}
_MARGIN = 0.03


def light(name):
    keys = METHODS[name].declared()
    stated = {key: value for key, value in _LIGHT.items() if key in keys}
    if name == "boosting":  # with its usual leaf of 20, no refit to so few rows could split
        stated["leaf"] = 3
    return make_method({"name": name} | stated)


def bias_of_c(source, strength, label):
    """Studies are added until the bias is two errors inside the margin, or is known closely."""
    errors, tried = [], 0
    while True:
        for found, true in filter(None, islice(source, 100)):
            truth = true["c_statistic"] if strength else 0.5
            # With two events, the folds that hold one can all fail. That leaves no value.
            if not np.isnan(corrected := found.measures["c_statistic"].corrected):
                errors.append(corrected - truth)
        tried += 100
        assert len(errors) > 0.9 * tried
        bias, mcse = np.mean(errors), np.std(errors, ddof=1) / np.sqrt(len(errors))
        if not mcse > _MARGIN / 6 or (mcse < _MARGIN / 3 and abs(bias) + 2 * mcse < _MARGIN):
            print(f"{label} {strength}: {bias:+.3f} ± {mcse:.3f}, {len(errors)} of {tried}")
            return bias


@pytest.mark.parametrize("strength", [0.0, 2.0], ids=["noise", "signal"])
@pytest.mark.parametrize(("n", "p"), [(40, 2), (40, 10), (20, 20), (20, 40)])
@pytest.mark.parametrize("name", METHODS)
def test_the_corrected_c_is_right_on_average(name, n, p, strength):
    source = studies(light(name), "binary", n, p, strength, 10, new=1000)
    assert abs(bias_of_c(source, strength, f"{name} n={n} p={p}")) < _MARGIN


@pytest.mark.parametrize("strength", [0.0, 1.0], ids=["noise", "signal"])
@pytest.mark.parametrize("p", [2, 10])
@pytest.mark.parametrize(
    ("name", "outcome"),
    [*((name, "binary") for name in ("mle", "lsf", "firth", "backward")), ("mle", "survival")],
)
def test_the_bootstrap_is_right_with_the_fewest_events_it_is_chosen_for(name, outcome, p, strength):
    n = 2 * Logistic.enough_for_a_bootstrap * p  # about half have the event
    source = studies(light(name), outcome, n, p, strength, 20, "bootstrap")
    assert abs(bias_of_c(source, strength, f"{name} {outcome} n={n} p={p}")) < _MARGIN


@pytest.mark.parametrize(
    ("name", "outcome", "n", "p", "strength", "correction"),
    [
        ("mle", "binary", 250, 5, 1.0, "bootstrap"),
        ("mle", "survival", 250, 5, 0.7, "bootstrap"),
        ("mle", "continuous", 100, 5, 0.7, "bootstrap"),
        *(
            (name, outcome, 100, 15, strength, "cross_validation")
            for name, outcome in [
                ("mle", "binary"),
                ("mle", "survival"),
                ("mle", "continuous"),
                ("ridge", "binary"),
            ]
            for strength in (0.0, 1.0)
        ),
    ],
)
def test_intervals_cover_the_fitted_models_performance(name, outcome, n, p, strength, correction):
    count, replicates = 400, 100 if correction == "bootstrap" else 30
    source = studies(light(name), outcome, n, p, strength, replicates, new=10_000)
    done = list(islice(source, count))
    assert {found.correction for found, _ in done} == {correction}
    shares = {}
    for measure in done[0][1]:
        pairs = [(found.measures[measure].interval, true[measure]) for found, true in done]
        shares[measure] = np.mean([low <= true <= high for (low, high), true in pairs])
    print(name, outcome, correction, strength, *(f"{k} {v:.3f}" for k, v in shares.items()))
    if name == "ridge":  # its slope can be in the hundreds; the manual gives the coverage
        del shares["slope"]
    # The manual promises about 90% or more.
    assert min(shares.values()) > 0.9 - Z * np.sqrt(0.9 * 0.1 / count)
