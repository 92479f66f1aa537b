"""The forest and boosting: against LightGBM used plainly, and through a search."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import ssray
from benchmarks import plain_learners
from ssray.analysis.analysis import make_analysis
from ssray.cluster.scheduler import Snapshot
from ssray.report.progress import Progress
from ssray.runs.commands import make_run
from ssray.search.smoothing import kernel_width, smoothed_hits
from tests.helpers import SMALL, SURVIVAL, Z, auc, evaluate, patients, size, told
from tests.population import measuring

SHAPE = {"predictors": 3, "curvature": 0.3}
SCENARIOS = {
    "binary": SHAPE | {"prevalence": 0.4, "c_statistic": 0.82},
    "continuous": SHAPE | {"outcome": "continuous", "r2": 0.5},
    "survival": SHAPE | {"outcome": "survival", "prevalence": 0.6, "c_statistic": 0.76},
}
STUMPS = {"name": "boosting", "trees": 10, "depth": 1, "learning_rate": 0.5, "leaf": 5}


def population_of(outcome):
    return make_run("evaluate", {"scenario": SCENARIOS[outcome], "n": 9}).simulation.population


@pytest.mark.parametrize("outcome", SCENARIOS)
@pytest.mark.parametrize("method", ["forest", "boosting"])
def test_a_fit_is_lightgbms_own_and_right_on_average(method, outcome):
    population = population_of(outcome)
    sample, new = population.draw(0, 800), population.draw(1, 3000).design
    fit = make_analysis(method).fit(sample, 0)
    plain = getattr(plain_learners, method)(sample.design[1:].T, sample.y, sample.time, 0)
    assert np.corrcoef(fit.eta(new), plain(new[1:].T))[0, 1] > 0.98
    assert fit.eta(new).std() == pytest.approx(plain(new[1:].T).std(), rel=0.15)
    mean = {"binary": expit, "survival": lambda eta: -np.expm1(-np.exp(eta))}.get(outcome, np.array)
    assert mean(fit.eta(new)).mean() == pytest.approx(sample.y.mean(), abs=0.06)
    np.testing.assert_array_equal(fit.eta(new), make_analysis(method).fit(sample, 0).eta(new))


@pytest.mark.parametrize(
    ("method", "key", "poor"), [("forest", "leaf", 5), ("boosting", "depth", 1)]
)
def test_tuning_beats_a_poor_setting(method, key, poor):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2300, 2))
    signal = x[:, 0] * x[:, 1] if method == "boosting" else 0.1 * x[:, 0]
    y = signal + rng.normal(size=2300)
    errors = []
    for options in ({"tune": True}, {key: poor}):
        model = ssray.fit(
            x[:300], y[:300], outcome="continuous", method={"name": method, **options}
        )
        errors.append(np.mean((model.predict(x[300:]) - signal[300:]) ** 2))
    assert errors[0] < 0.7 * errors[1]


@pytest.mark.parametrize(
    ("scenario", "method"),
    [
        (SMALL, {"name": "mle", "balance": "undersample"}),
        (SURVIVAL | {"predictors": 3}, STUMPS | {"learning_rate": 0.05}),
    ],
)
def test_recalibration_mends_the_level_and_the_slope(scenario, method):
    methods = [method, method | {"recalibrate": True}]
    result = evaluate(scenario, n=1500, replicates=20, method=methods)
    before, after = (one["measures"] for one in result.methods.values())
    assert before["mape"]["mean"] > 1.3 * after["mape"]["mean"]
    assert after["mean_risk"]["mean"] == pytest.approx(0.3, abs=0.015)
    assert after["slope"]["mean"] == pytest.approx(1, abs=0.1)


class ByScore:
    """With scikit-survival's interface."""

    def fit(self, x, y):
        self.unique_times_ = np.array([0.5, 1.0])
        self.level = -np.log1p(-y["event"].mean()) * self.unique_times_

    def predict(self, x):
        return x[:, 0]

    def predict_survival_function(self, x, return_array):
        return np.exp(-np.outer(np.exp(0.5 * x[:, 0]), self.level))


@pytest.mark.parametrize("learner", [ByScore(), lambda x, y, rng: lambda new: 0.5 * new[:, 0]])
def test_a_users_own_survival_learner(learner):
    options = {"scenario": SURVIVAL | {"predictors": 1}, "n": 2000, "replicates": 2}
    true = make_run("evaluate", options).simulation.population.coefficients[1]
    found = evaluate(method=learner, **options).measures
    assert found["slope"]["mean"] == pytest.approx(true / 0.5, rel=0.01)
    assert found["mean_risk"]["mean"] == pytest.approx(0.3, abs=Z * 0.01 + 0.02)


def test_learning_curves_say_from_which_size_boosting_wins():
    methods = ["mle", STUMPS | {"trees": 30, "learning_rate": 0.3}]
    scenario = SMALL | {"curvature": 0.15}
    result = evaluate(scenario, n=[3000, 100], method=methods, replicates=30, output="run")
    (found,) = result["comparisons"]
    assert (found["measure"], found["ahead"]) == ("c_statistic", ["mle", "boosting"])
    assert 100 < found["from_n"] < 3000
    assert f"boosting beats ordinary regression from about n = {found['from_n']:,}" in told(result)
    alone = evaluate(scenario, n=100, replicates=30)
    assert result["curve"][0]["methods"]["mle"]["measures"] == alone.measures
    assert len(result.replicates) == 120
    assert repr(ssray.load("run")) == repr(result)
    assert len(result.plot().subfigs) == 2


def test_the_defaults_suit_a_learners_cost_and_a_long_run_says_so_once(capsys):
    assert make_run("size", {"scenario": SMALL, "method": "forest"}).config["precision"] == 0.1
    assert make_run("size", {"scenario": SMALL, "precision": None}).config["precision"] == 0.02
    config = {"scenario": SMALL, "method": ["mle", "boosting"], "n": 100}
    assert make_run("evaluate", config).config["replicates"] == 200
    progress = Progress()
    for done, left in ((1, 9000), (9, 600), (18, 500)):  # the first may have been compiling
        progress.update(
            Snapshot(doing=("x",), replicates=done, finished=0, seconds_left=left, cpus=2)
        )
    assert capsys.readouterr().err.count("This will take about 10 min. To shorten it") == 1


def test_a_small_file_flatters_a_learner_and_says_so():
    result = evaluate(data=ssray.Data(patients(), "death"), n=400, replicates=2, method=STUMPS)
    assert "flatters a flexible learner" in told(result)
    assert "reach" not in result.to_dict()


@pytest.mark.parametrize("two_sided", [True, False])
@pytest.mark.parametrize(
    "law", [stats.norm(), stats.t(6), stats.gamma(8)], ids=["normal", "t", "skew"]
)
def test_smoothed_hits_know_their_error_and_have_little_bias(law, two_sided):
    rng, rounds = np.random.default_rng(0), 2000
    low, high = law.ppf([0.1, 0.9] if two_sided else [0.0, 0.8]) - law.mean()
    bounds, means, errors = (low, high) if two_sided else (-50, high), [], []
    for values in law.rvs((rounds, 150), random_state=rng) - law.mean():
        hits = (bounds[0] <= values) & (values <= high)
        smooth = smoothed_hits(values, hits, bounds, kernel_width(0.1))
        means.append(smooth.mean())
        errors.append(smooth.var(ddof=1) / 150)
    assert np.var(means) == pytest.approx(np.mean(errors), rel=Z * np.sqrt(2 / rounds))
    assert np.var(means) < 0.9 * 0.16 / 150
    assert abs(np.mean(means) - 0.8) < 0.008  # about half the error of a whole search


@pytest.mark.long
@pytest.mark.parametrize("outcome", SCENARIOS)
@pytest.mark.parametrize("method", ["forest", "boosting"])
def test_an_independent_simulation_meets_the_target_at_the_returned_n(method, outcome):
    measure, lost = ("r2", 0.09) if outcome == "continuous" else ("c_statistic", 0.04)
    criterion = {"measure": measure, "within": lost}
    result = size(SCENARIOS[outcome], method=method, criterion=criterion, max_n=2000, replicates=0)
    population, rng, count = population_of(outcome), np.random.default_rng(0), 150

    def people(n):
        """Only the truth's level and scale are ssray's."""
        x = rng.normal(size=(n, 3))
        score = np.sqrt(0.7 / 3) * x.sum(axis=1) + np.sqrt(0.3 / 6) * (x**2 - 1).sum(axis=1)
        eta = population.mu + population.sigma * score
        if outcome == "survival":
            time = rng.exponential(np.exp(-eta))
            return x, eta, 1.0 * (time < 1), np.minimum(time, 1)
        if outcome == "binary":
            return x, eta, 1.0 * (rng.random(n) < expit(eta)), None
        return x, eta, eta + rng.normal(0, np.sqrt(0.5), n), None

    def loss(predict):
        x, eta, y, time = people(15_000)
        if outcome == "continuous":
            return np.mean((predict(x) - eta) ** 2)
        if outcome == "binary":
            return auc(eta, y) - auc(predict(x), y)
        best, own = (
            measuring.harrell(one, time, y, np.random.default_rng(1)) for one in (eta, predict(x))
        )
        return best - own

    studies = (people(result.n) for _ in range(count))
    fit = getattr(plain_learners, method)
    met = np.mean([loss(fit(x, y, time, k)) <= lost for k, (x, _, y, time) in enumerate(studies)])
    print(f"n {result.n} {result.interval}, {result['replicates']} fits, met {met:.3f}")
    assert met == pytest.approx(0.8, abs=Z * np.sqrt(0.16 / count + 0.16 / result["replicates"]))


@pytest.mark.long
@pytest.mark.parametrize("criterion", ["prap", {"measure": "r2", "within": 0.12}], ids=str)
def test_a_learners_interval_covers(criterion):
    scenario = {"outcome": "continuous", "r2": 0.5, "predictors": 2}
    options = {"method": STUMPS, "criterion": criterion, "replicates": 0, "max_n": 2000}
    truth = size(scenario, precision=0.03, twin=False, seed=1000, **options).n
    found = [size(scenario, seed=seed, **options) for seed in range(60)]
    covered = np.mean([one.interval[0] <= truth <= one.interval[1] for one in found])
    fits = np.mean([one["replicates"] for one in found])
    print(f"true n {truth}, mean n {np.mean([one.n for one in found]):.1f}, {covered}, {fits} fits")
    assert covered >= 0.9
