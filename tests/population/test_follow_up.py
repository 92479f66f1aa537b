"""A survival population has a time scale: the file's own, or the stated one."""

import numpy as np
import pytest
from statsmodels.duration.survfunc import SurvfuncRight

import ssray
from ssray.runs.commands import make_run
from tests.helpers import SURVIVAL, Z, evaluate, followed_patients, harrell_by_sampling

FRAME = followed_patients(6000)


def from_file(horizon, scenario=None, **options):
    data = ssray.Data(FRAME, "death", ["age", "sex", "marker"], time="days", horizon=horizon)
    return {"scenario": scenario, "data": data, "n": 400, "replicates": 50, **options}


@pytest.mark.parametrize("scenario", [None, {"dropout": 0}, {"dropout": 0.6}], ids=str)
@pytest.mark.parametrize("horizon", [700, 3000])
def test_the_risk_at_the_horizon_is_the_files_whatever_the_censoring(horizon, scenario):
    curve = SurvfuncRight(FRAME.days, FRAME.death)
    place = np.searchsorted(curve.surv_times, horizon, "right") - 1
    result = evaluate(**from_file(horizon, scenario))
    risk = result.measures["mean_risk"]
    assert risk["optimal"] == pytest.approx(
        1 - curve.surv_prob[place], abs=curve.surv_prob_se[place]
    )
    assert risk["mean"] == pytest.approx(risk["optimal"], abs=Z * risk["mcse"]["mean"])
    assert result["follow_up"]["censoring"] == ("dropout" if scenario else "data")
    assert (result["scenario"]["prevalence"] == FRAME.death.mean()) == (scenario is None)


@pytest.mark.parametrize(
    "scenario", [None, {"dropout": 0.6}, {"prevalence": 0.1, "c_statistic": 0.85}], ids=str
)
def test_a_large_sample_has_the_events_and_c_that_the_result_states(scenario):
    run = make_run("evaluate", from_file(700, scenario))
    population = run.simulation.population
    sample = population.draw(3, 1_000_000)
    assert sample.y.mean() == pytest.approx(run.scenario.prevalence, abs=Z * 0.0005)
    c = harrell_by_sampling(population.truth.eta(sample.design), sample.time, sample.y, 8_000_000)
    assert c == pytest.approx(run.scenario.c_statistic, abs=0.003)


def test_no_dropout_is_another_run_than_the_files_censoring():
    runs = [make_run("evaluate", from_file(700, scenario)) for scenario in (None, {"dropout": 0})]
    assert runs[0].fingerprint != runs[1].fingerprint
    assert runs[1].scenario.prevalence > runs[0].scenario.prevalence + 0.1


def test_a_stated_horizon_moves_risks_and_leaves_the_slope():
    def at(**times):
        return evaluate(SURVIVAL | times, n=300, replicates=50)

    end, early, same = at(), at(horizon=1, follow_up=5), at(horizon=0.2)
    np.testing.assert_allclose(early.replicates.slope, end.replicates.slope, rtol=1e-6)
    assert early.measures == same.measures
    upper_quartile = end.measures["individual_risk"]["optimal"]
    assert early.measures["individual_risk"]["optimal"] == pytest.approx(
        1 - (1 - upper_quartile) ** 0.2
    )
    with pytest.raises(ssray.InputError, match="after follow-up ends"):
        at(horizon=2)


def test_pmsampsizes_times_give_the_events_the_length_and_the_horizon():
    scenario = {"outcome": "survival", "c_statistic": 0.51, "predictors": 2}
    scenario |= {"rate": 0.065, "mean_follow_up": 4, "timepoint": 2}
    result = evaluate(scenario, n=1000, replicates=2)
    assert result.events == 260
    # With next to no spread in hazard, everyone has the overall rate.
    assert result.measures["mean_risk"]["optimal"] == pytest.approx(-np.expm1(-0.13), abs=2e-4)
    assert not result.warnings
