"""A truth can be a function. An observation or a step needs one class and a place in a list."""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

import ssray
from ssray.analysis.methods.registry import METHODS
from ssray.analysis.steps import STEPS
from ssray.analysis.steps.step import Step
from ssray.kernels.streams import uniforms
from ssray.observation import OBSERVATIONS
from ssray.observation.observation import Observation
from ssray.outcomes import binary
from ssray.population.scenario import Scenario
from ssray.runs.commands import make_run
from ssray.settings.keys import FLAG, key, whole
from tests.helpers import SMALL, SURVIVAL, Z, auc, evaluate, patients, told


def square(x):
    return x.sum(axis=1) + 2 * x[:, 0] ** 2


@dataclass(frozen=True)
class Blank(Observation):
    words = "predictor {blank} left blank"
    blank: int = key(0, whole(0, 5), "a predictor that is never recorded")

    def seen(self, sample, key):
        sample.design[self.blank] = 0.0
        return sample


@dataclass(frozen=True)
class Halve(Step):
    words = "dropping a random half of the rows"
    halve: bool = key(False, FLAG, "fit a random half of the rows")
    seen = []  # noqa: RUF012

    def fit(self, sample, key, rest):
        self.seen.append(sample.n)
        return rest(sample.take(np.argsort(uniforms(key, sample.n))[: sample.n // 2]))


@pytest.fixture(autouse=True)
def _listed():
    lists = {Blank: OBSERVATIONS, Halve: STEPS}
    for piece, pieces in lists.items():
        pieces.append(piece)
    Halve.seen.clear()
    yield
    for piece, pieces in lists.items():
        pieces.remove(piece)


HALVED = {"name": "mle", "halve": True}


@pytest.mark.parametrize("scenario", [SMALL, SURVIVAL], ids=["binary", "survival"])
def test_half_the_rows_do_as_well_as_a_study_of_half_the_size(scenario):
    halved = evaluate(scenario, n=600, method=HALVED, replicates=400)
    one, other = (
        result.measures["slope"] for result in (halved, evaluate(scenario, n=300, replicates=400))
    )
    for name in ("mean", "sd"):
        error = np.hypot(one["mcse"][name], other["mcse"][name])
        assert one[name] == pytest.approx(other[name], abs=Z * error)
    assert halved["config"]["method"] == HALVED
    assert "after dropping a random half" in told(halved)


def test_whatever_resamples_repeats_the_steps_and_coefficients_are_kept():
    data = ssray.Data(patients(300), "death")
    model = ssray.fit(data, method=HALVED, replicates=10, correction="cross_validation")
    # The fit itself, ten bootstrap samples and ten folds.
    assert sorted(Halve.seen) == [270] * 10 + [300] * 11
    assert len(model.coefficients) == 6
    assert model.result.to_dict().get("effects") is None  # Wald's errors ignore a step


def test_a_truth_with_a_square_has_the_stated_numbers_and_caps_a_linear_model():
    options = {"scenario": ssray.Scenario(**SMALL, truth=square), "n": 20_000, "replicates": 4}
    sample = make_run("evaluate", options).simulation.population.draw(0, 400_000)
    x, y = sample.design[1:], sample.y
    # At this size the standard errors of a share and of C are below 0.001.
    assert y.mean() == pytest.approx(0.3, abs=Z * 0.001)
    assert auc(x.sum(axis=0) + 2 * x[0] ** 2, y) == pytest.approx(0.8, abs=Z * 0.001)
    linear = sm.Logit(y, sample.design.T).fit(disp=0).params @ sample.design
    result = evaluate(**options)
    assert result.measures["c_statistic"]["mean"] == pytest.approx(auc(linear, y), abs=Z * 0.002)
    assert result.measures["brier"]["mean"] == pytest.approx(
        np.mean((y - expit(linear)) ** 2), abs=Z * 0.001
    )
    assert "The true model was a supplied function" in told(result)


def test_a_blanked_predictor_is_lost_to_the_fit_and_not_to_the_truth():
    result = evaluate(SMALL | {"blank": 1}, n=20_000, replicates=4)
    sample = make_run("evaluate", {"scenario": SMALL, "n": 9}).simulation.population.draw(
        0, 400_000
    )
    c = result.measures["c_statistic"]
    assert c["optimal"] == 0.8
    assert c["mean"] == pytest.approx(auc(sample.design[2:].sum(axis=0), sample.y), abs=Z * 0.001)


def test_a_command_that_simulates_nothing_says_that_a_piece_has_no_effect():
    warnings = ssray.analytic(SMALL | {"blank": 1}).warnings
    assert "scenario.blank has no effect on `ssray analytic`." in warnings


@pytest.mark.parametrize("command", ["size", "validation"])
def test_an_outcome_with_formulas_alone_points_to_them(command, monkeypatch):
    monkeypatch.setattr(binary, "OUTCOME", replace(binary.OUTCOME))
    for part in ("simulator", "validator"):
        monkeypatch.setitem(sys.modules, f"{binary.__name__}.{part}", None)
    assert ssray.analytic(SMALL).analytic["riley"] > 0
    with pytest.raises(ssray.InputError, match="`ssray analytic` gives its formulas"):
        make_run(command, {"scenario": SMALL})


def test_no_piece_takes_a_key_that_its_group_already_has():
    groups = {"scenario": [Scenario, *OBSERVATIONS]}
    groups |= {name: [method, *STEPS] for name, method in METHODS.items()}
    for kinds in groups.values():
        keys = [name for kind in kinds for name in kind.declared()]
        assert len(keys) == len(set(keys))


def test_a_result_names_the_steps_of_several_methods_and_what_the_formulas_ignore():
    several = evaluate(SMALL, n=300, method=[HALVED, "firth"], replicates=2)
    assert "after dropping a random half" in repr(several)
    searched = ssray.size(SMALL, method=HALVED, precision=0.4, replicates=0, cluster="inline")
    assert "ignore this one's design and analysis" in repr(searched)
