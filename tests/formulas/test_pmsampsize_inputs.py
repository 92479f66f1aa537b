"""The inputs that pmsampsize's users hold."""

import pytest

import ssray
from tests.helpers import evaluate, reference, size, told

KEYS = {
    "nagrsquared": "nagelkerke",
    "rsquared": "r2",
    "parameters": "predictors",
    "meanfup": "mean_follow_up",
    "intercept": "mean",
    "mmoe": "margin",
    **{name: name for name in ("prevalence", "rate", "timepoint", "sd")},
}
OUTCOMES = {"b": "binary", "c": "continuous", "s": "survival"}
ROWS = [row.dropna() for _, row in reference("pmsampsize_inputs").iterrows()]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["row"])
def test_riley_is_pmsampsize(row):
    scenario = {ours: row[theirs] for theirs, ours in KEYS.items() if theirs in row}
    criterion = {"name": "mean", "target": row.shrinkage}
    result = ssray.analytic(scenario | {"outcome": OUTCOMES[row.type]}, criterion=criterion)
    assert result.analytic["riley"] == row.get("n_with_unrounded_r2", row.get("n4_intended"))
    if "max_r2" in row:  # pmsampsize rounds the events of 10,000 people up
        assert result["implied"]["r2_largest"] == pytest.approx(row.max_r2, abs=1e-4)
        assert result["implied"]["events_per_parameter"] == pytest.approx(
            row.per_parameter, rel=0.07
        )


def test_nagelkerkes_typed_as_cox_snells_is_pointed_out():
    scenario = {"prevalence": 0.048, "predictors": 108}
    right, wrong = (ssray.analytic(scenario | {key: 0.15}) for key in ("nagelkerke", "r2"))
    assert (right.analytic["riley"], right["cautions"]) == (pytest.approx(19_700, rel=0.005), [])
    assert "scenario.nagelkerke" in wrong["cautions"][0]


@pytest.mark.parametrize("outcome", ["binary", "survival"])
@pytest.mark.parametrize(
    ("key", "field"), [("r2", "r2_cox_snell"), ("nagelkerke", "r2_nagelkerke")]
)
def test_a_simulation_from_either_r2_is_that_from_its_c(outcome, key, field):
    scenario, options = {"outcome": outcome, "prevalence": 0.3, "predictors": 5}, {"precision": 0.3}
    by_c = size(scenario | {"c_statistic": 0.78}, **options)
    by_r2 = size(scenario | {key: by_c["implied"][field]}, **options)
    assert (by_r2.n, by_r2.warnings) == (by_c.n, by_c.warnings)
    assert "R²" in told(by_r2)


def test_only_the_formulas_take_the_rarest_outcomes_and_recurrent_events():
    rare = {"prevalence": 0.0001, "c_statistic": 0.75, "predictors": 10}
    found, tenfold = (ssray.analytic(rare | {"prevalence": p}).analytic for p in (0.0001, 0.001))
    for name in ("riley", "pavlou", "refined"):
        assert found[name] == pytest.approx(10 * tenfold[name], rel=0.01)
    with pytest.raises(ssray.InputError, match="ssray analytic"):
        evaluate(rare, n=1000)
    times = {"outcome": "survival", "rate": 0.6, "timepoint": 1, "mean_follow_up": 2}
    result = ssray.analytic(times | {"nagelkerke": 0.15, "predictors": 10})
    assert "1.2 events a person" in result["cautions"][0]


@pytest.mark.parametrize(
    ("word", "key"),
    [
        ("nagrsquared=0.15", "scenario.nagelkerke"),
        ("scenario.phi=0.1", "scenario.prevalence"),
        ("l_s=0.9", "criterion.lower"),
        ("mmoe=1.1", "scenario.margin"),
    ],
)
def test_an_argument_from_r_is_answered_with_our_key(word, key, cli):
    done = cli("analytic", word)
    assert (done.status, f"use {key}" in done.err) == (2, True)


def test_a_survival_r2_above_rileys_ceiling_is_not_said_to_be_below_it():
    scenario = {"outcome": "survival", "prevalence": 0.5, "c_statistic": 0.95, "predictors": 3}
    result = ssray.evaluate(scenario, n=100, replicates=2, cluster="inline")
    assert result["implied"]["r2_cox_snell"] > result["implied"]["r2_largest"]
    assert result["implied"].get("r2_nagelkerke") is None
    assert "of at most" not in repr(result)
