"""What a file cannot pin down: the pattern of its effects, and its C."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import ssray
from ssray.runs.commands import make_run
from tests.helpers import ROOT, Z, evaluate, patients, size

SPARSE = ssray.Data(ROOT / "tests/data/cases/sparse_pilot.csv", "y")  # only x1 to x3 matter
STATED = {"prevalence": 0.3, "c_statistic": 0.75}


def in_doubt(result):
    return any("takes the effects fitted to" in note for note in result["cautions"])


@pytest.mark.parametrize(("method", "cautioned"), [("mle", False), ("backward", True)])
def test_a_small_pilots_effects_are_doubted_where_the_method_depends_on_them(method, cautioned):
    result = evaluate(STATED, data=SPARSE, method=method, n=1000, replicates=2)
    assert in_doubt(result) == cautioned


def test_stated_effects_are_not_in_doubt():
    scenario = STATED | {"effects": [1, 1, 1], "noise_predictors": 17}
    assert not in_doubt(evaluate(scenario, data=SPARSE, method="backward", n=1000, replicates=2))


def test_the_effects_of_a_large_file_are_not_in_doubt():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(5000, 4)), columns=[*"abcd"])
    frame["y"] = 1 * (rng.random(5000) < expit(frame.a + frame.b))
    assert not in_doubt(evaluate(data=ssray.Data(frame, "y"), method="lasso", n=300, replicates=2))


@pytest.mark.parametrize("precision", [0.2, pytest.param(0.025, marks=pytest.mark.long)])
@pytest.mark.long
def test_a_size_shows_how_far_other_effects_move_it(precision):
    """With the effects that made the file, an independent simulation needs about 1,030."""
    result = size(STATED, data=SPARSE, method="backward", precision=precision, replicates=0)
    rough = min(2 * precision, 0.2)
    assert result.n == pytest.approx(1359, rel=Z * np.hypot(precision, 0.02) / 1.96)
    assert result["n_by_effects"]["fewest"] == pytest.approx(1030, rel=Z * rough / 1.96)
    assert any("With effects for x1 and x2 alone, n is about" in note for note in result.warnings)


@pytest.mark.parametrize(("rows", "cautioned"), [(400, True), (20_000, False)])
def test_the_sizes_at_a_files_limits_of_c_lie_either_side_of_its_n(rows, cautioned):
    result = size(data=ssray.Data(patients(rows), "death"), precision=0.1, replicates=0)
    at_lower, at_upper = result["estimated"]["n_at_limits"]
    assert at_lower > result.n > at_upper
    assert any("is an estimate from" in note for note in result["cautions"]) == cautioned


def test_a_note_keeps_its_fact_its_advice_and_its_key_apart():
    config = {"scenario": STATED, "data": SPARSE, "method": "backward", "n": 1000}
    note = pickle.loads(
        pickle.dumps(make_run("evaluate", config).effects_in_doubt(1000).note([], 9))
    )
    assert (note.key, note) == ("scenario.effects", f"{note.fact} {note.advice}")
    assert ("scenario.effects" in note.fact, "scenario.effects" in note.advice) == (False, True)
