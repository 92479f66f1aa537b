"""Every method ends a hard sample in a counted failure or a valid fit."""

import numpy as np
import pytest
from scipy.special import expit

import ssray
from ssray.analysis.methods.registry import METHODS, make_method
from ssray.kernels import codes
from ssray.kernels.sample import observed_sample
from tests.helpers import FAMILIES, SMALL, evaluate, logistic_data

UNPENALISED = {"mle", "lsf"}
PENALTIES = {"ridge", "lasso", "elastic_net"}
CROSS_VALIDATED = PENALTIES | {f"modified_{name}" for name in PENALTIES}


def hard_sample(case):
    x, y = logistic_data(0, *((30, 50) if case == "p > n" else (100, 4)))
    events = {"five events": 5, "two events": 2, "one event": 1, "no event": 0}
    if case in events:
        y = np.arange(100) < events[case]
    elif case == "separation":
        y = x[:, 0] > np.median(x[:, 0])
    elif case == "constant column":
        x[:, 1] = 0.1
    elif case == "all constant":
        x[:] = 0.1
    return x, y.astype(float)


MUST_FAIL = {
    "five events": set(),
    "two events": set(),
    "one event": PENALTIES,
    "no event": set(METHODS),
    "separation": set(),
    "constant column": set(),
    "all constant": CROSS_VALIDATED | {"lsf"},
    "p > n": set(),
}
MUST_FIT = {
    "five events": {"mle", "firth", "ridge", "lasso"},
    "separation": set(METHODS),
    "constant column": set(METHODS),
    "p > n": CROSS_VALIDATED | UNPENALISED,
}
SEPARATES = {
    "separation": UNPENALISED,
    **dict.fromkeys(("constant column", "all constant", "p > n"), UNPENALISED | {"firth"}),
}


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("case", MUST_FAIL)
def test_binary(case, name):
    sample = observed_sample(FAMILIES["binary"], *hard_sample(case))
    fit = make_method(name).fit(sample, 1)
    either = "event" in case or name == "backward"  # it may drop what separates
    assert (fit.separated is not None) == (name in SEPARATES.get(case, ())) or either
    if name in SEPARATES.get(case, ()):
        assert make_method({"name": name, "separation": "fail"}).fit(sample, 1).failure
    if fit.failure:
        assert fit.failure in codes.FAILURES
        assert name not in MUST_FIT.get(case, ())
        return
    assert name not in MUST_FAIL[case]
    eta = fit.eta(sample.design)
    assert np.isfinite(eta).all()
    if not METHODS[name].flexible:  # a free intercept makes the mean risk the prevalence
        assert expit(eta).mean() == pytest.approx(sample.y.mean(), abs=1e-4)
    if case == "constant column" and fit.coefficients is not None:
        assert fit.coefficients[2] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("name", ["mle", "lsf", "ridge", "modified_ridge", "lasso", "elastic_net"])
@pytest.mark.parametrize("case", ["no event", "p > n", "constant column", "separation"])
def test_survival(case, name):
    x, y = hard_sample(case)
    time = x[:, 0].max() + 1 - x[:, 0] if case == "separation" else 1.0 + np.arange(len(y))
    sample = observed_sample(FAMILIES["survival"], x, y, time, time.max())
    fit = make_method(name).fit(sample, 1)
    assert bool(fit.failure) == (case == "no event")
    assert (fit.separated is not None) == (name in UNPENALISED and case != "no event")
    assert fit.failure or np.isfinite(fit.coefficients).all()


def test_failed_fits_are_counted_everywhere():
    method = {"name": "mle", "separation": "fail"}
    result = evaluate(SMALL | {"prevalence": 0.05}, n=30, replicates=400, method=method)
    rows = result.replicates
    assert 100 < result.failed_fits == (rows.failure != "").sum() == rows.slope.isna().sum()
    assert sum(result.methods["mle"]["failures"].values()) == result.failed_fits
    assert result.measures["slope"]["prap"] == rows.slope.between(0.85, 1.15).sum() / 400
    assert f"{result.failed_fits} of 400" in result.warnings[0]


def test_fit_says_why_it_cannot():
    with pytest.raises(ssray.InputError, match="separation"):
        ssray.fit(*hard_sample("separation"), method={"name": "mle", "separation": "fail"})
